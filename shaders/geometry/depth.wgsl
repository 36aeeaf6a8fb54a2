// Draws depth alone, from a camera or a light. Solid surfaces need positions and nothing else.

import ronder::geometry::material::{base_color, cut_out, surface_at};
import ronder::geometry::vertex::{Fragment, Instance, Vertex, place, to_world};

override has_origin = false;

var<uniform> clip_from_world: mat4x4f;
// From the eye to the point that instances and `clip_from_world` are relative to.
var<uniform> origin: vec3f;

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

// What a `Material` displaces or cuts takes the way of the passes that shade it.
@if(linked::hooks) @vertex
fn hooked(vertex: Vertex, instance: Instance) -> Fragment {
    var from_eye = instance;
    if has_origin {
        from_eye.transform_x.w += origin.x;
        from_eye.transform_y.w += origin.y;
        from_eye.transform_z.w += origin.z;
    }
    var fragment = place(vertex, from_eye);
    var position = fragment.position;
    if has_origin {
        position -= origin;
    }
    fragment.pixel = clip_from_world * vec4f(position, 1.0);
    return fragment;
}

@if(linked::hooks) @fragment
fn mask_hooked(fragment: Fragment, @builtin(front_facing) is_front: bool) {
    _ = surface_at(fragment, is_front);
}
