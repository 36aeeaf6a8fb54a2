// A cubic B-spline over 4 × 4 texels from four bilinear taps (Sigg and Hadwiger, "Fast Third-Order Texture Filtering").

struct BSplineTaps {
    // The taps lie at the corners between these two, in texels.
    low: vec2f,
    high: vec2f,
    low_weight: vec2f,
}

fn b_spline_taps(texel: vec2f) -> BSplineTaps {
    let base = floor(texel - 0.5);
    let t = texel - 0.5 - base;
    let s = 1.0 - t;
    let near_low = 2.0 / 3.0 - t * t * (1.0 - 0.5 * t);
    let far_high = t * t * t / 6.0;
    let low_weight = near_low + s * s * s / 6.0;
    return BSplineTaps(base - 0.5 + near_low / low_weight, base + 1.5 + far_high / (1.0 - low_weight), low_weight);
}
