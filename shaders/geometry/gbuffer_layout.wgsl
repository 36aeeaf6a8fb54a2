//! How a surface is stored in the G-buffer.

import ronder::common::math::{
    LARGEST_HALF, PI, octahedral_decode, octahedral_encode, orthonormal_basis,
};
import ronder::common::surface::{Surface, is_anisotropic};

const DEFAULT_IOR = 1.5;

/// One pixel of the four colour targets.
struct Texels {
    // Base colour, and in alpha 0 where the surface is unlit, or else 1 less half its anisotropy.
    @location(0) albedo: vec4f,
    // The shading normal, and roughness in alpha. Its length past 1 is the anisotropy's angle, in half turns.
    @location(1) normal: vec4f,
    // Metallic, occlusion, and the packed face normal.
    @location(2) material: vec4f,
    // Emitted radiance, and in alpha the index of refraction over the usual one.
    @location(3) emission: vec4f,
}

/// For a shader that fills a G-buffer. It keeps all of a surface but its `alpha` and `transmission`.
fn pack_surface(surface: Surface) -> Texels {
    var half_turns = 0.0;
    if is_anisotropic {
        let direction = surface.anisotropy_direction * orthonormal_basis(surface.normal);
        half_turns = fract(atan2(direction.y, direction.x) / PI);
    }
    return Texels(
        vec4f(surface.color, f32(surface.is_lit) * (1.0 - surface.anisotropy / 2.0)),
        vec4f(surface.normal * (1.0 + half_turns), surface.roughness),
        vec4f(surface.metallic, surface.occlusion, octahedral_encode(surface.face_normal)),
        vec4f(min(surface.emission, vec3f(LARGEST_HALF)), surface.ior / DEFAULT_IOR),
    );
}

/// The way back.
fn unpack_surface(texels: Texels) -> Surface {
    let angle = PI * (length(texels.normal.xyz) - 1.0);
    return Surface(
        texels.albedo.rgb,
        1.0,
        normalize(texels.normal.xyz),
        octahedral_decode(texels.material.zw),
        texels.material.x,
        texels.normal.w,
        texels.material.y,
        texels.emission.rgb,
        texels.albedo.a > 0.25,
        texels.emission.a * DEFAULT_IOR,
        0.0,
        saturate(2.0 - 2.0 * texels.albedo.a),
        orthonormal_basis(normalize(texels.normal.xyz)) * vec3f(cos(angle), sin(angle), 0.0),
    );
}
