//! `Scene`, and the nodes that give a scene another view. Meshes, materials, the sky and the BVH for rays stay shared,
//! and only the camera and the lists of lights are made again.

mod kinds;
mod material;
mod motion;
mod root;
mod tracker;

use ronder_graph::node::{Buffer, Node, Signature, Task, TaskContext};
use ronder_graph::{Diagnostic, Diagnostics};
use ronder_scene::spatial::Aabb;

use crate::lights::LightsOnGpu;
use crate::scene::{ScenePort, View, declare_view};

pub(crate) use kinds::{EyeView, FaceView, MirrorView, ViewNode};
pub(crate) use material::MaterialNode;
pub(crate) use motion::Motion;
pub(crate) use root::SceneNode;

fn signature(name: &str, description: &str) -> Signature {
    add_scene_outputs(
        Signature::new(name, description)
            .input::<ScenePort>("scene", "The scene, with the view to start from."),
    )
}

fn add_scene_outputs(signature: Signature) -> Signature {
    signature
        .output::<ScenePort>("scene", "The scene.")
        .output::<Buffer>(
            "view",
            "The camera, for a shader that imports `ronder::common::view::view`.",
        )
        .output::<Buffer>(
            "lights",
            "The sun and the ambient light, for a shader that imports \
             `ronder::lighting::lights::lights`.",
        )
}

fn set_scene_outputs(node: &mut Node, scene: ScenePort) -> Result<(), Diagnostics> {
    let lights = LightsOnGpu::of(node, scene)?;
    node.output("scene", scene);
    node.output("view", scene.view_uniform);
    node.output("lights", lights.uniform);
    Ok(())
}

/// Finishes a task that makes another view of the scene. `change` gets the old view and the scene's bounds.
fn derive(
    task: Task,
    scene: ScenePort,
    change: impl Fn(View, Aabb, &TaskContext) -> Result<View, Diagnostic> + Send + Sync + 'static,
) -> ScenePort {
    let task = task.reads(scene.view).reads(scene.content);
    let (view, view_uniform) = declare_view(task, move |context| {
        let bounds = context.data(scene.content)?.bounds();
        change(*context.data(scene.view)?, bounds, context)
    });
    ScenePort {
        view,
        view_uniform,
        camera: view_uniform,
        ..scene
    }
}
