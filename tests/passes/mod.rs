//! What an author's passes can do with no scene. Each picture is held to one that is worked out on the CPU.

mod buffers;
mod mips;
mod raster;
mod samplers;
mod targets;
mod uses;

use ronder_graph::headless::Picture;

use crate::support::Project;

/// Instance `n` is a rectangle from column `left + n` to `right`, at `depth`. Its triangles are counter-clockwise.
const BAND: &str = "
struct Params { left: f32, right: f32, depth: f32, red: f32 }
var<uniform> params: Params;
@vertex fn place(@builtin(vertex_index) vertex: u32, @builtin(instance_index) instance: u32) -> @builtin(position) vec4f {
    var corners = array(vec2f(0, 0), vec2f(1, 0), vec2f(0, 1), vec2f(0, 1), vec2f(1, 0), vec2f(1, 1));
    let corner = corners[vertex];
    let column = mix(params.left + f32(instance), params.right, corner.x);
    return vec4f(column / 4 - 1, corner.y * 2 - 1, params.depth, 1);
}
@fragment fn shade() -> @location(0) vec4f { return vec4f(params.red, 0, 0, 1); }";

fn project(nodes: &str) -> Project {
    Project::of_nodes(nodes).file("band.wgsl", BAND)
}

/// A `Raster` of [`BAND`]. It draws one whole instance, unless `fields` says how much.
fn band([left, right]: [u32; 2], depth: f32, red: f32, fields: &str) -> String {
    let says_how_much = fields.contains("vertices") || fields.contains("indirect");
    let vertices = if says_how_much { "" } else { "vertices: 6," };
    let params = format!(r#"{{"left": {left}, "right": {right}, "depth": {depth}, "red": {red}}}"#);
    format!(r#"Raster(shader: "band.wgsl", params: {params}, {vertices} {fields})"#)
}

/// The red of each column, in a picture whose rows are all alike.
#[track_caller]
fn columns(picture: &Picture) -> Vec<f32> {
    let reds: Vec<_> = picture.pixels.iter().map(|pixel| pixel[0]).collect();
    let width = picture.size[0] as usize;
    for row in reds.chunks(width) {
        assert_eq!(row, &reds[..width]);
    }
    reds[..width].to_vec()
}

#[track_caller]
fn assert_columns(project: &Project, expected: [u8; 8]) {
    assert_eq!(columns(&project.run().frame()), expected.map(f32::from));
}

/// A node `name` whose one output is a buffer of these `u32`, and the shader that it needs.
fn words(name: &str, words: &[u32]) -> (String, String) {
    let node = format!(
        r#""{name}": Compute(shader: "{name}.wgsl", outputs: {{"words": Buffer()}}, dispatch: Groups(1, 1, 1))"#
    );
    let list: Vec<_> = words.iter().map(|word| format!("{word}u")).collect();
    let shader = format!(
        "var<storage, read_write> words: array<u32, {}>; @compute @workgroup_size(1) fn main() {{ words = array({}); }}",
        words.len(),
        list.join(", ")
    );
    (node, shader)
}
