// A line around some shapes, from a Euclidean distance transform: first along rows, and then down columns.

import ronder::effects::tagged::is_seen;

struct Params {
    tint: vec3f,
    width: f32,
    shows_hidden: u32,
}

var<uniform> params: Params;
var color: texture_2d<f32>;
// The depth of the shapes alone, and that of the whole scene.
var shapes: texture_2d<f32>;
var depth: texture_2d<f32>;
// The pixels to the nearest shape in the same row.
var rows: texture_2d<f32>;

const OUT_OF_REACH = 1000.0;

// The picture may have another size than the depth, as after supersampling.
fn is_in_shape(pixel: vec2i) -> bool {
    let scale = vec2f(textureDimensions(shapes)) / vec2f(textureDimensions(color));
    let texel = vec2i((vec2f(pixel) + 0.5) * scale);
    let own = textureLoad(shapes, texel, 0).r;
    return is_seen(own, select(textureLoad(depth, texel, 0).r, 0.0, params.shows_hidden != 0u));
}

@fragment
fn along_rows(@builtin(position) at: vec4f) -> @location(0) vec4f {
    let pixel = vec2i(at.xy);
    let reach = i32(ceil(params.width));
    let last = min(pixel.x + reach, i32(textureDimensions(color).x) - 1);
    var nearest = OUT_OF_REACH;
    for (var x = max(pixel.x - reach, 0); x <= last; x++) {
        if is_in_shape(vec2i(x, pixel.y)) {
            nearest = min(nearest, f32(abs(x - pixel.x)));
        }
    }
    return vec4f(nearest);
}

// Premultiplied.
@fragment
fn outline(@builtin(position) at: vec4f) -> @location(0) vec4f {
    let pixel = vec2i(at.xy);
    let reach = i32(ceil(params.width));
    let last = min(pixel.y + reach, i32(textureDimensions(rows).y) - 1);
    var nearest = OUT_OF_REACH;
    for (var y = max(pixel.y - reach, 0); y <= last; y++) {
        let across = textureLoad(rows, vec2i(pixel.x, y), 0).r;
        nearest = min(nearest, length(vec2f(across, f32(y - pixel.y))));
    }
    let cover = saturate(params.width + 1.0 - nearest) * f32(nearest > 0.0);
    return vec4f(params.tint, 1.0) * cover;
}
