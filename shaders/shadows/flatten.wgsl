// Projects casters from a light onto a plane, and marks that light's bit where they land.

import ronder::common::view::view;
import ronder::geometry::depth::Masked;
import ronder::geometry::material::{base_color, cut_out, surface_at};
import ronder::geometry::vertex::{Fragment, Instance, Vertex, place, to_world};
import ronder::shadows::mask_layout::mask_bit;

struct Projection {
    // Its positive side has the light.
    plane: vec4f,
    // A sun is a direction, with 0 in w.
    light: vec4f,
    // Only what lies between these heights casts.
    lowest: f32,
    highest: f32,
    slot: u32,
}

var<uniform> projection: Projection;

fn flattened(position: vec3f) -> vec4f {
    let placed = vec4f(position, 1.0);
    let share = dot(projection.plane, placed) / dot(projection.plane, projection.light);
    let clip = view.clip_from_world * (placed - projection.light * share);
    return vec4f(clip.xy, 0.5 * clip.w, clip.w);
}

fn bit_of_caster(position: vec3f) -> vec4f {
    let height = dot(projection.plane, vec4f(position, 1.0));
    if height <= projection.lowest || height >= projection.highest {
        discard;
    }
    return mask_bit(projection.slot);
}

@vertex
fn flatten(
    @location(0) position: vec3f,
    @location(1) uv: vec2f,
    @location(2) second_uv: vec2f,
    @location(3) color: vec4f,
    instance: Instance,
) -> Masked {
    let placed = to_world(instance, position);
    return Masked(flattened(placed), placed, vec4f(uv, second_uv), color);
}

@fragment
fn mark(
    @location(0) position: vec3f,
    @location(1) uvs: vec4f,
    @location(2) color: vec4f,
) -> @location(0) vec4f {
    cut_out(base_color(uvs, color).a, position);
    return bit_of_caster(position);
}

@if(linked::hooks) @vertex
fn flatten_hooked(vertex: Vertex, instance: Instance) -> Fragment {
    var fragment = place(vertex, instance);
    fragment.pixel = flattened(fragment.position);
    return fragment;
}

@if(linked::hooks) @fragment
fn mark_hooked(fragment: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    _ = surface_at(fragment, is_front);
    return bit_of_caster(fragment.position);
}
