//! Low-discrepancy numbers from an Owen-scrambled Sobol sequence (Burley, "Practical Hash-based Owen Scrambling").

import ronder::common::math::PI;
import ronder::common::random::hash;

// Each draw takes the next pair of dimensions of the same sample.
struct Sampler {
    seed: u32,
    index: u32,
}

var<private> sampler_state: Sampler;

/// Starts the sample of this `index` for one `stream`, such as a pixel.
fn start_sample(stream: u32, index: u32) {
    sampler_state = Sampler(hash(stream + 1u), index);
}

// Each bit is flipped by a hash of those below it.
fn owen_scramble(value: u32, seed: u32) -> u32 {
    var bits = value ^ value * 0x3d20adeau;
    bits = (bits + seed) * (seed >> 16u | 1u);
    bits ^= bits * 0x05526c56u;
    return bits ^ bits * 0x53a22864u;
}

/// The sample's next two numbers, each from 0 up to 1.
fn random_pair() -> vec2f {
    let seed = hash(sampler_state.seed + 0x9e3779b9u);
    sampler_state.seed = seed;
    let index = reverseBits(owen_scramble(reverseBits(sampler_state.index), seed));
    // Sobol's second dimension is Pascal's triangle, modulo two.
    var second = index ^ index >> 16u;
    second ^= (second & 0xff00ff00u) >> 8u;
    second ^= (second & 0xf0f0f0f0u) >> 4u;
    second ^= (second & 0xccccccccu) >> 2u;
    second ^= (second & 0xaaaaaaaau) >> 1u;
    let x = owen_scramble(index, hash(seed ^ 1u));
    let y = owen_scramble(second, hash(seed ^ 2u));
    let bits = reverseBits(vec2u(x, y));
    return vec2f(bits >> vec2u(8u)) / 16777216.0;
}

/// A direction about +Z, with a density of z / π.
fn sample_cosine_hemisphere(pair: vec2f) -> vec3f {
    let around = vec2f(cos(2.0 * PI * pair.y), sin(2.0 * PI * pair.y));
    return vec3f(around * sqrt(pair.x), sqrt(1.0 - pair.x));
}

// The barycentric coordinates of a triangle's second and third corner, for an evenly spread point.
fn sample_barycentrics(pair: vec2f) -> vec2f {
    return sqrt(pair.x) * vec2f(1.0 - pair.y, pair.y);
}

// Veach's power heuristic: the weight of a sample that another way of sampling could also have made.
fn power_heuristic(own: f32, other: f32) -> f32 {
    let ratio = other / max(own, 1e-30);
    return 1.0 / (1.0 + min(ratio * ratio, 1e30));
}
