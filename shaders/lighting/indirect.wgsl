// What other nodes have found out about the light that reaches each pixel from all around.

import ronder::common::view::uv_of;

override has_indirect = false;
override has_ambient_occlusion = false;

// What a white surface would reflect at each pixel. Alpha is 0 where it is not known.
var indirect: texture_2d<f32>;
var ambient_occlusion: texture_2d<f32>;

fn openness_at(position: vec3f) -> f32 {
    if !has_ambient_occlusion {
        return 1.0;
    }
    let size = textureDimensions(ambient_occlusion);
    return textureLoad(ambient_occlusion, min(vec2u(saturate(uv_of(position)) * vec2f(size)), size - 1u), 0).r;
}

fn indirect_light(position: vec3f) -> vec4f {
    let last = vec2i(textureDimensions(indirect)) - 1;
    let pixel = vec2i(uv_of(position) * vec2f(last + 1));
    var light = textureLoad(indirect, clamp(pixel, vec2i(0), last), 0);
    // A pixel at an edge may have been missed.
    for (var side = 0; side < 4 && light.a == 0.0; side++) {
        light = textureLoad(indirect, clamp(pixel + vec2i(side % 2, 1 - side % 2) * (side / 2 * 2 - 1), vec2i(0), last), 0);
    }
    return light;
}
