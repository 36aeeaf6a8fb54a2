// Brings a picture to the frame's size with a reconstruction filter.

import ronder::common::finite::is_finite;
import ronder::common::math::PI;

const BOX = 0u;
const TENT = 1u;
const GAUSSIAN = 2u;
const MITCHELL = 3u;
const LANCZOS = 4u;

override kernel = BOX;

// A picture that is so many times too large is not covered whole.
const LARGEST_RATIO = 32.0;

struct Frame {
    size: vec2f,
}

var<uniform> frame: Frame;
var color: texture_2d<f32>;

// `x` is in pixels of the result, and `texel` is the width of one of the source.
fn weight(x: f32, texel: f32) -> f32 {
    if kernel == BOX {
        return saturate((0.5 - x) / texel + 0.5);
    } else if kernel == TENT {
        return max(1.0 - x, 0.0);
    } else if kernel == GAUSSIAN {
        return exp(-2.0 * x * x);
    } else if kernel == MITCHELL {
        // Mitchell and Netravali's cubic, with B and C a third.
        let outer = (2.0 - x) * (2.0 - x) * (8.0 - 7.0 * x);
        let inner = 16.0 + x * x * (21.0 * x - 36.0);
        return select(outer, inner, x < 1.0) * f32(x < 2.0) / 18.0;
    }
    let angle = PI * max(x, 1e-3);
    return 2.0 * sin(angle) * sin(angle / 2.0) / (angle * angle) * f32(x < 2.0);
}

@fragment
fn resample(@builtin(position) at: vec4f) -> @location(0) vec4f {
    let size = vec2i(textureDimensions(color));
    let middle = at.xy * vec2f(size) / frame.size;
    let ratio = clamp(vec2f(size) / frame.size, vec2f(1.0), vec2f(LARGEST_RATIO));
    let reach = ratio * select(select(2.0, 1.0, kernel == TENT), 0.5, kernel == BOX);
    let first = vec2i(floor(middle - reach));
    let end = vec2i(ceil(middle + reach));
    var sum = vec4f(0.0);
    var weights = 0.0;
    var left_out = 0.0;
    for (var y = first.y; y < end.y; y++) {
        for (var x = first.x; x < end.x; x++) {
            let offset = abs(vec2f(vec2i(x, y)) + 0.5 - middle) / ratio;
            let own = weight(offset.x, 1.0 / ratio.x) * weight(offset.y, 1.0 / ratio.y);
            let texel = textureLoad(color, clamp(vec2i(x, y), vec2i(0), size - 1), 0);
            let counts = is_finite(texel);
            sum += select(vec4f(0.0), texel, counts) * own;
            weights += select(0.0, own, counts);
            left_out += select(own, 0.0, counts);
        }
    }
    // Too little is left to take a mean of.
    if weights <= left_out {
        return textureLoad(color, vec2i(middle), 0);
    }
    return max(sum / weights, vec4f(0.0));
}
