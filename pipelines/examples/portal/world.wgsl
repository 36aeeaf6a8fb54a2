import ronder::common::view::{position_at, view};
import ronder::geometry::material::surface_at;
import ronder::geometry::vertex::Fragment;
import ronder::lighting::shade::shade;
import ronder::sky::sky::sky;

// The distance at which haze has swallowed two thirds of the light.
const VISIBILITY = 70.0;

struct Params { door: vec4f }

var<uniform> params: Params;

fn lit(fragment: Fragment, is_front: bool) -> vec4f {
    let radiance = shade(surface_at(fragment, is_front), fragment.position);
    let haze = 1.0 - exp(-pow(length(fragment.position) / VISIBILITY, 2.0));
    return vec4f(mix(radiance, sky(normalize(fragment.position)), haze), 1.0);
}

@fragment
fn backdrop(@location(0) uv: vec2f) -> @location(0) vec4f {
    return vec4f(sky(normalize(position_at(uv, 0.5))), 1.0);
}

@fragment
fn all_of_it(fragment: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    return lit(fragment, is_front);
}

// What stands in the other world between the eye and the door must not show.
@fragment
fn behind_door(fragment: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let radiance = lit(fragment, is_front);
    let to_door = params.door.z - view.eye.z;
    if fragment.position.z / to_door < 1.0 {
        discard;
    }
    return radiance;
}
