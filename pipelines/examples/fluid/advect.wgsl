// Semi-Lagrangian advection: each point takes what the flow has brought from upstream.

import ronder::common::samplers::linear_clamp;
import super::hand::Hand;

// In heights of the picture.
const FINGER = 0.035;

struct Frame { size: vec2f, time: f32, delta: f32 }

var<uniform> frame: Frame;
var<uniform> hand: Hand;
var velocity: texture_2d<f32>;
var ink: texture_2d<f32>;

// From `uv` to heights of the picture.
fn aspect() -> vec2f {
    return frame.size / frame.size.y;
}

fn half_cell() -> vec2f {
    return 0.5 / vec2f(textureDimensions(velocity));
}

// The grid is staggered: a texel holds x for its cell's right side, and y for its bottom.
fn velocity_at(uv: vec2f) -> vec2f {
    let x = textureSampleLevel(velocity, linear_clamp, uv - vec2f(half_cell().x, 0.0), 0.0).x;
    let y = textureSampleLevel(velocity, linear_clamp, uv - vec2f(0.0, half_cell().y), 0.0).y;
    return vec2f(x, y);
}

fn upstream(uv: vec2f) -> vec2f {
    let reach = min(frame.delta, 0.05) / aspect();
    return uv - reach * velocity_at(uv - 0.5 * reach * velocity_at(uv));
}

// From 1 on the hand's stroke to 0 far from it.
fn touch(uv: vec2f, radius: f32) -> f32 {
    let stroke = (hand.end - hand.start) * aspect();
    let offset = (uv - hand.start) * aspect();
    let apart = offset - stroke * saturate(dot(offset, stroke) / max(dot(stroke, stroke), 1e-12));
    return f32(hand.is_down) * exp(-dot(apart, apart) / (radius * radius));
}

@fragment
fn carry_velocity(@location(0) uv: vec2f) -> @location(0) vec2f {
    let x = velocity_at(upstream(uv + vec2f(half_cell().x, 0.0))).x;
    let y = velocity_at(upstream(uv + vec2f(0.0, half_cell().y))).y;
    let of_hand = (hand.end - hand.start) * aspect() / max(frame.delta, 0.004);
    return mix(vec2f(x, y), of_hand, touch(uv, FINGER));
}

@fragment
fn carry_ink(@location(0) uv: vec2f) -> @location(0) vec4f {
    let carried = textureSampleLevel(ink, linear_clamp, upstream(uv), 0.0);
    let fresh = 0.5 + 0.45 * cos(2.0 * frame.time + vec3f(0.0, 1.0, 2.0));
    return mix(carried, vec4f(fresh * fresh, 1.0), touch(uv, 0.5 * FINGER));
}
