//! The BRDFs. The `params` of a pass pick one, as in `"model": Phong`.

@if(linked::lobes) import linked::lobes::{
    clearcoat_share, has_lobes, layers_transmittance, lobed_ambient_reflectance, lobed_reflectance,
    lobes, sheen_albedo, with_layers,
};
import ronder::common::color::highest;
import ronder::common::math::PI;
import ronder::common::surface::Surface;
import ronder::lighting::microfacet::{
    Reflectance, alpha_roughness, fresnel_reflectance, geometric_visibility,
    microfacet_distribution, sideways,
};
import ronder::lighting::split_sum::directional_albedos;

const LAMBERT = 0u;
const OREN_NAYAR = 1u;
const COOK_TORRANCE = 2u;
const PHONG = 3u;
const BLINN_PHONG = 4u;
const MIXED = 0u;
const COATED = 1u;

override model = COOK_TORRANCE;
override layers = MIXED;

fn is_diffuse_only() -> bool {
    return model <= OREN_NAYAR;
}

fn dielectric_f0(surface: Surface) -> f32 {
    let ratio = (surface.ior - 1.0) / (surface.ior + 1.0);
    return ratio * ratio;
}

fn dielectric_fresnel(surface: Surface, cosine: f32) -> f32 {
    return fresnel_reflectance(vec3f(dielectric_f0(surface)), cosine).x;
}

fn diffuse_color(surface: Surface) -> vec3f {
    return surface.color * (1.0 - surface.transmission);
}

// Oren and Nayar, "Generalization of Lambert's Reflectance Model". The roughness is the microfacets' deviation, in
// radians.
fn oren_nayar_terms(surface: Surface) -> vec2f {
    let variance = surface.roughness * surface.roughness;
    return vec2f(1.0 - 0.5 * variance / (variance + 0.33), 0.45 * variance / (variance + 0.09));
}

// The exponents of Blinn's lobe that match Beckmann's, along the anisotropy direction and across it.
fn shininess(surface: Surface) -> vec2f {
    return max(2.0 / (alpha_roughness(surface) * alpha_roughness(surface)) - 2.0, vec2f(1e-3));
}

// Normalised as by Lafortune and Willems. It has the width of Blinn's lobe, and no anisotropy.
fn phong_lobe(surface: Surface, to_light: vec3f, to_eye: vec3f) -> f32 {
    let exponent = shininess(surface).y / 4.0;
    let cosine = dot(reflect(-to_light, surface.normal), to_eye);
    let normalization = (exponent + 2.0) / (2.0 * PI);
    return normalization * pow(clamp(cosine, 1e-9, 1.0), exponent) * f32(cosine > 0.0);
}

// With the exponent that Ashikhmin and Shirley give each direction, in "An Anisotropic Phong BRDF Model".
fn blinn_distribution(surface: Surface, half_vector: vec3f) -> f32 {
    let exponents = shininess(surface);
    let sine_squared = max(sideways(surface, half_vector, vec2f(1.0)), 1e-12);
    let exponent = sideways(surface, half_vector, exponents) / sine_squared;
    let normalization = sqrt((exponents.x + 2.0) * (exponents.y + 2.0)) / (2.0 * PI);
    let n_dot_h = clamp(dot(surface.normal, half_vector), 1e-9, 1.0);
    return normalization * pow(n_dot_h, exponent);
}

/// The BRDF times the cosine: the radiance towards the eye for unit irradiance from the light.
fn reflected(surface: Surface, to_light: vec3f, to_eye: vec3f) -> vec3f {
    let n_dot_l = max(dot(surface.normal, to_light), 0.0);
    let n_dot_v = max(abs(dot(surface.normal, to_eye)), 1e-4);
    let cosines = vec2f(n_dot_l, n_dot_v);
    let diffuse = diffuse_color(surface) / PI;
    if model == LAMBERT {
        return diffuse * cosines.x;
    } else if model == OREN_NAYAR {
        let alignment = max(dot(to_light, to_eye) - cosines.x * cosines.y, 0.0);
        let backward = alignment / max(cosines.x, cosines.y);
        return diffuse * dot(oren_nayar_terms(surface), vec2f(1.0, backward)) * cosines.x;
    }
    let length_squared = max(2.0 + 2.0 * dot(to_light, to_eye), 1e-8);
    let half_vector = (to_light + to_eye) * inverseSqrt(length_squared);
    var lobe: f32;
    // Phong's and Blinn's lobes have no Fresnel term.
    var v_dot_h = 1.0;
    var shares = Reflectance(vec3f(dielectric_f0(surface)), surface.color, 1.0 - dielectric_f0(surface));
    if model == PHONG {
        lobe = phong_lobe(surface, to_light, to_eye);
    } else if model == BLINN_PHONG {
        lobe = blinn_distribution(surface, half_vector) / 4.0;
    } else {
        v_dot_h = saturate(dot(to_eye, half_vector));
        let visibility = geometric_visibility(surface, to_light, to_eye, half_vector, cosines);
        lobe = microfacet_distribution(surface, half_vector) * visibility;
        let dielectric = dielectric_fresnel(surface, v_dot_h);
        shares = Reflectance(vec3f(dielectric), fresnel_reflectance(surface.color, v_dot_h), 1.0 - dielectric);
    }
    @if(linked::lobes) if has_lobes {
        shares = lobed_reflectance(dielectric_f0(surface), surface.color, v_dot_h);
    }
    if model == COOK_TORRANCE && layers == COATED {
        shares.passed = passed_at(surface, cosines.x) * passed_at(surface, cosines.y);
    }
    let dielectric = diffuse * shares.passed + shares.dielectric * lobe;
    let base = mix(dielectric, shares.metal * lobe, surface.metallic) * cosines.x;
    @if(linked::lobes) if has_lobes {
        return with_layers(base, surface.normal, to_light, to_eye, half_vector);
    }
    return base;
}

