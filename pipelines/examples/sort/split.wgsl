struct Params { bit: u32 }

var<uniform> params: Params;
var<storage, read> keys: array<u32>;
// How many keys have the bit, up to and with each.
var<storage, read> ones: array<u32>;
var<storage, read_write> flags: array<u32>;
var<storage, read_write> split: array<u32>;
var<storage, read_write> places: array<u32>;

fn bit_of(key: u32) -> u32 {
    return (key >> params.bit) & 1u;
}

@compute @workgroup_size(64)
fn flag(@builtin(global_invocation_id) id: vec3u) {
    if id.x < arrayLength(&keys) {
        flags[id.x] = bit_of(keys[id.x]);
    }
}

@compute @workgroup_size(64)
fn scatter(@builtin(global_invocation_id) id: vec3u) {
    let count = arrayLength(&keys);
    if id.x >= count {
        return;
    }
    var place = id.x - ones[id.x];
    if bit_of(keys[id.x]) == 1u {
        let zeros = count - ones[count - 1u];
        place = zeros + ones[id.x] - 1u;
    }
    split[place] = keys[id.x];
    places[id.x] = place;
}
