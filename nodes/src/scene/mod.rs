//! `Scene`: puts a scene's meshes, materials, lights and camera on the GPU.
//!
//! Each of those is a task of its own, so moving the camera or a light uploads no geometry.

mod content;
mod light_grid;
mod lights;
mod materials;
mod meshes;
pub(crate) mod reach;
mod serials;
mod source;
mod view;

use std::path::PathBuf;
use std::sync::Arc;

use ronder_graph::Diagnostics;
use ronder_graph::node::{Buffer, Data, Export, FieldType, Node, NodeKind, Port, Signature, Table};
use ronder_scene::Scene;

use crate::tracing::Traceable;
use crate::volumes::VolumesOnGpu;
pub(crate) use content::{Batch, Content, Placed};
pub(crate) use lights::{FixedLights, LightsOnGpu};
pub(crate) use materials::{Switches, is_clear};
pub(crate) use meshes::{ATTRIBUTES, Generated, MeshBuffers, POSITIONS};
pub(crate) use source::Source;
pub(crate) use view::{View, declare_eye_from_center};

/// A scene as later nodes use it.
#[derive(Clone, Copy)]
pub(crate) struct ScenePort {
    pub content: Data<Content>,
    pub meshes: MeshBuffers,
    pub materials: Table,
    pub view: Data<View>,
    /// `View` in `common/view.wgsl`.
    pub view_uniform: Buffer,
    pub lights: LightsOnGpu,
    pub volumes: VolumesOnGpu,
    pub traceable: Traceable,
}

impl Port for ScenePort {
    const TYPE: &'static str = "Scene";
    const IS_EXPORTED: bool = true;

    fn export(&self) -> Option<Export> {
        Some(self.meshes.add_to(Export::of(self.content)))
    }
}

pub(crate) struct SceneNode;

impl NodeKind for SceneNode {
    fn signature(&self) -> Signature {
        Signature::new(
            "Scene",
            "The scene that `--scene` or the host program supplies: its objects, lights and camera.",
        )
        .optional_field(
            "file",
            FieldType::Path,
            "A scene file or model to show when none is supplied. Without it, that is the demo scene.",
        )
        .field(
            "anisotropy",
            FieldType::int(1..=16),
            "1",
            "The most samples for a texture that is seen at a slant. 1 is plain trilinear filtering.",
        )
        .output::<ScenePort>("scene", "The scene.")
        .output::<Buffer>("view", "The camera, for a shader that imports `ronder::common::view::view`.")
        .output::<Buffer>(
            "lights",
            "The sun and the sky, for a shader that imports `ronder::lighting::lights::lights`.",
        )
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let fallback = if node.host_supplies::<Scene>() { Arc::default() } else { load(node)? };
        let source = source::declare(node, fallback);
        let (content, meshes, materials) = content::declare(node, source)?;
        let (view, view_uniform) = view::declare(node, source, content);
        let lights = lights::declare(node, source, content, view);
        let (volumes, traceable) = (VolumesOnGpu::declare(node, content), Traceable::declare(node, source, content));
        node.output("scene", ScenePort { content, meshes, materials, view, view_uniform, lights, volumes, traceable });
        node.output("view", view_uniform);
        node.output("lights", lights.uniform);
        Ok(())
    }
}

fn load(node: &mut Node) -> Result<Arc<Scene>, Diagnostics> {
    let path = node.get_optional("file")?.unwrap_or_else(|| PathBuf::from("ronder:/pipelines/scenes/rotunda.ron"));
    let scene = Result::clone(&node.load(&path, |files| Scene::load(files, &path).map(Arc::new)));
    let scene = scene.map_err(|errors| errors.map(|error| error.or_at(node.span("file"))))?;
    scene.warnings().iter().for_each(|warning| node.report(warning.clone()));
    node.publish(scene.clone());
    Ok(scene)
}