// The share of the light from one direction that a smooth dielectric lets in.
fn passed_at(surface: Surface, cosine: f32) -> f32 {
    @if(linked::lobes) if has_lobes {
        return lobed_reflectance(dielectric_f0(surface), surface.color, cosine).passed;
    }
    return 1.0 - dielectric_fresnel(surface, cosine);
}

// The scale and the bias of `f0` under an even light. The table is that of the default model, and stands for all.
fn environment_brdf(surface: Surface, to_eye: vec3f) -> vec2f {
    let shares = directional_albedos(abs(dot(surface.normal, to_eye)), surface.roughness).xy;
    return select(vec2f(shares.x + shares.y, 0.0), shares, model == COOK_TORRANCE);
}

fn ambient_reflectance(surface: Surface, to_eye: vec3f) -> Reflectance {
    let shares = environment_brdf(surface, to_eye);
    let f0 = dielectric_f0(surface);
    @if(linked::lobes) if has_lobes {
        return lobed_ambient_reflectance(f0, surface.color, saturate(abs(dot(surface.normal, to_eye))), shares);
    }
    return Reflectance(vec3f(f0 * shares.x + shares.y), surface.color * shares.x + shares.y, 1.0 - f0);
}

// The share of the light from behind a surface that reaches the eye.
fn transmitted(surface: Surface, to_eye: vec3f) -> vec3f {
    var passed = surface.transmission * (1.0 - surface.metallic);
    if !is_diffuse_only() {
        passed *= 1.0 - highest(ambient_reflectance(surface, to_eye).dielectric);
        @if(linked::lobes) if has_lobes {
            passed *= layers_transmittance(abs(dot(surface.normal, to_eye)), to_eye);
        }
    }
    return surface.color * passed;
}

/// The radiance towards the eye from light that arrives from all around. `diffuse` is that light averaged about the
/// normal, and `mirrored` over the specular lobe.
fn reflected_ambient(surface: Surface, to_eye: vec3f, diffuse: vec3f, mirrored: vec3f) -> vec3f {
    let cosine = clamp(abs(dot(surface.normal, to_eye)), 1e-3, 1.0);
    if model == LAMBERT {
        return diffuse_color(surface) * diffuse;
    } else if model == OREN_NAYAR {
        let sine = sqrt(1.0 - cosine * cosine);
        let steep = 2.0 / 3.0 * (1.0 - sine * sine * sine) / cosine;
        let backward = sine * (acos(cosine) - sine * cosine + steep) / PI;
        let factor = dot(oren_nayar_terms(surface), vec2f(1.0, backward));
        return diffuse_color(surface) * diffuse * factor;
    }
    var shares = ambient_reflectance(surface, to_eye);
    if model == COOK_TORRANCE && layers == COATED {
        // Over a cosine lobe, Schlick's fifth power has a mean of 1 / 21.
        shares.passed *= 20.0 / 21.0 * passed_at(surface, cosine);
    }
    let specular = mix(shares.dielectric, shares.metal, surface.metallic);
    let diffuse_share = shares.passed * (1.0 - surface.metallic);
    let base = diffuse_color(surface) * diffuse * diffuse_share + specular * mirrored;
    // What a clearcoat itself reflects comes from another direction, so the caller adds that.
    @if(linked::lobes) if has_lobes {
        let sheen = lobes.sheen_color * sheen_albedo(cosine) * (1.0 - clearcoat_share(to_eye));
        return base * layers_transmittance(cosine, to_eye) + sheen * diffuse;
    }
    return base;
}
