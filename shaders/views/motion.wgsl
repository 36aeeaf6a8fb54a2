// Motion vectors: how far each pixel's surface has moved in the picture since the frame before.

@if(linked::hooks) import linked::hooks::earlier_displacement;
import ronder::common::view::view;
import ronder::geometry::vertex::{Instance, Vertex, place, place_undisplaced, to_world};
@if(linked::hooks) import ronder::geometry::vertex::point_of;

// Both take positions relative to the eye of this frame, and have no jitter.
struct Cameras {
    now: mat4x4f,
    before: mat4x4f,
}

var<uniform> cameras: Cameras;
var depth: texture_2d<f32>;

fn motion_between(now: vec4f, before: vec4f) -> vec4f {
    let moved = (now.xy / now.w - before.xy / before.w) * vec2f(0.5, -0.5);
    // What was behind the camera came from outside the picture.
    let bounded = clamp(moved, vec2f(-2.0), vec2f(2.0));
    return vec4f(select(vec2f(2.0), bounded, before.w > 0.0), 0.0, 1.0);
}

@fragment
fn of_camera(@builtin(position) at: vec4f, @location(0) uv: vec2f) -> @location(0) vec4f {
    // Left homogeneous, since the background lies at infinity.
    let stored = textureLoad(depth, vec2i(at.xy), 0).r;
    let position = view.world_from_clip * vec4f(uv.x * 2.0 - 1.0, 1.0 - uv.y * 2.0, stored, 1.0);
    return motion_between(cameras.now * position, cameras.before * position);
}

struct Earlier {
    @location(11) earlier_x: vec4f,
    @location(12) earlier_y: vec4f,
    @location(13) earlier_z: vec4f,
}

struct Moving {
    @builtin(position) @invariant pixel: vec4f,
    @location(0) now: vec4f,
    @location(1) before: vec4f,
}

fn moving(now: vec3f, before: vec3f) -> Moving {
    let position = vec4f(now, 1.0);
    return Moving(
        view.clip_from_world * position,
        cameras.now * position,
        cameras.before * vec4f(before, 1.0),
    );
}

fn earlier_instance(instance: Instance, earlier: Earlier) -> Instance {
    var before = instance;
    before.transform_x = earlier.earlier_x;
    before.transform_y = earlier.earlier_y;
    before.transform_z = earlier.earlier_z;
    return before;
}

@vertex
fn rigid(@location(0) position: vec3f, instance: Instance, earlier: Earlier) -> Moving {
    let before = earlier_instance(instance, earlier);
    return moving(to_world(instance, position), to_world(before, position));
}

@vertex
fn deformed(
    @location(0) position: vec3f,
    @location(1) earlier_position: vec3f,
    instance: Instance,
    earlier: Earlier,
) -> Moving {
    let before = earlier_instance(instance, earlier);
    return moving(to_world(instance, position), to_world(before, earlier_position));
}

@if(linked::hooks)
fn displaced(vertex: Vertex, earlier_position: vec3f, instance: Instance, earlier: Earlier) -> Moving {
    var earlier_vertex = vertex;
    earlier_vertex.position = earlier_position;
    let before = place_undisplaced(earlier_vertex, earlier_instance(instance, earlier));
    let offset = earlier_displacement(point_of(before));
    return moving(place(vertex, instance).position, before.position + offset);
}

@if(linked::hooks) @vertex
fn rigid_displaced(vertex: Vertex, instance: Instance, earlier: Earlier) -> Moving {
    return displaced(vertex, vertex.position, instance, earlier);
}

@if(linked::hooks) @vertex
fn deformed_displaced(
    vertex: Vertex,
    @location(6) earlier_position: vec3f,
    instance: Instance,
    earlier: Earlier,
) -> Moving {
    return displaced(vertex, earlier_position, instance, earlier);
}

@fragment
fn of_object(at: Moving) -> @location(0) vec4f {
    let seen = textureLoad(depth, vec2i(at.pixel.xy), 0).r;
    if abs(at.pixel.z - seen) > 1e-4 * seen + 2e-7 {
        discard;
    }
    return motion_between(at.now, at.before);
}
