// Fills the G-buffer. `gbuffer_layout.wgsl` says what goes where.

import ronder::geometry::gbuffer_layout::{Texels, pack_surface};
import ronder::geometry::material::{needed_of, surface_at};
import ronder::geometry::vertex::{Fragment, Instance, Vertex, place};

@vertex
fn lean(vertex: Vertex, instance: Instance) -> Fragment {
    return place(needed_of(vertex), instance);
}

@fragment
fn fill(fragment: Fragment, @builtin(front_facing) is_front: bool) -> Texels {
    return pack_surface(surface_at(fragment, is_front));
}
