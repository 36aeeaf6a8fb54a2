// Indirect light and ambient occlusion, which other nodes have worked out for each pixel.

import ronder::common::view::uv_of;

override has_indirect = false;
override has_ambient_occlusion = false;

// What a white surface would reflect at each pixel. Alpha is 0 where it is not known.
@if(!linked::backdrop) var indirect: texture_2d<f32>;
@if(!linked::backdrop) var ambient_occlusion: texture_2d<f32>;

@if(!linked::backdrop)
fn ambient_occlusion_at(position: vec3f) -> f32 {
    if !has_ambient_occlusion {
        return 1.0;
    }
    let size = textureDimensions(ambient_occlusion);
    let pixel = min(vec2u(saturate(uv_of(position)) * vec2f(size)), size - 1u);
    return textureLoad(ambient_occlusion, pixel, 0).r;
}

@if(!linked::backdrop)
fn indirect_light(position: vec3f) -> vec4f {
    let last = vec2i(textureDimensions(indirect)) - 1;
    let pixel = vec2i(uv_of(position) * vec2f(last + 1));
    var light = vec4f(0.0);
    // The pixel itself, and then its four neighbours, since one at an edge may have been missed.
    var step = vec2i(0);
    var tries = 0;
    loop {
        light = textureLoad(indirect, clamp(pixel + step, vec2i(0), last), 0);
        continuing {
            step = select(vec2i(-step.y, step.x), vec2i(0, -1), tries == 0);
            tries++;
            break if light.a != 0.0 || tries == 5;
        }
    }
    return light;
}

// Transparent surfaces have neither, which leaves room among their textures for what is behind them.
@if(linked::backdrop)
fn ambient_occlusion_at(position: vec3f) -> f32 {
    return 1.0;
}

@if(linked::backdrop)
fn indirect_light(position: vec3f) -> vec4f {
    return vec4f(0.0);
}
