// The resolve of temporal anti-aliasing (TAA). It reprojects the history by the motion vectors, clamps it to the
// pixel's neighbourhood in YCoCg, and adds the jittered frame. Alpha counts the frames in that mean.

import ronder::common::finite::{finite_or, is_finite};
import ronder::common::math::LARGEST_HALF;

const MOST_FRAMES = 15.0;
// Each resampling blurs the history a little, so less of it is kept in motion.
const MOST_MOVING_FRAMES = 7.0;
const YCOCG_FROM_RGB = mat3x3f(0.25, 0.5, -0.25, 0.5, 0.0, 0.5, 0.25, -0.5, -0.25);
const RGB_FROM_YCOCG = mat3x3f(1.0, 1.0, 1.0, 1.0, 0.0, -1.0, -1.0, 1.0, -1.0);

var color: texture_2d<f32>;
var motion: texture_2d<f32>;
var history: texture_2d<f32>;
var earlier_motion: texture_2d<f32>;
var linear_clamp: sampler;

// A Catmull–Rom spline over 4 × 4 texels, from five bilinear taps that leave out the corners.
fn history_at(uv: vec2f, size: vec2f) -> vec3f {
    let base = floor(uv * size - 0.5) + 0.5;
    let t = uv * size - base;
    let low = t * (t * (1.0 - 0.5 * t) - 0.5);
    let high = t * t * (0.5 * t - 0.5);
    let inner = 1.0 - low - high;
    let middle = base + t * (0.5 + t * (2.0 - 1.5 * t)) / inner;
    var taps = array(
        vec3f(middle, inner.x * inner.y),
        vec3f(base.x - 1.0, middle.y, low.x * inner.y),
        vec3f(base.x + 2.0, middle.y, high.x * inner.y),
        vec3f(middle.x, base.y - 1.0, inner.x * low.y),
        vec3f(middle.x, base.y + 2.0, inner.x * high.y),
    );
    var sum = vec4f(0.0);
    for (var tap = 0; tap < 5; tap++) {
        let texel = textureSampleLevel(history, linear_clamp, taps[tap].xy / size, 0.0);
        sum += vec4f(texel.rgb, 1.0) * taps[tap].z;
    }
    return sum.rgb / sum.a;
}

fn neighbour(pixel: vec2f, index: i32) -> vec2i {
    let offset = vec2i(index % 3, index / 3) - 1;
    return clamp(vec2i(pixel) + offset, vec2i(0), vec2i(textureDimensions(color)) - 1);
}

@fragment
fn accumulate(@builtin(position) at: vec4f) -> @location(0) vec4f {
    let size = vec2f(textureDimensions(color));
    var low = vec3f(LARGEST_HALF);
    var high = -low;
    var stand_in = vec4f(0.0);
    for (var index = 0; index < 9; index++) {
        let other = textureLoad(color, neighbour(at.xy, index), 0);
        if is_finite(other) {
            low = min(low, YCOCG_FROM_RGB * other.rgb);
            high = max(high, YCOCG_FROM_RGB * other.rgb);
            stand_in = other;
        }
    }
    // A NaN would stay in the history for good, and creep outwards from there.
    let own = finite_or(textureLoad(color, vec2i(at.xy), 0), stand_in).rgb;
    low = min(low, YCOCG_FROM_RGB * own);
    high = max(high, YCOCG_FROM_RGB * own);
    let velocity = textureLoad(motion, vec2i(at.xy), 0).xy;
    let uv = at.xy / size - velocity;
    let earlier_velocity = textureLoad(earlier_motion, neighbour(uv * size, 4), 0).xy;

    // Where something else was, with a motion of its own, the history would be its ghost.
    let speed = length(velocity * size);
    let change = length((velocity - earlier_velocity) * size);
    let is_known = all(uv == saturate(uv)) && change < 0.5 + 0.5 * speed;
    let most = mix(MOST_FRAMES, MOST_MOVING_FRAMES, saturate(4.0 * speed));
    let count = min(textureSampleLevel(history, linear_clamp, uv, 0.0).a, most) * f32(is_known);
    let earlier = RGB_FROM_YCOCG * clamp(YCOCG_FROM_RGB * history_at(uv, size), low, high);
    let mean = mix(max(earlier, vec3f(0.0)), own, 1.0 / (count + 1.0));
    return vec4f(min(mean, vec3f(LARGEST_HALF)), count + 1.0);
}
