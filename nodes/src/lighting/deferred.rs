//! `Lighting`: deferred shading, which finds the radiance of each pixel of a G-buffer in one pass.

use std::sync::LazyLock;

use ronder_graph::Diagnostics;
use ronder_graph::node::{Node, NodeKind, Program, Signature, Texture, TextureDesc, Variant};

use super::shading::{LIGHT_FEATURES, Shading, light_permutation};
use crate::formats::RADIANCE_FORMAT;
use crate::geometry::GBuffer;
use crate::steps::bits_of;

static FEATURES: LazyLock<Vec<&str>> =
    LazyLock::new(|| [&["has_emission", "is_anisotropic"], LIGHT_FEATURES].concat());

pub(crate) struct Lighting;

impl NodeKind for Lighting {
    fn signature(&self) -> Signature {
        let signature = Signature::new(
            "Lighting",
            "Clustered deferred shading: lights a G-buffer with the scene's suns, points, \
             spots and ambient light, and with its sky by image-based lighting (IBL).",
        )
        .input::<GBuffer>("gbuffer", "The surfaces.");
        Shading::add_opaque_fields(signature).output::<Texture>(
            "radiance",
            "Linear radiance, with the sky as its background.",
        )
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let gbuffer = node.input::<GBuffer>("gbuffer")?;
        let scene = gbuffer.scene;
        let shading = Shading::new(node, scene)?;
        let hooks = scene.hooks.abilities;
        let size = node.desc(gbuffer.textures.depth).size;
        let shader = shading.shader(node, "ronder:/shaders/lighting/deferred.wgsl")?;
        let mut radiance = node.texture("radiance", TextureDesc::new(RADIANCE_FORMAT, size));
        shading
            .bind(node.render("").bind_all(&gbuffer.texture_bindings()))
            .bind("view", scene.view_uniform)
            .reads(scene.content)
            .color(&mut radiance)
            .program(Program::fullscreen("light", &shader).permutations(&FEATURES))
            .draw(move |commands| {
                let content = commands.data(scene.content)?;
                let materials = [
                    content.has_emission_or_ior() || hooks.has_material || !gbuffer.is_standard,
                    content.has_anisotropy() || hooks.sets_anisotropy || !gbuffer.is_standard,
                ];
                let bits = bits_of(&materials)
                    | light_permutation(commands, shading.lights)? << materials.len();
                commands.set_program("light", Variant::new().permutation(bits))?;
                commands.draw(0..3, 0..1);
                Ok(())
            });
        node.output("radiance", radiance);
        Ok(())
    }
}
