//! `Scene`, which gives a scene its first view.

use std::path::PathBuf;
use std::sync::Arc;

use ronder_graph::Diagnostics;
use ronder_graph::node::{FieldType, Node, NodeKind, Signature};
use ronder_scene::Scene;

use super::{add_scene_outputs, set_scene_outputs};
use crate::scene::ScenePort;

pub(crate) struct SceneNode;

impl NodeKind for SceneNode {
    fn signature(&self) -> Signature {
        add_scene_outputs(
            Signature::new(
                "Scene",
                "The scene that `--scene` or the host program supplies: its objects, lights \
                 and camera.",
            )
            .optional_field(
                "file",
                FieldType::Path,
                "A scene file or model to show when none is supplied. Without it, that is the \
                 demo scene.",
            )
            .field(
                "anisotropy",
                FieldType::int(1..=16),
                "1",
                "Anisotropic filtering: the most samples for a texture that is seen at a \
                 slant. 1 is plain trilinear filtering.",
            ),
        )
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let fallback = if node.host_supplies::<Scene>() {
            None
        } else {
            Some(load(node)?)
        };
        let scene = ScenePort::declare(node, fallback)?;
        set_scene_outputs(node, scene)
    }
}

fn load(node: &mut Node) -> Result<Arc<Scene>, Diagnostics> {
    let path = node
        .get_optional("file")?
        .unwrap_or_else(|| PathBuf::from("ronder:/pipelines/scenes/rotunda.ron"));
    let scene = Result::clone(&node.load(&path, |files| Scene::load(files, &path).map(Arc::new)));
    let scene = scene.map_err(|errors| errors.map(|error| error.or_at(node.span("file"))))?;
    for warning in scene.warnings().iter() {
        node.report(warning.clone());
    }
    node.publish(scene.clone());
    Ok(scene)
}
