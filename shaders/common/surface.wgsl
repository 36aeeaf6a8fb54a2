//! A surface, between the material that makes it and the light that shades it.

import ronder::common::math::normalize_or;

// Off where no surface has any anisotropy.
override is_anisotropic = false;

/// All that lighting needs to know of one point. To make one, set the members of a `var`.
struct Surface {
    color: vec3f,
    alpha: f32,
    // For shading, after any normal map.
    normal: vec3f,
    // Of the triangle itself, on the side that is seen.
    face_normal: vec3f,
    metallic: f32,
    roughness: f32,
    occlusion: f32,
    emission: vec3f,
    // An unlit surface shows `color` whatever the light.
    is_lit: bool,
    // The index of refraction.
    ior: f32,
    // The share of the diffuse light that passes through instead.
    transmission: f32,
    // How far highlights are stretched along `anisotropy_direction`, which lies across the normal.
    anisotropy: f32,
    anisotropy_direction: vec3f,
}

// Along the tangent, or where that is zero, around the Y axis.
fn default_anisotropy_direction(normal: vec3f, tangent: vec3f) -> vec3f {
    let around_y = normalize_or(vec3f(normal.z, 0.0, -normal.x), vec3f(1.0, 0.0, 0.0));
    return normalize_or(tangent - normal * dot(normal, tangent), around_y);
}

// What a vertex normal is multiplied by, since a back face is shaded as the mirror image of its front. Where the winding
// is not to be trusted, a normal that points well behind its face shows which side is the front.
fn normal_side(normal: vec3f, face_normal: vec3f, is_front: bool, trusts_winding: bool) -> f32 {
    let side = select(-1.0, 1.0, is_front);
    let is_behind = dot(normal * side, face_normal) < -0.3;
    return select(side, -side, is_behind && !trusts_winding);
}
