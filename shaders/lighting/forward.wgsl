// Forward shading: lights surfaces as they are drawn.

import ronder::common::view::direction_to_eye;
import ronder::geometry::material::{is_blended, is_transmissive, surface_at};
import ronder::geometry::vertex::Fragment;
import ronder::lighting::reflection::transmitted;
import ronder::lighting::shade::shade;

@fragment
fn opaque(fragment: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    return vec4f(shade(surface_at(fragment, is_front), fragment.position), 1.0);
}

fn coverage(alpha: f32) -> f32 {
    return select(1.0, saturate(alpha), is_blended);
}

// What the picture behind a transmissive surface is multiplied by.
@fragment
fn tint(fragment: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let surface = surface_at(fragment, is_front);
    let passed = transmitted(surface, direction_to_eye(fragment.position));
    return vec4f(mix(vec3f(1.0), passed, coverage(surface.alpha)), 1.0);
}

// Premultiplied. A transmissive surface only adds, since `tint` has dimmed what is behind it.
@fragment
fn blend(fragment: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let surface = surface_at(fragment, is_front);
    let radiance = shade(surface, fragment.position);
    return vec4f(radiance, f32(!is_transmissive)) * coverage(surface.alpha);
}
