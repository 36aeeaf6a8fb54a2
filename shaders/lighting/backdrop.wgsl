// Looks up the picture behind glass, at any blur. It is `linked::backdrop`.

import ronder::common::b_spline::b_spline_taps;
import ronder::common::samplers::linear_clamp;
import ronder::common::view::view;
import ronder::lighting::backdrop_layout::{COARSEST_LEVEL, level_corner, level_size};

var backdrop: texture_2d<f32>;

fn level_tap(texel: vec2f, level: u32) -> vec3f {
    let size = vec2u(view.size);
    let inside = clamp(texel, vec2f(0.5), vec2f(level_size(size, level)) - 0.5);
    let uv = (vec2f(level_corner(size, level)) + inside) / vec2f(textureDimensions(backdrop));
    return textureSampleLevel(backdrop, linear_clamp, uv, 0.0).rgb;
}

fn level_at(uv: vec2f, level: u32) -> vec3f {
    let texel = uv * vec2f(level_size(vec2u(view.size), level));
    if level == 0u {
        return level_tap(texel, 0u);
    }
    let taps = b_spline_taps(texel);
    let above = mix(level_tap(vec2f(taps.high.x, taps.low.y), level), level_tap(taps.low, level), taps.low_weight.x);
    let below = mix(level_tap(taps.high, level), level_tap(vec2f(taps.low.x, taps.high.y), level), taps.low_weight.x);
    return mix(below, above, taps.low_weight.y);
}

// `blur` is in pixels.
fn backdrop_at(uv: vec2f, blur: f32) -> vec3f {
    let level = min(log2(max(blur, 1.0)), f32(COARSEST_LEVEL));
    var seen = level_at(uv, u32(level));
    if fract(level) > 0.0 {
        seen = mix(seen, level_at(uv, u32(level) + 1u), fract(level));
    }
    return seen;
}
