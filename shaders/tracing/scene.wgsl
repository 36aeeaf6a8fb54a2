// What the two tracers share: the camera's rays, what a ray meets, glass, and the mean of the samples.

@if(linked::lobes) import linked::lobes::{has_lobe_maps, has_lobes};
import ronder::common::math::LARGEST_HALF;
import ronder::common::surface::{Surface, is_anisotropic};
import ronder::common::view::{direction_to_eye, position_at, view};
import ronder::tracing::bvh::{FAR, NOTHING, Ray, hit_triangles};
@if(linked::lobes) import ronder::tracing::material_lobes::with_lobes;
import ronder::tracing::sdf::hit_sdfs;
import ronder::tracing::texels::{
    IS_ONE_SIDED, Attributes, attributes_at, bulge_at, front_normal, has_glass, material_texel, sections, surface_of,
    tangent_of, triangle_at,
};

override sample_count = 1u;
override samples_in_a_round = 1u;
override most_bounces = 8u;

struct Progress {
    round: u32,
}

var<uniform> frame: Progress;
// From the middle of the scene.
var<uniform> eye: vec3f;
var<storage, read_write> sums: array<f32>;
var radiance: texture_storage_2d<rgba16float, write>;

fn camera_ray(pixel: vec2f) -> Ray {
    let on_near_plane = position_at(pixel / vec2f(textureDimensions(radiance)), 1.0);
    let direction = -direction_to_eye(on_near_plane);
    let to_far_plane = (view.far - view.near) / dot(direction, view.forward);
    let reach = select(FAR, to_far_plane, view.far > 0.0);
    return Ray(eye + on_near_plane, direction, reach, IS_ONE_SIDED, 0.0, false);
}

struct Found {
    is_hit: bool,
    surface: Surface,
    position: vec3f,
    distance: f32,
    is_front: bool,
    // Each is `NOTHING` for a solid.
    triangle: u32,
    material: u32,
    barycentrics: vec2f,
    is_thin_walled: bool,
}

fn find(ray: Ray) -> Found {
    let on_triangle = hit_triangles(ray);
    var shortened = ray;
    shortened.reach = on_triangle.distance;
    let on_sdf = hit_sdfs(shortened);
    var found: Found;
    found.is_hit = on_sdf.distance < ray.reach;
    if !found.is_hit {
        return found;
    }
    var material = on_sdf.material;
    var front = on_sdf.normal;
    var attributes = Attributes(vec2f(0.0), front, vec4f(1.0));
    var tangent = vec3f(0.0);
    found.distance = on_sdf.distance;
    found.position = ray.origin + ray.direction * found.distance;
    found.triangle = NOTHING;
    found.material = NOTHING;
    if material == NOTHING {
        let triangle = triangle_at(on_triangle.triangle);
        material = triangle.material;
        front = front_normal(triangle);
        attributes = attributes_at(on_triangle.triangle, on_triangle.barycentrics);
        found.position = triangle.corner + triangle.edges * on_triangle.barycentrics;
        found.triangle = on_triangle.triangle;
        found.material = material;
        found.barycentrics = on_triangle.barycentrics;
        var needs_tangent = is_anisotropic;
        @if(linked::lobes) {
            needs_tangent |= has_lobe_maps;
        }
        if needs_tangent {
            tangent = tangent_of(on_triangle.triangle);
        }
    }
    found.surface = surface_of(material, attributes, front, tangent, ray.direction);
    @if(linked::lobes) if has_lobes {
        found.surface = with_lobes(found.surface, material, attributes.uv, tangent);
    }
    found.is_thin_walled = has_glass && material_texel(material, 3u).y > 0.0;
    found.is_front = dot(front, ray.direction) < 0.0;
    return found;
}

fn is_blocked(ray: Ray) -> bool {
    if hit_triangles(ray).triangle != NOTHING {
        return true;
    }
    let material = hit_sdfs(ray).material;
    return material != NOTHING && !(ray.passes != 0u && material_texel(material, 2u).z > 0.5);
}

// Where a ray starts that leaves a surface.
fn origin_towards(found: Found, direction: vec3f) -> vec3f {
    // A solid's surface is known less exactly than a triangle.
    let normal_offset = sections.epsilon * select(1.0, 10.0, found.triangle == NOTHING);
    let is_outward = dot(direction, found.surface.face_normal) > 0.0;
    let offset = select(-normal_offset, normal_offset, is_outward);
    return found.position + found.surface.face_normal * offset;
}

// What a shadow ray's origin is moved by, so that a smooth surface is not shaded by its own facets. Only light that grazes
// the face needs it.
fn terminator_offset(found: Found, to_light: vec3f) -> vec3f {
    let grazing = saturate(1.0 - 4.0 * dot(found.surface.face_normal, to_light));
    if found.triangle == NOTHING || grazing == 0.0 {
        return vec3f(0.0);
    }
    let bulge = bulge_at(found.triangle, found.barycentrics);
    return bulge * grazing * f32(dot(bulge, found.surface.face_normal) > 0.0);
}

struct Refraction {
    direction: vec3f,
    // By Fresnel's equations. It is 1 where the light cannot get out.
    reflectance: f32,
}

fn refraction(found: Found, direction: vec3f) -> Refraction {
    let ratio = select(found.surface.ior, 1.0 / found.surface.ior, found.is_front || found.is_thin_walled);
    let before = -dot(direction, found.surface.normal);
    let after = sqrt(max(1.0 - ratio * ratio * (1.0 - before * before), 0.0));
    let differences = vec2f(ratio * before, before) - vec2f(after, ratio * after);
    let totals = vec2f(ratio * before + after, before + ratio * after);
    let amplitudes = differences / max(totals, vec2f(1e-20));
    let refracted = normalize(ratio * direction + (ratio * before - after) * found.surface.normal);
    return Refraction(select(refracted, direction, found.is_thin_walled), dot(amplitudes, amplitudes) / 2.0);
}

fn first_sample() -> u32 {
    return frame.round * samples_in_a_round;
}

fn end_sample() -> u32 {
    return min(first_sample() + samples_in_a_round, sample_count);
}

fn accumulate_samples(pixel: vec2u, added: vec3f) {
    let at = 3u * (pixel.x + textureDimensions(radiance).x * pixel.y);
    let finite = select(vec3f(0.0), added, abs(added) < vec3f(1e30));
    let sum = vec3f(sums[at], sums[at + 1u], sums[at + 2u]) + finite;
    sums[at] = sum.r;
    sums[at + 1u] = sum.g;
    sums[at + 2u] = sum.b;
    textureStore(radiance, pixel, vec4f(min(sum / f32(end_sample()), vec3f(LARGEST_HALF)), 1.0));
}
