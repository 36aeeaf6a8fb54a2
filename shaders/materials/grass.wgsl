// Blades that bend in gusts of wind, each with its own flutter and colour. A blade is one unit high in its own mesh.

import ronder::common::random::{hash, hashed_share};
import ronder::common::surface::Surface;
import ronder::geometry::hooks::Point;
import ronder::materials::wind::{WIND_DIRECTION, gust_at};

struct Params {
    // The farthest that a tip moves.
    sway: f32,
}

struct Frame {
    time: f32,
}

var<uniform> params: Params;
var<uniform> frame: Frame;

// From 0 to 1.
fn own_share(point: Point) -> f32 {
    return hashed_share(hash(point.object) + point.part);
}

fn displace(point: Point) -> vec3f {
    let flutter = sin(5.0 * frame.time + 40.0 * own_share(point));
    let bend = 0.75 * gust_at(point.position, frame.time) + 0.15 * flutter;
    // The tip sinks as it leans, so that the blade keeps its length.
    let tip = WIND_DIRECTION * bend - vec3f(0.0, 0.4 * bend * bend, 0.0);
    return tip * params.sway * point.local.y * point.local.y;
}

fn material(surface: Surface, point: Point) -> Surface {
    var blade = surface;
    let dryness = own_share(point) * own_share(point) * point.local.y;
    blade.color = mix(surface.color, vec3f(0.5, 0.42, 0.1), dryness);
    blade.occlusion = mix(0.25, 1.0, point.local.y);
    // Leaning the normal upward lets a blade be lit from behind too.
    blade.normal = normalize(0.4 * surface.normal + vec3f(0.0, 1.0, 0.0));
    blade.face_normal = blade.normal;
    return blade;
}
