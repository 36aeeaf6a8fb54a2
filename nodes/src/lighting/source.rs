//! Lets a shader read a picture that may be multisampled, with no pass to resolve it.

use ronder_graph::node::{Bindings, Node, Texture};

/// Shaders import it as `linked::source`.
pub(super) fn source_bindings(node: &mut Node, source: Texture) -> Bindings {
    let module = if node.desc(source).samples > 1 {
        "ronder:/shaders/common/multisampled_source.wgsl"
    } else {
        "ronder:/shaders/common/plain_source.wgsl"
    };
    Bindings::new()
        .module("source", module)
        .bind("source", source)
}
