// Draws depth from a light. Solid casters need positions and nothing else.

import ronder::geometry::material::{base_color, cut_out};
import ronder::geometry::vertex::{Instance, to_world};

var<uniform> light_clip_from_world: mat4x4f;

@vertex
fn solid(@location(0) position: vec3f, instance: Instance) -> @builtin(position) vec4f {
    return light_clip_from_world * vec4f(to_world(instance, position), 1.0);
}

struct Masked {
    @builtin(position) pixel: vec4f,
    @location(0) uvs: vec4f,
    @location(1) color: vec4f,
}

@vertex
fn masked(
    @location(0) position: vec3f,
    @location(1) uv: vec2f,
    @location(2) second_uv: vec2f,
    @location(3) color: vec4f,
    instance: Instance,
) -> Masked {
    return Masked(light_clip_from_world * vec4f(to_world(instance, position), 1.0), vec4f(uv, second_uv), color);
}

@fragment
fn mask(fragment: Masked) {
    cut_out(base_color(fragment.uvs, fragment.color).a);
}
