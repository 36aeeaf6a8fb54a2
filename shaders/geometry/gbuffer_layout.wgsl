// How a surface is stored in the G-buffer.

import ronder::common::math::{LARGEST_HALF, pack_direction, unpack_direction};
import ronder::common::surface::Surface;

const USUAL_IOR = 1.5;

struct Texels {
    // Base colour, and 1 in alpha where the surface is lit.
    @location(0) albedo: vec4f,
    // The shading normal, and roughness in alpha.
    @location(1) normal: vec4f,
    // Metallic, occlusion, and the packed face normal.
    @location(2) material: vec4f,
    // Emitted radiance, and in alpha the index of refraction over the usual one.
    @location(3) emission: vec4f,
}

fn pack_surface(surface: Surface) -> Texels {
    return Texels(
        vec4f(surface.color, f32(surface.is_lit)),
        vec4f(surface.normal, surface.roughness),
        vec4f(surface.metallic, surface.occlusion, pack_direction(surface.face_normal)),
        vec4f(min(surface.emission, vec3f(LARGEST_HALF)), surface.ior / USUAL_IOR),
    );
}

fn unpack_surface(texels: Texels) -> Surface {
    return Surface(
        texels.albedo.rgb,
        1.0,
        normalize(texels.normal.xyz),
        unpack_direction(texels.material.zw),
        texels.material.x,
        texels.normal.w,
        texels.material.y,
        texels.emission.rgb,
        texels.albedo.a > 0.5,
        texels.emission.a * USUAL_IOR,
        0.0,
    );
}
