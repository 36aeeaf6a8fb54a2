// The reflectance of a thin film over a base, as in KHR_materials_iridescence (Belcour and Barla, "A Practical
// Extension to Microfacet Theory for the Modeling of Varying Iridescence").

import ronder::common::color::RGB_FROM_XYZ;
import ronder::common::math::PI;

// The paper fits four Gaussians over frequency to the eye's X, Y, Z and again X. These are their areas, and in waves
// per nanometre their means and their deviations times √2.
const SENSITIVITY_AREAS = vec4f(0.84659, 1.00022, 1.00113, 0.15387);
const SENSITIVITY_MEANS = vec4f(1.6810e-3, 1.7953e-3, 2.2084e-3, 2.2399e-3);
const SENSITIVITY_WIDTHS = vec4f(6.5786e-5, 9.6460e-5, 8.1315e-5, 6.7292e-5);

// The colour of two waves whose paths differ by so many nanometres, and by a shift in phase.
fn interference(path_difference: f32, shift: vec3f) -> vec3f {
    let phase = 2.0 * PI * path_difference;
    let fading = phase * SENSITIVITY_WIDTHS;
    let parts = SENSITIVITY_AREAS * cos(SENSITIVITY_MEANS * phase + shift.xyzx) * exp(-fading * fading);
    return RGB_FROM_XYZ * vec3f(parts.x + parts.w, parts.yz);
}

fn boundary_reflectance(from_ior: f32, to_ior: vec3f, cosine: f32) -> vec3f {
    let amplitude = (to_ior - from_ior) / (to_ior + from_ior);
    return mix(amplitude * amplitude, vec3f(1.0), pow(clamp(1.0 - cosine, 1e-9, 1.0), 5.0));
}

// `thickness` is in nanometres.
fn thin_film_reflectance(film_ior: f32, thickness: f32, base_f0: vec3f, cosine: f32) -> vec3f {
    // A film that thins out becomes air.
    let ior = mix(1.0, film_ior, smoothstep(0.0, 0.03, thickness));
    let inner_cosine = sqrt(max(1.0 - (1.0 - cosine * cosine) / (ior * ior), 0.0));
    let root = sqrt(clamp(base_f0, vec3f(0.0), vec3f(0.9999)));
    let base_ior = (1.0 + root) / (1.0 - root);
    let top = boundary_reflectance(1.0, vec3f(ior), cosine);
    let bottom = boundary_reflectance(ior, base_ior, inner_cosine);
    let round_trip = clamp(top * bottom, vec3f(1e-5), vec3f(0.9999));
    let from_inside = (1.0 - top) * (1.0 - top) * bottom / (1.0 - round_trip);
    let shift = PI + select(vec3f(0.0), vec3f(PI), base_ior < vec3f(ior));
    let path_difference = 2.0 * ior * thickness * inner_cosine;

    var reflectance = top + from_inside;
    var amplitude = from_inside - (1.0 - top);
    for (var order = 1.0; order < 2.5; order += 1.0) {
        amplitude *= sqrt(round_trip);
        reflectance += 2.0 * amplitude * interference(order * path_difference, order * shift);
    }
    return saturate(reflectance);
}
