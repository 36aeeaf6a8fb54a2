// A banner that ripples in the wind, with a swallowtail cut out of it. Its v runs down from where it hangs.

import ronder::common::surface::Surface;
import ronder::geometry::hooks::Point;
import ronder::materials::wind::{WIND_DIRECTION, gust_at};

struct Params {
    // The farthest that the hem moves.
    sway: f32,
}

struct Frame {
    time: f32,
}

var<uniform> params: Params;
var<uniform> frame: Frame;

const GOLD = vec3f(0.85, 0.55, 0.14);

fn displace(point: Point) -> vec3f {
    let phase = 9.0 * point.uv.y + 3.5 * point.uv.x + f32(point.object) - 3.0 * frame.time;
    let lean = 0.7 * gust_at(point.position, frame.time) * point.uv.y;
    return (WIND_DIRECTION * lean + point.normal * 0.2 * sin(phase)) * params.sway * point.uv.y;
}

fn material(surface: Surface, point: Point) -> Surface {
    let across = abs(point.uv.x - 0.5);
    let above_hem = 0.86 + 0.28 * across - point.uv.y;
    if above_hem < 0.0 {
        discard;
    }
    var cloth = surface;
    let is_border = (abs(across - 0.4) < 0.025) | (abs(above_hem - 0.035) < 0.008);
    cloth.color = select(surface.color, GOLD, is_border);
    // The mesh's own normal knows nothing of the folds.
    cloth.normal = surface.face_normal;
    return cloth;
}
