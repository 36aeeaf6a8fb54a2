// Volumetric fog: a bilateral blur over one period of the dither, which so cancels.

import ronder::effects::fog_volume::likeness;

var marched: texture_2d<f32>;

@fragment
fn blur(@builtin(position) at: vec4f) -> @location(0) vec4f {
    let last = vec2i(textureDimensions(marched)) - 1;
    let own_key = textureLoad(marched, vec2i(at.xy), 0).a;
    var sum = vec4f(0.0);
    for (var index = 0; index < 25; index++) {
        let offset = vec2i(index % 5, index / 5) - 2;
        let pixel = vec2i(at.xy) + offset;
        // A whole period further in has the same place in the dither.
        let inside = pixel + 4 * (vec2i(pixel < vec2i(0)) - vec2i(pixel > last));
        let other = textureLoad(marched, clamp(inside, vec2i(0), last), 0);
        let box = select(vec2f(1.0), vec2f(0.5), abs(offset) == vec2i(2));
        sum += vec4f(other.rgb, 1.0) * box.x * box.y * likeness(own_key, other.a);
    }
    return vec4f(sum.rgb / sum.a, own_key);
}
