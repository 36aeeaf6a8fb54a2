import ronder::common::view::{position_at, view};
import ronder::tracing::random::{random_pair, start_sample};
import super::material::bounce;
import super::shapes::{distance_to_shapes, environment, material_at};

const TOUCH = 0.0005;
const FAR = 60.0;

struct Params { bounces: u32 }
struct Frame { size: vec2f, round: u32 }

var<uniform> params: Params;
var<uniform> frame: Frame;
var earlier: texture_2d<f32>;
var mean: texture_storage_2d<rgba32float, write>;

// Sphere tracing (Hart): no shape is nearer than the field says, so it is safe to step that far.
fn march(start: vec3f, direction: vec3f) -> f32 {
    var travelled = 0.0;
    for (var step = 0; step < 400 && travelled < FAR; step++) {
        let clearance = distance_to_shapes(start + travelled * direction);
        if clearance < TOUCH {
            return travelled;
        }
        travelled += clearance;
    }
    return FAR;
}

fn normal_at(point: vec3f) -> vec3f {
    var gradient = vec3f(0.0);
    for (var axis = 0; axis < 3; axis++) {
        var step = vec3f(0.0);
        step[axis] = TOUCH;
        gradient[axis] = distance_to_shapes(point + step) - distance_to_shapes(point - step);
    }
    return normalize(gradient);
}

fn radiance(uv: vec2f) -> vec3f {
    var point = view.eye;
    var direction = normalize(position_at(uv, 0.5));
    var throughput = vec3f(1.0);
    for (var bounces = 0u; bounces <= params.bounces; bounces++) {
        let travelled = march(point, direction);
        if travelled == FAR {
            return throughput * environment(direction);
        }
        point += travelled * direction;
        let normal = normal_at(point);
        let next = bounce(material_at(point), normal, direction);
        point += 4.0 * TOUCH * normal;
        direction = next.direction;
        throughput *= next.tint;
    }
    return vec3f(0.0);
}

@compute @workgroup_size(8, 8)
fn trace(@builtin(global_invocation_id) id: vec3u) {
    if any(id.xy >= textureDimensions(mean)) {
        return;
    }
    start_sample(id.x + 16384u * id.y, frame.round);
    let sample = vec4f(radiance((vec2f(id.xy) + random_pair()) / frame.size), 1.0);
    textureStore(mean, id.xy, mix(textureLoad(earlier, id.xy, 0), sample, 1.0 / f32(frame.round + 1u)));
}
