// Puts the radiance back where an unlit surface is seen in a picture that was tone mapped.

import ronder::geometry::material::{is_blended, surface_at};
import ronder::geometry::vertex::Fragment;

// Covers the rounding of halves, which a large exposure would bring out.
const ROUNDING = 1.002;

struct Params {
    exposure: f32,
}

var<uniform> params: Params;
var mask: texture_2d<f32>;
var radiance: texture_2d<f32>;

// Premultiplied by the share of the pixel that the surface covers.
@fragment
fn mark(fragment: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let surface = surface_at(fragment, is_front);
    return vec4f(surface.color, 1.0) * select(1.0, saturate(surface.alpha), is_blended);
}

// What lit surfaces before it or behind it add is still exposed.
@fragment
fn restore(@builtin(position) at: vec4f) -> @location(0) vec4f {
    let all = textureLoad(radiance, vec2i(at.xy), 0).rgb;
    let unlit = textureLoad(mask, vec2i(at.xy), 0);
    let lit = max(all - ROUNDING * unlit.rgb, vec3f(0.0));
    return vec4f(saturate(min(unlit.rgb, all) + lit * params.exposure), 1.0) * unlit.a;
}
