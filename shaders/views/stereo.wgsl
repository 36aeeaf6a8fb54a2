// Two eyes' pictures in one.

import ronder::common::math::luminance;

const SIDE_BY_SIDE = 0u;
const ANAGLYPH = 1u;

override mode = SIDE_BY_SIDE;

var left: texture_2d<f32>;
var right: texture_2d<f32>;
var linear_clamp: sampler;

@fragment
fn join(@location(0) uv: vec2f) -> @location(0) vec4f {
    let own = select(uv, vec2f(fract(2.0 * uv.x), uv.y), mode == SIDE_BY_SIDE);
    let seen_left = textureSample(left, linear_clamp, own);
    let seen_right = textureSample(right, linear_clamp, own);
    if mode == ANAGLYPH {
        // Brightness in place of red, so that the left eye also sees what is green or blue.
        return vec4f(luminance(seen_left.rgb), seen_right.gba);
    }
    return select(seen_right, seen_left, uv.x < 0.5);
}
