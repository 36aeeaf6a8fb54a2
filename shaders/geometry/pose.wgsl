// Morph targets and linear blend skinning. A workgroup poses one page of a mesh's vertices.

const PAGE_SIZE = 64u;
const ATTRIBUTE_WORDS = 10u;
// The normal and the tangent come first, and the others are the same in every pose.
const POSED_ATTRIBUTE_WORDS = 4u;
// A joint and its weight.
const INFLUENCE_WORDS = 2u;

struct Page {
    // Where the mesh starts in `sources`.
    source: u32,
    // Of the whole mesh. A free page has none.
    vertex_count: u32,
    // The page's first, within the mesh.
    first_vertex: u32,
    // Where the pose starts in `poses`.
    pose: u32,
    joint_count: u32,
    // The most joints that move one vertex.
    influence_count: u32,
    target_count: u32,
    // A target's offsets for one vertex: 3 for the position, 6 with the normal, or 9 with the tangent too.
    target_words: u32,
}

struct Work {
    groups: vec3u,
    page_count: u32,
}

struct Point {
    position: vec3f,
    normal: vec3f,
    tangent: vec3f,
}

var<uniform> work: Work;
var<storage> pages: array<Page>;
// For each mesh: its positions, its attributes, the first influence of each vertex, the second and so on,
// and each morph target.
var<storage> sources: array<u32>;
// For each pose: three rows for each joint, and then the weights of the morph targets.
var<storage> poses: array<vec4f>;
var<storage, read_write> positions: array<f32>;
var<storage, read_write> attributes: array<u32>;

fn source_vector(at: u32) -> vec3f {
    return bitcast<vec3f>(vec3u(sources[at], sources[at + 1u], sources[at + 2u]));
}

fn source_snorm(at: u32) -> vec4f {
    return vec4f(unpack2x16snorm(sources[at]), unpack2x16snorm(sources[at + 1u]));
}

// Where a list starts that follows so many words for each vertex.
fn list_after(page: Page, words: u32) -> u32 {
    return page.source + words * page.vertex_count;
}

fn morph(page: Page, vertex: u32, rest: Point) -> Point {
    var point = rest;
    let first = 3u + ATTRIBUTE_WORDS + INFLUENCE_WORDS * page.influence_count;
    for (var index = 0u; index < page.target_count; index++) {
        let weight = poses[page.pose + 3u * page.joint_count + index / 4u][index % 4u];
        if weight == 0.0 {
            continue;
        }
        let at = list_after(page, first + index * page.target_words) + vertex * page.target_words;
        point.position += weight * source_vector(at);
        if page.target_words > 3u {
            point.normal += weight * source_vector(at + 3u);
        }
        if page.target_words > 6u {
            point.tangent += weight * source_vector(at + 6u);
        }
    }
    return point;
}

// The rows of the mean of a vertex's joints, or of the identity if it has none.
fn blend_joints(page: Page, vertex: u32) -> mat3x4f {
    var sum = mat3x4f();
    var total = 0.0;
    for (var index = 0u; index < page.influence_count; index++) {
        let list = list_after(page, 3u + ATTRIBUTE_WORDS + INFLUENCE_WORDS * index);
        let at = list + INFLUENCE_WORDS * vertex;
        let joint = sources[at];
        let weight = bitcast<f32>(sources[at + 1u]);
        if weight > 0.0 && joint < page.joint_count {
            let row = page.pose + 3u * joint;
            sum += mat3x4f(poses[row], poses[row + 1u], poses[row + 2u]) * weight;
            total += weight;
        }
    }
    if total > 0.0 {
        return sum * (1.0 / total);
    }
    return mat3x4f(1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0);
}

fn pose(page: Page, vertex: u32, rest: Point) -> Point {
    let point = morph(page, vertex, rest);
    let rows = blend_joints(page, vertex);
    let x = rows[0].xyz;
    let y = rows[1].xyz;
    let z = rows[2].xyz;
    // The cofactors turn normals as the inverse transpose does, and exist for a flattened mesh too.
    let cofactors = mat3x3f(cross(y, z), cross(z, x), cross(x, y));
    return Point(
        vec4f(point.position, 1.0) * rows,
        point.normal * cofactors,
        point.tangent * mat3x3f(x, y, z),
    );
}

// Zero stays zero, and dividing by the size first keeps the square in range for any unit of length.
fn direction(vector: vec3f) -> vec3f {
    let size = max(abs(vector.x), max(abs(vector.y), abs(vector.z)));
    return select(vec3f(0.0), normalize(vector / size), size > 0.0);
}

fn store_position(place: u32, position: vec3f) {
    positions[3u * place] = position.x;
    positions[3u * place + 1u] = position.y;
    positions[3u * place + 2u] = position.z;
}

fn store_snorm(at: u32, value: vec4f) {
    attributes[at] = pack2x16snorm(value.xy);
    attributes[at + 1u] = pack2x16snorm(value.zw);
}

// An invocation's vertex.
struct Job {
    page: Page,
    // Within its mesh.
    vertex: u32,
    // Within the buffers that are written.
    place: u32,
    is_used: bool,
}

fn job_of(group: vec3u, own: u32) -> Job {
    let index = group.y * work.groups.x + group.x;
    let page = pages[min(index, work.page_count - 1u)];
    let vertex = page.first_vertex + own;
    let is_used = index < work.page_count && vertex < page.vertex_count;
    return Job(page, vertex, index * PAGE_SIZE + own, is_used);
}

@compute @workgroup_size(PAGE_SIZE)
fn pose_vertices(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) own: u32) {
    let job = job_of(group, own);
    if !job.is_used {
        return;
    }
    let source = list_after(job.page, 3u) + ATTRIBUTE_WORDS * job.vertex;
    let tangent = source_snorm(source + 2u);
    let position = source_vector(job.page.source + 3u * job.vertex);
    let point = pose(job.page, job.vertex, Point(position, source_snorm(source).xyz, tangent.xyz));

    let at = ATTRIBUTE_WORDS * job.place;
    store_position(job.place, point.position);
    store_snorm(at, vec4f(direction(point.normal), 0.0));
    store_snorm(at + 2u, vec4f(direction(point.tangent), tangent.w));
    for (var word = POSED_ATTRIBUTE_WORDS; word < ATTRIBUTE_WORDS; word++) {
        attributes[at + word] = sources[source + word];
    }
}

@compute @workgroup_size(PAGE_SIZE)
fn pose_positions(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) own: u32) {
    let job = job_of(group, own);
    if job.is_used {
        let rest = Point(source_vector(job.page.source + 3u * job.vertex), vec3f(0.0), vec3f(0.0));
        store_position(job.place, pose(job.page, job.vertex, rest).position);
    }
}
