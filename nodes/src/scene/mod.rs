//! A scene's meshes, materials and camera on the GPU, which all other nodes build on.
//!
//! Each of those is a task of its own, so moving the camera or a light uploads no geometry.

mod batches;
mod bvh;
mod content;
mod delta;
mod follow;
mod heap;
mod instances;
mod material_table;
mod materials;
mod mesh_heap;
mod meshes;
mod permutation;
mod placed;
mod pose_layout;
mod pose_pass;
mod poses;
mod selection;
mod slots;
mod source;
mod view;

use std::sync::Arc;

use ronder_graph::Diagnostics;
use ronder_graph::node::{Buffer, Data, Export, Node, Port, Table, Texture, TextureDesc};
use ronder_graph::wgpu::TextureFormat;
use ronder_scene::Scene;

pub(crate) use batches::{Batch, is_same_mesh};
pub(crate) use bvh::Entry;
pub(crate) use content::Content;
pub(crate) use heap::{Heap, Patches};
pub(crate) use instances::{INSTANCES, instance_rows};
pub(crate) use materials::is_clear;
pub(crate) use meshes::{ATTRIBUTES, Capacity, Generated, MeshBuffers, POSITIONS};
pub(crate) use permutation::Permutation;
pub(crate) use placed::{InstanceId, Placed};
pub(crate) use pose_layout::{PAGE_SIZE, Page, row_count, write_rows};
pub(crate) use pose_pass::POSE_SHADER;
pub(crate) use poses::PoseInputs;
pub(crate) use selection::Selection;
pub(crate) use source::Source;
pub(crate) use view::{View, declare_view, eye_from_center};

/// A scene as later nodes use it. A technique makes what else it needs from these with [`Node::shared`], so that it is
/// made once for all nodes that ask.
#[derive(Clone, Copy)]
pub(crate) struct ScenePort {
    pub source: Data<Source>,
    pub content: Data<Content>,
    pub meshes: MeshBuffers,
    /// `sources` in `geometry/pose.wgsl`.
    pub rest_vertices: Buffer,
    pub materials: Table,
    /// The anisotropic filtering of the materials' samplers.
    pub anisotropy: Data<u32>,
    pub view: Data<View>,
    /// `View` in `common/view.wgsl`.
    pub view_uniform: Buffer,
    /// The same for views that differ only in their pixels.
    pub camera: Buffer,
    /// That of the view's pictures, unless it is the frame's.
    pub own_size: Option<[u32; 2]>,
    /// In each pixel.
    pub samples: u32,
}

impl ScenePort {
    /// Declares the scene that the host supplies, or else `fallback`.
    pub fn declare(node: &mut Node, fallback: Arc<Scene>) -> Result<Self, Diagnostics> {
        let source = source::declare(node, fallback);
        let (content, buffers) = content::declare(node, source);
        let meshes = MeshBuffers {
            posed: Some(pose_pass::declare(node, content, buffers.poses)?),
            ..buffers.meshes
        };
        let (view, view_uniform) = view::declare(node, source, content);
        let anisotropy = node.live("anisotropy")?;
        let materials = material_table::declare(node, content, anisotropy);

        Ok(Self {
            source,
            content,
            meshes,
            rest_vertices: buffers.poses.sources,
            materials,
            anisotropy,
            view,
            view_uniform,
            camera: view_uniform,
            own_size: None,
            samples: 1,
        })
    }

    /// That of the view's pictures.
    pub fn size(&self, node: &mut Node) -> [u32; 2] {
        self.own_size.unwrap_or_else(|| node.frame_size())
    }

    /// A texture for the view to be drawn into.
    pub fn target(&self, node: &mut Node, label: &str, format: TextureFormat) -> Texture {
        let desc = TextureDesc::new(format, self.size(node)).samples(self.samples);
        node.texture(label, desc)
    }
}

impl Port for ScenePort {
    const TYPE: &'static str = "Scene";
    const IS_EXPORTED: bool = true;

    fn export(&self) -> Option<Export> {
        Some(self.meshes.add_to(Export::of(self.content)))
    }
}
