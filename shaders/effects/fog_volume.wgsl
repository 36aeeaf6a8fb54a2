// What the passes of volumetric fog agree on.

import ronder::common::view::view;
import ronder::effects::medium::{ViewRay, transmittance};

struct Params {
    albedo: vec3f,
    distance: f32,
    falloff: f32,
    range: f32,
    anisotropy: f32,
    ambient: f32,
    steps: u32,
}

var<uniform> params: Params;

// How much of a ray is in the fog.
fn fogged_length(ray: ViewRay) -> f32 {
    let usual = view.focus + 2.0 * view.scene_radius;
    return min(ray.length, select(params.range, usual, params.range == 0.0));
}

fn fog_distance() -> f32 {
    return select(params.distance, 8.0 * view.scene_radius, params.distance == 0.0);
}

fn transmittance_to(ray: ViewRay, distance: f32) -> f32 {
    return transmittance(ray, 0.0, distance, fog_distance(), params.falloff);
}

// By which neighbours are compared. It is relative to the scene, so that a half holds it in any unit.
fn length_key(ray: ViewRay) -> f32 {
    return min(fogged_length(ray) / view.scene_radius, 6e4);
}

// The weight of a neighbour, which falls to nothing across an edge.
fn likeness(own_key: f32, other_key: f32) -> f32 {
    let difference = abs(other_key - own_key) / max(0.1 * own_key, 1e-6);
    return 1.0 / (1.0 + difference * difference * difference * difference);
}
