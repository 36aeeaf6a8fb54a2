// Puts the radiance back where an unlit surface is seen in a picture that was tone mapped.

import linked::source::source_at;
import ronder::geometry::material::{is_blended, surface_at};
import ronder::geometry::vertex::Fragment;

// The depth is that of one sample, which may lie anywhere in the pixel.
override is_multisampled = false;

var radiance: texture_2d<f32>;

@fragment
fn restore(fragment: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let slack = 1.2e-7 + fwidth(fragment.pixel.z) * f32(is_multisampled);
    let coverage = select(1.0, saturate(surface_at(fragment, is_front).alpha), is_blended);
    let pixel = vec2i(fragment.pixel.xy);
    if fragment.pixel.z + slack < source_at(pixel).r {
        discard;
    }
    return vec4f(saturate(textureLoad(radiance, pixel, 0).rgb), 1.0) * coverage;
}
