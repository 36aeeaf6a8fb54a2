// Whitted ray tracing, with the recursion as a stack of rays that are yet to be followed.

import ronder::common::view::position_at;
import ronder::geometry::gbuffer_input::{depth_in, surface_in};
import ronder::lighting::lights::lights;
import ronder::lighting::reflection::{is_diffuse_only, reflected, reflected_ambient};
import ronder::sky::sky::{diffuse_sky, mirrored_sky, sky};
import ronder::tracing::bvh::{FAR, NOTHING, Ray};
import ronder::tracing::light_sampling::sample_light;
import ronder::tracing::random::{random_pair, start_sample};
import ronder::tracing::scene::{
    Found, accumulate_samples, camera_ray, eye, find, first_sample, is_blocked, most_bounces,
    origin_towards, radiance, refraction, sample_count, terminator_offset,
};
import ronder::tracing::texels::{coverage, has_holes};

const STACK_SIZE = 16u;
// These keep a pixel of glass within the loop cap of software drivers.
const MOST_RAYS = 48u;
const LEAST_WEIGHT = 0.002;

struct Branch {
    ray: Ray,
    weight: vec3f,
    bounces: u32,
}

var<private> branches: array<Branch, STACK_SIZE>;
var<private> branch_count: u32;

fn add_branch(found: Found, direction: vec3f, weight: vec3f, bounces: u32) {
    if bounces <= most_bounces && branch_count < STACK_SIZE && any(weight > vec3f(LEAST_WEIGHT)) {
        let ray = Ray(origin_towards(found, direction), direction, FAR, 0u, 0.0, false);
        branches[branch_count] = Branch(ray, weight, bounces);
        branch_count++;
    }
}

// Returns the light that the surface itself sends along the branch, and adds the branches that it passes on.
fn meet(found: Found, branch: Branch) -> vec3f {
    let surface = found.surface;
    let direction = branch.ray.direction;
    var weight = branch.weight;
    if has_holes && found.triangle != NOTHING {
        weight *= coverage(found.triangle, found.material, found.barycentrics);
        add_branch(found, direction, branch.weight - weight, branch.bounces);
    }
    if !surface.is_lit {
        return weight * surface.color;
    }
    var sum = surface.emission;
    for (var index = 0u; index < lights.other_count; index++) {
        var light = sample_light(index, origin_towards(found, surface.face_normal));
        light.ray.origin += terminator_offset(found, light.ray.direction);
        let added = reflected(surface, light.ray.direction, -direction) * light.irradiance;
        if any(added > vec3f(0.0)) && !is_blocked(light.ray) {
            sum += added;
        }
    }

    // What is too rough for a mirror reflects the sky, as it does in `Lighting`.
    let mirror = reflect(direction, surface.normal);
    let glass = surface.transmission * (1.0 - surface.metallic);
    let sharpness = f32(!is_diffuse_only()) * (1.0 - smoothstep(0.1, 0.35, surface.roughness));
    let blurred = lights.ambient.rgb + mirrored_sky(surface, -direction);
    let diffuse = lights.ambient.rgb + diffuse_sky(surface.normal);
    let specular = blurred * (1.0 - sharpness) * (1.0 - glass);
    sum += reflected_ambient(surface, -direction, diffuse, specular) * surface.occlusion;
    let bent = refraction(found, direction);
    let opaque = reflected_ambient(surface, -direction, vec3f(0.0), vec3f(sharpness));
    let mirrored = mix(opaque, vec3f(bent.reflectance), glass);
    add_branch(found, mirror, weight * mirrored, branch.bounces + 1u);
    let passed = weight * surface.color * glass * (1.0 - bent.reflectance);
    add_branch(found, bent.direction, passed, branch.bounces + 1u);
    return weight * sum;
}

// `first` is what the camera's ray meets, if that is known.
fn follow(ray: Ray, first: Found) -> vec3f {
    branches[0] = Branch(ray, vec3f(1.0), 0u);
    branch_count = 1u;
    var sum = vec3f(0.0);
    for (var count = 0u; count < MOST_RAYS && branch_count > 0u; count++) {
        branch_count--;
        let branch = branches[branch_count];
        var found = first;
        if count > 0u || !first.is_hit {
            found = find(branch.ray);
        }
        if found.is_hit {
            sum += meet(found, branch);
        } else {
            let ambient = lights.ambient.rgb * f32(branch.bounces > 0u);
            sum += branch.weight * (sky(branch.ray.direction) + ambient);
        }
    }
    return sum;
}

@compute @workgroup_size(8, 8)
fn from_camera(@builtin(global_invocation_id) id: vec3u) {
    if all(id.xy < textureDimensions(radiance)) {
        start_sample(id.x + (id.y << 16u), first_sample());
        let jitter = select(random_pair(), vec2f(0.5), sample_count == 1u);
        let ray = camera_ray(vec2f(id.xy) + jitter);
        accumulate_samples(id.xy, follow(ray, Found()));
    }
}

@compute @workgroup_size(8, 8)
fn from_gbuffer(@builtin(global_invocation_id) id: vec3u) {
    if any(id.xy >= textureDimensions(radiance)) {
        return;
    }
    let stored_depth = depth_in(vec2i(id.xy));
    let uv = (vec2f(id.xy) + 0.5) / vec2f(textureDimensions(radiance));
    let position = position_at(uv, max(stored_depth, 1e-20));
    var first = Found(
        stored_depth > 0.0,
        surface_in(vec2i(id.xy)),
        eye + position,
        0.0,
        true,
        NOTHING,
        NOTHING,
        vec2f(0.0),
        false,
    );
    // The depth buffer is less exact than a ray.
    first.position += first.surface.face_normal * 1e-4 * length(position);
    accumulate_samples(id.xy, follow(camera_ray(vec2f(id.xy) + 0.5), first));
}
