//! Pseudo-random numbers, for where any will do. `tracing/random.wgsl` has better ones for integrals.

var<private> random_state: u32;

/// Scrambles the bits of a number.
fn hash(value: u32) -> u32 {
    var bits = (value ^ value >> 16u) * 0x21f0aaadu;
    bits = (bits ^ bits >> 15u) * 0x735a2d97u;
    return bits ^ bits >> 15u;
}

// A hash as a number from 0 up to 1.
fn hashed_share(value: u32) -> f32 {
    return f32(hash(value) >> 8u) / 16777216.0;
}

/// Each seed gives its own sequence.
fn seed_random(seed: u32) {
    random_state = hash(seed);
}

/// From 0 up to 1.
fn random() -> f32 {
    random_state += 0x9e3779b9u;
    return hashed_share(random_state);
}
