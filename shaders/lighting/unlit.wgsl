// Puts the radiance back where an unlit surface is seen in a picture that was tone mapped.

import ronder::geometry::material::{is_blended, surface_at};
import ronder::geometry::vertex::Fragment;

var mask: texture_2d<f32>;
var radiance: texture_2d<f32>;

// The share of the pixel that the surface covers.
@fragment
fn mark(fragment: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    return vec4f(select(1.0, saturate(surface_at(fragment, is_front).alpha), is_blended));
}

@fragment
fn restore(@builtin(position) at: vec4f) -> @location(0) vec4f {
    let color = saturate(textureLoad(radiance, vec2i(at.xy), 0).rgb);
    return vec4f(color, 1.0) * textureLoad(mask, vec2i(at.xy), 0).r;
}
