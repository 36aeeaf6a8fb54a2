// The material of what is being drawn, with its lobes.

import linked::lobes::{apply_lobe_map, finish_lobes, has_lobe_maps, has_lobes, start_lobes};
import ronder::common::surface::Surface;
import ronder::geometry::material::{
    color_map, color_sampler, emission_map, emission_sampler, light_map, light_sampler, map_uv,
    material, metallic_roughness_map, metallic_roughness_sampler, normal_map, normal_sampler,
    occlusion_map, occlusion_sampler, surface_at, tangent_frame, transmission_map,
    transmission_sampler,
};
import ronder::geometry::relief::{height_map, height_sampler};
import ronder::geometry::vertex::Fragment;

// A lobe's map is bound in the place of any that the material lacks.
fn read_slot(slot: u32, map: texture_2d<f32>, filtering: sampler, uvs: vec4f) {
    let roles = material.lobe_maps[slot / 4u][slot % 4u];
    if roles != 0u {
        apply_lobe_map(roles, textureSample(map, filtering, map_uv(uvs, material.uv_transforms[slot])));
    }
}

// The same as `surface_at`, and it sets the lobes too.
fn lobed_surface_at(fragment: Fragment, is_front: bool) -> Surface {
    let surface = surface_at(fragment, is_front);
    if !has_lobes {
        return surface;
    }
    start_lobes(material.lobes);
    if has_lobe_maps {
        read_slot(0u, color_map, color_sampler, fragment.uvs);
        read_slot(1u, metallic_roughness_map, metallic_roughness_sampler, fragment.uvs);
        read_slot(2u, normal_map, normal_sampler, fragment.uvs);
        read_slot(3u, occlusion_map, occlusion_sampler, fragment.uvs);
        read_slot(4u, emission_map, emission_sampler, fragment.uvs);
        read_slot(5u, transmission_map, transmission_sampler, fragment.uvs);
        read_slot(6u, height_map, height_sampler, fragment.uvs);
        read_slot(7u, light_map, light_sampler, fragment.uvs);
    }
    return finish_lobes(surface, tangent_frame(fragment, surface.face_normal, is_front));
}
