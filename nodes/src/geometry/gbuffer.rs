//! `GBuffer`: the geometry pass of deferred shading, which stores the surface at each pixel (Saito and Takahashi,
//! "Comprehensible Rendering of 3-D Shapes").
//!
//! It costs 28 bytes a pixel. One pixel holds one surface, so it has no MSAA, and transparent surfaces are left to
//! `Transparent`.

use ronder_graph::node::{Node, NodeKind, Program, Signature};
use ronder_graph::wgpu::CompareFunction;
use ronder_graph::{Code, Diagnostic, Diagnostics};

use super::gbuffer_port::{GBuffer, GBufferTextures};
use crate::culling::Draws;

pub(crate) struct GBufferNode;

impl NodeKind for GBufferNode {
    fn signature(&self) -> Signature {
        let signature = Signature::new(
            "GBuffer",
            "The geometry pass of deferred shading: draws the opaque surface that each \
             pixel shows, for `Lighting` to light.",
        )
        .input::<Draws>("draws", "What to draw.");
        GBuffer::add_outputs(signature)
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let draws = node.input::<Draws>("draws")?;
        if draws.scene.samples > 1 {
            let error = Diagnostic::error(
                Code::Target,
                "a G-buffer holds one surface for each pixel, and this view is multisampled",
            );
            return Err(error
                .at(node.span("draws"))
                .with_help("use `Forward`, or another kind of anti-aliasing")
                .into());
        }
        let shader = draws
            .scene
            .shader(node, "ronder:/shaders/geometry/gbuffer.wgsl")?;
        let program = Program::new("surfaces")
            .vertex(&shader.entry_point("lean"))
            .fragment(&shader)
            .depth_write(CompareFunction::Greater);
        let mut textures = GBufferTextures::new(node, draws.scene);
        let pass = node
            .render("")
            .color(&mut textures.albedo)
            .color(&mut textures.normal)
            .color(&mut textures.material)
            .color(&mut textures.emission)
            .depth(&mut textures.depth);
        draws.draw_opaque(pass, program);
        let gbuffer = GBuffer {
            scene: draws.scene,
            textures,
            is_standard: true,
            draws: Some(draws),
        };
        gbuffer.set_outputs(node);
        Ok(())
    }
}
