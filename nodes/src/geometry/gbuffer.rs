//! `GBuffer`: the geometry pass of deferred shading, which stores the surface at each pixel (Saito and Takahashi,
//! "Comprehensible Rendering of 3-D Shapes").
//!
//! It costs 28 bytes a pixel. One pixel holds one surface, so it has no MSAA, and transparent surfaces are left to
//! `Transparent`.

use ronder_graph::node::{Node, NodeKind, Pass, Port, Program, Signature, Texture};
use ronder_graph::wgpu::{CompareFunction, TextureFormat};
use ronder_graph::{Code, Diagnostic, Diagnostics};

use super::{OPAQUE, record_opaque};
use crate::culling::Draws;
use crate::formats::DEPTH_FORMAT;
use crate::scene::{Permutation, ScenePort};

/// The textures of `geometry/gbuffer_layout.wgsl`, and the scene that they show.
#[derive(Clone, Copy)]
pub(crate) struct GBuffer {
    pub scene: ScenePort,
    pub albedo: Texture,
    pub normal: Texture,
    pub material: Texture,
    pub emission: Texture,
    pub depth: Texture,
}

impl Port for GBuffer {
    const TYPE: &'static str = "GBuffer";
}

impl GBuffer {
    pub fn bind<'n, 'a, Kind>(self, mut pass: Pass<'n, 'a, Kind>) -> Pass<'n, 'a, Kind> {
        for (name, texture) in self.textures() {
            pass = pass.bind(name, texture);
        }
        pass
    }

    fn textures(self) -> [(&'static str, Texture); 5] {
        [
            ("albedo", self.albedo),
            ("normal", self.normal),
            ("material", self.material),
            ("emission", self.emission),
            ("depth", self.depth),
        ]
    }
}

pub(crate) struct GBufferNode;

impl NodeKind for GBufferNode {
    fn signature(&self) -> Signature {
        Signature::new(
            "GBuffer",
            "The geometry pass of deferred shading: draws the opaque surface that each \
             pixel shows, for `Lighting` to light.",
        )
        .input::<Draws>("draws", "What to draw.")
        .output::<GBuffer>("gbuffer", "All of the textures below.")
        .output::<Texture>(
            "albedo",
            "The base colour. Alpha is 0 where the surface is unlit, and else 1 less half \
             its anisotropy.",
        )
        .output::<Texture>(
            "normal",
            "The shading normal in the scene's axes, and roughness in alpha. Only an \
             anisotropic one is longer than 1.",
        )
        .output::<Texture>(
            "material",
            "Metallic in red, occlusion in green, and the triangle's own normal in the \
             rest, in octahedral encoding.",
        )
        .output::<Texture>(
            "emission",
            "The radiance that the surface gives off, and in alpha its index of \
             refraction over 1.5.",
        )
        .output::<Texture>(
            "depth",
            "1 at the near plane, falling to 0 where there is nothing.",
        )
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
        let mut texture = |label, format| draws.scene.target(node, label, format);
        let mut albedo = texture("albedo", TextureFormat::Rgba8UnormSrgb);
        let mut normal = texture("normal", TextureFormat::Rgba16Float);
        let mut material = texture("material", TextureFormat::Rgba8Unorm);
        let mut emission = texture("emission", TextureFormat::Rgba16Float);
        let mut depth = texture("depth", DEPTH_FORMAT);

        let pass = node
            .render("")
            .color(&mut albedo)
            .color(&mut normal)
            .color(&mut material)
            .color(&mut emission)
            .depth(&mut depth);
        let program = |name| {
            Program::new(name)
                .vertex(&shader.entry_point("lean"))
                .fragment(&shader)
                .permutations(Permutation::NAMES)
                .depth_write(CompareFunction::Greater)
        };
        let pass = draws.add_opaque_program(pass, OPAQUE, program);
        draws
            .read_by(pass)
            .draw(move |commands| record_opaque(commands, draws, 0));

        let gbuffer = GBuffer {
            scene: draws.scene,
            albedo,
            normal,
            material,
            emission,
            depth,
        };
        node.output("gbuffer", gbuffer);
        for (port, texture) in gbuffer.textures() {
            node.output(port, texture);
        }
        Ok(())
    }
}
