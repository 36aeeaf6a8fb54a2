import ronder::common::random::{hash, random, seed_random};
import super::particle::{Particle, velocity_at};

// A longer step would throw particles off the attractor.
const LONGEST_STEP = 0.05;
const JETS = 40.0;

struct Params { life: f32, is_barren: u32 }
struct Frame { delta: f32, age: u32 }

// WebGPU's draw arguments. Each particle is one vertex.
struct Draw { vertices: atomic<u32>, instances: u32, first_vertex: u32, first_instance: u32 }

var<uniform> params: Params;
var<uniform> frame: Frame;
var<storage, read> earlier: array<Particle>;
var<storage, read> earlier_draw: array<u32, 4>;
var<storage, read_write> particles: array<Particle>;
var<storage, read_write> draw: Draw;

// From one of many thin jets, which become the threads of the picture.
fn born() -> Particle {
    let jet = floor(random() * JETS);
    let angle = jet * 2.39996;
    let radius = 0.03 + 0.55 * jet / JETS;
    let spread = 0.006 * (vec3f(random(), random(), random()) - 0.5);
    return Particle(vec3f(radius * cos(angle), -0.3, radius * sin(angle)) + spread, 0.0);
}

// By the midpoint method.
fn advanced(particle: Particle, seconds: f32) -> Particle {
    let halfway = particle.position + 0.5 * seconds * velocity_at(particle.position);
    return Particle(particle.position + seconds * velocity_at(halfway), particle.age + seconds);
}

// Both outputs start as zero in each frame, so the living are counted anew.
fn keep(particle: Particle) {
    particles[atomicAdd(&draw.vertices, 1u)] = particle;
    draw.instances = 1u;
}

// Fills the buffer with particles of every age, as if they had been born for a whole life.
@compute @workgroup_size(64)
fn seed(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= arrayLength(&particles) {
        return;
    }
    seed_random(id.x);
    let age = params.life * (f32(id.x) + 0.5) / f32(arrayLength(&particles));
    let steps = ceil(age / LONGEST_STEP);
    var particle = born();
    for (var taken = 0.0; taken < steps; taken += 1.0) {
        particle = advanced(particle, age / steps);
    }
    keep(particle);
}

// The first invocations take one of the living each, and some of the rest give birth.
@compute @workgroup_size(64)
fn step(@builtin(global_invocation_id) id: vec3u) {
    let seconds = min(frame.delta, LONGEST_STEP);
    let room = arrayLength(&particles);
    let living = earlier_draw[0];
    let births = u32(ceil(f32(room) * seconds / params.life)) * (1u - params.is_barren);
    if id.x < living {
        let particle = advanced(earlier[id.x], seconds);
        if particle.age < params.life {
            keep(particle);
        }
    } else if id.x < min(living + births, room) {
        seed_random(id.x ^ hash(frame.age));
        keep(advanced(born(), seconds * random()));
    }
}
