// Stands in when no shadows are wired, and shows what a module for `linked::shadows` must have.

// The share of a light that reaches a position. Slot 0 is the first sun's, and the others follow `other_lights`.
fn visibility(slot: u32, is_sun: bool, position: vec3f, face_normal: vec3f) -> f32 {
    return 1.0;
}
