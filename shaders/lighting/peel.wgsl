// Finds the depth of one layer of the transparent surfaces.

@if(linked::peeling) import linked::peeling::discard_if_peeled;
import ronder::geometry::material::{is_blended, surface_at};
import ronder::geometry::vertex::Fragment;

@fragment
fn peel(fragment: Fragment, @builtin(front_facing) is_front: bool) {
    // What is wholly clear would use up a layer.
    if surface_at(fragment, is_front).alpha <= 0.0 && is_blended {
        discard;
    }
    @if(linked::peeling) discard_if_peeled(fragment.pixel);
}
