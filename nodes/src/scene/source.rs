//! The scene as it is at this time, with the camera and the lights of its models.

use std::sync::{Arc, OnceLock};

use ronder_graph::node::{Changes, Data, Node};
use ronder_scene::Scene;
use ronder_scene::spatial::Aabb;

#[derive(Default)]
pub(crate) struct Source {
    pub scene: Scene,
    /// As the host or the file has it, with its animation.
    given: Scene,
    /// Finding them takes a look at every object.
    bounds: OnceLock<Aabb>,
}

impl Source {
    /// Around the objects that move, over their whole animation.
    pub fn motion_bounds(&self) -> Aabb {
        self.given.motion_bounds()
    }

    /// Around all of a scene that moves, so that a fitted camera holds still.
    pub fn animation_bounds(&self) -> Option<Aabb> {
        if !self.given.has_moving_objects() {
            return None;
        }
        Some(*self.bounds.get_or_init(|| self.given.bounds()))
    }
}

pub(super) fn declare(node: &mut Node, fallback: Arc<Scene>) -> Data<Source> {
    let task = node
        .task("source")
        .reads_host::<Scene>(Changes::Rarely)
        .reads_time(Changes::Rarely);
    task.run(move |context, source: &mut Source| {
        let given = context.host()?.unwrap_or(&*fallback);
        let mut scene = if given.is_animated() {
            given.at(context.time()?)
        } else {
            given.clone()
        };
        if !given.shares_objects_with(&source.given) {
            source.given = given.clone();
            source.bounds = OnceLock::new();
        }
        scene.camera = scene.camera.or_else(|| scene.model_camera());
        scene.lights.extend(scene.model_lights());
        source.scene = scene;
        Ok(())
    })
}
