// Percentage-closer filtering (PCF) of the shadow atlas.

var shadow_map: texture_depth_2d;
var compare_greater_equal: sampler_comparison;

fn tap(texel: vec2f, depth: f32) -> f32 {
    let uv = texel / vec2f(textureDimensions(shadow_map));
    return textureSampleCompareLevel(shadow_map, compare_greater_equal, uv, depth);
}

// A cubic B-spline over 4 × 4 texels from four bilinear taps (Sigg and Hadwiger, "Fast Third-Order Texture Filtering").
fn pcf(texel: vec2f, depth: f32) -> f32 {
    let base = floor(texel - 0.5);
    let t = texel - 0.5 - base;
    let s = 1.0 - t;
    let near_low = 2.0 / 3.0 - t * t * (1.0 - 0.5 * t);
    let far_high = t * t * t / 6.0;
    let low_weight = near_low + s * s * s / 6.0;
    let low = base - 0.5 + near_low / low_weight;
    let high = base + 1.5 + far_high / (1.0 - low_weight);
    let above = mix(tap(vec2f(high.x, low.y), depth), tap(low, depth), low_weight.x);
    let below = mix(tap(high, depth), tap(vec2f(low.x, high.y), depth), low_weight.x);
    return mix(below, above, low_weight.y);
}
