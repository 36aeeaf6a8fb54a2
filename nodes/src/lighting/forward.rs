//! `Forward`: lights opaque surfaces as it draws them.
//!
//! It needs no G-buffer. Without a depth prepass it also lights the surfaces that a later one covers.

use ronder_graph::Diagnostics;
use ronder_graph::node::{FieldType, Node, NodeKind, Program, Signature, Texture, TextureDesc, Variant};
use ronder_graph::wgpu::CompareFunction;

use super::RADIANCE_FORMAT;
use super::shading::{LIGHT_SWITCHES, MATERIAL_AND_LIGHT_SWITCHES, Shading, light_switches};
use crate::culling::Draws;
use crate::geometry::{DEPTH_FORMAT, OPAQUE, STANDARD_VERTEX, record_opaque};

pub(crate) struct Forward;

impl NodeKind for Forward {
    fn signature(&self) -> Signature {
        let signature = Signature::new(
            "Forward",
            "Draws the opaque surfaces and lights them at once, with the same code as `Lighting`.",
        )
        .input::<Draws>("draws", "What to draw.")
        .optional_input::<Texture>("depth", "The `DepthPrepass` of the same draws.")
        .field("size", FieldType::Size, "Scale(1)", "The size of the result when there is no `depth`.");
        Shading::add_opaque_fields(signature)
            .output::<Texture>("radiance", "Linear radiance, with the sky as its background.")
            .output::<Texture>("depth", "The depth of the surfaces.")
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let (draws, prepass) = (node.input::<Draws>("draws")?, node.optional_input::<Texture>("depth"));
        let shading = Shading::new(node, draws.scene)?;
        let (vertex, shader) =
            (node.shader(STANDARD_VERTEX)?, shading.shader(node, "ronder:/shaders/lighting/forward.wgsl")?);
        let surfaces = Program::new(OPAQUE)
            .vertex(&vertex)
            .fragment(&shader.entry_point("opaque"))
            .switches(&MATERIAL_AND_LIGHT_SWITCHES);
        let (size, surfaces) = match prepass {
            Some(depth) => (node.desc(depth).size, surfaces.depth_test(CompareFunction::GreaterEqual)),
            None => (node.size("size")?, surfaces.depth_write(CompareFunction::Greater)),
        };
        let sky = Program::fullscreen("sky", &shader.entry_point("behind"))
            .switches(LIGHT_SWITCHES)
            .depth_test(CompareFunction::GreaterEqual);
        let mut radiance = node.texture("radiance", TextureDesc::new(RADIANCE_FORMAT, size));
        let mut depth = prepass.unwrap_or_else(|| node.texture("depth", TextureDesc::new(DEPTH_FORMAT, size)));
        let pass = draws.read_by(shading.bind(node.render(""))).color(&mut radiance).depth(&mut depth);
        pass.program(draws.feed_opaque(surfaces)).program(sky).draw(move |commands| {
            let lights = light_switches(commands, draws.scene)?;
            record_opaque(commands, draws, lights)?;
            commands.set_program("sky", Variant::new().switches(lights))?;
            commands.draw(0..3, 0..1);
            Ok(())
        });
        node.output("radiance", radiance);
        node.output("depth", depth);
        Ok(())
    }
}
