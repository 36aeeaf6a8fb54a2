// The lobes of the material that a ray has met.

import linked::lobes::{
    SHEEN_COLOR_MAP, SPECULAR_COLOR_MAP, LobeFactors, apply_lobe_map, finish_lobes, has_lobe_maps,
    start_lobes,
};
import ronder::common::math::normalize_or;
import ronder::common::surface::Surface;
import ronder::tracing::texels::{
    FIRST_LOBE_MAP, FIRST_LOBE_TEXEL, has_map, map_texel, material_texel,
};

const LOBE_MAPS = 12u;

// Sets the lobes, and returns the surface as their maps have changed it.
fn with_lobes(surface: Surface, material: u32, uv: vec2f, tangent: vec3f) -> Surface {
    var factors: LobeFactors;
    for (var index = 0u; index < 6u; index++) {
        factors[index] = material_texel(material, FIRST_LOBE_TEXEL + index);
    }
    start_lobes(factors);
    for (var map = 0u; has_lobe_maps && map < LOBE_MAPS; map++) {
        if has_map(material, FIRST_LOBE_MAP + map) {
            let is_srgb = ((1u << map) & (SPECULAR_COLOR_MAP | SHEEN_COLOR_MAP)) != 0u;
            apply_lobe_map(1u << map, map_texel(material, FIRST_LOBE_MAP + map, uv, is_srgb));
        }
    }
    let bitangent = normalize_or(cross(surface.normal, tangent), vec3f(0.0));
    return finish_lobes(surface, mat3x3f(cross(bitangent, surface.normal), bitangent, surface.normal));
}
