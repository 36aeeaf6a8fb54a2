// Fills the G-buffer. `gbuffer_layout.wgsl` says what goes where.

import ronder::geometry::gbuffer_layout::{Texels, pack_surface};
import ronder::geometry::material::surface_at;
import ronder::geometry::vertex::Fragment;

@fragment
fn fill(fragment: Fragment, @builtin(front_facing) is_front: bool) -> Texels {
    return pack_surface(surface_at(fragment, is_front));
}
