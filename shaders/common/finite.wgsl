// Keeps a NaN or an infinity out of a sum, where it would spread from its pixel to all that gather it.

const EXPONENT_BITS = 0x7f800000u;

// It tests bits, because fast maths may take `x != x` to be false.
fn is_finite(value: vec4f) -> bool {
    return all((bitcast<vec4u>(value) & vec4u(EXPONENT_BITS)) != vec4u(EXPONENT_BITS));
}

fn finite_or(value: vec4f, fallback: vec4f) -> vec4f {
    return select(fallback, value, is_finite(value));
}
