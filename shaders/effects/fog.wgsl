// The fog between the eye and each pixel's surface, premultiplied.

import ronder::common::view::{position_at, view};
import ronder::effects::medium::{transmittance, view_ray};

const EXPONENTIAL = 0u;
const LINEAR = 1u;

override mode = EXPONENTIAL;
override covers_sky = true;

struct Params {
    tint: vec3f,
    start: f32,
    distance: f32,
    falloff: f32,
}

var<uniform> params: Params;
var depth: texture_2d<f32>;

@fragment
fn fog(@builtin(position) at: vec4f, @location(0) uv: vec2f) -> @location(0) vec4f {
    let stored = textureLoad(depth, vec2i(at.xy), 0).r;
    let scale = select(params.distance, 2.0 * view.scene_radius, params.distance == 0.0);
    let ahead = dot(position_at(uv, max(stored, 1e-9)), view.forward);
    var share = saturate((ahead - params.start) / scale);
    if mode == EXPONENTIAL {
        let ray = view_ray(uv, stored);
        let end = min(ray.length, 1e4 * scale);
        share = 1.0 - transmittance(ray, params.start, end, scale, params.falloff);
    } else if stored == 0.0 {
        share = 1.0;
    }
    return vec4f(params.tint, 1.0) * share * f32(covers_sky || stored > 0.0);
}
