// Looks up the sun's cascaded shadow map.

import ronder::common::view::{position_error, view};

override is_filtered = true;

struct Cascades {
    // A rotation. Light space has +Z towards the sun.
    light_from_world: mat3x3f,
    // For each cascade: the texel of the atlas at which the eye lies, and in z the size of a texel in the world.
    placements: array<vec4f, 4>,
    // The view distance at which each cascade ends, and that at which it starts to give way to the next.
    ends: vec4f,
    fades: vec4f,
    // From z in light space to the map's depth.
    depth_scale: f32,
    depth_offset: f32,
    count: u32,
}

var<uniform> cascades: Cascades;
var shadow_map: texture_depth_2d;
var compare_greater_equal: sampler_comparison;

fn tap(texel: vec2f, depth: f32) -> f32 {
    return textureSampleCompareLevel(shadow_map, compare_greater_equal, texel / vec2f(textureDimensions(shadow_map)), depth);
}

// A cubic B-spline over 4 × 4 texels from four bilinear taps (Sigg and Hadwiger, "Fast Third-Order Texture Filtering").
fn filtered(texel: vec2f, depth: f32) -> f32 {
    let base = floor(texel - 0.5);
    let t = texel - 0.5 - base;
    let s = 1.0 - t;
    let near_low = 2.0 / 3.0 - t * t * (1.0 - 0.5 * t);
    let far_high = t * t * t / 6.0;
    let low_weight = near_low + s * s * s / 6.0;
    let low = base - 0.5 + near_low / low_weight;
    let high = base + 1.5 + far_high / (1.0 - low_weight);
    let above = mix(tap(vec2f(high.x, low.y), depth), tap(low, depth), low_weight.x);
    let below = mix(tap(high, depth), tap(vec2f(low.x, high.y), depth), low_weight.x);
    return mix(below, above, low_weight.y);
}

fn cascade_visibility(placement: vec4f, point: vec3f, normal: vec3f) -> f32 {
    // Lifted by this much, a plane clears every texel under the filter, at any slope.
    let reach = select(1.0, 2.0, is_filtered);
    let lifted = point + normal * placement.z * (reach * (abs(normal.x) + abs(normal.y)) + 0.3);
    let texel = placement.xy + vec2f(lifted.x, -lifted.y) / placement.z;
    let depth = lifted.z * cascades.depth_scale + cascades.depth_offset;
    if is_filtered {
        return filtered(texel, depth);
    }
    return tap(texel, depth);
}

// The share of the sun's light that reaches a point.
fn sun_visibility(position: vec3f, face_normal: vec3f) -> f32 {
    let normal = cascades.light_from_world * face_normal;
    let point = cascades.light_from_world * position + normal * position_error(position);
    let distance = dot(position, view.forward);
    var cascade = u32(dot(vec4f(vec4f(distance) > cascades.ends), vec4f(1.0)));

    // One round, or two where a cascade gives way to the next.
    var shadow = 0.0;
    var weight_left = f32(cascade < cascades.count);
    loop {
        let index = min(cascade, 3u);
        let fade = saturate((distance - cascades.fades[index]) / (cascades.ends[index] - cascades.fades[index]));
        shadow += weight_left * (1.0 - fade) * (1.0 - cascade_visibility(cascades.placements[index], point, normal));
        weight_left *= fade;
        cascade++;
        continuing {
            break if weight_left == 0.0 || cascade >= cascades.count;
        }
    }
    return 1.0 - shadow;
}
