// The downsampling step of a dual filter blur, which halves a picture (Bjørge, "Bandwidth-Efficient Rendering").

import ronder::common::finite::is_finite;
import ronder::common::math::LARGEST_HALF;

var finer: texture_2d<f32>;
var linear_clamp: sampler;

// With its weight in alpha.
fn tap(uv: vec2f) -> vec4f {
    let texel = vec4f(textureSample(finer, linear_clamp, uv).rgb, 1.0);
    return select(vec4f(0.0), texel, is_finite(texel));
}

@fragment
fn halve(@location(0) uv: vec2f) -> @location(0) vec4f {
    let step = 1.0 / vec2f(textureDimensions(finer));
    var sum = 4.0 * tap(uv);
    for (var corner = 0; corner < 4; corner++) {
        let offset = vec2f(vec2i(corner % 2, corner / 2) * 2 - 1);
        sum += tap(uv + step * offset);
    }
    return clamp(sum / max(sum.a, 1.0), vec4f(-LARGEST_HALF), vec4f(LARGEST_HALF));
}
