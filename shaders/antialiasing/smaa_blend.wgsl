// SMAA's neighbourhood blending: each pixel is mixed with its neighbours across the stronger of its edges. Others keep
// the input.

import ronder::common::finite::finite_or;

var color: texture_2d<f32>;
var weights: texture_2d<f32>;

fn inside(pixel: vec2i) -> vec2i {
    return clamp(pixel, vec2i(0), vec2i(textureDimensions(color)) - 1);
}

@fragment
fn blend(@builtin(position) at: vec4f) -> @location(0) vec4f {
    let pixel = vec2i(at.xy);
    let own = textureLoad(weights, pixel, 0);
    let vertical = vec2f(own.r, textureLoad(weights, inside(pixel + vec2i(0, 1)), 0).g);
    let horizontal = vec2f(own.b, textureLoad(weights, inside(pixel + vec2i(1, 0)), 0).a);
    let is_vertical = vertical.x + vertical.y >= horizontal.x + horizontal.y;
    let shares = select(horizontal, vertical, is_vertical);
    if all(shares == vec2f(0.0)) {
        discard;
    }
    let step = select(vec2i(1, 0), vec2i(0, 1), is_vertical);
    let middle = textureLoad(color, pixel, 0);
    let before = finite_or(textureLoad(color, inside(pixel - step), 0), middle);
    let after = finite_or(textureLoad(color, inside(pixel + step), 0), middle);
    let taken = before * shares.x + after * shares.y;
    return middle * (1.0 - shares.x - shares.y) + taken;
}
