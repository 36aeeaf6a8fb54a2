// Volumetric fog: the mean light that a ray's fog scatters towards the eye, with the ray's length in alpha.

import linked::shadows::visibility;
import ronder::common::math::{LARGEST_HALF, PI, bayer};
import ronder::common::view::view;
import ronder::effects::fog_volume::{fog_distance, fogged_length, length_key, params, transmittance_to};
import ronder::effects::medium::view_ray;
import ronder::lighting::light_grid::{cluster_at, cluster_light};
import ronder::lighting::lights::{arriving, lights, other_lights};
import ronder::sky::sky::diffuse_sky;

var depth: texture_2d<f32>;

fn henyey_greenstein(cosine: f32) -> f32 {
    let g = params.anisotropy;
    let spread = 1.0 + g * g - 2.0 * g * cosine;
    return (1.0 - g * g) / (4.0 * PI * spread * sqrt(spread));
}

// Shadow maps cover only the scene.
fn lit_share(slot: u32, is_sun: bool, position: vec3f) -> f32 {
    let is_inside = all(position >= view.scene_low) & all(position <= view.scene_high);
    return select(1.0, visibility(slot, is_sun, position, vec3f(0.0)), is_inside);
}

fn from_other_lights(position: vec3f, direction: vec3f) -> vec3f {
    var sum = vec3f(0.0);
    let cluster = cluster_at(position);
    for (var number = 0u; number < cluster.count; number++) {
        let index = cluster_light(cluster, number);
        let light = other_lights[index];
        let incoming = arriving(light, position);
        var share = henyey_greenstein(dot(direction, incoming.to_light));
        if index < lights.shadowed_count {
            share *= lit_share(index + 1u, light.is_sun != 0u, position);
        }
        sum += incoming.irradiance * share;
    }
    return sum;
}

// A cosine lobe about the ray stands for the share of the phase function that is not even.
fn from_sky(direction: vec3f) -> vec3f {
    let even = (diffuse_sky(direction) + diffuse_sky(-direction)) / 2.0;
    let lobe = diffuse_sky(direction * select(-1.0, 1.0, params.anisotropy >= 0.0));
    return lights.ambient.rgb + mix(even, lobe, saturate(1.5 * abs(params.anisotropy)));
}

@fragment
fn march(@builtin(position) at: vec4f, @location(0) uv: vec2f) -> @location(0) vec4f {
    let size = vec2f(textureDimensions(depth));
    let pixel = floor(uv * size - 0.25);
    let ray = view_ray((pixel + 0.5) / size, textureLoad(depth, vec2i(pixel), 0).r);
    let length = fogged_length(ray);
    let sun = lights.sun_color.rgb * henyey_greenstein(dot(ray.direction, lights.to_sun));
    // The 16 pixels that the blur joins sample 16 places in each step.
    let jitter = bayer(vec2u(at.xy), 2u);

    // Steps grow with the distance. At least half of them lie before this one, however long the ray is.
    let subject = min(view.focus, fog_distance());

    var sum = vec4f(0.0);
    var start = 0.0;
    var passed = 1.0;
    for (var step = 1u; step <= params.steps; step++) {
        let share = f32(step) / f32(params.steps);
        let end = length * share / (1.0 + (1.0 - share) * length / subject);
        let position = ray.origin + ray.direction * mix(start, end, jitter);
        let light = sun * lit_share(0u, true, position) + from_other_lights(position, ray.direction);
        let passes = transmittance_to(ray, end);
        sum += vec4f(light, 1.0) * max(passed - passes, 1e-12);
        start = end;
        passed = passes;
    }
    let light = sum.rgb / sum.a + from_sky(ray.direction) * params.ambient;
    return vec4f(min(light, vec3f(LARGEST_HALF)), length_key(ray));
}
