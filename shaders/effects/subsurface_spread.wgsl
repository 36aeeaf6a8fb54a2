// Subsurface scattering: replaces each pixel's diffuse light by its mean over a diffusion profile.

import ronder::common::color::highest;
import ronder::common::math::{GOLDEN_ANGLE, PI, pixel_noise};
import ronder::common::samplers::linear_clamp;
import ronder::common::view::{height_at, position_at};
import ronder::geometry::gbuffer_input::{depth_in, surface_in};
import ronder::lighting::reflection::dielectric_f0;

struct Params {
    distance: vec3f,
    taps: u32,
}

var<uniform> params: Params;
var color: texture_2d<f32>;
var light: texture_2d<f32>;

// The density of the light that comes out at a radius, over all directions.
fn burley_profile(radius: f32, d: vec3f) -> vec3f {
    return (exp(-radius / d) + exp(-radius / (3.0 * d))) / (4.0 * d);
}

// The radius, in units of d, within which a share of the light comes out. With x = exp(−r / 3d), it is the root of a
// cubic: x³ + 3x = 4 (1 − share).
fn burley_radius(share: f32) -> f32 {
    let half_sum = 2.0 * (1.0 - share);
    let root = pow(half_sum + sqrt(half_sum * half_sum + 1.0), 1.0 / 3.0);
    return -3.0 * log(root - 1.0 / root);
}

@fragment
fn spread(@builtin(position) at: vec4f, @location(0) uv: vec2f) -> @location(0) vec4f {
    let pixel = vec2i(at.xy);
    let own = textureLoad(color, pixel, 0);
    let own_light = textureLoad(light, pixel, 0);
    if own_light.a == 0.0 {
        return own;
    }
    let size = vec2f(textureDimensions(light));
    let position = position_at(uv, depth_in(pixel));
    let pixel_length = height_at(position) / size.y;
    let d = max(params.distance, vec3f(1e-3 * pixel_length));
    let widest = highest(d);
    let turn = 2.0 * PI * pixel_noise(at.xy);

    var sum = own_light.rgb * 1e-6;
    var weights = vec3f(1e-6);
    for (var index = 0u; index < params.taps; index++) {
        // The taps follow the widest profile, with more of them near the middle for the narrow ones.
        let place = (f32(index) + 0.5) / f32(params.taps);
        let radius = widest * burley_radius(place * sqrt(place));
        let density = burley_profile(radius, vec3f(widest)).x / sqrt(place);
        let angle = turn + GOLDEN_ANGLE * f32(index);
        let tap = floor(at.xy + vec2f(cos(angle), sin(angle)) * radius / pixel_length);
        let inside = clamp(tap, vec2f(0.0), size - 1.0);
        // Each tap stands for an area, whose mean it takes from a mip level. A single texel would leave a pattern.
        let area = 2.0 * PI * radius / (f32(params.taps) * density);
        let level = log2(max(sqrt(area) / pixel_length, 1.0));
        let other = textureSampleLevel(light, linear_clamp, (inside + 0.5) / size, level);
        // The distance on the surface is longer than in the picture, where that slopes away.
        let seen = position_at((inside + 0.5) / size, max(depth_in(vec2i(inside)), 1e-9));
        let flat = distance(inside + 0.5, at.xy) * pixel_length;
        let rise_squared = max(dot(seen - position, seen - position) - flat * flat, 0.0);
        let apart = sqrt(radius * radius + rise_squared);
        let weight = burley_profile(apart, d) * radius / apart / density;
        sum += other.rgb * weight;
        weights += other.a * weight;
    }
    let surface = surface_in(pixel);
    let albedo = surface.color * (1.0 - surface.metallic) * (1.0 - dielectric_f0(surface));
    // The picture may be darker than this light would make it, as with ambient occlusion. No more is moved than it has.
    let share = min(albedo, (own.rgb + 1e-6) / (own_light.rgb + 1e-6));
    return vec4f(max(own.rgb + share * (sum / weights - own_light.rgb), vec3f(0.0)), own.a);
}
