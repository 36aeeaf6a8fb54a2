//! `Unlit`: gives unlit surfaces their own colours back, after tone mapping has changed them.
//!
//! It draws those surfaces again as a mask, and takes no time when none is in view.

use ronder_graph::node::{
    Bindings, Data, FieldType, Node, NodeKind, Program, Shader, Signature, Texture,
};
use ronder_graph::wgpu::{BlendState, ColorWrites, CompareFunction};
use ronder_graph::{Code, Diagnostic, Diagnostics};

use crate::culling::Draws;
use crate::formats::RADIANCE_FORMAT;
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
        .field("exposure", FieldType::float(0.0..=f64::INFINITY), "1", "That of the tone mapping, for the lit surfaces that blend with unlit ones.")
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
        let shader = draws.shader(
            node,
            "ronder:/shaders/lighting/unlit.wgsl",
            &Bindings::new(),
        )?;
        let has_unlit = condition(node, "has_unlit", draws.visible, |visible| {
            visible.has_unlit
        });
        let mask = declare_mask(node, draws, &shader, depth, has_unlit)?;
        let restore = Program::fullscreen("restore", &shader.entry_point("restore"))
            .blend(Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING))
            .color_writes(ColorWrites::COLOR);
        let exposure = node.uniform("exposure")?;
        node.render("")
            .param("exposure", exposure)
            .bind("mask", mask)
            .bind("radiance", radiance)
            .draws_only_if(has_unlit)
            .color(&mut color)
            .cover(restore);
        node.output("color", color);
        Ok(())
    }
}

/// The unlit surfaces alone, with the share of each pixel that they cover in alpha.
fn declare_mask(
    node: &mut Node,
    draws: Draws,
    shader: &Shader,
    mut depth: Texture,
    has_unlit: Data<bool>,
) -> Result<Texture, Diagnostics> {
    let vertex = draws.vertex_shader(node)?;
    let program = |name| {
        Program::new(name)
            .vertex(&vertex)
            .fragment(&shader.entry_point("mark"))
            .permutations(Permutation::NAMES)
            .blend(Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING))
            .depth_test(CompareFunction::GreaterEqual)
    };
    let mut mask = draws.scene.target(node, "mask", RADIANCE_FORMAT);
    let pass = draws
        .read_by(node.render("mask"))
        .only_if(has_unlit)
        .color(&mut mask)
        .depth(&mut depth)
        .program(draws.feed(program(TRANSPARENT)));
    draws
        .add_opaque_program(pass, OPAQUE, program)
        .draw(move |commands| {
            record_some_opaque(commands, draws, 0, Permutation::is_unlit)?;
            record_some_transparent(commands, draws, Permutation::is_unlit)
        });
    Ok(mask)
}
