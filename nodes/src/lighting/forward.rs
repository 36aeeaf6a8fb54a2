//! `Forward`: clustered forward shading, which lights opaque surfaces as it draws them.
//!
//! It needs no G-buffer, and so allows MSAA. Without a depth prepass it also lights the surfaces that a later one
//! covers.

use ronder_graph::Diagnostics;
use ronder_graph::node::{
    Bindings, FieldType, Node, NodeKind, Program, Signature, Texture, TextureDesc, Variant,
};
use ronder_graph::wgpu::CompareFunction;

use super::shading::{FORWARD_SHADER, MATERIAL_AND_LIGHT_FEATURES, Shading, light_permutation};
use crate::culling::Draws;
use crate::formats::{DEPTH_FORMAT, RADIANCE_FORMAT};
use crate::geometry::{OPAQUE, record_opaque};

pub(crate) struct Forward;

impl NodeKind for Forward {
    fn signature(&self) -> Signature {
        let signature = Signature::new(
            "Forward",
            "Clustered forward shading: draws the opaque surfaces and lights them at \
             once, with the same code as `Lighting`.",
        )
        .input::<Draws>("draws", "What to draw.")
        .optional_input::<Texture>("depth", "The `DepthPrepass` of the same draws.")
        .field(
            "shading",
            FieldType::choice(&["Pixel", "Gouraud", "Flat"]),
            "Pixel",
            "Whether suns, points and spots are evaluated for each pixel (Phong shading), \
             each vertex (Gouraud shading) or each triangle (flat shading).",
        );
        Shading::add_opaque_fields(signature)
            .output::<Texture>(
                "radiance",
                "Linear radiance, with the sky as its background.",
            )
            .output::<Texture>("depth", "The depth of the surfaces.")
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let draws = node.input::<Draws>("draws")?;
        let prepass = node.optional_input::<Texture>("depth");
        let shading = Shading::new(node, draws.scene)?;
        let shader = shading.lobed_shader(node, FORWARD_SHADER, Bindings::new())?;
        let rate = node.choice("shading")?.to_lowercase();
        let vertex;
        let fragment;
        if rate == "pixel" {
            vertex = draws.vertex_shader(node)?;
            fragment = shader.entry_point("opaque");
        } else {
            let shader = shading.shader(node, "ronder:/shaders/lighting/gouraud_and_flat.wgsl")?;
            vertex = shader.entry_point(&format!("place_{rate}"));
            fragment = shader.entry_point(&format!("shade_{rate}"));
        }
        let surfaces = |name| {
            let program = Program::new(name)
                .vertex(&vertex)
                .fragment(&fragment)
                .permutations(&MATERIAL_AND_LIGHT_FEATURES);
            match prepass {
                Some(_) => program.depth_test(CompareFunction::GreaterEqual),
                None => program.depth_write(CompareFunction::Greater),
            }
        };
        let sky = shading.sky_program(node)?;
        let mut depth = prepass.unwrap_or_else(|| draws.scene.target(node, "depth", DEPTH_FORMAT));
        let TextureDesc { size, samples, .. } = node.desc(depth);
        let mut radiance = node.texture(
            "radiance",
            TextureDesc::new(RADIANCE_FORMAT, size).samples(samples),
        );
        let pass = draws
            .read_by(shading.bind(node.render("")))
            .color(&mut radiance)
            .depth(&mut depth);
        draws
            .add_opaque_program(pass, OPAQUE, surfaces)
            .program(sky)
            .draw(move |commands| {
                let lights = light_permutation(commands, shading.lights)?;
                record_opaque(commands, draws, lights)?;
                commands.set_program("sky", Variant::new().permutation(lights))?;
                commands.draw(0..3, 0..1);
                Ok(())
            });
        node.output("radiance", radiance);
        node.output("depth", depth);
        Ok(())
    }
}
