//! The standard renderer as authors reach it: hooks, tags, cameras, the G-buffer, and the effects that are made of them.

mod cameras;
mod gbuffer;
mod hook_mistakes;
mod hooks;
mod library;
mod tags;

use ronder_graph::headless::Picture;

use crate::support::Project;

const IMPORTS: &str =
    "import ronder::common::surface::Surface; import ronder::geometry::hooks::Point;";

const SHIFT: &str = "
struct Params { by: vec3f }
var<uniform> params: Params;
fn displace(point: Point) -> vec3f { return params.by; }";

/// A pipeline with `"scene"` and these nodes, beside `shift.wgsl` and a `hook.wgsl` of this code.
fn project(nodes: &str, hook: &str) -> Project {
    Project::of_nodes(&format!(r#""scene": Scene(), {nodes}"#))
        .file("shift.wgsl", format!("{IMPORTS}{SHIFT}"))
        .file("hook.wgsl", format!("{IMPORTS}{hook}"))
}

/// The first frame of a scene file's body, at 96 × 96.
fn picture(project: &Project, body: &str) -> Picture {
    project
        .show(project.scene(body), |options| options.size(96, 96))
        .frame()
}
