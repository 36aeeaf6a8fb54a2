// Draws each key as a thread, in a colour that follows its value, from its place before a round to its place after it.

// As many as the pipeline's `vertices` make.
const SEGMENTS = 32.0;

struct Params { bit: f32, bits: f32 }
struct Frame { size: vec2f }

var<uniform> params: Params;
var<uniform> frame: Frame;
var<storage, read> keys: array<u32>;
var<storage, read> places: array<u32>;

struct Thread {
    @builtin(position) pixel: vec4f,
    @location(0) color: vec3f,
    // In pixels: the distance from the middle, and that of the edge.
    @location(1) across: vec2f,
}

@vertex
fn bend(@builtin(vertex_index) vertex: u32, @builtin(instance_index) key: u32) -> Thread {
    let along = f32(vertex / 2u) / SEGMENTS;
    let column = frame.size.x / params.bits;
    let row = frame.size.y / f32(arrayLength(&keys));
    let drop = (f32(places[key]) - f32(key)) * row;
    let middle = vec2f((params.bit + along) * column, (f32(key) + 0.5) * row + drop * smoothstep(0.0, 1.0, along));
    let normal = normalize(vec2f(-drop * 6.0 * along * (1.0 - along), column));

    let half_width = 0.22 * row;
    let across = (f32(vertex % 2u) * 2.0 - 1.0) * (half_width + 1.0);
    let clip = (middle + across * normal) / frame.size * vec2f(2.0, -2.0) + vec2f(-1.0, 1.0);
    let tint = 0.5 + 0.5 * cos(4.2 * f32(keys[key]) / exp2(params.bits) + vec3f(-0.5, 0.4, 1.6));
    return Thread(vec4f(clip, 0.0, 1.0), tint * tint + 0.015, vec2f(across, half_width));
}

@fragment
fn dye(thread: Thread) -> @location(0) vec4f {
    let coverage = clamp(thread.across.y + 0.5 - abs(thread.across.x), 0.0, min(2.0 * thread.across.y, 1.0));
    return vec4f(thread.color, coverage);
}

@fragment
fn paper() -> @location(0) vec4f {
    return vec4f(0.004, 0.005, 0.009, 1.0);
}
