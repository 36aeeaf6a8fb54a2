// What there is to see. `trace.wgsl` needs `distance_to_shapes`, `material_at` and `environment`.

import super::material::Material;

fn smooth_max(a: f32, b: f32, width: f32) -> f32 {
    let overlap = max(width - abs(a - b), 0.0);
    return max(a, b) + overlap * overlap / (4.0 * width);
}

// A ball, of which only a gyroid's sheet is left.
fn lattice(point: vec3f) -> f32 {
    let local = point - vec3f(0.0, 1.0, 0.0);
    let ball = length(local) - 1.0;
    if ball > 0.2 {
        return ball;
    }
    let sheet = abs(dot(sin(6.0 * local), cos(6.0 * local.yzx))) / 10.0 - 0.03;
    return smooth_max(ball, sheet, 0.04);
}

// A ring that melts into a drop.
fn ring(point: vec3f) -> f32 {
    let local = point - vec3f(-1.9, 0.2, 0.5);
    let torus = length(vec2f(length(local.xz) - 0.55, local.y)) - 0.2;
    let drop = length(local - vec3f(0.0, 0.45, 0.0)) - 0.32;
    return -smooth_max(-torus, -drop, 0.35);
}

// A rounded cube with a ball taken out.
fn cage(point: vec3f) -> f32 {
    let local = point - vec3f(1.9, 0.5, 0.2);
    let cube = length(max(abs(local) - 0.44, vec3f(0.0))) - 0.06;
    return smooth_max(cube, 0.62 - length(local), 0.04);
}

fn distance_to_shapes(point: vec3f) -> f32 {
    return min(min(point.y, lattice(point)), min(ring(point), cage(point)));
}

fn material_at(point: vec3f) -> Material {
    let nearest = distance_to_shapes(point);
    if nearest == lattice(point) {
        return Material(vec3f(0.85, 0.8, 0.7), 0.0, 0.1);
    }
    if nearest == ring(point) {
        return Material(vec3f(0.65, 0.05, 0.03), 0.0, 0.02);
    }
    if nearest == cage(point) {
        return Material(vec3f(0.95, 0.68, 0.3), 1.0, 0.12);
    }
    return Material(vec3f(0.4) / (1.0 + 0.06 * dot(point, point)), 0.0, 1.0);
}

// A dim blue dome with one large, warm lamp. A small lamp would be hit too seldom.
fn environment(direction: vec3f) -> vec3f {
    let lamp = smoothstep(0.72, 0.86, dot(direction, normalize(vec3f(-0.7, 0.75, 0.35))));
    return vec3f(0.13, 0.17, 0.25) + lamp * vec3f(3.2, 2.8, 2.3);
}
