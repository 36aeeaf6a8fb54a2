// Motion blur by scatter as gather. A smear is how far a surface reaches to each side of its pixel, in pixels.

import ronder::common::finite::finite_or;
import ronder::common::math::pixel_noise;

struct Params {
    shutter: f32,
    taps: u32,
}

var<uniform> params: Params;
var color: texture_2d<f32>;
var depth: texture_2d<f32>;
var motion: texture_2d<f32>;
var tiles: texture_2d<f32>;

// A tile is about 16 pixels wide, and hears of the motion in this many around it.
const TILE_REACH = 2;
const LONGEST_SMEAR = 32.0;
// Depths that differ by less than this share are one surface.
const SOFT_DEPTH = 0.02;

fn longer(first: vec2f, second: vec2f) -> vec2f {
    return select(first, second, dot(second, second) > dot(first, first));
}

fn pixels_moved(pixel: vec2i) -> vec2f {
    let moved = finite_or(textureLoad(motion, pixel, 0), vec4f(0.0));
    return moved.xy * vec2f(textureDimensions(motion));
}

fn smear_of(moved: vec2f) -> vec2f {
    let smear = moved * params.shutter / 2.0;
    return smear * min(1.0, LONGEST_SMEAR / max(length(smear), 1e-6));
}

// The fastest motion in a tile, in pixels.
@fragment
fn tile_max(@location(0) uv: vec2f) -> @location(0) vec4f {
    let size = vec2f(textureDimensions(motion));
    let half_tile = abs(vec2f(dpdx(uv.x), dpdy(uv.y))) / 2.0;
    let first = vec2i(max((uv - half_tile) * size + 0.01, vec2f(0.0)));
    let end = vec2i(min(ceil((uv + half_tile) * size - 0.01), size));
    var fastest = vec2f(0.0);
    for (var y = first.y; y < end.y; y++) {
        for (var x = first.x; x < end.x; x++) {
            fastest = longer(fastest, pixels_moved(vec2i(x, y)));
        }
    }
    return vec4f(fastest, 0.0, 1.0);
}

// The longest smear that can reach a tile.
@fragment
fn neighbor_max(@builtin(position) at: vec4f) -> @location(0) vec4f {
    let last = vec2i(textureDimensions(tiles)) - 1;
    var fastest = vec2f(0.0);
    for (var y = -TILE_REACH; y <= TILE_REACH; y++) {
        for (var x = -TILE_REACH; x <= TILE_REACH; x++) {
            let tile = clamp(vec2i(at.xy) + vec2i(x, y), vec2i(0), last);
            fastest = longer(fastest, textureLoad(tiles, tile, 0).xy);
        }
    }
    return vec4f(smear_of(fastest), 0.0, 1.0);
}

struct Tap {
    color: vec4f,
    depth: f32,
    // The length of its smear.
    reach: f32,
}

fn tap_at(place: vec2f) -> Tap {
    let pixel = clamp(vec2i(floor(place)), vec2i(0), vec2i(textureDimensions(color)) - 1);
    let reach = length(smear_of(pixels_moved(pixel)));
    return Tap(textureLoad(color, pixel, 0), textureLoad(depth, pixel, 0).r, reach);
}

// A nearer tap counts if it reaches the pixel. A farther one counts if the pixel moves away and uncovers it.
fn weight_of(tap: Tap, own: Tap, distance: f32) -> f32 {
    let scale = SOFT_DEPTH * max(max(tap.depth, own.depth), 1e-20);
    let nearness = saturate(0.5 + (tap.depth - own.depth) / scale);
    return mix(saturate(own.reach - distance + 0.5), saturate(tap.reach - distance + 0.5), nearness);
}

@fragment
fn reconstruct(@builtin(position) at: vec4f, @location(0) uv: vec2f) -> @location(0) vec4f {
    let own = tap_at(at.xy);
    let smear = textureLoad(tiles, vec2i(uv * vec2f(textureDimensions(tiles))), 0).xy;
    if length(smear) < 0.5 {
        return own.color;
    }
    let jitter = pixel_noise(at.xy);
    var sum = vec4f(0.0);
    for (var index = 0u; index < params.taps; index++) {
        let offset = smear * (f32(index) + jitter) / f32(params.taps);
        let ahead = tap_at(at.xy + offset);
        let behind = tap_at(at.xy - offset);
        let distance = length(offset);
        var weights = vec2f(weight_of(ahead, own, distance), weight_of(behind, own, distance));
        // Behind a moving surface, what is hidden is taken to be like what is seen beside it.
        if (ahead.depth < behind.depth) & (ahead.reach < behind.reach) {
            weights.x = weights.y;
        } else if (behind.depth < ahead.depth) & (behind.reach < ahead.reach) {
            weights.y = weights.x;
        }
        sum += (finite_or(ahead.color, own.color) - own.color) * weights.x;
        sum += (finite_or(behind.color, own.color) - own.color) * weights.y;
    }
    return own.color + sum / f32(2u * params.taps);
}
