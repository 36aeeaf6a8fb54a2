//! The standard vertex stage. Attributes are bound by name, so a shader of one's own may take any of them.

@if(linked::hooks) import linked::hooks::{displacement, is_displaced};
import ronder::common::math::normalize_or;
import ronder::common::view::view;
import ronder::geometry::hooks::Point;

/// One placement of a mesh.
struct Instance {
    // The rows of the transform from the mesh to the world.
    @location(8) transform_x: vec4f,
    @location(9) transform_y: vec4f,
    @location(10) transform_z: vec4f,
    // Only in a scene that has a `Material`: the `object` and the `part` of a `Point`.
    @if(linked::hooks) @location(14) numbers: vec2u,
}

/// All attributes of a mesh.
struct Vertex {
    @location(0) position: vec3f,
    // Zero where the mesh has none.
    @location(1) normal: vec3f,
    @location(2) tangent: vec4f,
    @location(3) uv: vec2f,
    @location(4) second_uv: vec2f,
    @location(5) color: vec4f,
}

/// What the standard vertex stage gives. Start from `place`, and do not construct one: under a `Material` it has
/// more members.
struct Fragment {
    @builtin(position) @invariant pixel: vec4f,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) tangent: vec4f,
    // The first set in xy, and the second in zw.
    @location(3) uvs: vec4f,
    @location(4) color: vec4f,
    // These two are there only in a scene that has a `Material`.
    @if(linked::hooks) @location(5) local: vec3f,
    @if(linked::hooks) @location(6) @interpolate(flat, either) numbers: vec2u,
}

/// From the mesh to a position relative to the eye. It does not follow a `Material`.
fn to_world(instance: Instance, position: vec3f) -> vec3f {
    let rows = mat3x4f(instance.transform_x, instance.transform_y, instance.transform_z);
    return vec4f(position, 1.0) * rows;
}

fn place_undisplaced(vertex: Vertex, instance: Instance) -> Fragment {
    let x = instance.transform_x.xyz;
    let y = instance.transform_y.xyz;
    let z = instance.transform_z.xyz;
    // Dividing by the size first keeps the products below in range for any unit of length.
    let size = max(abs(x), max(abs(y), abs(z)));
    let rows = mat3x3f(x, y, z) * (1.0 / max(size.x, max(size.y, size.z)));
    // The cofactors are the inverse transpose times the determinant, and exist for a flattened mesh too.
    let cofactors = mat3x3f(
        cross(rows[1], rows[2]),
        cross(rows[2], rows[0]),
        cross(rows[0], rows[1]),
    );
    let handedness = select(1.0, -1.0, dot(rows[0], cofactors[0]) < 0.0);
    let normal = vertex.normal * cofactors * handedness;

    var fragment: Fragment;
    fragment.position = to_world(instance, vertex.position);
    fragment.normal = normal * inverseSqrt(max(dot(normal, normal), 1e-30));
    fragment.tangent = vec4f(vertex.tangent.xyz * rows, vertex.tangent.w * handedness);
    fragment.uvs = vec4f(vertex.uv, vertex.second_uv);
    fragment.color = vertex.color;
    @if(linked::hooks) {
        fragment.local = vertex.position;
        fragment.numbers = instance.numbers;
    }
    return fragment;
}

@if(linked::hooks)
fn point_of(fragment: Fragment) -> Point {
    return Point(
        fragment.position + view.eye,
        fragment.local,
        normalize_or(fragment.normal, vec3f(0.0)),
        fragment.uvs.xy,
        fragment.color,
        fragment.numbers.x,
        fragment.numbers.y,
    );
}

/// The whole standard vertex stage, with the `displace` of each `Material`.
fn place(vertex: Vertex, instance: Instance) -> Fragment {
    var fragment = place_undisplaced(vertex, instance);
    @if(linked::hooks) if is_displaced {
        fragment.position += displacement(point_of(fragment));
    }
    fragment.pixel = view.clip_from_world * vec4f(fragment.position, 1.0);
    return fragment;
}

@vertex
fn standard(vertex: Vertex, instance: Instance) -> Fragment {
    return place(vertex, instance);
}
