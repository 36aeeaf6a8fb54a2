// Draws the faces of shadow volumes, against a copy of the scene's depth.

import ronder::shadows::volume_layout::{
    FIRST_SIDE, caster_of, clip_position, corner_position, face_corners,
};

var<storage> places: array<u32>;
var<storage> faces: array<u32>;
var depth: texture_2d<f32>;

fn face_vertex(index: u32) -> vec4f {
    let face = faces[index / 3u];
    let caster = caster_of(places[face >> 4u]);
    let wound = select(index % 3u, 2u - index % 3u, (face & 1u) != 0u);
    let corner = face_corners(face >> 1u & 7u)[wound];
    let triangle = (face >> 4u) - caster.first_place;
    let position = corner_position(caster, triangle, corner % 3u);
    return clip_position(caster, position, corner >= 3u);
}

@vertex
fn place(@builtin(vertex_index) index: u32) -> @builtin(position) @invariant vec4f {
    return face_vertex(index);
}

@fragment
fn count() {}

struct Unclipped {
    @builtin(position) pixel: vec4f,
    @location(0) depth: vec2f,
}

// A far plane would cut the volumes open. Not every device can clamp depth instead.
@vertex
fn place_unclipped(@builtin(vertex_index) index: u32) -> Unclipped {
    let clip = face_vertex(index);
    return Unclipped(vec4f(clip.xy, 0.5 * clip.w, clip.w), clip.zw);
}

@fragment
fn count_clamped(@location(0) depth: vec2f) -> @builtin(frag_depth) f32 {
    return saturate(depth.x / depth.y);
}

fn depth_at(pixel: vec2i) -> f32 {
    return textureLoad(depth, clamp(pixel, vec2i(0), vec2i(textureDimensions(depth)) - 1), 0).r;
}

// The change of depth over one step, from a side on which two steps agree and so stay on the same plane.
fn slope_along(pixel: vec2i, step: vec2i, own: f32) -> f32 {
    let next = vec2f(depth_at(pixel - step), depth_at(pixel + step));
    let first = next - own;
    let second = vec2f(depth_at(pixel - 2 * step), depth_at(pixel + 2 * step)) - next;
    let slopes = select(vec2f(0.0), abs(first), abs(second - first) < 0.1 * abs(first));
    return select(max(slopes.x, slopes.y), min(slopes.x, slopes.y), all(slopes > vec2f(0.0)));
}

// Each surface is moved a hair towards the eye, so that its own cap lies behind it and counts only from its dark side.
// A large triangle needs the most, since clipping moves its corners.
@fragment
fn copy_depth(@builtin(position) at: vec4f) -> @builtin(frag_depth) f32 {
    let pixel = vec2i(at.xy);
    let own = depth_at(pixel);
    let slope = slope_along(pixel, vec2i(1, 0), own) + slope_along(pixel, vec2i(0, 1), own);
    // The background needs no shadows, and at 1 no face is drawn before it.
    return select(min(own * 1.00001 + slope / 512.0 + 2.5e-7, 1.0), 1.0, own == 0.0);
}

@vertex
fn place_side(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    return face_vertex(index) * f32((faces[index / 3u] >> 1u & 7u) >= FIRST_SIDE);
}

// Premultiplied: green where the eye's ray enters a volume, and red where it leaves one.
@fragment
fn show_side(
    @builtin(position) at: vec4f,
    @builtin(front_facing) is_front: bool,
) -> @location(0) vec4f {
    let color = select(vec3f(1.0, 0.25, 0.1), vec3f(0.1, 0.9, 0.3), is_front);
    return vec4f(color, 1.0) * 0.0625 * f32(at.z > textureLoad(depth, vec2i(at.xy), 0).r);
}
