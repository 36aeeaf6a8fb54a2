// The scene's lights and sky.

struct Lights {
    // The first sun that casts shadows, or else the first sun.
    to_sun: vec3f,
    other_count: u32,
    sun_color: vec4f,
    zenith: vec4f,
    horizon: vec4f,
    ground: vec4f,
    // The radiance of a white, matt surface under the sky and the ambient light: a polynomial in the normal's y.
    diffuse: array<vec4f, 3>,
    ambient: vec4f,
    // The cells of `light_grid.wgsl`: across, down and in depth.
    grid_cells: vec3u,
    grid_start: f32,
    slices_per_octave: f32,
    // So many of the other lights, from the first, cast shadows.
    shadowed_count: u32,
}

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
}

var<uniform> lights: Lights;
var<storage> other_lights: array<Light>;

struct Arriving {
    to_light: vec3f,
    // On a surface that faces the light.
    irradiance: vec3f,
}

fn arriving(light: Light, position: vec3f) -> Arriving {
    let offset = select(light.position - position, light.position, light.is_sun != 0u);
    let distance_squared = max(dot(offset, offset), 1e-30);
    let to_light = offset * inverseSqrt(distance_squared);
    let cone = saturate(light.cone_offset - dot(light.axis, to_light));
    let reach = distance_squared * light.inverse_range_squared;
    return Arriving(to_light, light.color * (cone * cone * saturate(1.0 - reach * reach) / distance_squared));
}

// The radiance that comes from a direction. `lights.rs` integrates the same curve.
fn sky(direction: vec3f) -> vec3f {
    let rise = 1.0 - abs(direction.y);
    let rise_cubed = rise * rise * rise;
    let is_up = direction.y > 0.0;
    let haze = select(rise_cubed * rise_cubed * rise_cubed, rise_cubed, is_up);
    return mix(select(lights.ground.rgb, lights.zenith.rgb, is_up), lights.horizon.rgb, haze);
}

fn diffuse_ambient(normal: vec3f) -> vec3f {
    return max(lights.diffuse[0].rgb + normal.y * (lights.diffuse[1].rgb + normal.y * lights.diffuse[2].rgb), vec3f(0.0));
}
