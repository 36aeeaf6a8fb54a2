// Path tracing, with next-event estimation at each bounce, multiple importance sampling (MIS) and Russian roulette.

import linked::lobes::{clearcoat_albedo, clearcoat_share, dispersed_iors, has_lobes, lobes};
import ronder::lighting::lights::lights;
import ronder::lighting::microfacet::MIN_ROUGHNESS;
import ronder::lighting::reflection::{is_diffuse_only, reflected, reflected_ambient};
import ronder::sky::alias_table::{has_uneven_sky, sky_pdf};
import ronder::sky::sky::sky;
import ronder::tracing::bsdf::{bsdf_pdf, sample_bsdf};
import ronder::tracing::bvh::{FAR, NOTHING, Ray};
import ronder::tracing::glass::scatter_in_glass;
import ronder::tracing::light_sampling::{
    LightSample, emitter_pdf, sample_emitters, sample_light, sample_sky,
};
import ronder::tracing::random::{power_heuristic, random_pair, start_sample};
import ronder::tracing::scene::{
    Found, accumulate_samples, camera_ray, end_sample, find, first_sample, is_blocked, most_bounces,
    origin_towards, radiance, terminator_offset,
};
import ronder::tracing::texels::{has_emitters, has_glass, has_lights};

struct Path {
    ray: Ray,
    throughput: vec3f,
    // The probability density of the ray's direction, or 0 if no sample of a light could have taken it.
    pdf: f32,
    bounces: u32,
    // That of the glass which the ray is in.
    absorption: vec3f,
    // After dispersion, the path carries one of red, green and blue, where this is 1. Until then it is 0.
    channel: vec3f,
}

// Next-event estimation: one of the lights, one point of the emitters, and one direction of the sky. Glass takes
// only the first, since its own rays find the others.
fn direct_light(found: Found, to_eye: vec3f, choice: f32, is_glass: bool) -> vec3f {
    let origin = origin_towards(found, found.surface.face_normal);
    let pair = random_pair();
    var sum = vec3f(0.0);
    let kinds = select(1u + u32(has_emitters) + u32(has_uneven_sky), 1u, is_glass);
    for (var kind = u32(!has_lights); kind < kinds; kind++) {
        var light: LightSample;
        if has_lights && kind == 0u {
            light = sample_light(u32(choice * f32(lights.other_count)), origin);
            light.ray.origin += terminator_offset(found, light.ray.direction);
            light.irradiance *= f32(lights.other_count);
        } else if has_emitters || has_uneven_sky {
            if has_emitters && (kind == 1u || !has_uneven_sky) {
                light = sample_emitters(origin, pair);
            } else {
                light = sample_sky(origin);
            }
            let other_pdf = bsdf_pdf(found.surface, to_eye, light.ray.direction);
            light.irradiance *= power_heuristic(light.pdf, other_pdf);
        }
        let added = reflected(found.surface, light.ray.direction, to_eye) * light.irradiance;
        if any(added > vec3f(0.0)) && !is_blocked(light.ray) {
            sum += added;
        }
    }
    return sum;
}

