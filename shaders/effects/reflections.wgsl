// Screen-space reflections: what each pixel's mirrored ray sees, premultiplied by how far that is trusted. A ray is a
// straight line in pixels and depth, so it is marched there.

import ronder::common::samplers::linear_clamp;
import ronder::common::view::{direction_to_eye, distance_at, height_at, position_at, view};
import ronder::geometry::gbuffer_input::{depth_in, gbuffer_size, position_in, surface_in};

struct Params {
    roughest: f32,
    thickness: f32,
    steps: u32,
}

var<uniform> params: Params;
var radiance: texture_2d<f32>;

const HALVINGS = 6;
// A depth below this share of another is that of another surface.
const HIDDEN_STEP = 0.9;
const HIDDEN_THICKNESSES = 16.0;
// Reflections fade out over this share of the picture at each side.
const BORDER = 0.05;

// The place in pixels, and the depth.
fn projected(position: vec3f) -> vec3f {
    let clip = view.clip_from_world * vec4f(position, 1.0);
    let uv = clip.xy / clip.w * vec2f(0.5, -0.5) + 0.5;
    return vec3f(uv * gbuffer_size(), clip.z / clip.w);
}

// From the start to where the ray leaves the scene, the picture or the near plane.
fn travel_of(origin: vec3f, direction: vec3f) -> vec3f {
    var length = 2.0 * view.scene_radius;
    let approach = -dot(direction, view.forward);
    if approach > 0.0 {
        length = min(length, 0.99 * (dot(origin, view.forward) - view.near) / approach);
    }
    let start = projected(origin);
    let travel = projected(origin + direction * length) - start;
    let room = select(start.xy, gbuffer_size() - start.xy, travel.xy > vec2f(0.0)) - 0.01;
    let shares = room / max(abs(travel.xy), vec2f(1e-6));
    return travel * saturate(min(shares.x, shares.y));
}

fn is_behind(point: vec3f) -> bool {
    return point.z < depth_in(vec2i(point.xy));
}

// Narrows down where a ray goes behind the depth buffer, between two of its points.
fn crossing(first: vec3f, second: vec3f) -> vec3f {
    var before = first;
    var behind = second;
    for (var halving = 0; halving < HALVINGS; halving++) {
        let middle = (before + behind) / 2.0;
        let is_past = is_behind(middle);
        before = select(middle, before, is_past);
        behind = select(behind, middle, is_past);
    }
    return behind;
}

// How far behind the depth buffer a point is, in thicknesses.
fn penetration(point: vec3f) -> f32 {
    let surface = distance_at(depth_in(vec2i(point.xy)));
    let thickness = select(params.thickness, 0.03 * surface, params.thickness == 0.0);
    return (distance_at(point.z) - surface) / thickness;
}

// The first point of the depth buffer that a ray meets. Its depth is 0 if there is none.
fn first_hit(origin: vec3f, direction: vec3f) -> vec3f {
    let start = projected(origin);
    let travel = travel_of(origin, direction);
    let steps = clamp(u32(max(abs(travel.x), abs(travel.y))), 1u, params.steps);
    var before = start;
    // The depth of what the ray is passing behind, or 0.
    var hiding = 0.0;
    for (var step = 1u; step <= steps; step++) {
        // Near ones are shorter, where a contact shows the most.
        let share = f32(step) / f32(steps);
        let point = start + travel * share * (0.25 + 0.75 * share);
        let seen = depth_in(vec2i(point.xy));
        if point.z >= seen {
            hiding = 0.0;
        } else if hiding == 0.0 {
            let hit = crossing(before, point);
            if penetration(hit) < 1.0 {
                return hit;
            }
            hiding = depth_in(vec2i(hit.xy));
        } else if seen < HIDDEN_STEP * hiding && penetration(point) < HIDDEN_THICKNESSES {
            // It has met a farther surface while it was hidden. The nearest part of that which is seen stands in.
            return vec3f(point.xy, seen);
        }
        before = point;
    }
    return vec3f(0.0);
}

@fragment
fn trace(@builtin(position) at: vec4f) -> @location(0) vec4f {
    let pixel = vec2i(at.xy);
    if depth_in(pixel) == 0.0 {
        return vec4f(0.0);
    }
    let surface = surface_in(pixel);
    if !surface.is_lit | (surface.roughness >= params.roughest) {
        return vec4f(0.0);
    }
    let position = position_in(pixel);
    let to_eye = direction_to_eye(position);
    var direction = reflect(-to_eye, surface.normal);
    // A bent normal can send the ray into its own surface.
    direction -= surface.face_normal * min(dot(direction, surface.face_normal) - 0.02, 0.0);
    direction = normalize(direction);
    // Depth is known only at the middle of each pixel, so the ray starts a pixel clear of its own surface.
    let pixel_length = height_at(position) / gbuffer_size().y;
    let origin = position + surface.face_normal * pixel_length;
    let hit = first_hit(origin, direction);
    if hit.z == 0.0 {
        return vec4f(0.0);
    }

    // Between two pixels, the colour of another surface would be mixed in.
    let uv = (floor(hit.xy) + 0.5) / gbuffer_size();
    let found = position_at(uv, hit.z);
    let margin = saturate(min(uv, 1.0 - uv) / BORDER);
    let facing = -dot(surface_in(vec2i(hit.xy)).face_normal, direction);
    let trust = margin.x * margin.y * smoothstep(-0.35, -0.1, facing);
    // The lobe's half angle is about the square of the roughness.
    let lobe_width = 2.0 * surface.roughness * surface.roughness * distance(found, position);
    let level = log2(max(lobe_width / height_at(found) * gbuffer_size().y, 1.0));
    let seen = textureSampleLevel(radiance, linear_clamp, uv, level).rgb;
    return vec4f(seen, 1.0) * trust;
}
