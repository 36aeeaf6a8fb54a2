// The exposure that brings the geometric mean of the blocks to the key.

struct Params {
    key: f32,
}

var<uniform> params: Params;
var blocks: texture_2d<f32>;

@fragment
fn total() -> @location(0) vec4f {
    var sum = vec2f(0.0);
    for (var index = 0; index < 256; index++) {
        sum += textureLoad(blocks, vec2i(index % 16, index / 16), 0).xy;
    }
    return vec4f(select(1.0, clamp(params.key * exp2(-sum.x / sum.y), 1e-4, 6e4), sum.y > 0.0));
}
