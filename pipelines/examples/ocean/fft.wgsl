// One round of butterflies: joins each two transforms of `span` values into one of twice as many.

import ronder::common::math::PI;
import super::complex::{phasor, times};

struct Params { side: u32, span: u32, axis: u32 }

var<uniform> params: Params;
var<storage, read> values: array<vec4f>;
var<storage, read_write> sums: array<vec4f>;

@compute @workgroup_size(8, 8)
fn butterfly(@builtin(global_invocation_id) id: vec3u) {
    if any(id.xy >= vec2u(params.side)) {
        return;
    }
    let strides = vec2u(1u, params.side);
    let place = id[params.axis];
    let stride = strides[params.axis];
    let own = dot(id.xy, strides);
    let joined = 2u * params.span;

    let first = own - place * stride + (place / joined * params.span + place % params.span) * stride;
    let even = values[first];
    let odd = values[first + params.side / 2u * stride];
    let twiddle = phasor(2.0 * PI * f32(place % joined) / f32(joined));
    sums[own] = even + vec4f(times(twiddle, odd.xy), times(twiddle, odd.zw));
}
