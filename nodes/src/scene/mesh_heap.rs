//! Where each mesh is in the scene's buffers. A new one takes a free range, and only its own bytes are uploaded.

use std::ops::Range;
use std::sync::Arc;

use glam::Vec3;
use range_alloc::RangeAllocator;
use ronder_graph::Diagnostic;
use ronder_graph::node::TaskContext;
use ronder_scene::{Mesh, MeshData};

use super::slots::{Replaced, Slots, next_serial};
use super::{ATTRIBUTES, MeshBuffers};

/// The buffers have room for one element more in so many, and for at least `LEAST_ROOM`. When a mesh does not fit, all
/// are packed and uploaded again.
const ELEMENTS_TO_A_SPARE: u32 = 8;
const LEAST_ROOM: u32 = 4096;

/// Where a mesh starts in the buffers.
#[derive(Clone, Copy, Default)]
pub(crate) struct Placement {
    pub first_index: u32,
    pub base_vertex: i32,
}

pub(crate) struct Meshes {
    pub slots: Slots<Mesh>,
    /// For each slot.
    pub placements: Vec<Placement>,
    /// New each time that any mesh is replaced.
    pub revision: u64,
    vertices: Heap,
    indices: Heap,
}

impl Default for Meshes {
    fn default() -> Self {
        Self {
            slots: Slots::new(Mesh::empty()),
            placements: Vec::new(),
            revision: 0,
            vertices: Heap::default(),
            indices: Heap::default(),
        }
    }
}

/// The elements of one buffer.
#[derive(Default)]
struct Heap {
    /// `None` until the buffer has been filled.
    ranges: Option<RangeAllocator<u32>>,
    /// Nothing has been put at or after this.
    end: u32,
}

impl Heap {
    fn with_room(count: u32) -> Self {
        Self {
            ranges: Some(RangeAllocator::new(0..count.max(1))),
            end: 0,
        }
    }

    fn allocate(&mut self, count: usize) -> Option<u32> {
        let ranges = self.ranges.as_mut()?;
        if count == 0 {
            return Some(0);
        }
        let range = ranges.allocate_range(count as u32).ok()?;
        self.end = self.end.max(range.end);
        Some(range.start)
    }

    fn free(&mut self, start: u32, count: usize) {
        if let Some(ranges) = &mut self.ranges
            && count > 0
        {
            ranges.free_range(start..start + count as u32);
        }
    }
}

impl Meshes {
    /// Uploads those that have changed. Returns whether all have been moved, because one did not fit.
    pub(super) fn upload(
        &mut self,
        context: &mut TaskContext,
        buffers: MeshBuffers,
        most_bytes: u64,
    ) -> Result<bool, Diagnostic> {
        let replaced = self.slots.settle();
        if replaced.is_empty() {
            return Ok(false);
        }
        self.revision = next_serial();
        self.placements
            .resize(self.slots.list.len(), Placement::default());
        let (reposed, new): (Vec<_>, Vec<_>) =
            replaced.into_iter().partition(|Replaced { slot, before }| {
                has_same_layout(before, &self.slots.list[*slot])
            });
        for Replaced { slot, before } in &new {
            let Placement {
                first_index,
                base_vertex,
            } = self.placements[*slot];
            self.vertices
                .free(base_vertex as u32, before.data().positions.len());
            self.indices.free(first_index, before.data().indices.len());
        }
        if new.iter().any(|new| self.place(new.slot).is_none()) {
            self.pack(context, buffers, most_bytes)?;
            return Ok(true);
        }
        for Replaced { slot, .. } in reposed.iter().chain(&new) {
            let first = self.placements[*slot].base_vertex as u64;
            buffers.update_vertices(context, self.slots.list[*slot].data(), first)?;
        }
        for Replaced { slot, .. } in &new {
            let offset = 4 * u64::from(self.placements[*slot].first_index);
            let indices = &self.slots.list[*slot].data().indices;
            context.update_buffer(buffers.indices, offset, bytemuck::cast_slice(indices))?;
        }
        Ok(false)
    }

    /// All meshes lie before this.
    pub fn vertex_count(&self) -> u64 {
        self.vertices.end.into()
    }

    /// What the index buffer holds, up to the end of the last mesh.
    pub fn indices(&self) -> Vec<u32> {
        let mut all = vec![0; self.indices.end as usize];
        for (mesh, placement) in self.slots.list.iter().zip(&self.placements) {
            let own = &mesh.data().indices;
            all[placement.first_index as usize..][..own.len()].copy_from_slice(own);
        }
        all
    }

    fn place(&mut self, slot: usize) -> Option<()> {
        let data = self.slots.list[slot].data();
        self.placements[slot] = Placement {
            base_vertex: self.vertices.allocate(data.positions.len())? as i32,
            first_index: self.indices.allocate(data.indices.len())?,
        };
        Some(())
    }

    fn pack(
        &mut self,
        context: &mut TaskContext,
        buffers: MeshBuffers,
        most_bytes: u64,
    ) -> Result<(), Diagnostic> {
        let list = self.slots.list.clone();
        let all = || list.iter().map(|mesh| mesh.data());
        let vertices = room(
            all().map(|data| data.positions.len()).sum(),
            most_bytes / ATTRIBUTES.stride(),
        );
        let indices = room(all().map(|data| data.indices.len()).sum(), most_bytes / 4);
        self.vertices = Heap::with_room(vertices.end);
        self.indices = Heap::with_room(indices.end);
        for slot in 0..list.len() {
            self.place(slot);
        }

        let mut spare = MeshData::default();
        spare.positions = vec![Vec3::ZERO; vertices.len()];
        buffers.write_vertices(context, all().chain([&spare]))?;
        let mut all_indices = self.indices();
        all_indices.resize(indices.end as usize, 0);
        context.write_buffer(buffers.indices, bytemuck::cast_slice(&all_indices))
    }
}

/// The spare elements of a buffer that must hold `count`, and can hold `most`.
fn room(count: usize, most: u64) -> Range<u32> {
    let count = u32::try_from(count).unwrap_or(u32::MAX);
    let wanted = count.saturating_add(LEAST_ROOM.max(count / ELEMENTS_TO_A_SPARE));
    count..(u64::from(wanted).min(most) as u32).max(count)
}

/// As two poses of one mesh have.
fn has_same_layout(old: &Arc<Mesh>, new: &Arc<Mesh>) -> bool {
    old.data().positions.len() == new.data().positions.len()
        && old.data().indices == new.data().indices
}
