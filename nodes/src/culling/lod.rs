//! Levels of detail (LOD), chosen by their screen-space error. A change of level pops: nothing fades.

use std::ops::Range;

use glam::DVec3;
use ronder_graph::node::{Buffer, Data, FieldType, Node, Signature, Task, TaskContext};
use ronder_graph::{Diagnostic, Diagnostics};
use ronder_scene::Mesh;

use crate::scene::{Batch, Content, MeshBuffers, Placed, ScenePort, View};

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
    /// For each mesh, from fine to coarse.
    levels: Vec<Vec<Level>>,
    mesh_revision: u64,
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
    simplified: &'a [Vec<Level>],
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
            Some(simplified) => &context.data(simplified)?.levels[..],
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
        let Some(levels) = self.simplified.get(batch.mesh_number) else {
            return 0;
        };
        let lengths = [0, 1, 2].map(|column| placed.transform.matrix3.col(column).length());
        let stretch = DVec3::from(lengths).max_element();
        let distance = placed.bounds.distance_to(self.view.eye);
        let allowed = self.error * self.view.height_at(distance) / stretch;
        levels.partition_point(|level| level.error < allowed)
    }

    /// A level's place in the index buffer.
    pub fn indices(&self, batch: &Batch, level: usize) -> Range<u32> {
        match level.checked_sub(1) {
            Some(coarser) => self.simplified[batch.mesh_number][coarser].indices.clone(),
            None => batch.indices(),
        }
    }
}

/// The levels of all meshes, and the buffer that holds their indices.
fn declare_simplified(
    node: &mut Node,
    content: Data<Content>,
) -> Result<(Data<Simplified>, Buffer), Diagnostics> {
    let mut task = node.task("simplify").reads(content);
    let buffer = task.buffer("simplified_indices", 0);
    let simplified = task.run(move |context, simplified: &mut Simplified| {
        let meshes = &context.data(content)?.batches.meshes;
        if simplified.mesh_revision == meshes.revision {
            context.unchanged();
            return Ok(());
        }
        simplified.mesh_revision = meshes.revision;
        simplified.levels.clear();
        // The whole meshes come first, where the scene's own buffer has them.
        let mut indices = meshes.indices();
        for mesh in &meshes.slots.list {
            let mut levels = Vec::new();
            for level in mesh.simplified() {
                let start = indices.len() as u32;
                indices.extend(&level.indices);
                levels.push(Level {
                    indices: start..indices.len() as u32,
                    error: level.error.into(),
                });
            }
            simplified.levels.push(levels);
        }
        context.write_buffer(buffer, bytemuck::cast_slice(&indices))
    });
    Ok((simplified, buffer))
}
