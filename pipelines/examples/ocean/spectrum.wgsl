// Each wave's amplitude and phase at this moment.

import ronder::common::math::PI;
import ronder::common::random::{random, seed_random};
import super::complex::{phasor, times};

const GRAVITY = 9.81;
const PHILLIPS_CONSTANT = 0.002;

struct Params { wind: vec2f, choppiness: f32, side: i32, metres: f32 }
struct Frame { time: f32 }

var<uniform> params: Params;
var<uniform> frame: Frame;
var<storage, read_write> spectrum: array<vec4f>;

// `count` is how often the wave fits into the tile, along each axis.
fn wave(count: vec2i) -> vec2f {
    let spacing = 2.0 * PI / params.metres;
    let k = spacing * length(vec2f(count));
    let speed = max(length(params.wind), 0.1);
    let longest = k * speed * speed / GRAVITY;
    let downwind = 0.5 + 0.5 * dot(normalize(vec2f(count)), params.wind) / speed;
    let energy = PHILLIPS_CONSTANT * exp(-1.0 / (longest * longest)) / pow(k, 4.0) * downwind * downwind;

    seed_random(u32(count.x * 4096 + count.y));
    let amplitude = spacing * sqrt(-energy * log(1.0 - random()));
    return amplitude * phasor(2.0 * PI * random() - sqrt(GRAVITY * k) * frame.time);
}

@compute @workgroup_size(8, 8)
fn advance(@builtin(global_invocation_id) id: vec3u) {
    let place = vec2i(id.xy);
    let count = select(place, place - params.side, place > vec2i(params.side / 2));
    // The mean is zero, and the shortest waves have no opposites.
    if any(place >= vec2i(params.side)) || all(count == vec2i(0)) || any(count == vec2i(params.side / 2)) {
        return;
    }
    // With the conjugate of its opposite, the sum is real. So one complex number can hold both shifts, along x and z.
    let height = wave(count) + wave(-count) * vec2f(1.0, -1.0);
    let direction = normalize(vec2f(count));
    let shifts = times(height, params.choppiness * vec2f(-direction.y, direction.x));
    spectrum[place.y * params.side + place.x] = vec4f(height, shifts);
}
