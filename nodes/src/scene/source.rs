//! The scene as it is at this time, with the camera and the lights of its models.

use std::sync::{Arc, OnceLock};

use ronder_graph::node::{Changes, Data, Node};
use ronder_graph::{Code, Diagnostic};
use ronder_scene::Scene;
use ronder_scene::spatial::Aabb;

#[derive(Clone, Default)]
pub(crate) struct Source {
    pub scene: Scene,
    pub(super) given: Arc<Given>,
    was_given: bool,
}

/// The objects as the host or the file has them, with their animation.
#[derive(Default)]
pub(super) struct Given {
    scene: Scene,
    /// Conservative bounds of the objects that move, over their whole animation.
    pub motion_bounds: Aabb,
    /// Finding them takes a look at every object, and poses every vertex.
    bounds: OnceLock<Aabb>,
}

impl Given {
    /// Around all of a scene that moves, so that a fitted camera holds still.
    pub fn animation_bounds(&self) -> Option<Aabb> {
        if !self.scene.has_moving_objects() {
            return None;
        }
        Some(*self.bounds.get_or_init(|| self.scene.bounds()))
    }
}

fn never_set() -> Diagnostic {
    Diagnostic::error(Code::Api, "the host has promised a scene, and has not set one").with_help(
        "call `Renderer::set_data` with a `Scene`, which may be empty, or leave out `Options::supply`",
    )
}

/// With no `fallback`, the host must set one.
pub(super) fn declare(node: &mut Node, fallback: Option<Arc<Scene>>) -> Data<Source> {
    let task = node
        .task("source")
        .reads_host::<Scene>(Changes::Rarely)
        .reads_time(Changes::Rarely);
    task.run(move |context, source: &mut Source| {
        let empty;
        let given = match context.host()?.or(fallback.as_deref()) {
            Some(given) => given,
            // The host has taken its scene back.
            None if source.was_given => {
                empty = Scene::new();
                &empty
            }
            None => return Err(never_set()),
        };
        source.was_given = true;
        let mut scene = if given.is_animated() {
            given.at(context.time()?)
        } else {
            given.clone()
        };
        if !given.shares_objects_with(&source.given.scene) {
            source.given = Arc::new(Given {
                scene: given.clone(),
                motion_bounds: given.motion_bounds(),
                bounds: OnceLock::new(),
            });
        }
        scene.camera = scene.camera.or_else(|| scene.model_camera());
        scene.lights.extend(scene.model_lights());
        source.scene = scene;
        Ok(())
    })
}
