//! What a material can be beyond an opaque, plain surface.

mod blending;
mod glass;
mod gltf;
mod lobes;
mod normals;

use ronder_graph::Options;

use crate::support::{Project, Run};

/// A ready pipeline that gives its radiance, and has yet to be given a scene.
fn radiance_of(pipeline: &str, adjust: impl FnOnce(Options) -> Options) -> Run {
    Project::ready(pipeline).show(ronder_scene::Scene::new(), |options| {
        adjust(options.want("radiance"))
    })
}

/// `body` is all of a scene file after its version.
fn picture_of(run: &mut Run, body: &str) -> ronder_graph::headless::Picture {
    run.renderer.set_data(Project::empty().scene(body));
    run.step();
    run.converge()
}
