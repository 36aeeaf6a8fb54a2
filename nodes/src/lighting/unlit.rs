//! `Unlit`: gives unlit surfaces their own colours back, after tone mapping has changed them.
//!
//! It draws those surfaces again, and costs nothing when none is in view.

use ronder_graph::node::{Node, NodeKind, Program, Signature, Texture};
use ronder_graph::wgpu::{BlendState, ColorWrites};
use ronder_graph::{Code, Diagnostic, Diagnostics};

use super::source::source_bindings;
use crate::culling::Draws;
use crate::geometry::{OPAQUE, TRANSPARENT, record_some_opaque, record_some_transparent};
use crate::scene::Permutation;
use crate::steps::condition;

pub(crate) struct Unlit;

impl NodeKind for Unlit {
    fn signature(&self) -> Signature {
        Signature::new(
            "Unlit",
            "Undoes exposure and tone mapping where an unlit surface is seen, so that it keeps its colour on the screen.",
        )
        .input::<Draws>("draws", "What was drawn.")
        .input::<Texture>("over", "The picture after tone mapping.")
        .input::<Texture>("radiance", "The picture before it.")
        .input::<Texture>("depth", "The depth of the opaque surfaces.")
        .output::<Texture>("color", "The picture.")
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let draws = node.input::<Draws>("draws")?;
        let mut color = node.input::<Texture>("over")?;
        let radiance = node.input::<Texture>("radiance")?;
        let depth = node.input::<Texture>("depth")?;
        let [width, height] = draws.scene.size(node);
        for (name, texture) in [("over", color), ("radiance", radiance), ("depth", depth)] {
            if node.desc(texture).size != [width, height] {
                let message = format!("`{name}` does not have the view's size of {width}x{height}");
                let error = Diagnostic::error(Code::Target, message).at(node.span(name));
                return Err(error
                    .with_help("put `Unlit` before any node that resizes the picture")
                    .into());
            }
        }
        let bindings = source_bindings(node, depth)
            .bind("radiance", radiance)
            .param("is_multisampled", node.desc(depth).samples > 1);
        let vertex = draws.vertex_shader(node)?;
        let fragment = draws.shader(node, "ronder:/shaders/lighting/unlit.wgsl", &bindings)?;
        let program = |name| {
            Program::new(name)
                .vertex(&vertex)
                .fragment(&fragment)
                .permutations(Permutation::NAMES)
                .blend(Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING))
                .color_writes(ColorWrites::COLOR)
        };
        let has_unlit = condition(node, "has_unlit", draws.visible, |visible| {
            visible.has_unlit
        });
        let pass = draws
            .read_by(node.render("").bind_all(&bindings))
            .draws_only_if(has_unlit)
            .color(&mut color)
            .program(draws.feed(program(TRANSPARENT)));
        draws
            .add_opaque_program(pass, OPAQUE, program)
            .draw(move |commands| {
                record_some_opaque(commands, draws, 0, Permutation::is_unlit)?;
                record_some_transparent(commands, draws, Permutation::is_unlit)
            });
        node.output("color", color);
        Ok(())
    }
}
