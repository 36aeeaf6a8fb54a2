// Percentage-closer filtering (PCF) of the shadow atlas.

import ronder::common::b_spline::b_spline_taps;

var shadow_map: texture_depth_2d;
var compare_greater_equal: sampler_comparison;

fn tap(texel: vec2f, depth: f32) -> f32 {
    let uv = texel / vec2f(textureDimensions(shadow_map));
    return textureSampleCompareLevel(shadow_map, compare_greater_equal, uv, depth);
}

fn pcf(texel: vec2f, depth: f32) -> f32 {
    let taps = b_spline_taps(texel);
    let above = mix(tap(vec2f(taps.high.x, taps.low.y), depth), tap(taps.low, depth), taps.low_weight.x);
    let below = mix(tap(taps.high, depth), tap(vec2f(taps.low.x, taps.high.y), depth), taps.low_weight.x);
    return mix(below, above, taps.low_weight.y);
}
