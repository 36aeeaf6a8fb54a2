// Stands in when no shadows are wired.

fn sun_visibility(position: vec3f, face_normal: vec3f) -> f32 {
    return 1.0;
}
