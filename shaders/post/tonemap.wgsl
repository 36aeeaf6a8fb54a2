// Brings radiance into the range of a screen. The result is still linear: its sRGB target encodes it.

import ronder::common::math::luminance;

const SOFT = 0u;
const REINHARD = 1u;
const CLAMP = 2u;

override curve = SOFT;

struct Params {
    exposure: f32,
}

var<uniform> params: Params;
var color: texture_2d<f32>;

// Leaves colours as they are up to a knee. Above it, the brightest channel approaches 1 and the others follow it to white.
fn soft(radiance: vec3f) -> vec3f {
    const KNEE = 0.25;
    let peak = max(max(radiance.r, radiance.g), max(radiance.b, KNEE));
    let mapped = 1.0 - (1.0 - KNEE) * (1.0 - KNEE) / (peak + 1.0 - 2.0 * KNEE);
    let excess = 0.15 * (peak - mapped);
    return mix(radiance * (mapped / peak), vec3f(mapped), excess / (1.0 + excess));
}

// Up to half a step of the 8-bit target either way, which hides banding. The noise is Roberts's R2 sequence.
fn dithered(linear: vec3f, pixel: vec2f) -> vec3f {
    let noise = fract(dot(pixel, vec2f(0.75487767, 0.56984029))) - 0.5;
    return linear + sqrt(linear) * (noise * 2.0 / 255.0);
}

@fragment
fn tonemap(@builtin(position) at: vec4f) -> @location(0) vec4f {
    let texel = textureLoad(color, vec2i(at.xy), 0);
    var mapped = clamp(texel.rgb * params.exposure, vec3f(0.0), vec3f(1e6));
    if curve == SOFT {
        mapped = soft(mapped);
    } else if curve == REINHARD {
        mapped /= 1.0 + luminance(mapped);
    }
    return vec4f(dithered(mapped, at.xy), texel.a);
}
