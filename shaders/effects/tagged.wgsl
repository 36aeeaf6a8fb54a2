// Finds the pixels of some objects, from their depth alone and that of the whole scene.

// The scene may have been drawn at another level of detail.
const DEPTH_TOLERANCE = 1e-3;

fn is_seen(own_depth: f32, scene_depth: f32) -> bool {
    return (own_depth > 0.0) & (own_depth >= scene_depth * (1.0 - DEPTH_TOLERANCE));
}
