// Picks the direction in which a path leaves an opaque surface.

import linked::lobes::{clearcoat_surface, has_lobes, lobes, tinted_f0};
import ronder::common::color::highest;
import ronder::common::math::{PI, orthonormal_basis};
import ronder::common::surface::{Surface, is_anisotropic};
import ronder::lighting::microfacet::{alpha_roughness, ggx_distribution, sideways};
import ronder::lighting::reflection::{dielectric_f0, is_diffuse_only};
import ronder::tracing::random::sample_cosine_hemisphere;

// That of the base's specular lobe, when the clearcoat is not picked.
fn glossy_chance(surface: Surface) -> f32 {
    var chance = mix(0.25, 1.0, surface.metallic);
    if has_lobes {
        chance = max(chance, min(highest(tinted_f0(dielectric_f0(surface))), 0.9));
        // Sheen is sampled as if it were diffuse.
        chance *= 1.0 - 0.5 * highest(lobes.sheen_color);
    }
    return select(chance, 0.0, is_diffuse_only());
}

fn clearcoat_chance() -> f32 {
    return select(0.0, 0.25, has_lobes && lobes.clearcoat > 0.0 && !is_diffuse_only());
}

// Dupuy and Benyoub, "Sampling Visible GGX Normals with Spherical Caps".
fn sample_microfacet(surface: Surface, to_eye: vec3f, pair: vec2f) -> vec3f {
    var basis = orthonormal_basis(surface.normal);
    if is_anisotropic {
        let bitangent = cross(surface.normal, surface.anisotropy_direction);
        basis = mat3x3f(surface.anisotropy_direction, bitangent, surface.normal);
    }
    let stretch = vec3f(alpha_roughness(surface), 1.0);
    let stretched = normalize(to_eye * basis * stretch);
    let z = mix(1.0, -stretched.z, pair.x);
    let around = vec2f(cos(2.0 * PI * pair.y), sin(2.0 * PI * pair.y));
    let cap = vec3f(around * sqrt(max(1.0 - z * z, 0.0)), z);
    return basis * normalize((cap + stretched) * stretch);
}

// Every glossy model is sampled as if it were GGX, whose tails are the widest.
fn sample_bsdf(surface: Surface, to_eye: vec3f, pair: vec2f, choice: f32) -> vec3f {
    var glossy = surface;
    if has_lobes && choice < clearcoat_chance() {
        glossy = clearcoat_surface();
    }
    let mirrored = reflect(-to_eye, sample_microfacet(glossy, to_eye, pair));
    let diffuse = orthonormal_basis(surface.normal) * sample_cosine_hemisphere(pair);
    return select(diffuse, mirrored, choice < mix(glossy_chance(surface), 1.0, clearcoat_chance()));
}

fn glossy_pdf(surface: Surface, to_eye: vec3f, to_light: vec3f) -> f32 {
    let cosine = max(dot(surface.normal, to_eye), 1e-4);
    let alpha = alpha_roughness(surface);
    let seen_area = cosine + sqrt(cosine * cosine + sideways(surface, to_eye, alpha * alpha));
    return ggx_distribution(surface, normalize(to_eye + to_light)) / (2.0 * seen_area);
}

fn bsdf_pdf(surface: Surface, to_eye: vec3f, to_light: vec3f) -> f32 {
    let diffuse = max(dot(surface.normal, to_light), 0.0) / PI;
    let base = mix(diffuse, glossy_pdf(surface, to_eye, to_light), glossy_chance(surface));
    if has_lobes {
        return mix(base, glossy_pdf(clearcoat_surface(), to_eye, to_light), clearcoat_chance());
    }
    return base;
}
