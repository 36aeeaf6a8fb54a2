// Hi-Z occlusion culling: tests the bounds of instances against a depth pyramid. A workgroup takes one draw, and
// compacts its survivors in their order.

const GROUP_SIZE = 64u;
// The widest rectangle of texels that one test reads. Wider is tighter, and slower.
const WINDOW = 8u;

// An instance has the three rows of its transform, and may have more.
override rows_each = 3u;

struct Params {
    width: u32,
    height: u32,
    levels: u32,
    // Not every device lets an indirect draw do so.
    names_first_instance: u32,
}

struct Candidate {
    // The mesh's bounds.
    low: vec3f,
    first_instance: u32,
    high: vec3f,
    instance_count: u32,
    index_count: u32,
    first_index: u32,
    base_vertex: i32,
    is_counted: u32,
    // How far a `Material` may move its vertices.
    reach: f32,
}

struct Arguments {
    index_count: u32,
    instance_count: u32,
    first_index: u32,
    base_vertex: i32,
    first_instance: u32,
}

struct Verdicts {
    occluded: atomic<u32>,
    arguments: array<Arguments>,
}

struct Work {
    groups: vec3u,
    candidate_count: u32,
}

var<uniform> params: Params;
var<uniform> clip_from_world: mat4x4f;
var<uniform> work: Work;
var hi_z: texture_2d<u32>;
var<storage> candidates: array<Candidate>;
var<storage> instances: array<vec4u>;
var<storage, read_write> survivors: array<vec4u>;
var<storage, read_write> verdicts: Verdicts;

var<workgroup> survives: array<u32, GROUP_SIZE>;

// Maps a cube from −1 to 1 to a box around the instance. With a reach, that box lies along the scene's axes.
fn box_of(candidate: Candidate, first_row: u32) -> mat3x4f {
    let center = vec4f((candidate.low + candidate.high) / 2.0, 1.0);
    let half_size = (candidate.high - candidate.low) / 2.0;
    var rows: array<vec4f, 3>;
    for (var axis = 0u; axis < 3u; axis++) {
        let row = bitcast<vec4f>(instances[first_row + axis]);
        var sides = row.xyz * half_size;
        if candidate.reach > 0.0 {
            let extent = dot(abs(sides), vec3f(1.0)) + candidate.reach;
            sides = select(vec3f(0.0), vec3f(extent), vec3u(0u, 1u, 2u) == vec3u(axis));
        }
        rows[axis] = vec4f(sides, dot(row, center));
    }
    return mat3x4f(rows[0], rows[1], rows[2]);
}

fn is_hidden(transform: mat3x4f) -> bool {
    var low = vec3f(1e30);
    var high = vec3f(-1e30);
    for (var corner = 0u; corner < 8u; corner++) {
        let is_high = (vec3u(corner) & vec3u(1u, 2u, 4u)) != vec3u(0u);
        let local = select(vec3f(-1.0), vec3f(1.0), is_high);
        let clip = clip_from_world * vec4f(vec4f(local, 1.0) * transform, 1.0);
        if clip.w <= 0.0 || clip.z >= clip.w {
            return false;
        }
        low = min(low, clip.xyz / clip.w);
        high = max(high, clip.xyz / clip.w);
    }
    // A pixel to spare on each side covers lines, points and rounding.
    let size = vec2f(f32(params.width), f32(params.height));
    let top_left = (vec2f(low.x, -high.y) * 0.5 + 0.5) * size - 1.0;
    var first = vec2u(clamp(top_left, vec2f(0.0), size - 1.0)) / 2u;
    let bottom_right = (vec2f(high.x, -low.y) * 0.5 + 0.5) * size + 1.0;
    var last = vec2u(clamp(bottom_right, vec2f(0.0), size - 1.0)) / 2u;
    var level = 0u;
    while any(last - first >= vec2u(WINDOW)) && level + 1u < params.levels {
        first /= 2u;
        last /= 2u;
        level++;
    }
    // A little nearer than it is, so that no surface hides itself.
    let nearest = bitcast<u32>(max(high.z, 0.0) * 1.0001 + 1e-6);
    for (var y = first.y; y <= last.y; y++) {
        for (var x = first.x; x <= last.x; x++) {
            if textureLoad(hi_z, vec2u(x, y), i32(level)).r <= nearest {
                return false;
            }
        }
    }
    return true;
}

@compute @workgroup_size(GROUP_SIZE)
fn test(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) own: u32) {
    let index = group.y * work.groups.x + group.x;
    if index >= work.candidate_count {
        return;
    }
    let candidate = candidates[index];
    let is_used = own < candidate.instance_count;
    let first_row = rows_each * (candidate.first_instance + min(own, candidate.instance_count - 1u));
    survives[own] = u32(is_used && !is_hidden(box_of(candidate, first_row)));
    workgroupBarrier();
    if !is_used {
        return;
    }

    var before = 0u;
    for (var other = 0u; other < own; other++) {
        before += survives[other];
    }
    if survives[own] != 0u {
        let place = rows_each * (candidate.first_instance + before);
        for (var row = 0u; row < rows_each; row++) {
            survivors[place + row] = instances[first_row + row];
        }
    }
    if own + 1u == candidate.instance_count {
        let count = before + survives[own];
        verdicts.arguments[index] = Arguments(
            candidate.index_count,
            count,
            candidate.first_index,
            candidate.base_vertex,
            candidate.first_instance * params.names_first_instance,
        );
        atomicAdd(&verdicts.occluded, (candidate.instance_count - count) * candidate.is_counted);
    }
}
