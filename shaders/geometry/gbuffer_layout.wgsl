// How a surface is stored in the G-buffer.

import ronder::common::math::{LARGEST_HALF, PI, basis_around, pack_direction, unpack_direction};
import ronder::common::surface::{Surface, is_anisotropic};

const USUAL_IOR = 1.5;

struct Texels {
    // Base colour, and in alpha 0 where the surface is unlit, or else 1 less half its anisotropy.
    @location(0) albedo: vec4f,
    // The shading normal, and roughness in alpha. It is longer than 1 by the half turns of the grain around it.
    @location(1) normal: vec4f,
    // Metallic, occlusion, and the packed face normal.
    @location(2) material: vec4f,
    // Emitted radiance, and in alpha the index of refraction over the usual one.
    @location(3) emission: vec4f,
}

fn pack_surface(surface: Surface) -> Texels {
    var half_turns = 0.0;
    if is_anisotropic {
        let grain = surface.grain * basis_around(surface.normal);
        half_turns = fract(atan2(grain.y, grain.x) / PI);
    }
    return Texels(
        vec4f(surface.color, f32(surface.is_lit) * (1.0 - surface.anisotropy / 2.0)),
        vec4f(surface.normal * (1.0 + half_turns), surface.roughness),
        vec4f(surface.metallic, surface.occlusion, pack_direction(surface.face_normal)),
        vec4f(min(surface.emission, vec3f(LARGEST_HALF)), surface.ior / USUAL_IOR),
    );
}

fn unpack_surface(texels: Texels) -> Surface {
    let angle = PI * (length(texels.normal.xyz) - 1.0);
    return Surface(
        texels.albedo.rgb,
        1.0,
        normalize(texels.normal.xyz),
        unpack_direction(texels.material.zw),
        texels.material.x,
        texels.normal.w,
        texels.material.y,
        texels.emission.rgb,
        texels.albedo.a > 0.25,
        texels.emission.a * USUAL_IOR,
        0.0,
        saturate(2.0 - 2.0 * texels.albedo.a),
        basis_around(normalize(texels.normal.xyz)) * vec3f(cos(angle), sin(angle), 0.0),
    );
}
