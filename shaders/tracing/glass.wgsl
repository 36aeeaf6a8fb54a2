// Picks the direction in which a path leaves glass (Walter and others, "Microfacet Models for Refraction through Rough
// Surfaces"). Light that meets a second microfacet is lost.

import linked::lobes::{has_lobes, lobed_reflectance, lobes};
import ronder::common::color::highest;
import ronder::lighting::microfacet::{MIN_ROUGHNESS, alpha_roughness, sideways};
import ronder::lighting::reflection::{dielectric_f0, dielectric_fresnel};
import ronder::tracing::bsdf::sample_microfacet;
import ronder::tracing::scene::{Found, refraction};

struct Scattered {
    direction: vec3f,
    weight: vec3f,
    has_passed: bool,
}

fn scatter_in_glass(found: Found, direction: vec3f, pair: vec2f, choice: f32) -> Scattered {
    let surface = found.surface;
    let is_rough = surface.roughness > MIN_ROUGHNESS;
    var microfacet = found;
    if is_rough {
        microfacet.surface.normal = sample_microfacet(surface, -direction, pair);
    }
    let bent = refraction(microfacet, direction);
    var reflectance = vec3f(bent.reflectance);
    if has_lobes && (found.is_front || found.is_thin_walled) {
        reflectance = with_lobes_of_glass(microfacet, direction, bent.reflectance);
    }
    let chance = highest(reflectance);
    let mirrored = reflect(direction, microfacet.surface.normal);
    var scattered = Scattered(mirrored, reflectance / max(chance, 1e-9), false);
    if choice >= chance {
        // Behind a thin wall, the lobe is the mirror image of the one that is reflected.
        let passed = select(bent.direction, reflect(mirrored, surface.normal), found.is_thin_walled);
        scattered = Scattered(passed, surface.color, true);
    }
    if is_rough {
        let cosine = dot(scattered.direction, surface.normal) * select(1.0, -1.0, scattered.has_passed);
        let alpha = alpha_roughness(surface);
        let slope_squared = sideways(surface, scattered.direction, alpha * alpha);
        scattered.weight *= 2.0 * max(cosine, 0.0) / (abs(cosine) + sqrt(cosine * cosine + slope_squared));
    }
    return scattered;
}

// Fresnel's exact reflectance, where the lobes give only the approximate one.
fn with_lobes_of_glass(found: Found, direction: vec3f, exact: f32) -> vec3f {
    let cosine = saturate(-dot(direction, found.surface.normal));
    let lobed = lobed_reflectance(dielectric_f0(found.surface), found.surface.color, cosine).dielectric;
    let plain = dielectric_fresnel(found.surface, cosine);
    return saturate(lobed + (exact - plain) * lobes.specular * (1.0 - lobes.iridescence));
}
