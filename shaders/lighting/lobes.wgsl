// The lobes of glTF's `KHR_materials_` extensions, which a `Surface` has no room for. It is `linked::lobes`.
//
// A shader sets them for the surface that it is about to light, and `reflection.wgsl` then takes them into account.

import ronder::common::color::highest;
import ronder::common::math::normalize_or;
import ronder::common::surface::{Surface, is_anisotropic};
import ronder::lighting::microfacet::{
    Reflectance, fresnel_reflectance, ggx_distribution, smith_visibility,
};
import ronder::lighting::sheen::sheen_lobe;
import ronder::lighting::split_sum::directional_albedos;
import ronder::lighting::thin_film::thin_film_reflectance;

override has_lobes = false;
override has_lobe_maps = false;

struct Lobes {
    specular_color: vec3f,
    specular: f32,
    sheen_color: vec3f,
    sheen_roughness: f32,
    // For each unit of length inside.
    absorption: vec3f,
    thickness: f32,
    iridescence: f32,
    film_ior: f32,
    thinnest_film: f32,
    film_thickness: f32,
    clearcoat: f32,
    clearcoat_roughness: f32,
    clearcoat_normal_scale: f32,
    dispersion: f32,
    // In tangent space.
    anisotropy_turn: vec2f,
    // These two multiply the anisotropy, and one less the roughness.
    anisotropy: f32,
    glossiness: f32,
    // In tangent space until the lobes are finished.
    clearcoat_normal: vec3f,
}

alias LobeFactors = array<vec4f, 6>;

// A bit for each `LobeMap`.
const SPECULAR_COLOR_MAP = 1u << 0u;
const GLOSSINESS_MAP = 1u << 1u;
const SPECULAR_MAP = 1u << 2u;
const CLEARCOAT_MAP = 1u << 3u;
const SHEEN_COLOR_MAP = 1u << 4u;
const IRIDESCENCE_MAP = 1u << 5u;
const FILM_THICKNESS_MAP = 1u << 6u;
const ANISOTROPY_MAP = 1u << 7u;
const THICKNESS_MAP = 1u << 8u;
const CLEARCOAT_ROUGHNESS_MAP = 1u << 9u;
const SHEEN_ROUGHNESS_MAP = 1u << 10u;
const CLEARCOAT_NORMAL_MAP = 1u << 11u;

const CLEARCOAT_F0 = 0.04;

var<private> lobes: Lobes;

fn start_lobes(factors: LobeFactors) {
    lobes = Lobes(
        factors[0].xyz, factors[0].w,
        factors[1].xyz, factors[1].w,
        factors[2].xyz, factors[2].w,
        factors[3].x, factors[3].y, factors[3].z, factors[3].w,
        factors[4].x, factors[4].y, factors[4].z, factors[4].w,
        factors[5].xy, factors[5].z, factors[5].w,
        vec3f(0.0, 0.0, 1.0),
    );
}

fn texel_or_white(texel: vec4f, roles: u32) -> vec4f {
    return select(vec4f(1.0), texel, roles != 0u);
}

// `roles` has a bit for each map that the texel is read as.
fn apply_lobe_map(roles: u32, texel: vec4f) {
    lobes.specular_color *= texel_or_white(texel, roles & SPECULAR_COLOR_MAP).rgb;
    lobes.glossiness *= texel_or_white(texel, roles & GLOSSINESS_MAP).a;
    lobes.specular *= texel_or_white(texel, roles & SPECULAR_MAP).a;
    lobes.clearcoat *= texel_or_white(texel, roles & CLEARCOAT_MAP).r;
    lobes.clearcoat_roughness *= texel_or_white(texel, roles & CLEARCOAT_ROUGHNESS_MAP).g;
    lobes.sheen_color *= texel_or_white(texel, roles & SHEEN_COLOR_MAP).rgb;
    lobes.sheen_roughness *= texel_or_white(texel, roles & SHEEN_ROUGHNESS_MAP).a;
    lobes.iridescence *= texel_or_white(texel, roles & IRIDESCENCE_MAP).r;
    lobes.thickness *= texel_or_white(texel, roles & THICKNESS_MAP).g;
    if (roles & FILM_THICKNESS_MAP) != 0u {
        lobes.film_thickness = mix(lobes.thinnest_film, lobes.film_thickness, texel.g);
    }
    let signed = texel.xyz * 2.0 - 1.0;
    if (roles & ANISOTROPY_MAP) != 0u {
        let turn = lobes.anisotropy_turn;
        lobes.anisotropy_turn = mat2x2f(turn, vec2f(-turn.y, turn.x)) * signed.xy;
        lobes.anisotropy = texel.b;
    }
    if (roles & CLEARCOAT_NORMAL_MAP) != 0u {
        lobes.clearcoat_normal = vec3f(signed.xy * lobes.clearcoat_normal_scale, signed.z);
    }
}

// Returns the surface as the maps have changed it. `frame` has its tangent, its bitangent and its normal before any map.
fn finish_lobes(given: Surface, frame: mat3x3f) -> Surface {
    var surface = given;
    surface.roughness = 1.0 - (1.0 - surface.roughness) * lobes.glossiness;
    lobes.clearcoat_normal = normalize_or(frame * lobes.clearcoat_normal, frame[2]);
    if is_anisotropic {
        let along = surface.anisotropy_direction;
        var across = cross(surface.normal, along);
        if dot(across, frame[1]) < 0.0 {
            across = -across;
        }
        surface.anisotropy *= lobes.anisotropy;
        surface.anisotropy_direction = normalize_or(mat2x3f(along, across) * lobes.anisotropy_turn, along);
    }
    return surface;
}

