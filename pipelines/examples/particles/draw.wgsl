import ronder::common::view::view;
import super::particle::Particle;

const YOUNG = vec3f(1.0, 0.32, 0.06);
const OLD = vec3f(0.06, 0.3, 1.0);

struct Params { life: f32, brightness: f32 }

var<uniform> params: Params;
var<storage, read> particles: array<Particle>;

struct Point { @builtin(position) pixel: vec4f, @location(0) light: vec3f }

@vertex
fn place(@builtin(vertex_index) index: u32) -> Point {
    let particle = particles[index];
    let age = particle.age / params.life;
    let fade = smoothstep(0.0, 0.05, age) * (1.0 - smoothstep(0.8, 1.0, age));
    let color = mix(YOUNG, OLD, smoothstep(0.2, 0.7, age));
    let pixel = view.clip_from_world * vec4f(particle.position - view.eye, 1.0);
    return Point(pixel, color * fade * params.brightness);
}

@fragment
fn shine(point: Point) -> @location(0) vec4f {
    return vec4f(point.light, 1.0);
}
