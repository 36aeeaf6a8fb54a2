// Screen-space reflections: blurs what the rays saw by the roughness, and puts it in place of the sky's reflection.

import ronder::common::finite::finite_or;
import ronder::common::math::{GOLDEN_ANGLE, LARGEST_HALF, PI, pixel_noise};
import ronder::common::surface::Surface;
import ronder::common::view::direction_to_eye;
import ronder::geometry::gbuffer_input::{
    depth_in, gbuffer_normal, gbuffer_size, position_in, surface_in,
};
import ronder::lighting::lights::lights;
import ronder::lighting::reflection::reflected_ambient;
import ronder::sky::sky::mirrored_sky;

struct Params {
    roughest: f32,
}

var<uniform> params: Params;
var color: texture_2d<f32>;
var traced: texture_2d<f32>;

const TAPS = 16;
// The blur's radius at a roughness of 1, as a share of the picture's height.
const WIDEST_BLUR = 0.25;

// One ray stands for a whole lobe, so without this a rough surface would show sharp outlines.
fn blurred(at: vec2f, surface: Surface) -> vec4f {
    let radius = WIDEST_BLUR * surface.roughness * surface.roughness * gbuffer_size().y;
    var sum = textureLoad(traced, vec2i(at), 0);
    if radius < 0.5 {
        return sum;
    }
    let depth = depth_in(vec2i(at));
    let turn = 2.0 * PI * pixel_noise(at);
    var weights = 1.0;
    for (var index = 0; index < TAPS; index++) {
        let angle = turn + GOLDEN_ANGLE * f32(index);
        let offset = vec2f(cos(angle), sin(angle)) * radius * (f32(index) + 0.5) / f32(TAPS);
        let tap = vec2i(clamp(at + offset, vec2f(0.0), gbuffer_size() - 1.0));
        let other = textureLoad(gbuffer_normal, tap, 0);
        let is_alike = (dot(other.xyz, surface.normal) > 0.9) & (abs(other.a - surface.roughness) < 0.1);
        let weight = f32(is_alike & (abs(depth_in(tap) - depth) < 0.2 * depth));
        sum += finite_or(textureLoad(traced, tap, 0), vec4f(0.0)) * weight;
        weights += weight;
    }
    return sum / weights;
}

@fragment
fn resolve(@builtin(position) at: vec4f) -> @location(0) vec4f {
    let pixel = vec2i(at.xy);
    let own = textureLoad(color, pixel, 0);
    if depth_in(pixel) == 0.0 {
        return own;
    }
    let surface = surface_in(pixel);
    if !surface.is_lit | (surface.roughness >= params.roughest) {
        return own;
    }
    let smoothness = 1.0 - smoothstep(0.6 * params.roughest, params.roughest, surface.roughness);
    let seen = blurred(at.xy, surface) * smoothness;
    let to_eye = direction_to_eye(position_in(pixel));
    let reflectance = reflected_ambient(surface, to_eye, vec3f(0.0), vec3f(1.0));
    let sky = (lights.ambient.rgb + mirrored_sky(surface, to_eye)) * surface.occlusion;
    let without_sky = max(own.rgb - reflectance * sky, vec3f(0.0));
    let radiance = mix(own.rgb, without_sky, seen.a) + reflectance * seen.rgb;
    return vec4f(min(radiance, vec3f(LARGEST_HALF)), own.a);
}
