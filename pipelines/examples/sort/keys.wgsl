import ronder::common::random::hash;

struct Params { bits: u32, seed: u32 }

var<uniform> params: Params;
var<storage, read_write> keys: array<u32>;

@compute @workgroup_size(64)
fn draw_lots(@builtin(global_invocation_id) id: vec3u) {
    if id.x < arrayLength(&keys) {
        keys[id.x] = hash(id.x + hash(params.seed + 1u)) >> (32u - params.bits);
    }
}
