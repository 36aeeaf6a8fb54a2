// The lookup table of the split-sum approximation.

import ronder::common::samplers::linear_clamp;

var brdf_lut: texture_2d<f32>;

// What is reflected of an even light: a scale and a bias for the `f0` of a specular lobe, and the share of a sheen.
fn directional_albedos(cosine: f32, roughness: f32) -> vec3f {
    let side = vec2f(textureDimensions(brdf_lut));
    let uv = (vec2f(cosine, roughness) * (side - 1.0) + 0.5) / side;
    return textureSampleLevel(brdf_lut, linear_clamp, uv, 0.0).xyz;
}
