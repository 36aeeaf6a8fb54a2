//! `Lighting`: the radiance of each pixel of a G-buffer.
//!
//! It is one pass, whose time grows with pixels times lights. Light arrives directly, or from the ambient light and
//! the sky, which nothing shadows. None bounces.

use ronder_graph::Diagnostics;
use ronder_graph::node::{FieldType, Node, NodeKind, Program, Signature, Texture, TextureDesc, Variant};
use ronder_graph::wgpu::TextureFormat;

use crate::geometry::GBuffer;
use crate::shadows::Shadows;

const SWITCHES: &[&str] = &["has_sun", "has_other_lights", "has_sky", "has_emission"];

pub(crate) struct Lighting;

impl NodeKind for Lighting {
    fn signature(&self) -> Signature {
        let models = FieldType::choice(&["CookTorrance", "Lambert"]);
        Signature::new("Lighting", "Lights a G-buffer with the scene's suns, points, spots, ambient light and sky.")
            .input::<GBuffer>("gbuffer", "The surfaces.")
            .optional_input::<Shadows>("shadows", "The shadows. Without them, light reaches everything.")
            .field(
                "model",
                models,
                "CookTorrance",
                "`CookTorrance` is glTF 2.0's metallic-roughness BRDF. `Lambert` is colour / π alone.",
            )
            .output::<Texture>("radiance", "Linear radiance, with the sky as its background.")
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let GBuffer { scene, albedo, normal, material, emission, depth } = node.input("gbuffer")?;
        let (shadows, model) = (node.optional_input("shadows").unwrap_or_else(Shadows::none), node.choice("model")?);
        let shader = node.linked_shader("ronder:/shaders/lighting/deferred.wgsl", &[shadows.module()])?;
        let size = node.desc(depth).size;
        let mut radiance = node.texture("radiance", TextureDesc::new(TextureFormat::Rgba16Float, size));
        shadows
            .bind(node.render(""))
            .bind("albedo", albedo)
            .bind("normal", normal)
            .bind("material", material)
            .bind("emission", emission)
            .bind("depth", depth)
            .bind("view", scene.view_uniform)
            .bind("lights", scene.lights.uniform)
            .bind("other_lights", scene.lights.others)
            .param("model", model.as_str())
            .reads(scene.content)
            .reads(scene.lights.summary)
            .color(&mut radiance)
            .program(Program::fullscreen("light", &shader).switches(SWITCHES))
            .draw(move |commands| {
                let lights = commands.data(scene.lights.summary)?;
                let switches = [
                    lights.sun.is_some(),
                    lights.has_others,
                    lights.has_sky,
                    commands.data(scene.content)?.has_emission,
                ];
                let bits = switches.into_iter().zip(0..).map(|(is_on, bit)| u32::from(is_on) << bit).sum();
                commands.set_program("light", Variant::new().switches(bits))?;
                commands.draw(0..3, 0..1);
                Ok(())
            });
        node.output("radiance", radiance);
        Ok(())
    }
}
