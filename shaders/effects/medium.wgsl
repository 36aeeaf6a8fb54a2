// A medium that thins with height, along the ray of a pixel.

import ronder::common::view::{direction_to_eye, position_at, view};

struct ViewRay {
    // Relative to the eye. Parallel rays each start at a place of their own.
    origin: vec3f,
    direction: vec3f,
    // To the surface. It is very long where there is none.
    length: f32,
}

fn view_ray(uv: vec2f, depth: f32) -> ViewRay {
    let on_near_plane = position_at(uv, 1.0);
    let direction = -direction_to_eye(on_near_plane);
    let to_near_plane = dot(on_near_plane, view.forward) / dot(direction, view.forward);
    let origin = select(vec3f(0.0), on_near_plane - direction * to_near_plane, view.is_parallel != 0u);
    let length = distance(position_at(uv, max(depth, 1e-9)), origin);
    return ViewRay(origin, direction, select(length, 1e30, depth == 0.0));
}

// The share of the light that passes between two distances along a ray. The density is exp(−falloff · y) / scale.
fn transmittance(ray: ViewRay, start: f32, end: f32, scale: f32, falloff: f32) -> f32 {
    let length = max(end - start, 0.0);
    let height = view.eye.y + ray.origin.y + ray.direction.y * start;
    let rise = max(falloff * ray.direction.y * length, -40.0);
    let mean = select((1.0 - exp(-rise)) / rise, 1.0 - rise / 2.0, abs(rise) < 1e-2);
    let density = exp(min(-falloff * height, 40.0));
    return exp(-min(length / scale * density * mean, 40.0));
}
