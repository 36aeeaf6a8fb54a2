// The light that leaves a surface. Each switch is set from the scene, so a scene pays only for the lights that it has.

import linked::shadows::visibility;
import ronder::common::math::{LARGEST_HALF, luminance};
import ronder::common::surface::Surface;
import ronder::common::view::direction_to_eye;
import ronder::lighting::indirect::{has_indirect, indirect_light};
import ronder::lighting::light_grid::{nearby_light, nearby_lights};
import ronder::lighting::lights::{arriving, diffuse_ambient, lights, other_lights, sky};
import ronder::lighting::reflection::{reflected, reflected_ambient};

override has_sun = false;
override has_other_lights = false;
override has_sky = false;
override has_other_shadows = false;

fn shade(surface: Surface, position: vec3f) -> vec3f {
    let to_eye = direction_to_eye(position);
    var diffuse = lights.ambient.rgb;
    var mirrored = diffuse;
    if has_sky {
        let ray = reflect(-to_eye, surface.normal);
        diffuse = diffuse_ambient(surface.normal);
        mirrored = mix(mirrored + sky(ray), diffuse_ambient(ray), surface.roughness);
    }
    if has_indirect {
        // The sky is mirrored only as far as the surface is open to it.
        let light = indirect_light(position);
        let openness = saturate(luminance(light.rgb) / max(luminance(diffuse - lights.ambient.rgb), 1e-20)) * f32(has_sky);
        let bounced = lights.ambient.rgb + light.rgb;
        mirrored = select(mirrored, mix(bounced, mirrored, openness * openness), light.a > 0.0);
        diffuse = select(diffuse, bounced, light.a > 0.0);
    }
    var radiance = surface.emission + reflected_ambient(surface, to_eye, diffuse, mirrored) * surface.occlusion;
    if has_sun {
        radiance += reflected(surface, lights.to_sun, to_eye) * lights.sun_color.rgb * visibility(0u, true, position, surface.face_normal);
    }
    if has_other_lights {
        let nearby = nearby_lights(position);
        for (var number = 0u; number < nearby.count; number++) {
            let index = nearby_light(nearby, number);
            let light = other_lights[index];
            let incoming = arriving(light, position);
            var added = reflected(surface, incoming.to_light, to_eye) * incoming.irradiance;
            if has_other_shadows {
                if index < lights.shadowed_count && any(added > vec3f(0.0)) {
                    added *= visibility(index + 1u, light.is_sun != 0u, position, surface.face_normal);
                }
            }
            radiance += added;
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
