// Small waves on level water, which tilt its normal and move no vertex.

import ronder::common::surface::Surface;
import ronder::geometry::hooks::Point;

struct Params {
    // The slope of each wave.
    steepness: f32,
}

struct Frame {
    time: f32,
}

var<uniform> params: Params;
var<uniform> frame: Frame;

const WAVES = 7;
const GRAVITY = 9.8;

fn material(surface: Surface, point: Point) -> Surface {
    var slope = vec2f(0.0);
    var wave_number = 2.5;
    for (var wave = 0; wave < WAVES; wave++) {
        let heading = 2.4 * f32(wave);
        let direction = vec2f(cos(heading), sin(heading));
        let frequency = 0.4 * sqrt(GRAVITY * wave_number);
        let phase = wave_number * dot(direction, point.position.xz) - frequency * frame.time;
        slope += direction * cos(phase + 1.7 * f32(wave * wave));
        wave_number *= 1.35;
    }
    var water = surface;
    water.normal = normalize(vec3f(0.0, 1.0, 0.0) - vec3f(slope.x, 0.0, slope.y) * params.steepness);
    return water;
}
