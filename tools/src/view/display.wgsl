const RED = 0u;
const GREEN = 1u;
const BLUE = 2u;
const ALPHA = 3u;
const COLOR = 4u;

struct Params {
    channel: u32,
    black: f32,
    white: f32,
}

var<uniform> params: Params;
// The bits of floats. A compiler may assume that a float is never NaN, but it cannot assume that of bits.
var bits: texture_2d<u32>;

const INFINITY = 0x7f800000u;

fn to_srgb(linear: vec3f) -> vec3f {
    return select(1.055 * pow(linear, vec3f(1.0 / 2.4)) - 0.055, 12.92 * linear, linear <= vec3f(0.0031308));
}

@fragment
fn show(@builtin(position) at: vec4f) -> @location(0) vec4f {
    let texel = textureLoad(bits, vec2i(at.xy), 0);
    let picked = select(vec3u(texel[min(params.channel, ALPHA)]), texel.rgb, params.channel == COLOR);
    let magnitude = picked & vec3u(0x7fffffffu);
    let stripe = select(0.6, 1.0, (u32(at.x + at.y) & 4u) == 0u);
    if any(magnitude > vec3u(INFINITY)) {
        return vec4f(stripe, 0.0, stripe, 1.0);
    }
    if any(magnitude == vec3u(INFINITY)) {
        return vec4f(0.0, stripe, stripe, 1.0);
    }
    return vec4f(to_srgb(saturate((bitcast<vec3f>(picked) - params.black) / (params.white - params.black))), 1.0);
}