// Moves the path on by one surface, and returns the light that it gathers there. A path that has ended has no weight.
fn extend(path: ptr<function, Path>) -> vec3f {
    var throughput = path.throughput;
    let direction = path.ray.direction;
    let choices = vec4f(random_pair(), random_pair());
    path.ray.least_coverage = choices.w;
    var found = find(path.ray);
    path.throughput = vec3f(0.0);
    if has_lobes && found.is_hit {
        throughput *= exp(-path.absorption * found.distance);
    }
    if !found.is_hit || !found.surface.is_lit {
        let share = select(1.0, power_heuristic(path.pdf, sky_pdf(direction)), path.pdf > 0.0);
        return throughput * select(sky(direction) * share, found.surface.color, found.is_hit);
    }
    var gathered = found.surface.emission;
    if path.pdf > 0.0 && found.material != NOTHING {
        let cosine = -dot(direction, found.surface.face_normal);
        let light_pdf = emitter_pdf(found.material, found.distance, cosine);
        gathered *= power_heuristic(path.pdf, light_pdf);
    }
    var clearcoat = 0.0;
    if has_lobes && !is_diffuse_only() {
        clearcoat = clearcoat_share(-direction);
        gathered *= 1.0 - clearcoat;
    }

    let glass = found.surface.transmission * (1.0 - found.surface.metallic) * (1.0 - clearcoat);
    let is_glass = has_glass && choices.x < glass;
    var choice = (choices.x - glass) / (1.0 - glass);
    found.surface.transmission = f32(is_glass);
    if is_glass {
        choice = choices.x / glass;
        found.surface.metallic = 0.0;
    }
    if has_lobes {
        // The glass lies under the clearcoat, so the clearcoat has a larger share of the other paths.
        lobes.clearcoat = select(lobes.clearcoat / (1.0 - glass), 0.0, is_glass);
    }
    if !is_glass || found.surface.roughness > MIN_ROUGHNESS {
        gathered += direct_light(found, -direction, choice, is_glass);
    }

    var onward: vec3f;
    var passed: vec3f;
    if is_glass {
        passed = vec3f(1.0);
        if has_lobes && lobes.dispersion > 0.0 {
            if all(path.channel == vec3f(0.0)) {
                path.channel = vec3f(vec3u(0u, 1u, 2u) == vec3u(u32(3.0 * random_pair().x)));
                passed = 3.0 * path.channel;
            }
            found.surface.ior = dot(dispersed_iors(found.surface.ior), path.channel);
        }
        let scattered = scatter_in_glass(found, direction, random_pair(), choices.y);
        onward = scattered.direction;
        passed *= scattered.weight;
        path.pdf = 0.0;
        if has_lobes && scattered.has_passed && !found.is_thin_walled {
            path.absorption = lobes.absorption * f32(found.is_front);
        }
    } else {
        var albedo = reflected_ambient(found.surface, -direction, vec3f(1.0), vec3f(1.0));
        if has_lobes && !is_diffuse_only() {
            albedo += clearcoat_albedo(-direction);
        }
        // The ambient light has no source, so it is added where a path first scatters, and does not bounce.
        gathered += lights.ambient.rgb * albedo * f32(path.pdf == 0.0);
        onward = sample_bsdf(found.surface, -direction, random_pair(), choices.y);
        path.pdf = bsdf_pdf(found.surface, -direction, onward);
        let is_above = dot(onward, found.surface.face_normal) > 0.0;
        let brdf_cosine = reflected(found.surface, onward, -direction);
        passed = brdf_cosine / max(path.pdf, 1e-20) * f32(is_above);
    }
    passed *= throughput;
    let survival = min(max(passed.r, max(passed.g, passed.b)) * 3.0, 1.0);
    if path.bounces < most_bounces && choices.z < survival {
        let ray = Ray(origin_towards(found, onward), onward, FAR, 0u, 0.0, false);
        *path = Path(ray, passed / survival, path.pdf, path.bounces + 1u, path.absorption, path.channel);
    }
    return throughput * gathered;
}

@compute @workgroup_size(8, 8)
fn add_paths(@builtin(global_invocation_id) id: vec3u) {
    if any(id.xy >= textureDimensions(radiance)) {
        return;
    }
    var sum = vec3f(0.0);
    var path: Path;
    // A new path starts as soon as one ends, so that no invocation waits for its neighbours' longest.
    for (var sample = first_sample(); sample < end_sample() || any(path.throughput > vec3f(0.0));) {
        if !any(path.throughput > vec3f(0.0)) {
            start_sample(id.x + (id.y << 16u), sample);
            path = Path(camera_ray(vec2f(id.xy) + random_pair()), vec3f(1.0), 0.0, 0u, vec3f(0.0), vec3f(0.0));
            sample++;
        }
        sum += extend(&path);
    }
    accumulate_samples(id.xy, sum);
}
