// SMAA's edge detection. It marks an edge at a pixel's left in red, and at its top in green.

import ronder::common::color::highest;
import ronder::common::finite::finite_or;

struct Params {
    threshold: f32,
}

var<uniform> params: Params;
var color: texture_2d<f32>;

fn seen_at(pixel: vec2i) -> vec3f {
    let inside = clamp(pixel, vec2i(0), vec2i(textureDimensions(color)) - 1);
    let texel = finite_or(textureLoad(color, inside, 0), vec4f(0.0));
    return sqrt(max(texel.rgb, vec3f(0.0)));
}

// With the pixels so many steps to the left, and up.
fn contrasts(pixel: vec2i, steps: i32, left: vec3f, above: vec3f) -> vec2f {
    let across = highest(abs(left - seen_at(pixel - vec2i(steps, 0))));
    let down = highest(abs(above - seen_at(pixel - vec2i(0, steps))));
    return vec2f(across, down);
}

@fragment
fn find_edges(@builtin(position) at: vec4f) -> @location(0) vec4f {
    let pixel = vec2i(at.xy);
    let own = seen_at(pixel);
    let contrast = contrasts(pixel, 1, own, own);
    if all(contrast < vec2f(params.threshold)) {
        discard;
    }
    // Beside a much stronger edge, the eye does not notice a weak one.
    let farther = contrasts(pixel, 2, seen_at(pixel - vec2i(1, 0)), seen_at(pixel - vec2i(0, 1)));
    let nearby = max(contrast, max(farther, contrasts(pixel, -1, own, own)));
    let least = max(params.threshold, max(nearby.x, nearby.y) / 2.0);
    return vec4f(step(vec2f(least), contrast), 0.0, 1.0);
}
