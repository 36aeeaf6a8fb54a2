// Bokeh by scatter-as-gather: finds the circles of confusion that reach each pixel, along a golden spiral.

import ronder::common::finite::is_finite;
import ronder::common::math::golden_turn;

const TAPS = 96;

struct Params {
    largest: f32,
}

var<uniform> params: Params;
// With the signed circle of confusion in alpha.
var measured: texture_2d<f32>;
var linear_clamp: sampler;

@fragment
fn gather(@builtin(position) at: vec4f) -> @location(0) vec4f {
    let size = vec2f(textureDimensions(measured));
    let largest = max(params.largest * size.y, 0.5);
    let own = textureLoad(measured, vec2i(at.xy), 0);
    // The radius of the area that one tap stands for.
    let tap_radius = largest * inverseSqrt(f32(TAPS));
    var sum = vec4f(own.rgb, 1.0) / pow(clamp(abs(own.a), tap_radius, largest), 2.0);
    var direction = vec2f(1.0, 0.0);
    for (var tap = 1; tap < TAPS; tap++) {
        let distance = tap_radius * sqrt(f32(tap) + 0.5);
        let uv = (at.xy + direction * distance) / size;
        let other = textureSampleLevel(measured, linear_clamp, uv, 0.0);
        // What lies behind cannot spread over something sharper.
        let reach = select(abs(other.a), min(abs(other.a), 2.0 * abs(own.a)), other.a > own.a);
        let radius = clamp(reach, 1e-3, largest);
        let coverage = saturate((radius - distance) / tap_radius + 0.5);
        let share = vec4f(other.rgb, 1.0) * coverage / (radius * radius);
        sum += select(vec4f(0.0), share, is_finite(other));
        direction = golden_turn(direction);
    }
    return vec4f(sum.rgb / sum.a, 1.0);
}
