// The sheen of cloth, as in KHR_materials_sheen (Conty and Kulla, "Production Friendly Microfacet Sheen BRDF").

import ronder::common::math::PI;

// `sky/sheen_albedo.rs` has these too.
const LEAST_SHEEN_ROUGHNESS = 0.07;

// The paper's fit to the logarithm of Λ.
fn log_lambda(cosine: f32, alpha: f32) -> f32 {
    let smoothness = (1.0 - alpha) * (1.0 - alpha);
    let curve = mix(vec3f(21.5473, 3.82987, 0.19823), vec3f(25.3245, 3.32435, 0.16801), smoothness);
    let line = mix(vec2f(-1.97760, -4.32054), vec2f(-1.27393, -4.85967), smoothness);
    return curve.x / (1.0 + curve.y * pow(max(cosine, 1e-6), curve.z)) + line.x * cosine + line.y;
}

fn sheen_lambda(cosine: f32, alpha: f32) -> f32 {
    let grazing = log_lambda(min(cosine, 1.0 - cosine), alpha);
    return exp(select(2.0 * log_lambda(0.5, alpha) - grazing, grazing, cosine < 0.5));
}

// The "Charlie" distribution times its visibility, times the light's cosine.
fn sheen_lobe(roughness: f32, n_dot_l: f32, n_dot_v: f32, n_dot_h: f32) -> f32 {
    let alpha = pow(max(roughness, LEAST_SHEEN_ROUGHNESS), 2.0);
    let sine_squared = max(1.0 - n_dot_h * n_dot_h, 1e-9);
    let charlie = (2.0 + 1.0 / alpha) * pow(sine_squared, 0.5 / alpha) / (2.0 * PI);
    let masking = 1.0 + sheen_lambda(n_dot_l, alpha) + sheen_lambda(n_dot_v, alpha);
    return charlie / (4.0 * masking * n_dot_v) * f32(n_dot_l > 0.0);
}
