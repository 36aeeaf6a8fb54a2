//! The camera. "World" positions in all shaders are relative to the eye, which keeps them precise in any scene.

/// A host that binds its buffer itself declares these members, or the first of them.
struct View {
    // Depth is reversed: 1 at the near plane, and 0 at the far plane or at infinity.
    clip_from_world: mat4x4f,
    world_from_clip: mat4x4f,
    // Add this to a position to get the scene's own coordinates.
    eye: vec3f,
    near: f32,
    forward: vec3f,
    is_parallel: u32,
    // Each column is a plane, and what lies below any of them is cut away.
    clip_planes: mat4x4f,
    // The picture's, in pixels.
    size: vec2f,
    // The distance ahead to the camera's target.
    focus: f32,
    scene_radius: f32,
    // Through the middle of the picture. It differs from `forward` in an oblique or off-axis view.
    middle_ray: vec3f,
    // The camera's own `far`, or 0 if it gives none.
    far: f32,
    // The corners of a box around the scene.
    scene_low: vec3f,
    scene_high: vec3f,
}

/// It comes with any `uses`, with a `Draw`, or from `inputs: {"view": "scene.view"}`.
var<uniform> view: View;

/// The position that is seen at `uv` with the given value of the depth buffer.
fn position_at(uv: vec2f, depth: f32) -> vec3f {
    let position = view.world_from_clip * vec4f(uv.x * 2.0 - 1.0, 1.0 - uv.y * 2.0, depth, 1.0);
    return position.xyz / position.w;
}

/// Where a position is seen, from (0, 0) at the top left to (1, 1).
fn uv_of(position: vec3f) -> vec2f {
    let clip = view.clip_from_world * vec4f(position, 1.0);
    return clip.xy / clip.w * vec2f(0.5, -0.5) + 0.5;
}

/// From a position, back along the ray that sees it.
fn direction_to_eye(position: vec3f) -> vec3f {
    return -select(normalize(position), view.middle_ray, view.is_parallel != 0u);
}

// How far a position from `position_at` may lie from the surface. OpenGL rounds reversed depth to 24 bits.
fn position_error(position: vec3f) -> f32 {
    let distance = dot(position, view.forward);
    return 2e-7 * distance * select(distance / view.near, 4.0, view.is_parallel != 0u);
}

/// How far ahead of the eye a value of the depth buffer is.
fn distance_at(depth: f32) -> f32 {
    return dot(position_at(vec2f(0.5), max(depth, 1e-9)), view.forward);
}

/// The length that the picture's height covers at a position.
fn height_at(position: vec3f) -> f32 {
    let clip = view.clip_from_world * vec4f(position, 1.0);
    return 2.0 * abs(clip.w) * length(view.world_from_clip[1].xyz);
}
