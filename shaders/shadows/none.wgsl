//! What `linked::shadows` stands for when no shadows are wired. Import that, in a pass with `uses`: the module of
//! each kind of shadows has the same function.

/// The share of a light that reaches a position in view. Slot 0 is the first sun's, and slot n + 1 that of
/// `other_lights[n]`, for n below `lights.shadowed_count`. `face_normal` keeps a surface from shadowing itself.
fn visibility(slot: u32, is_sun: bool, position: vec3f, face_normal: vec3f) -> f32 {
    return 1.0;
}
