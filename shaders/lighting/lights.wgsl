//! The scene's lights.

/// The first sun, and the ambient light.
struct Lights {
    // The first sun that casts shadows, or else the first sun.
    to_sun: vec3f,
    // The length of `other_lights`.
    other_count: u32,
    // Its colour times its intensity: the irradiance on a surface that faces it.
    sun_color: vec4f,
    ambient: vec4f,
    // The cells of `light_grid.wgsl`: across, down and in depth.
    grid_cells: vec3u,
    grid_start: f32,
    slices_per_octave: f32,
    // So many of the other lights, from the first, cast shadows.
    shadowed_count: u32,
}

/// A point, a spot, or a sun other than the first.
struct Light {
    // For a sun, the direction towards it.
    position: vec3f,
    is_sun: u32,
    color: vec3f,
    // Zero where the light has no range.
    inverse_range_squared: f32,
    // Scaled and offset so that the cone runs from 0 at its outer edge to 1 at its inner edge.
    axis: vec3f,
    cone_offset: f32,
    // The light is divided by this polynomial in the distance.
    falloff: vec3f,
}

/// It comes with any `uses`, with a `Draw`, or from `inputs: {"lights": "scene.lights"}`.
var<uniform> lights: Lights;
/// `lights.other_count` of them. They come with any `uses`, or with a `Draw`.
var<storage> other_lights: array<Light>;

/// The light of one source at one position.
struct Arriving {
    to_light: vec3f,
    // On a surface that faces the light.
    irradiance: vec3f,
}

/// With its falloff, range and cone, and no shadow.
fn arriving(light: Light, position: vec3f) -> Arriving {
    let offset = select(light.position - position, light.position, light.is_sun != 0u);
    let distance_squared = max(dot(offset, offset), 1e-30);
    let nearness = inverseSqrt(distance_squared);
    let to_light = offset * nearness;
    let dimming = dot(light.falloff, vec3f(1.0, distance_squared * nearness, distance_squared));
    let cone = saturate(light.cone_offset - dot(light.axis, to_light));
    let reach = distance_squared * light.inverse_range_squared;
    let attenuation = cone * cone * saturate(1.0 - reach * reach) / dimming;
    return Arriving(to_light, light.color * attenuation);
}