fn tinted_f0(f0: f32) -> vec3f {
    return min(f0 * lobes.specular_color, vec3f(1.0));
}

fn film_reflectance(base_f0: vec3f, cosine: f32) -> vec3f {
    return thin_film_reflectance(lobes.film_ior, lobes.film_thickness, base_f0, cosine);
}

// `plain` as a film changes it. The film reflects `albedo` times its reflectance.
fn with_film(plain: Reflectance, f0: f32, color: vec3f, cosine: f32, albedo: f32) -> Reflectance {
    if lobes.iridescence == 0.0 {
        return plain;
    }
    let dielectric = film_reflectance(tinted_f0(f0) * lobes.specular, cosine);
    return Reflectance(
        mix(plain.dielectric, dielectric * albedo, lobes.iridescence),
        mix(plain.metal, film_reflectance(color, cosine) * albedo, lobes.iridescence),
        mix(plain.passed, 1.0 - highest(dielectric), lobes.iridescence),
    );
}

// That of a microfacet, with the specular and iridescence extensions.
fn lobed_reflectance(f0: f32, color: vec3f, cosine: f32) -> Reflectance {
    let dielectric = lobes.specular * fresnel_reflectance(tinted_f0(f0), cosine);
    let plain = Reflectance(dielectric, fresnel_reflectance(color, cosine), 1.0 - highest(dielectric));
    return with_film(plain, f0, color, cosine, 1.0);
}

// The same for the whole lobe under an even light. `shares` are the scale and the bias of `f0`.
fn lobed_ambient_reflectance(f0: f32, color: vec3f, cosine: f32, shares: vec2f) -> Reflectance {
    let dielectric = lobes.specular * (tinted_f0(f0) * shares.x + shares.y);
    let plain = Reflectance(dielectric, color * shares.x + shares.y, 1.0 - lobes.specular * highest(tinted_f0(f0)));
    return with_film(plain, f0, color, cosine, shares.x + shares.y);
}

fn sheen_albedo(cosine: f32) -> f32 {
    return directional_albedos(cosine, lobes.sheen_roughness).z;
}

// The share of the light that the clearcoat takes from all that is under it.
fn clearcoat_share(to_eye: vec3f) -> f32 {
    let cosine = saturate(abs(dot(lobes.clearcoat_normal, to_eye)));
    return lobes.clearcoat * fresnel_reflectance(vec3f(CLEARCOAT_F0), cosine).x;
}

// The clearcoat as a surface of its own.
fn clearcoat_surface() -> Surface {
    var coat: Surface;
    coat.normal = lobes.clearcoat_normal;
    coat.roughness = lobes.clearcoat_roughness;
    coat.metallic = 1.0;
    let axis = select(vec3f(1.0, 0.0, 0.0), vec3f(0.0, 1.0, 0.0), abs(coat.normal.x) > 0.7);
    coat.anisotropy_direction = normalize(cross(coat.normal, axis));
    return coat;
}

// What the clearcoat reflects of an even light.
fn clearcoat_albedo(to_eye: vec3f) -> f32 {
    let shares = directional_albedos(abs(dot(lobes.clearcoat_normal, to_eye)), lobes.clearcoat_roughness);
    return clearcoat_share(to_eye) * (shares.x + shares.y);
}

// What sheen and clearcoat let through of the light that leaves the base.
fn layers_transmittance(cosine: f32, to_eye: vec3f) -> f32 {
    return (1.0 - highest(lobes.sheen_color) * sheen_albedo(cosine)) * (1.0 - clearcoat_share(to_eye));
}

// Lays sheen and then clearcoat over the BRDF of the base. Both are times the cosine.
fn with_layers(base: vec3f, normal: vec3f, to_light: vec3f, to_eye: vec3f, half_vector: vec3f) -> vec3f {
    var result = base;
    if highest(lobes.sheen_color) > 0.0 {
        let n_dot_l = saturate(dot(normal, to_light));
        let n_dot_v = clamp(abs(dot(normal, to_eye)), 1e-4, 1.0);
        let taken = highest(lobes.sheen_color) * max(sheen_albedo(n_dot_l), sheen_albedo(n_dot_v));
        let lobe = sheen_lobe(lobes.sheen_roughness, n_dot_l, n_dot_v, dot(normal, half_vector));
        result = result * (1.0 - taken) + lobes.sheen_color * lobe;
    }
    if lobes.clearcoat > 0.0 {
        let coat = clearcoat_surface();
        let cosines = vec2f(max(dot(coat.normal, to_light), 0.0), max(abs(dot(coat.normal, to_eye)), 1e-4));
        let lobe = ggx_distribution(coat, half_vector) * smith_visibility(coat, to_light, to_eye, cosines);
        result = mix(result, vec3f(lobe * cosines.x), clearcoat_share(to_eye));
    }
    return result;
}

// The indices of refraction for red, green and blue.
fn dispersed_iors(ior: f32) -> vec3f {
    return ior + vec3f(-1.0, 0.0, 1.0) * (ior - 1.0) * lobes.dispersion / 40.0;
}
