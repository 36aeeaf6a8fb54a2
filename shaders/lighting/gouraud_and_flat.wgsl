// Gouraud and flat shading, which evaluate the lights for each vertex or each triangle. Maps, the sky and the first
// sun's shadows are still looked up for each pixel.

import ronder::common::surface::{Surface, default_anisotropy_direction};
import ronder::geometry::material::{material, surface_at};
import ronder::geometry::vertex::{Fragment, Instance, Vertex, place};
import ronder::lighting::lights::lights;
import ronder::lighting::shade::{
    finished, from_other_light, from_sun, has_other_lights, has_sun, image_based_lighting,
    sun_visibility,
};

struct Direct {
    sun: vec3f,
    others: vec3f,
}

// A vertex may lie outside the view, and so in no cell of the grid of lights.
fn direct_light(surface: Surface, position: vec3f) -> Direct {
    var light = Direct(from_sun(surface, position), vec3f(0.0));
    for (var index = 0u; has_other_lights && index < lights.other_count; index++) {
        light.others += from_other_light(index, surface, position);
    }
    return light;
}

fn combined(surface: Surface, position: vec3f, direct: Direct) -> vec4f {
    var radiance = image_based_lighting(surface, position) + direct.others;
    if has_sun {
        radiance += direct.sun * sun_visibility(surface, position);
    }
    return vec4f(finished(surface, radiance), 1.0);
}

struct Flat {
    @builtin(position) @invariant pixel: vec4f,
    @location(0) position: vec3f,
    @location(1) uvs: vec4f,
    @location(2) color: vec4f,
    @location(3) @interpolate(flat, either) corner: vec3f,
    @if(linked::hooks) @location(4) local: vec3f,
    @if(linked::hooks) @location(5) @interpolate(flat, either) numbers: vec2u,
}

@vertex
fn place_flat(vertex: Vertex, instance: Instance) -> Flat {
    let placed = place(vertex, instance);
    return Flat(
        placed.pixel,
        placed.position,
        placed.uvs,
        placed.color,
        placed.position,
        @if(linked::hooks) placed.local,
        @if(linked::hooks) placed.numbers,
    );
}

@fragment
fn shade_flat(face: Flat, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let fragment = Fragment(
        face.pixel,
        face.position,
        vec3f(0.0),
        vec4f(0.0),
        face.uvs,
        face.color,
        @if(linked::hooks) face.local,
        @if(linked::hooks) face.numbers,
    );
    let surface = surface_at(fragment, is_front);
    return combined(surface, face.position, direct_light(surface, face.corner));
}

// The light is that of a black and of a white surface, between which each pixel's colour picks. With MSAA, only
// centroid sampling keeps it from being extrapolated below zero.
struct Gouraud {
    @builtin(position) @invariant pixel: vec4f,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) uvs: vec4f,
    @location(3) color: vec4f,
    @location(4) @interpolate(perspective, centroid) front_black_sun: vec3f,
    @location(5) @interpolate(perspective, centroid) front_black_others: vec3f,
    @location(6) @interpolate(perspective, centroid) front_white_sun: vec3f,
    @location(7) @interpolate(perspective, centroid) front_white_others: vec3f,
    @location(8) @interpolate(perspective, centroid) back_black_sun: vec3f,
    @location(9) @interpolate(perspective, centroid) back_black_others: vec3f,
    @location(10) @interpolate(perspective, centroid) back_white_sun: vec3f,
    @location(11) @interpolate(perspective, centroid) back_white_others: vec3f,
    @if(linked::hooks) @location(12) local: vec3f,
    @if(linked::hooks) @location(13) @interpolate(flat, either) numbers: vec2u,
}

@vertex
fn place_gouraud(vertex: Vertex, instance: Instance) -> Gouraud {
    let at = place(vertex, instance);
    var lit: array<Direct, 4>;
    for (var index = 0u; index < 4u; index++) {
        var surface: Surface;
        surface.color = vec3f(f32(index % 2u));
        surface.normal = at.normal * select(1.0, -1.0, index >= 2u);
        surface.face_normal = surface.normal;
        surface.metallic = material.metallic;
        surface.roughness = material.roughness;
        surface.ior = material.ior;
        surface.anisotropy = material.anisotropy;
        surface.anisotropy_direction = default_anisotropy_direction(surface.normal, at.tangent.xyz);
        lit[index] = direct_light(surface, at.position);
    }
    return Gouraud(
        at.pixel,
        at.position,
        at.normal,
        at.uvs,
        at.color,
        lit[0].sun,
        lit[0].others,
        lit[1].sun,
        lit[1].others,
        lit[2].sun,
        lit[2].others,
        lit[3].sun,
        lit[3].others,
        @if(linked::hooks) at.local,
        @if(linked::hooks) at.numbers,
    );
}

@fragment
fn shade_gouraud(at: Gouraud, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let fragment = Fragment(
        at.pixel,
        at.position,
        at.normal,
        vec4f(0.0),
        at.uvs,
        at.color,
        @if(linked::hooks) at.local,
        @if(linked::hooks) at.numbers,
    );
    let surface = surface_at(fragment, is_front);
    let front = Direct(
        mix(at.front_black_sun, at.front_white_sun, surface.color),
        mix(at.front_black_others, at.front_white_others, surface.color),
    );
    let back = Direct(
        mix(at.back_black_sun, at.back_white_sun, surface.color),
        mix(at.back_black_others, at.back_white_others, surface.color),
    );
    let is_back = dot(at.normal, surface.normal) < 0.0;
    var direct = Direct(
        select(front.sun, back.sun, is_back),
        select(front.others, back.others, is_back),
    );
    if all(at.normal == vec3f(0.0)) {
        direct = direct_light(surface, at.position);
    }
    return combined(surface, at.position, direct);
}
