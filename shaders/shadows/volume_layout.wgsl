// What finding the faces of shadow volumes and drawing them have in common.
//
// A caster is one instance under one light. Each of its triangles has a place, counted through all casters. A face of
// a volume is one word: its triangle's place, then three bits for its kind, then one if it is wound the other way.

import ronder::common::view::view;

const NEAR_CAP = 0u;
const FAR_CAP = 1u;
// Then the two halves of the side under each of the three edges.
const FIRST_SIDE = 2u;
// Marks a base vertex that is among the posed ones.
const POSED = 1u << 31u;

struct Caster {
    transform: mat3x4f,
    // A sun is a direction, with 0 in w.
    light: vec4f,
    first_place: u32,
    first_half_edge: u32,
    base_vertex: u32,
    // The draw that its faces go into, and where that draw's faces start.
    draw: u32,
    first_face: u32,
    // None, the near one, or both.
    caps: u32,
    // For the surface of a volume, that volume's number plus one.
    surface: u32,
    // For a solid, the sign of the triangles that are enough to cast its shadow. Otherwise 0.
    casting_side: i32,
}

struct HalfEdge {
    // Welded.
    vertex: u32,
    // The next half-edge of the same edge, in a ring that rises and then wraps around.
    next: u32,
}

struct Work {
    groups: vec3u,
    place_count: u32,
    caster_count: u32,
    // An orthographic camera cannot see infinity, so under one the volumes end this far away, beyond the scene.
    far: f32,
}

var<uniform> work: Work;
var<storage> casters: array<Caster>;
var<storage> half_edges: array<HalfEdge>;
var<storage> positions: array<f32>;
var<storage> posed_positions: array<f32>;

// Each place holds its caster's number, and in two bits whether its triangle faces the light: 1, −1, or 0 if unused.
fn pack_place(caster: u32, facing: i32) -> u32 {
    return caster << 2u | u32(facing + 1);
}

fn caster_of(place: u32) -> Caster {
    return casters[place >> 2u];
}

fn facing_of(place: u32) -> i32 {
    return i32(place & 3u) - 1;
}

fn corner_position(caster: Caster, triangle: u32, corner: u32) -> vec3f {
    let half_edge = half_edges[caster.first_half_edge + 3u * triangle + corner];
    let at = 3u * ((caster.base_vertex & ~POSED) + half_edge.vertex);
    var position: vec3f;
    if (caster.base_vertex & POSED) != 0u {
        position = vec3f(posed_positions[at], posed_positions[at + 1u], posed_positions[at + 2u]);
    } else {
        position = vec3f(positions[at], positions[at + 1u], positions[at + 2u]);
    }
    return vec4f(position, 1.0) * caster.transform;
}

fn clip_position(caster: Caster, position: vec3f, is_extruded: bool) -> vec4f {
    let away = position * caster.light.w - caster.light.xyz;
    var extruded = vec4f(away, 0.0);
    if view.is_parallel != 0u {
        // A lamp's rays end on a plane that faces the camera, or at infinity if they never meet it.
        let from_lamp = extruded + caster.light * dot(away, view.forward) / work.far;
        extruded = select(vec4f(position + away * work.far, 1.0), from_lamp, caster.light.w != 0.0);
    }
    return view.clip_from_world * select(vec4f(position, 1.0), extruded, is_extruded);
}

// The corners of a face of a triangle that faces the light, counter-clockwise from outside. 3 to 5 are 0 to 2,
// extruded.
fn face_corners(kind: u32) -> vec3u {
    if kind < FIRST_SIDE {
        return select(vec3u(0u, 1u, 2u), vec3u(5u, 4u, 3u), kind == FAR_CAP);
    }
    let start = (kind - FIRST_SIDE) / 2u;
    let end = (start + 1u) % 3u;
    let first_half = vec3u(end, start, start + 3u);
    let second_half = vec3u(end, start + 3u, end + 3u);
    return select(first_half, second_half, (kind & 1u) != 0u);
}
