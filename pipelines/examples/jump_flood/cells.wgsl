// Shows the cells as stained glass.

import ronder::common::random::{random, seed_random};

// Half the width of the lead between two cells, in pixels.
const LEAD = 1.2;

struct Params { count: u32 }

var<uniform> params: Params;
var nearest: texture_2d<u32>;

fn site_at(pixel: vec2i) -> vec4u {
    return textureLoad(nearest, clamp(pixel, vec2i(0), vec2i(textureDimensions(nearest)) - 1), 0);
}

// To the closest bisector between the pixel's site and that of a pixel nearby.
fn distance_to_edge(pixel: vec2i, own: vec2f) -> f32 {
    var least = 1e9;
    for (var index = 0; index < 9; index++) {
        let other = vec2f(site_at(pixel + 3 * (vec2i(index % 3, index / 3) - 1)).xy);
        if any(other != own) {
            least = min(least, dot(0.5 * (own + other) - vec2f(pixel), normalize(other - own)));
        }
    }
    return least;
}

@fragment
fn glaze(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let site = site_at(vec2i(pixel.xy));
    seed_random(site.z);
    let outward = sqrt(f32(site.z) / f32(params.count)) + 0.12 * random();
    let tint = 0.5 + 0.5 * cos(4.6 * outward + vec3f(0.0, 0.9, 2.0) - 0.7);
    let cell_size = f32(textureDimensions(nearest).y) * inverseSqrt(f32(params.count));
    let from_site = distance(vec2f(site.xy) + 0.5, pixel.xy) / cell_size;
    let glass = (tint * tint + 0.02) * (0.3 + 0.7 * exp(-1.5 * from_site * from_site));
    let clear = saturate(distance_to_edge(vec2i(pixel.xy), vec2f(site.xy)) - LEAD + 0.5);
    return vec4f(mix(vec3f(0.004), glass, clear), 1.0);
}
