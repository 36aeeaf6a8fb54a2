// Velocity dilation: the longest motion vector of 3 × 3 pixels, so that a smoothed edge travels with what moves.

import ronder::common::finite::finite_or;

var motion: texture_2d<f32>;

@fragment
fn dilate(@builtin(position) at: vec4f) -> @location(0) vec4f {
    var longest = vec2f(0.0);
    for (var index = 0; index < 9; index++) {
        let offset = vec2i(index % 3, index / 3) - 1;
        let pixel = clamp(vec2i(at.xy) + offset, vec2i(0), vec2i(textureDimensions(motion)) - 1);
        let other = finite_or(textureLoad(motion, pixel, 0), vec4f(0.0)).xy;
        longest = select(longest, other, dot(other, other) > dot(longest, longest));
    }
    return vec4f(longest, 0.0, 1.0);
}
