//! What the functions of a `Material` node are given.

/// A vertex, or the place of a pixel on a surface.
struct Point {
    // In the scene's own coordinates, and not relative to the eye. In `material` it has been displaced.
    position: vec3f,
    // In the mesh's own coordinates, posed but not displaced.
    local: vec3f,
    // The mesh's own, in the scene's axes. It is zero where the mesh has none.
    normal: vec3f,
    // The first set of texture coordinates.
    uv: vec2f,
    // The vertex colour, or white.
    color: vec4f,
    // The object's place in the scene's `objects`, or the index of its `ObjectId`. It never changes.
    object: u32,
    // The mesh's place among those of the object, which tells the members of a group apart.
    part: u32,
}
