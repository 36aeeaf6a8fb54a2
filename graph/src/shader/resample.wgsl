// Makes a picture from one of another size, such as a mip level from the level before it. At an odd size a texel covers
// parts of three, and all count.

const MEAN = 0u;
const MIN = 1u;
const MAX = 2u;

override reduce = MEAN;

struct Params {
    // Of the picture that is made.
    size: vec2u,
}

var<uniform> params: Params;
var finer: texture_2d<f32>;
var one_float: texture_storage_2d<r32float, write>;
var four_floats: texture_storage_2d<rgba32float, write>;

fn reduced(texel: vec2u) -> vec4f {
    // In units of which a fine texel has `params.size`, and a coarse one `finer_size`, so all edges are whole.
    let finer_size = textureDimensions(finer);
    let start = texel * finer_size;
    let end = start + finer_size;
    let first = start / params.size;
    let last = (end - 1u) / params.size;

    var result = vec4f(0.0);
    if reduce != MEAN {
        result = textureLoad(finer, vec2i(first), 0);
    }
    for (var y = first.y; y <= last.y; y++) {
        for (var x = first.x; x <= last.x; x++) {
            let corner = vec2u(x, y) * params.size;
            let overlap = vec2f(min(end, corner + params.size) - max(start, corner)) / vec2f(finer_size);
            let value = textureLoad(finer, vec2i(vec2u(x, y)), 0);
            if reduce == MIN {
                result = min(result, value);
            } else if reduce == MAX {
                result = max(result, value);
            } else {
                result += value * overlap.x * overlap.y;
            }
        }
    }
    return result;
}

@fragment
fn draw(@builtin(position) at: vec4f) -> @location(0) vec4f {
    return reduced(vec2u(at.xy));
}

@compute @workgroup_size(8, 8)
fn store_one(@builtin(global_invocation_id) id: vec3u) {
    if all(id.xy < params.size) {
        textureStore(one_float, id.xy, reduced(id.xy));
    }
}

@compute @workgroup_size(8, 8)
fn store_four(@builtin(global_invocation_id) id: vec3u) {
    if all(id.xy < params.size) {
        textureStore(four_floats, id.xy, reduced(id.xy));
    }
}
