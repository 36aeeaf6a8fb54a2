struct Params { reach: u32 }

var<uniform> params: Params;
var<storage, read> values: array<u32>;
var<storage, read_write> sums: array<u32>;

@compute @workgroup_size(64)
fn add(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= arrayLength(&sums) {
        return;
    }
    var sum = values[id.x];
    if id.x >= params.reach {
        sum += values[id.x - params.reach];
    }
    sums[id.x] = sum;
}
