//! Nodes that show the scene's volumes: as surfaces, or as a medium that rays pass through.

mod cases;
mod marching_cubes;
mod packed;
mod render;
mod sampled;
pub(crate) mod solids;
mod transfer;

use ronder_graph::node::{FieldType, Node, Shader, Signature};
use ronder_graph::{Diagnostic, Diagnostics};

pub(crate) use marching_cubes::MarchingCubes;
pub(crate) use render::VolumeRender;

/// What to do about a volume that is too large.
const COARSER: &str = "lower a `Field`'s `resolution`, or load a scan with `Volume(file: …, every: \
    2)`";

/// The fields of a node that evaluates solids, whose shader then imports the function as `linked::field`.
pub(crate) fn add_function_fields(signature: Signature) -> Signature {
    signature
        .field(
            "function",
            FieldType::Path,
            "\"ronder:/shaders/volumes/gyroid.wgsl\"",
            "A WGSL file with `fn field(point: vec3f) -> f32`, a signed distance that is \
             negative inside, which a field's `Function` stands for.",
        )
        .optional_field(
            "inputs",
            FieldType::Inputs,
            "What that file's textures and buffers are.",
        )
        .optional_field(
            "params",
            FieldType::Params,
            "The members of its `var<uniform> params`, and `override` constants.",
        )
}

pub(crate) fn shader_with_function(
    node: &mut Node,
    path: &str,
    modules: &[(&str, &std::path::Path)],
) -> Result<Shader, Diagnostics> {
    const HELP: &str = "`function` names a WGSL file that has `fn field(point: vec3f) -> f32`";
    let function = node.get::<std::path::PathBuf>("function")?;
    let place = node.span("function").clone();
    // A function that is missing or does not fit shows up where it is called, which is not the author's to change.
    let at_the_author = |error: Diagnostic| {
        let is_at_call = error
            .span()
            .is_some_and(|span| span.file().path().ends_with("volumes/solid.wgsl"));
        if !is_at_call {
            return error.or_at(&place);
        }
        let note = format!("the function's file is `{}`", function.display());
        error.at(&place).with_note(note).with_help(HELP)
    };
    node.linked_shader(path, &[&[("field", &*function)], modules].concat())
        .map_err(|errors| errors.map(at_the_author))
}
