// All that lighting needs to know of one point of a surface.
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
}
