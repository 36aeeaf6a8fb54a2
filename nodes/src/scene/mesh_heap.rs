//! Where each mesh is in the scene's buffers. A new one takes a free range, and only its own bytes are uploaded.

use std::ops::Range;

use ronder_graph::Diagnostic;
use ronder_graph::node::TaskContext;
use ronder_scene::Mesh;

use super::MeshBuffers;
use super::heap::{Heap, Patches};
use super::meshes::attributes;
use super::slots::{Replaced, Slots};

/// Where a mesh starts in the buffers.
#[derive(Clone, Copy, Default)]
pub(crate) struct Placement {
    pub first_index: u32,
    pub base_vertex: i32,
}

pub(crate) struct Meshes {
    pub slots: Slots<Mesh>,
    /// For each slot.
    ranges: Vec<Ranges>,
    vertices: Heap,
    indices: Heap,
}

#[derive(Clone, Default)]
struct Ranges {
    vertices: Range<u32>,
    indices: Range<u32>,
}

impl Default for Meshes {
    fn default() -> Self {
        Self {
            slots: Slots::new(Mesh::empty()),
            ranges: Vec::new(),
            vertices: Heap::default(),
            indices: Heap::default(),
        }
    }
}

impl Meshes {
    /// Uploads those that have changed, and returns their slots.
    pub(super) fn upload(
        &mut self,
        context: &mut TaskContext,
        buffers: MeshBuffers,
    ) -> Result<Vec<usize>, Diagnostic> {
        let replaced = self.slots.settle();
        self.ranges.resize(self.slots.list.len(), Ranges::default());
        let mut positions = Patches::new();
        let mut packed = Patches::new();
        let mut indices = Patches::new();
        for Replaced { slot, before } in &replaced {
            let data = self.slots.list[*slot].data();
            let ranges = &mut self.ranges[*slot];
            self.vertices
                .reallocate(&mut ranges.vertices, data.positions.len())?;
            self.indices
                .reallocate(&mut ranges.indices, data.indices.len())?;
            positions.add(ranges.vertices.start, data.positions.iter().copied());
            packed.add(ranges.vertices.start, attributes(data));
            if before.data().indices != data.indices {
                indices.add(ranges.indices.start, data.indices.iter().copied());
            }
        }
        positions.upload(context, buffers.positions)?;
        packed.upload(context, buffers.attributes)?;
        indices.upload(context, buffers.indices)?;
        Ok(replaced.iter().map(|replaced| replaced.slot).collect())
    }

    pub(super) fn placement(&self, slot: usize) -> Placement {
        Placement {
            first_index: self.ranges[slot].indices.start,
            base_vertex: self.ranges[slot].vertices.start as i32,
        }
    }

    /// All meshes lie before this.
    pub fn vertex_count(&self) -> u64 {
        self.vertices.end().into()
    }
}
