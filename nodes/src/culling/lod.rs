//! Levels of detail (LOD), chosen by their screen-space error. A change of level pops: nothing fades.

use std::ops::Range;

use glam::DVec3;
use ronder_graph::node::{Buffer, Data, FieldType, Node, Signature, Task, TaskContext};
use ronder_graph::{Diagnostic, Diagnostics};
use ronder_scene::Mesh;

use crate::scene::{Batch, Content, Heap, MeshBuffers, Patches, Placed, ScenePort, View};

/// A node's settings, and the buffers that hold the levels that they allow.
#[derive(Clone, Copy)]
pub(crate) struct Lod {
    pub meshes: MeshBuffers,
    is_on: bool,
    error: Data<f64>,
    simplified: Option<Data<Simplified>>,
}

#[derive(Default)]
struct Simplified {
    /// For each slot.
    meshes: Vec<MeshLevels>,
    heap: Heap,
    revision: u64,
}

#[derive(Default)]
struct MeshLevels {
    /// Of all levels together.
    indices: Range<u32>,
    whole: Range<u32>,
    /// From fine to coarse.
    coarser: Vec<Level>,
}

struct Level {
    indices: Range<u32>,
    error: f64,
}

/// Chooses levels for one camera.
pub(crate) struct Levels<'a> {
    is_on: bool,
    error: f64,
    view: &'a View,
    simplified: &'a [MeshLevels],
}

impl Lod {
    pub fn add_fields(signature: Signature) -> Signature {
        signature
            .field(
                "lod",
                FieldType::choice(&["Off", "Authored", "Auto"]),
                "Authored",
                "Levels of detail (LOD): always the finest, the scene's own `Levels`, or \
                 those and simplified meshes too. Give `Cull` and the shadows the same.",
            )
            .field(
                "lod_error",
                FieldType::float(0.0..=1.0),
                "0.001",
                "The screen-space error: how far a simplified surface may stray, as a share \
                 of the picture's height.",
            )
    }

    pub fn declare(node: &mut Node, scene: ScenePort) -> Result<Self, Diagnostics> {
        let mode = node.choice("lod")?;
        let mut lod = Self {
            meshes: scene.meshes,
            is_on: mode != "Off",
            error: node.live("lod_error")?,
            simplified: None,
        };
        if mode == "Auto" {
            let (simplified, indices) =
                node.shared("simplify", scene.content, declare_simplified)?;
            lod.simplified = Some(simplified);
            lod.meshes.indices = indices;
        }
        Ok(lod)
    }

    /// The coarser levels of a mesh that may be chosen.
    pub fn simplified(self, mesh: &Mesh) -> &[ronder_scene::Simplified] {
        if self.simplified.is_some() {
            mesh.simplified()
        } else {
            &[]
        }
    }

    pub fn read_by<'n, 'a>(self, task: Task<'n, 'a>) -> Task<'n, 'a> {
        let task = task.reads(self.error);
        match self.simplified {
            Some(simplified) => task.reads(simplified),
            None => task,
        }
    }

    pub fn levels<'a>(
        self,
        context: &'a TaskContext,
        view: &'a View,
    ) -> Result<Levels<'a>, Diagnostic> {
        let simplified = match self.simplified {
            Some(simplified) => &context.data(simplified)?.meshes[..],
            None => &[],
        };
        Ok(Levels {
            is_on: self.is_on,
            error: *context.data(self.error)?,
            view,
            simplified,
        })
    }
}

impl Levels<'_> {
    /// False for an authored level that belongs to another distance.
    pub fn shows(&self, placed: &Placed) -> bool {
        let Some(detail) = &placed.detail else {
            return true;
        };
        if !self.is_on {
            return detail.is_finest();
        }
        detail.is_shown(|center| self.view.height_at(center.distance(self.view.eye)))
    }

    /// 0 is the whole mesh.
    pub fn choose(&self, placed: &Placed, batch: &Batch) -> usize {
        let levels = self.coarser(batch);
        if levels.is_empty() {
            return 0;
        }
        let lengths = [0, 1, 2].map(|column| placed.transform.matrix3.col(column).length());
        let stretch = DVec3::from(lengths).max_element();
        let distance = placed.bounds.distance_to(self.view.eye);
        let allowed = self.error * self.view.height_at(distance) / stretch;
        levels.partition_point(|level| level.error < allowed)
    }

    /// A level's place in the index buffer.
    pub fn indices(&self, batch: &Batch, level: usize) -> Range<u32> {
        match (self.simplified.get(batch.mesh_number), level.checked_sub(1)) {
            (Some(levels), Some(coarser)) => levels.coarser[coarser].indices.clone(),
            (Some(levels), None) => levels.whole.clone(),
            (None, _) => batch.indices(),
        }
    }

    pub fn can_simplify(&self, batch: &Batch) -> bool {
        !self.coarser(batch).is_empty()
    }

    /// The screen-space error that is allowed.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// The camera that it chooses for.
    pub fn view(&self) -> &View {
        self.view
    }

    fn coarser(&self, batch: &Batch) -> &[Level] {
        match self.simplified.get(batch.mesh_number) {
            Some(levels) if !batch.is_posed() => &levels.coarser,
            _ => &[],
        }
    }
}

/// The levels of all meshes, and the buffer that holds their indices.
fn declare_simplified(
    node: &mut Node,
    content: Data<Content>,
) -> Result<(Data<Simplified>, Buffer), Diagnostics> {
    let mut task = node
        .task("simplify")
        .shared_by_viewports("ronder simplified")
        .reads(content);
    let buffer = task.buffer("simplified_indices", 0);
    let simplified = task.run(move |context, simplified: &mut Simplified| {
        let content = context.data(content)?;
        let meshes = &content.batches.meshes.slots.list;
        let changed = match content.changes_since(simplified.revision) {
            Some(delta) => delta.meshes.clone(),
            None => {
                *simplified = Simplified::default();
                (0..meshes.len()).collect()
            }
        };
        simplified.revision = content.revision;
        simplified
            .meshes
            .resize_with(meshes.len(), MeshLevels::default);
        let mut patches = Patches::new();
        for &slot in &changed {
            simplified.replace(slot, &meshes[slot], &mut patches)?;
        }
        if changed.is_empty() {
            context.unchanged();
        }
        patches.upload(context, buffer)
    });
    Ok((simplified, buffer))
}

impl Simplified {
    fn replace(
        &mut self,
        slot: usize,
        mesh: &Mesh,
        patches: &mut Patches<u32>,
    ) -> Result<(), Diagnostic> {
        let levels = &mut self.meshes[slot];
        let coarser = mesh.simplified().iter().map(|level| level.indices.len());
        let count = mesh.data().indices.len() + coarser.sum::<usize>();
        self.heap.reallocate(&mut levels.indices, count)?;
        let mut end = levels.indices.start;
        let mut add = |indices: &[u32]| {
            let start = end;
            end += indices.len() as u32;
            patches.add(start, indices.iter().copied());
            start..end
        };
        levels.whole = add(&mesh.data().indices);
        levels.coarser.clear();
        for level in mesh.simplified() {
            levels.coarser.push(Level {
                indices: add(&level.indices),
                error: level.error.into(),
            });
        }
        Ok(())
    }
}
