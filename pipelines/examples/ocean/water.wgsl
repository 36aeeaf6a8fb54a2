import ronder::common::math::PI;
import ronder::common::surface::Surface;
import ronder::common::view::{position_at, view};
import ronder::lighting::shade::shade;
import ronder::sky::sky::sky;

const HORIZON = 20000.0;
// The same waves, turned and this much smaller, serve as ripples.
const RIPPLES = mat2x2f(4.3, 2.1, -2.1, 4.3);

struct Params { metres: f32, rings: f32, spokes: f32 }

var<uniform> params: Params;
var offsets: texture_2d<f32>;
var slopes: texture_2d<f32>;
var tiled: sampler;

struct Water { @builtin(position) pixel: vec4f, @location(0) position: vec3f, @location(1) uv: vec2f }

// Each instance is a ring around the eye. They widen with distance, and take their waves from coarser mip levels.
@vertex
fn place(@builtin(vertex_index) vertex: u32, @builtin(instance_index) ring: u32) -> Water {
    let radius = pow(HORIZON, pow(f32(ring + vertex % 2u) / params.rings, 1.5)) * 4.0 - 4.0;
    let angle = 2.0 * PI * fract(f32(vertex / 2u) / params.spokes);
    let across = radius * vec2f(cos(angle), sin(angle));
    let uv = (across + view.eye.xz) / params.metres;
    let texels_apart = 0.03 * radius * f32(textureDimensions(offsets).x) / params.metres;
    let offset = textureSampleLevel(offsets, tiled, uv, log2(max(texels_apart, 1.0))).xyz;
    let position = vec3f(across.x, -view.eye.y, across.y) + offset;
    return Water(view.clip_from_world * vec4f(position, 1.0), position, uv);
}

fn sky_above_horizon(direction: vec3f) -> vec3f {
    return sky(normalize(vec3f(direction.x, max(direction.y, 0.02), direction.z)));
}

@fragment
fn light_water(water: Water) -> @location(0) vec4f {
    let waves = textureSample(slopes, tiled, water.uv);
    let ripples = textureSample(slopes, tiled, RIPPLES * water.uv);
    let slope = waves.xy + 0.6 * ripples.xy * RIPPLES / length(RIPPLES[0]);
    let smoothed_away = waves.z - dot(waves.xy, waves.xy) + 0.36 * (ripples.z - dot(ripples.xy, ripples.xy));
    let foam = waves.w * saturate(0.3 + 12.0 * ripples.z);
    let crest = saturate(0.5 * (water.position.y + view.eye.y) + 0.3);

    var surface: Surface;
    surface.normal = normalize(vec3f(-slope.x, 1.0, -slope.y));
    surface.face_normal = surface.normal;
    surface.color = mix(mix(vec3f(0.002, 0.02, 0.045), vec3f(0.01, 0.13, 0.12), crest), vec3f(0.8), foam);
    surface.roughness = mix(pow(0.001 + max(smoothed_away, 0.0), 0.25), 1.0, foam);
    surface.occlusion = 1.0;
    surface.ior = 1.33;
    surface.is_lit = true;

    let haze = 1.0 - exp(-length(water.position) / 2500.0);
    return vec4f(mix(shade(surface, water.position), sky_above_horizon(normalize(water.position)), haze), 1.0);
}

@fragment
fn clear_sky(@location(0) uv: vec2f) -> @location(0) vec4f {
    return vec4f(sky_above_horizon(normalize(position_at(uv, 0.5))), 1.0);
}
