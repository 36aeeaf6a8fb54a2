// Replaces each pixel that is not finite by its neighbour, before a mip chain would carry it into every level.

import ronder::common::finite::finite_or;
import ronder::common::math::LARGEST_HALF;

var color: texture_2d<f32>;

@fragment
fn keep_finite(@builtin(position) at: vec4f) -> @location(0) vec4f {
    let pixel = vec2i(at.xy);
    let beside = min(pixel ^ vec2i(1, 0), vec2i(textureDimensions(color)) - 1);
    let stand_in = finite_or(textureLoad(color, beside, 0), vec4f(0.0));
    return min(finite_or(textureLoad(color, pixel, 0), stand_in), vec4f(LARGEST_HALF));
}
