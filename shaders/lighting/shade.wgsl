// The light that leaves a surface. Each switch is set from the scene, so a scene pays only for the lights that it has.

import linked::shadows::sun_visibility;
import ronder::common::math::LARGEST_HALF;
import ronder::common::surface::Surface;
import ronder::common::view::direction_to_eye;
import ronder::lighting::lights::{arriving, diffuse_ambient, lights, other_lights, sky};
import ronder::lighting::reflection::{reflected, reflected_ambient};

override has_sun = false;
override has_other_lights = false;
override has_sky = false;

fn shade(surface: Surface, position: vec3f) -> vec3f {
    let to_eye = direction_to_eye(position);
    var diffuse = lights.ambient.rgb;
    var mirrored = diffuse;
    if has_sky {
        let ray = reflect(-to_eye, surface.normal);
        diffuse = diffuse_ambient(surface.normal);
        mirrored = mix(mirrored + sky(ray), diffuse_ambient(ray), surface.roughness);
    }
    var radiance = surface.emission + reflected_ambient(surface, to_eye, diffuse, mirrored) * surface.occlusion;
    if has_sun {
        radiance += reflected(surface, lights.to_sun, to_eye) * lights.sun_color.rgb * sun_visibility(position, surface.face_normal);
    }
    if has_other_lights {
        for (var index = 0u; index < lights.other_count; index++) {
            let light = arriving(other_lights[index], position);
            radiance += reflected(surface, light.to_light, to_eye) * light.irradiance;
        }
    }
    return select(surface.color, min(radiance, vec3f(LARGEST_HALF)), surface.is_lit);
}

fn background(position: vec3f) -> vec3f {
    if has_sky {
        return sky(-direction_to_eye(position));
    }
    return vec3f(0.0);
}
