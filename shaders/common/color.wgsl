//! Colour spaces. Colours are linear, with the primaries of sRGB, unless a name says otherwise.

const XYZ_FROM_RGB = mat3x3f(
    0.4123908, 0.2126390, 0.0193308,
    0.3575843, 0.7151687, 0.1191948,
    0.1804808, 0.0721923, 0.9505322,
);
const RGB_FROM_XYZ = mat3x3f(
    3.2409699, -0.9692436, 0.0556301,
    -1.5373832, 1.8759675, -0.2039770,
    -0.4986108, 0.0415551, 1.0569715,
);

/// From the numbers in an sRGB file to linear light.
fn decode_srgb(encoded: vec3f) -> vec3f {
    let curved = pow((encoded + 0.055) / 1.055, vec3f(2.4));
    return select(curved, encoded / 12.92, encoded <= vec3f(0.04045));
}

/// From linear light to the numbers in an sRGB file.
fn encode_srgb(linear: vec3f) -> vec3f {
    let curved = 1.055 * pow(linear, vec3f(1.0 / 2.4)) - 0.055;
    return select(curved, 12.92 * linear, linear <= vec3f(0.0031308));
}

fn highest(color: vec3f) -> f32 {
    return max(color.r, max(color.g, color.b));
}

fn lowest(color: vec3f) -> f32 {
    return min(color.r, min(color.g, color.b));
}
