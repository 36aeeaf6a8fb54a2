// Forward shading: lights opaque surfaces as they are drawn.

import ronder::geometry::material_lobes::lobed_surface_at;
import ronder::geometry::vertex::Fragment;
import ronder::lighting::shade::shade;

@fragment
fn opaque(fragment: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    return vec4f(shade(lobed_surface_at(fragment, is_front), fragment.position), 1.0);
}
