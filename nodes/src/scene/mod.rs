//! A scene's meshes, materials and camera on the GPU, which all other nodes build on.
//!
//! Each of those is a task of its own, so moving the camera or a light uploads no geometry.

mod batches;
mod bvh;
mod content;
mod delta;
mod follow;
mod heap;
mod hooks;
mod instances;
mod map_pixels;
mod material_table;
mod materials;
mod mesh_heap;
mod meshes;
mod on_gpu;
mod permutation;
mod placed;
mod pose_layout;
mod pose_pass;
mod poses;
mod selection;
mod selection_fields;
mod slots;
mod source;
mod unseen;
mod view;

use std::sync::Arc;

use ronder_graph::node::{
    Buffer, Commands, Data, Export, Node, Pass, Port, Render, Shader, Table, Texture, TextureDesc,
};
use ronder_graph::wgpu::TextureFormat;
use ronder_graph::{Code, Diagnostic, Diagnostics};
use ronder_scene::{Lens, Scene};

use crate::steps::update;

pub(crate) use batches::{Batch, is_same_mesh};
pub(crate) use bvh::Entry;
pub(crate) use content::Content;
pub(crate) use heap::{Heap, Patches};
pub(crate) use hooks::{Abilities, HookRule, HookRules, Hooks, MOST_HOOKS};
pub(crate) use instances::{InstanceLayout, instance_rows};
pub(crate) use materials::{is_clear, is_frosted, lobe_factors};
pub(crate) use meshes::{ATTRIBUTES, Capacity, Generated, MeshBuffers, POSITIONS, color_attribute};
pub use on_gpu::{GpuMesh, gpu_image};
pub(crate) use permutation::Permutation;
pub(crate) use placed::{InstanceId, Placed};
pub(crate) use pose_layout::{PAGE_SIZE, Page, row_count, write_rows};
pub(crate) use pose_pass::POSE_SHADER;
pub(crate) use poses::PoseInputs;
pub(crate) use selection::Selection;
pub(crate) use source::Source;
pub(crate) use unseen::{warn_of_gpu_images, warn_of_gpu_meshes};
pub(crate) use view::{View, declare_view, eye_from_center};

/// What a `Scene` wire holds: a scene on the GPU, and the view that it is seen from.
// A technique makes what else it needs from these with `Node::shared`, so that it is made once for all nodes that ask.
#[derive(Clone, Copy)]
pub struct ScenePort {
    pub(crate) source: Data<Source>,
    pub(crate) content: Data<Content>,
    pub(crate) meshes: MeshBuffers,
    /// `sources` in `geometry/pose.wgsl`.
    pub(crate) rest_vertices: Buffer,
    pub(crate) materials: Table,
    /// The anisotropic filtering of the materials' samplers.
    pub(crate) anisotropy: Data<u32>,
    pub(crate) view: Data<View>,
    /// `View` in `common/view.wgsl`.
    pub(crate) view_uniform: Buffer,
    /// The same for views that differ only in their pixels.
    pub(crate) camera: Buffer,
    /// That of the view's pictures, unless it is the frame's.
    pub(crate) own_size: Option<[u32; 2]>,
    /// In each pixel.
    pub(crate) samples: u32,
    pub(crate) hooks: Hooks,
    pub(crate) rules: Data<HookRules>,
}

impl ScenePort {
    /// Declares the scene that the host supplies, or else `fallback`.
    pub(crate) fn declare(
        node: &mut Node,
        fallback: Option<Arc<Scene>>,
    ) -> Result<Self, Diagnostics> {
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
            hooks: Hooks::default(),
            rules: node.task("rules").run(|_, _| Ok(())),
        })
    }

    /// The objects and the lights as they are at the frame's time, for a task to read.
    pub fn objects(&self, node: &mut Node) -> Result<Data<Scene>, Diagnostics> {
        node.shared("objects", self.source, |node, source| {
            let task = node.task("objects").reads(source);
            Ok(task.run(move |context, scene: &mut Scene| {
                *scene = context.data(source)?.scene.clone();
                Ok(())
            }))
        })
    }

    /// The camera's rays, for a task to read. Shaders have positions relative to its `eye`.
    pub fn lens(&self, node: &mut Node) -> Result<Data<Lens>, Diagnostics> {
        node.shared("lens", self.view, |node, view| {
            let task = node.task("lens").reads(view);
            Ok(task.run(move |context, lens: &mut Lens| {
                let now = context.data(view)?.lens;
                update(context, lens, now);
                Ok(())
            }))
        })
    }

    /// The camera, for a shader that imports `ronder::common::view::view`.
    pub fn view(&self) -> Buffer {
        self.view_uniform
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

    /// Loads a shader that draws its surfaces.
    pub(crate) fn shader(&self, node: &mut Node, path: &str) -> Result<Shader, Diagnostics> {
        node.bound_shader(path, &self.hooks.bindings())
    }

    pub(crate) fn instance_layout(&self) -> InstanceLayout {
        InstanceLayout::new(!self.hooks.is_empty())
    }

    /// Lets a pass draw its [`surfaces`](Self::surfaces).
    pub(crate) fn read_by<'n, 'a>(&self, pass: Pass<'n, 'a, Render>) -> Pass<'n, 'a, Render> {
        pass.bind("view", self.view_uniform)
            .bind_all(&self.hooks.bindings())
            .table(self.materials)
            .reads(self.content)
            .reads(self.view)
            .reads(self.rules)
    }

    pub(crate) fn surfaces<'a>(
        &self,
        commands: &Commands<'a, '_>,
    ) -> Result<Surfaces<'a>, Diagnostic> {
        Ok(Surfaces {
            content: commands.data(self.content)?,
            rules: commands.data(self.rules)?,
            is_clipped: commands.data(self.view)?.is_clipped(),
        })
    }

    /// For a node that takes the scene as it was before any `Material`. `what` is the subject of a sentence.
    pub(crate) fn warn_of_hooks(
        &self,
        node: &mut Node,
        what: &str,
        matters: fn(Abilities) -> bool,
    ) {
        if self.hooks.is_empty() || !matters(self.hooks.abilities) {
            return;
        }
        let message =
            format!("{what} cannot follow a `Material`, and take its objects as they were");
        let help = "wire `scene` to the node before the `Material` to accept that";
        let warning = Diagnostic::warning(Code::Unsupported, message).with_help(help);
        node.report(warning.at(node.span("scene")));
    }
}

/// A scene while a pass draws it.
#[derive(Clone, Copy)]
pub(crate) struct Surfaces<'a> {
    pub(crate) content: &'a Content,
    rules: &'a HookRules,
    is_clipped: bool,
}

impl<'a> Surfaces<'a> {
    pub(crate) fn batch(self, index: usize) -> &'a Batch {
        &self.content.batches.all[index]
    }

    /// Its own, with what the view and the hooks add.
    #[inline]
    pub(crate) fn permutation(self, batch: &Batch) -> Permutation {
        let effect = self.rules.effect_on(batch.tags);
        batch.permutation.clipped(self.is_clipped).hooked(effect)
    }
}

impl Port for ScenePort {
    const TYPE: &'static str = "Scene";
    const IS_EXPORTED: bool = true;

    fn export(&self) -> Option<Export> {
        Some(self.meshes.add_to(Export::of(self.content)))
    }
}
