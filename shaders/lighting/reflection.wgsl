// Reflection models.

import ronder::common::math::PI;
import ronder::common::surface::Surface;

const LAMBERT = 0u;
const COOK_TORRANCE = 1u;

override model = COOK_TORRANCE;

// A point light's highlight on a perfect mirror would be infinitely small and bright.
const LEAST_ROUGHNESS = 0.045;
const DIELECTRIC_REFLECTANCE = 0.04;

// The BRDF times the cosine: the radiance towards the eye for unit irradiance from the light.
fn reflected(surface: Surface, to_light: vec3f, to_eye: vec3f) -> vec3f {
    let n_dot_l = max(dot(surface.normal, to_light), 0.0);
    if model == LAMBERT {
        return surface.color * (n_dot_l / PI);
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
    let dielectric = mix(surface.color / PI, vec3f(specular), mix(DIELECTRIC_REFLECTANCE, 1.0, schlick));
    let metal = mix(surface.color, vec3f(1.0), schlick) * specular;
    return mix(dielectric, metal, surface.metallic) * n_dot_l;
}

// The radiance towards the eye from light that arrives from all around. `diffuse` is that light averaged about the
// normal, and `mirrored` about the reflected ray.
fn reflected_ambient(surface: Surface, to_eye: vec3f, diffuse: vec3f, mirrored: vec3f) -> vec3f {
    if model == LAMBERT {
        return surface.color * diffuse;
    }
    // Fresnel at the normal. Rough surfaces brighten less towards their edges, and lose light between their facets.
    let grazing = 1.0 - saturate(dot(surface.normal, to_eye));
    let smoothness = 1.0 - surface.roughness;
    let schlick = grazing * grazing * grazing * grazing * grazing * smoothness * smoothness;
    let kept = 1.0 - 0.55 * surface.roughness * surface.roughness;
    let dielectric = mix(surface.color * diffuse, mirrored * kept, mix(DIELECTRIC_REFLECTANCE, 1.0, schlick));
    return mix(dielectric, mix(surface.color, vec3f(1.0), schlick) * mirrored * kept, surface.metallic);
}
