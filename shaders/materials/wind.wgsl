// The wind that grass and cloth share.

const WIND_DIRECTION = vec3f(0.8, 0.0, 0.6);

// From 0 to 1, in fronts that travel down the wind.
fn gust_at(position: vec3f, time: f32) -> f32 {
    let along = dot(position, WIND_DIRECTION) - 1.6 * time;
    let across = position.x * WIND_DIRECTION.z - position.z * WIND_DIRECTION.x;
    return 0.5 + 0.3 * sin(0.9 * along + sin(0.7 * across)) + 0.2 * sin(2.3 * along + 1.3 * across);
}
