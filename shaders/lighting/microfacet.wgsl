// The terms of Cook and Torrance's microfacet BRDF ("A Reflectance Model for Computer Graphics"): the normal
// distribution D, the visibility V and the Fresnel reflectance F.

import ronder::common::math::PI;
import ronder::common::surface::{Surface, is_anisotropic};

const GGX = 0u;
const BECKMANN = 1u;
const SMITH = 0u;
const V_GROOVE = 1u;
const SCHLICK = 0u;
const EXACT = 1u;

override distribution = GGX;
override masking = SMITH;
override fresnel = SCHLICK;

// A point light's highlight on a perfect mirror would be infinitely small and bright.
const MIN_ROUGHNESS = 0.045;

// The microfacets' slope α, which is the roughness squared, along the anisotropy direction and across it.
fn alpha_roughness(surface: Surface) -> vec2f {
    let roughness = max(surface.roughness, MIN_ROUGHNESS);
    if is_anisotropic {
        let along = mix(roughness * roughness, 1.0, surface.anisotropy * surface.anisotropy);
        return vec2f(along, roughness * roughness);
    }
    return vec2f(roughness * roughness);
}

// The squares of a direction's parts along the anisotropy direction and across it, weighed and added.
fn sideways(surface: Surface, direction: vec3f, weights: vec2f) -> f32 {
    let cosine = dot(surface.normal, direction);
    let sine_squared = saturate(1.0 - cosine * cosine);
    if is_anisotropic {
        let part = dot(surface.anisotropy_direction, direction);
        let along = min(part * part, sine_squared);
        return dot(weights, vec2f(along, sine_squared - along));
    }
    return weights.x * sine_squared;
}

fn ggx_distribution(surface: Surface, half_vector: vec3f) -> f32 {
    let alpha = alpha_roughness(surface);
    let cosine = dot(surface.normal, half_vector);
    let width = sideways(surface, half_vector, 1.0 / (alpha * alpha)) + cosine * cosine;
    return 1.0 / (PI * alpha.x * alpha.y * width * width);
}

// The normal distribution D: the area of the microfacets that face one way, for each unit of area and of solid angle.
fn microfacet_distribution(surface: Surface, half_vector: vec3f) -> f32 {
    if distribution == GGX {
        return ggx_distribution(surface, half_vector);
    }
    let alpha = alpha_roughness(surface);
    let n_dot_h = dot(surface.normal, half_vector);
    let cosine_squared = max(n_dot_h * n_dot_h, 1e-6);
    let slope = sideways(surface, half_vector, 1.0 / (alpha * alpha)) / cosine_squared;
    return exp(-min(slope, 80.0)) / (PI * alpha.x * alpha.y * cosine_squared * cosine_squared);
}

// The cosine times 1 + 2Λ, where Λ is Smith's ratio of hidden microfacets to those that are seen.
fn smith_denominator(surface: Surface, direction: vec3f, cosine: f32) -> f32 {
    let alpha = alpha_roughness(surface);
    let slope_squared = sideways(surface, direction, alpha * alpha);
    if distribution == GGX {
        return sqrt(cosine * cosine + slope_squared);
    }
    // The rational fit of Walter and others, "Microfacet Models for Refraction through Rough Surfaces".
    let a = clamp(cosine * inverseSqrt(max(slope_squared, 1e-12)), 1e-6, 1.6);
    let numerator = 2.0 * (1.0 + a * (2.276 + 2.577 * a));
    let denominator = a * (3.535 + 2.181 * a);
    return cosine * max(numerator / denominator - 1.0, 1.0);
}

// Height-correlated (Heitz, "Understanding the Masking-Shadowing Function in Microfacet-Based BRDFs").
fn smith_visibility(surface: Surface, to_light: vec3f, to_eye: vec3f, cosines: vec2f) -> f32 {
    let masked = cosines.x * smith_denominator(surface, to_eye, cosines.y);
    let shadowed = cosines.y * smith_denominator(surface, to_light, cosines.x);
    return 0.5 / max(masked + shadowed, 1e-12);
}

// The visibility V: the share of the microfacets that are both lit and seen, over four times both cosines.
fn geometric_visibility(
    surface: Surface,
    to_light: vec3f,
    to_eye: vec3f,
    half_vector: vec3f,
    cosines: vec2f,
) -> f32 {
    if masking == SMITH {
        return smith_visibility(surface, to_light, to_eye, cosines);
    }
    let n_dot_h = dot(surface.normal, half_vector);
    let v_dot_h = max(dot(to_eye, half_vector), 1e-6);
    let share = 2.0 * n_dot_h * min(cosines.x, cosines.y) / v_dot_h;
    return saturate(share) / max(4.0 * cosines.x * cosines.y, 1e-12);
}

// `f0` is the reflectance at normal incidence.
// A metal counts as a dielectric with the index that gives its colour, as in Cook and Torrance's paper.
fn fresnel_reflectance(f0: vec3f, cosine: f32) -> vec3f {
    if fresnel == SCHLICK {
        let grazing = 1.0 - cosine;
        return mix(f0, vec3f(1.0), grazing * grazing * grazing * grazing * grazing);
    }
    let root = sqrt(min(f0, vec3f(0.9999)));
    let index = (1.0 + root) / (1.0 - root);
    let g = sqrt(index * index - 1.0 + cosine * cosine) + 1e-9;
    let across = (g - cosine) / (g + cosine);
    let along = (cosine * (g + cosine) - 1.0) / (cosine * (g - cosine) + 1.0);
    return 0.5 * across * across * (1.0 + along * along);
}

// How a microfacet, or a whole lobe of them, divides the light.
struct Reflectance {
    dielectric: vec3f,
    metal: vec3f,
    // What a dielectric lets in.
    passed: f32,
}
