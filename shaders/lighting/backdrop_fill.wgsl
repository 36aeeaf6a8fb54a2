// Makes each level of the backdrop straight from the picture, by a box filter.

import ronder::common::finite::finite_or;
import ronder::lighting::backdrop_layout::{level_corner, level_size};

// Along each side of a texel.
const MOST_TAPS = 16u;

var picture: texture_2d<f32>;

struct Covered {
    @builtin(position) at: vec4f,
    @location(0) @interpolate(flat, either) level: u32,
}

// Each level has three vertices.
@vertex
fn cover(@builtin(vertex_index) vertex: u32) -> Covered {
    let corner = vertex % 3u;
    let place = vec2f(vec2u(corner & 1u, corner >> 1u)) * 4.0 - 1.0;
    return Covered(vec4f(place, 0.0, 1.0), vertex / 3u);
}

@fragment
fn average(covered: Covered) -> @location(0) vec4f {
    let size = textureDimensions(picture);
    let texel = floor(covered.at.xy) - vec2f(level_corner(size, covered.level));
    let width = vec2f(size) / vec2f(level_size(size, covered.level));
    let taps = min(1u << covered.level, MOST_TAPS);
    var sum = vec3f(0.0);
    for (var tap = 0u; tap < taps * taps; tap++) {
        let within = (vec2f(vec2u(tap % taps, tap / taps)) + 0.5) / f32(taps);
        sum += finite_or(textureLoad(picture, vec2i((texel + within) * width), 0), vec4f(0.0)).rgb;
    }
    return vec4f(sum / f32(taps * taps), 1.0);
}
