//! `HostPass`: a render pass that the graph opens and the host program draws in.

use ronder_source::Diagnostics;

use crate::node::{Node, NodeKind};
use crate::signature::{FieldType, Signature};
use crate::value::Texture;

pub(crate) struct HostPassNode;

impl NodeKind for HostPassNode {
    fn signature(&self) -> Signature {
        Signature::new(
            "HostPass",
            "Lets the host program draw with wgpu itself, through the callback of \
             `Renderer::record_with`. It runs in every frame.",
        )
        .input::<Texture>("over", "The picture to draw over.")
        .optional_input::<Texture>("depth", "A depth target to test and write.")
        .optional_field(
            "inputs",
            FieldType::Inputs,
            "Textures and buffers that the callback can ask for by name.",
        )
        .output::<Texture>("color", "The picture afterwards.")
        .output::<Texture>("depth", "The depth afterwards, with `depth`.")
        .only_with(&["depth"])
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let mut color = node.input::<Texture>("over")?;
        let mut depth = node.optional_input::<Texture>("depth");
        let mut pass = node.render("").bind_fields().color(&mut color);
        if let Some(depth) = &mut depth {
            pass = pass.depth(depth);
        }
        pass.hand_to_host();
        node.output("color", color);
        if let Some(depth) = depth {
            node.output("depth", depth);
        }
        Ok(())
    }
}
