// Draws depth alone, from a camera or a light. Solid surfaces need positions and nothing else.

import ronder::geometry::material::{base_color, cut_out};
import ronder::geometry::vertex::{Instance, to_world};

var<uniform> clip_from_world: mat4x4f;

@vertex
fn solid(@location(0) position: vec3f, instance: Instance) -> @builtin(position) @invariant vec4f {
    return clip_from_world * vec4f(to_world(instance, position), 1.0);
}

struct Masked {
    @builtin(position) @invariant pixel: vec4f,
    @location(0) position: vec3f,
    @location(1) uvs: vec4f,
    @location(2) color: vec4f,
}

@vertex
fn masked(
    @location(0) position: vec3f,
    @location(1) uv: vec2f,
    @location(2) second_uv: vec2f,
    @location(3) color: vec4f,
    instance: Instance,
) -> Masked {
    let placed = to_world(instance, position);
    return Masked(clip_from_world * vec4f(placed, 1.0), placed, vec4f(uv, second_uv), color);
}

@fragment
fn mask(@location(0) position: vec3f, @location(1) uvs: vec4f, @location(2) color: vec4f) {
    cut_out(base_color(uvs, color).a, position);
}
