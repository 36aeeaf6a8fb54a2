//! Small functions that many shaders need.

/// Half a turn.
const PI = 3.14159265;
const GOLDEN_ANGLE = 2.39996323;
const LARGEST_HALF = 65504.0;

/// `vector` at length one, or `fallback` if it has no direction.
fn normalize_or(vector: vec3f, fallback: vec3f) -> vec3f {
    let length_squared = dot(vector, vector);
    return select(fallback, vector * inverseSqrt(length_squared), length_squared > 1e-30);
}

// Octahedral encoding folds a direction onto an octahedron and unfolds that into the unit square.
fn octahedral_encode(direction: vec3f) -> vec2f {
    let point = direction.xy / (abs(direction.x) + abs(direction.y) + abs(direction.z));
    let folded = (1.0 - abs(point.yx)) * select(vec2f(-1.0), vec2f(1.0), point >= vec2f(0.0));
    return select(point, folded, direction.z < 0.0) * 0.5 + 0.5;
}

fn octahedral_decode(square: vec2f) -> vec3f {
    let point = square * 2.0 - 1.0;
    let z = 1.0 - abs(point.x) - abs(point.y);
    let fold = max(-z, 0.0);
    return normalize(vec3f(point + select(vec2f(fold), vec2f(-fold), point >= vec2f(0.0)), z));
}

/// From 0 to 1, and spread evenly over any few neighbouring pixels: the plastic number's low-discrepancy lattice.
fn pixel_noise(pixel: vec2f) -> f32 {
    return fract(dot(floor(pixel), vec2f(0.75487767, 0.56984029)));
}

// From 0 to 1: Bayer's ordered dither, with a side of 2^levels. It interleaves the bits of y and of x ^ y, in reverse.
fn bayer(pixel: vec2u, levels: u32) -> f32 {
    var rank = 0u;
    for (var bit = 0u; bit < levels; bit++) {
        rank = 4u * rank + 2u * ((pixel.x ^ pixel.y) >> bit & 1u) + (pixel.y >> bit & 1u);
    }
    return (f32(rank) + 0.5) / f32(1u << 2u * levels);
}

/// That of a linear colour with the primaries of sRGB.
fn luminance(color: vec3f) -> f32 {
    return dot(color, vec3f(0.2126, 0.7152, 0.0722));
}

/// Its z is the normal (Duff and others, "Building an Orthonormal Basis, Revisited").
fn orthonormal_basis(normal: vec3f) -> mat3x3f {
    let side = select(-1.0, 1.0, normal.z >= 0.0);
    let scale = -1.0 / (side + normal.z);
    let mixed = normal.x * normal.y * scale;
    return mat3x3f(
        vec3f(1.0 + side * normal.x * normal.x * scale, side * mixed, -side * normal.x),
        vec3f(mixed, side + normal.y * normal.y * scale, -normal.y),
        normal,
    );
}

// Turns by the golden angle, which spreads any number of points evenly.
fn golden_turn(direction: vec2f) -> vec2f {
    return mat2x2f(-0.73736888, 0.67549029, -0.67549029, -0.73736888) * direction;
}
