//! `Lighting`: deferred shading, which finds the radiance of each pixel of a G-buffer in one pass.
//!
//! Surfaces that have more lobes than a G-buffer holds are then drawn again, and shaded forward.

use std::sync::LazyLock;

use ronder_graph::Diagnostics;
use ronder_graph::node::{
    Bindings, Node, NodeKind, Program, Signature, Texture, TextureDesc, Variant,
};
use ronder_graph::wgpu::{CompareFunction, DownlevelFlags};

use super::shading::{
    FORWARD_SHADER, LIGHT_FEATURES, MATERIAL_AND_LIGHT_FEATURES, Shading, light_permutation,
};
use crate::culling::Draws;
use crate::formats::{DEPTH_FORMAT, RADIANCE_FORMAT};
use crate::geometry::{GBuffer, OPAQUE, record_some_opaque};
use crate::scene::Permutation;
use crate::steps::{bits_of, condition};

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
        let mut depth = gbuffer.textures.depth;
        let splits_sky = can_test_while_sampling(node, depth);
        let mut light = Program::fullscreen("light", &shader).permutations(&FEATURES);
        let mut sky = None;
        if splits_sky {
            sky = Some(shading.sky_program(node)?);
        }
        let mut pass = shading
            .bind(node.render("").bind_all(&gbuffer.texture_bindings()))
            .bind("view", scene.view_uniform)
            .reads(scene.content)
            .color(&mut radiance);
        if let Some(sky) = sky {
            light = light.depth_test(CompareFunction::Less);
            pass = pass.depth(&mut depth).program(sky);
        }
        let lights = shading.lights;
        pass.program(light).draw(move |commands| {
            let content = commands.data(scene.content)?;
            let materials = [
                content.has_emission_or_ior() || hooks.has_material || !gbuffer.is_standard,
                content.has_anisotropy() || hooks.sets_anisotropy || !gbuffer.is_standard,
            ];
            let lights = light_permutation(commands, lights)?;
            let bits = bits_of(&materials) | lights << materials.len();
            commands.set_program("light", Variant::new().permutation(bits))?;
            commands.draw(0..3, 0..1);
            if splits_sky {
                commands.set_program("sky", Variant::new().permutation(lights))?;
                commands.draw(0..3, 0..1);
            }
            Ok(())
        });
        if let Some(draws) = gbuffer.draws {
            shade_lobes(node, &shading, draws, &mut radiance, depth)?;
        }
        node.output("radiance", radiance);
        Ok(())
    }
}

fn shade_lobes(
    node: &mut Node,
    shading: &Shading,
    draws: Draws,
    radiance: &mut Texture,
    mut depth: Texture,
) -> Result<(), Diagnostics> {
    let vertex = draws.vertex_shader(node)?;
    let fragment = shading.lobed_shader(node, FORWARD_SHADER, Bindings::new())?;
    let program = |name| {
        Program::new(name)
            .vertex(&vertex)
            .fragment(&fragment)
            .permutations(&MATERIAL_AND_LIGHT_FEATURES)
            .depth_test(CompareFunction::GreaterEqual)
    };
    let has_lobes = condition(node, "has_lobes", draws.visible, |visible| {
        visible.has_lobes
    });
    let lights = shading.lights;
    let pass = draws
        .read_by(shading.bind(node.render("lobes")))
        .draws_only_if(has_lobes)
        .color(radiance)
        .depth(&mut depth);
    draws
        .add_opaque_program(pass, OPAQUE, program)
        .draw(move |commands| {
            let lights = light_permutation(commands, lights)?;
            record_some_opaque(commands, draws, lights, Permutation::has_lobes)
        });
    Ok(())
}

/// If so, the depth test keeps the lights' long shader off the sky.
fn can_test_while_sampling(node: &mut Node, depth: Texture) -> bool {
    let desc = node.desc(depth);
    let has_read_only_depth = node
        .downlevel_flags()
        .contains(DownlevelFlags::READ_ONLY_DEPTH_STENCIL);
    has_read_only_depth && desc.format == DEPTH_FORMAT && desc.mips == 1
}
