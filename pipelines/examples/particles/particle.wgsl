struct Particle {
    position: vec3f,
    // In seconds.
    age: f32,
}

// Aizawa's attractor, turned so that its axis is Y.
fn velocity_at(position: vec3f) -> vec3f {
    let across = position.xz;
    let height = position.y;
    let swirl = (height - 0.7) * across + 3.5 * vec2f(-across.y, across.x);
    let lift = 0.6 + 0.95 * height - height * height * height / 3.0;
    let fall = dot(across, across) * (1.0 + 0.25 * height) - 0.1 * height * across.x * across.x * across.x;
    return vec3f(swirl.x, lift - fall, swirl.y);
}
