//! The light that leaves a surface towards the eye, and the parts that it is made of. It needs `uses`. The standard
//! nodes pick a shader permutation of it, so that they pay only for the lights that a scene has.

@if(linked::lobes) import linked::lobes::{clearcoat_albedo, clearcoat_share, clearcoat_surface, has_lobes};
import linked::shadows::visibility;
import ronder::common::math::{LARGEST_HALF, luminance};
import ronder::common::surface::Surface;
import ronder::common::view::direction_to_eye;
import ronder::lighting::indirect::{ambient_occlusion_at, has_indirect, indirect_light};
import ronder::lighting::light_grid::{cluster_at, cluster_light};
import ronder::lighting::lights::{arriving, lights, other_lights};
import ronder::lighting::reflection::{is_diffuse_only, reflected, reflected_ambient};
import ronder::sky::sky::{diffuse_sky, mirrored_sky, sky};

override has_sun = false;
override has_other_lights = false;
override has_other_shadows = false;

/// The light of the sky, the ambient light and any indirect light, with what the surface gives off.
fn image_based_lighting(surface: Surface, position: vec3f) -> vec3f {
    let to_eye = direction_to_eye(position);
    var diffuse = diffuse_sky(surface.normal);
    var specular = mirrored_sky(surface, to_eye);
    var emission = surface.emission;
    var clearcoat = vec3f(0.0);
    @if(linked::lobes) if has_lobes && !is_diffuse_only() {
        emission *= 1.0 - clearcoat_share(to_eye);
        clearcoat = clearcoat_albedo(to_eye) * (lights.ambient.rgb + mirrored_sky(clearcoat_surface(), to_eye));
    }
    if has_indirect {
        // The sky is mirrored only as far as the surface is open to it.
        let light = indirect_light(position);
        let sky_luminance = luminance(diffuse);
        let ratio = luminance(light.rgb) / max(sky_luminance, 1e-20);
        let openness = saturate(ratio) * f32(sky_luminance > 0.0);
        specular = select(specular, mix(light.rgb, specular, openness * openness), light.a > 0.0);
        clearcoat *= select(1.0, openness, light.a > 0.0);
        diffuse = select(diffuse, light.rgb, light.a > 0.0);
    }
    let ambient = lights.ambient.rgb;
    let light = reflected_ambient(surface, to_eye, ambient + diffuse, ambient + specular);
    return emission + (light + clearcoat) * min(surface.occlusion, ambient_occlusion_at(position));
}

/// The first sun's light, as if nothing stood in its way.
fn from_sun(surface: Surface, position: vec3f) -> vec3f {
    return reflected(surface, lights.to_sun, direction_to_eye(position)) * lights.sun_color.rgb;
}

/// The share of the first sun that the shadows let through.
fn sun_visibility(surface: Surface, position: vec3f) -> f32 {
    return visibility(0u, true, position, surface.face_normal);
}

/// That of one of `other_lights`, with its shadow.
fn from_other_light(index: u32, surface: Surface, position: vec3f) -> vec3f {
    let light = other_lights[index];
    let incoming = arriving(light, position);
    let to_eye = direction_to_eye(position);
    var added = reflected(surface, incoming.to_light, to_eye) * incoming.irradiance;
    if has_other_shadows {
        if index < lights.shadowed_count && any(added > vec3f(0.0)) {
            added *= visibility(index + 1u, light.is_sun != 0u, position, surface.face_normal);
        }
    }
    return added;
}

/// The sum of the parts, within the range of a half. An unlit surface gets its colour instead.
fn finished(surface: Surface, radiance: vec3f) -> vec3f {
    return select(surface.color, min(radiance, vec3f(LARGEST_HALF)), surface.is_lit);
}

/// All the light that `Lighting` would give.
fn shade(surface: Surface, position: vec3f) -> vec3f {
    var radiance = image_based_lighting(surface, position);
    if has_sun {
        radiance += from_sun(surface, position) * sun_visibility(surface, position);
    }
    if has_other_lights {
        let cluster = cluster_at(position);
        for (var number = 0u; number < cluster.count; number++) {
            radiance += from_other_light(cluster_light(cluster, number), surface, position);
        }
    }
    return finished(surface, radiance);
}

/// The sky that is seen in the direction of a position.
fn background(position: vec3f) -> vec3f {
    return min(sky(-direction_to_eye(position)), vec3f(LARGEST_HALF));
}
