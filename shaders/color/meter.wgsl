// For one of 16 × 16 blocks: the sum of the logarithms of luminance over 8 × 8 samples, and how many were not black.

import ronder::common::finite::finite_or;
import ronder::common::math::luminance;

var color: texture_2d<f32>;

@fragment
fn meter(@builtin(position) at: vec4f) -> @location(0) vec4f {
    var sum = vec2f(0.0);
    for (var index = 0; index < 64; index++) {
        let uv = (floor(at.xy) + (vec2f(vec2i(index % 8, index / 8)) + 0.5) / 8.0) / 16.0;
        let pixel = vec2i(uv * vec2f(textureDimensions(color)));
        let texel = finite_or(textureLoad(color, pixel, 0), vec4f(0.0));
        let brightness = luminance(texel.rgb);
        let counts = brightness > 1e-7 && brightness < 1e7;
        sum += select(vec2f(0.0), vec2f(log2(brightness), 1.0), counts);
    }
    return vec4f(sum, 0.0, 1.0);
}
