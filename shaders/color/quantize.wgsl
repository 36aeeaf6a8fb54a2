// Leaves few colours. Dithering picks between two in the proportion that keeps the mean of the light.

import ronder::common::color::{decode_srgb, encode_srgb};
import ronder::common::math::{bayer, pixel_noise};

const OFF = 0u;
const BAYER = 1u;
const NOISE = 2u;

override dither = BAYER;

const MOST_COLORS = 256u;

struct Params {
    levels: f32,
}

var<uniform> params: Params;
var color: texture_2d<f32>;
// One texel if there is none.
var palette: texture_2d<f32>;

fn threshold(pixel: vec2f) -> f32 {
    if dither == NOISE {
        return pixel_noise(pixel);
    }
    return bayer(vec2u(pixel), 3u);
}

fn entry(index: u32) -> vec3f {
    let width = textureDimensions(palette).x;
    return textureLoad(palette, vec2u(index % width, index / width), 0).rgb;
}

fn seen_distance(a: vec3f, b: vec3f) -> f32 {
    return distance(sqrt(a), sqrt(b));
}

fn from_palette(wanted: vec3f, count: u32, threshold: f32) -> vec3f {
    var nearest = entry(0u);
    for (var index = 1u; index < count; index++) {
        let is_nearer = seen_distance(entry(index), wanted) < seen_distance(nearest, wanted);
        nearest = select(nearest, entry(index), is_nearer);
    }
    var chosen = nearest;
    var least = seen_distance(nearest, wanted);
    for (var index = 0u; index < count && dither != OFF; index++) {
        let step = entry(index) - nearest;
        let share = saturate(dot(wanted - nearest, step) / max(dot(step, step), 1e-12));
        let miss = seen_distance(nearest + step * share, wanted);
        chosen = select(chosen, select(nearest, entry(index), share > threshold), miss < least);
        least = min(least, miss);
    }
    return chosen;
}

@fragment
fn quantize(@builtin(position) at: vec4f) -> @location(0) vec4f {
    let texel = saturate(textureLoad(color, vec2i(at.xy), 0));
    let count = min(textureDimensions(palette).x * textureDimensions(palette).y, MOST_COLORS);
    if count > 1u {
        return vec4f(from_palette(texel.rgb, count, threshold(at.xy)), texel.a);
    }
    let steps = params.levels - 1.0;
    let level = encode_srgb(texel.rgb) * steps;
    let low = decode_srgb(floor(level) / steps);
    let high = decode_srgb(ceil(level) / steps);
    let dithered = texel.rgb > mix(low, high, threshold(at.xy));
    let rounded = fract(level) > vec3f(0.5);
    let is_high = select(dithered, rounded, dither == OFF);
    return vec4f(select(low, high, is_high), texel.a);
}
