// Volumetric fog: enlarges the scattered light by depth, and gives each pixel its own exact share of it, premultiplied.

import ronder::effects::fog_volume::{fogged_length, length_key, likeness, params, transmittance_to};
import ronder::effects::medium::view_ray;

var depth: texture_2d<f32>;
var blurred: texture_2d<f32>;

@fragment
fn composite(@builtin(position) at: vec4f, @location(0) uv: vec2f) -> @location(0) vec4f {
    let ray = view_ray(uv, textureLoad(depth, vec2i(at.xy), 0).r);
    let own_key = length_key(ray);
    let size = vec2i(textureDimensions(blurred));
    // Each texel was marched through the first of its four pixels.
    let place = uv * vec2f(size) - 0.25;
    var sum = vec4f(0.0);
    for (var index = 0; index < 4; index++) {
        let texel = vec2i(floor(place)) + vec2i(index % 2, index / 2);
        let other = textureLoad(blurred, clamp(texel, vec2i(0), size - 1), 0);
        let tent = max(1.0 - abs(place - vec2f(texel)), vec2f(0.01));
        sum += vec4f(other.rgb, 1.0) * max(tent.x * tent.y * likeness(own_key, other.a), 1e-20);
    }
    let opacity = 1.0 - transmittance_to(ray, fogged_length(ray));
    return vec4f(params.albedo * sum.rgb / sum.a, 1.0) * opacity;
}
