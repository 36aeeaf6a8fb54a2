// Reflection models.

import ronder::common::math::PI;
import ronder::common::surface::Surface;

const LAMBERT = 0u;
const COOK_TORRANCE = 1u;

override model = COOK_TORRANCE;

// A point light's highlight on a perfect mirror would be infinitely small and bright.
const LEAST_ROUGHNESS = 0.045;
// `schlick` is 0 head on, and 1 at a grazing angle.
fn dielectric_reflectance(surface: Surface, schlick: f32) -> f32 {
    let ratio = (surface.ior - 1.0) / (surface.ior + 1.0);
    return mix(ratio * ratio, 1.0, schlick);
}

fn diffuse_color(surface: Surface) -> vec3f {
    return surface.color * (1.0 - surface.transmission);
}

// Fresnel's weight at the normal. Rough surfaces brighten less towards their edges.
fn ambient_schlick(surface: Surface, to_eye: vec3f) -> f32 {
    let grazing = 1.0 - saturate(dot(surface.normal, to_eye));
    let smoothness = 1.0 - surface.roughness;
    return grazing * grazing * grazing * grazing * grazing * smoothness * smoothness;
}

// The share of the light from behind a surface that reaches the eye.
fn transmitted(surface: Surface, to_eye: vec3f) -> vec3f {
    let reflectance = select(dielectric_reflectance(surface, ambient_schlick(surface, to_eye)), 0.0, model == LAMBERT);
    return surface.color * (surface.transmission * (1.0 - surface.metallic) * (1.0 - reflectance));
}

// The BRDF times the cosine: the radiance towards the eye for unit irradiance from the light.
fn reflected(surface: Surface, to_light: vec3f, to_eye: vec3f) -> vec3f {
    let n_dot_l = max(dot(surface.normal, to_light), 0.0);
    if model == LAMBERT {
        return diffuse_color(surface) * (n_dot_l / PI);
    }
    // The metallic-roughness BRDF of glTF 2.0, appendix B.
    let halfway = (to_light + to_eye) * inverseSqrt(max(2.0 + 2.0 * dot(to_light, to_eye), 1e-8));
    let n_dot_v = max(abs(dot(surface.normal, to_eye)), 1e-4);
    let n_dot_h = saturate(dot(surface.normal, halfway));
    let roughness = max(surface.roughness, LEAST_ROUGHNESS);
    let alpha_squared = roughness * roughness * roughness * roughness;

    let spread = (1.0 - n_dot_h * n_dot_h) + n_dot_h * n_dot_h * alpha_squared;
    let distribution = alpha_squared / (PI * spread * spread);
    let masking = n_dot_l * sqrt(mix(n_dot_v * n_dot_v, 1.0, alpha_squared));
    let shadowing = n_dot_v * sqrt(mix(n_dot_l * n_dot_l, 1.0, alpha_squared));
    let specular = distribution * 0.5 / (masking + shadowing);

    let grazing = 1.0 - saturate(dot(to_eye, halfway));
    let schlick = grazing * grazing * grazing * grazing * grazing;
    let dielectric = mix(diffuse_color(surface) / PI, vec3f(specular), dielectric_reflectance(surface, schlick));
    let metal = mix(surface.color, vec3f(1.0), schlick) * specular;
    return mix(dielectric, metal, surface.metallic) * n_dot_l;
}

// The radiance towards the eye from light that arrives from all around. `diffuse` is that light averaged about the
// normal, and `mirrored` about the reflected ray.
fn reflected_ambient(surface: Surface, to_eye: vec3f, diffuse: vec3f, mirrored: vec3f) -> vec3f {
    if model == LAMBERT {
        return diffuse_color(surface) * diffuse;
    }
    let schlick = ambient_schlick(surface, to_eye);
    // Rough surfaces lose light between their facets.
    let kept = 1.0 - 0.55 * surface.roughness * surface.roughness;
    let dielectric = mix(diffuse_color(surface) * diffuse, mirrored * kept, dielectric_reflectance(surface, schlick));
    return mix(dielectric, mix(surface.color, vec3f(1.0), schlick) * mirrored * kept, surface.metallic);
}
