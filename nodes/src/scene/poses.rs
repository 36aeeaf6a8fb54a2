//! The meshes that a skin or morph targets have moved, each with its place among the posed vertices.
//!
//! A mesh at rest is uploaded once, and each pose of it uploads only its joints and weights.

use std::collections::HashMap;
use std::ops::Range;

use bytemuck::Zeroable;
use glam::Vec4;
use ronder_graph::Diagnostic;
use ronder_graph::node::{Buffer, Compute, Pass, Task, TaskContext};
use ronder_scene::{Deformation, Mesh};

use super::ATTRIBUTES;
use super::heap::{Heap, Mirror, Patches, too_large};
use super::pose_layout::{PAGE_SIZE, Page, row_count, source_words, write_rows};
use super::slots::{Replaced, Slots};
use crate::steps::counted_groups;

pub(crate) struct Poses {
    pub(super) slots: Slots<Mesh>,
    /// For each slot.
    entries: Vec<Entry>,
    pages: Mirror<Page>,
    rows: Mirror<Vec4>,
    /// By the slot of a mesh at rest.
    sources: HashMap<usize, Range<u32>>,
    source_heap: Heap,
}

#[derive(Clone, Default)]
struct Entry {
    pages: Range<u32>,
    rows: Range<u32>,
    first_page: Option<Page>,
}

/// The buffers that the shader reads.
#[derive(Clone, Copy)]
pub(crate) struct PoseInputs {
    pub sources: Buffer,
    pub pages: Buffer,
    pub rows: Buffer,
    pub work: Buffer,
}

impl PoseInputs {
    /// `sources` is that of the scene.
    pub fn declare(task: &mut Task, sources: Buffer) -> Self {
        Self {
            sources,
            pages: task.buffer("pose_pages", size_of::<Page>() as u64),
            rows: task.buffer("poses", 0),
            work: task.buffer("pose_work", 0),
        }
    }

    pub fn bind<'n, 'a>(self, pass: Pass<'n, 'a, Compute>) -> Pass<'n, 'a, Compute> {
        pass.bind("sources", self.sources)
            .bind("pages", self.pages)
            .bind("poses", self.rows)
            .bind("work", self.work)
    }
}

impl Default for Poses {
    fn default() -> Self {
        Self {
            slots: Slots::new(Mesh::empty()),
            entries: Vec::new(),
            pages: Mirror::default(),
            rows: Mirror::default(),
            sources: HashMap::new(),
            source_heap: Heap::default(),
        }
    }
}

impl Poses {
    /// All posed vertices lie before this.
    pub(super) fn vertex_count(&self) -> u64 {
        u64::from(self.pages.heap.end()) * u64::from(PAGE_SIZE)
    }

    pub(super) fn base_vertex(&self, slot: usize) -> i32 {
        (self.entries[slot].pages.start * PAGE_SIZE) as i32
    }

    /// Where the shader finds the mesh of a slot, if any pose has been made of it.
    pub fn source_of(&self, mesh: usize) -> Option<u32> {
        Some(self.sources.get(&mesh)?.start)
    }

    /// For the slots that hold another mesh now.
    pub(super) fn forget_sources(&mut self, meshes: &[usize]) -> Result<(), Diagnostic> {
        for mesh in meshes {
            if let Some(mut range) = self.sources.remove(mesh) {
                self.source_heap.reallocate(&mut range, 0)?;
            }
        }
        Ok(())
    }

    /// Uploads those that have changed. It fails if the posed vertices need a buffer of more than `most_bytes`.
    pub(super) fn upload(
        &mut self,
        context: &mut TaskContext,
        inputs: PoseInputs,
        meshes: &Slots<Mesh>,
        most_bytes: u64,
    ) -> Result<(), Diagnostic> {
        let replaced = self.slots.settle();
        if replaced.is_empty() {
            return Ok(());
        }
        self.entries.resize(self.slots.list.len(), Entry::default());
        let mut sources = Patches::new();
        for Replaced { slot, .. } in replaced {
            let mesh = self.slots.list[slot].clone();
            if let Some(deformation) = mesh.deformation()
                && let Some(rest) = meshes.find(&deformation.rest)
            {
                let source = self.claim_source(rest, &deformation.rest, &mut sources)?;
                self.place(slot, deformation, source)?;
            } else {
                self.set_pages(slot, None)?;
                self.rows.heap.reallocate(&mut self.entries[slot].rows, 0)?;
            }
        }
        if self.vertex_count() * ATTRIBUTES.stride() > most_bytes {
            return Err(too_large());
        }
        sources.upload(context, inputs.sources)?;
        self.pages.upload(context, inputs.pages)?;
        self.rows.upload(context, inputs.rows)?;
        context.write_buffer(
            inputs.work,
            bytemuck::bytes_of(&counted_groups(self.pages.heap.end())),
        )
    }

    fn claim_source(
        &mut self,
        slot: usize,
        rest: &Mesh,
        patches: &mut Patches<u32>,
    ) -> Result<u32, Diagnostic> {
        if let Some(known) = self.source_of(slot) {
            return Ok(known);
        }
        let words = source_words(rest);
        let range = self.sources.entry(slot).or_default();
        self.source_heap.reallocate(range, words.len())?;
        patches.add(range.start, words);
        Ok(range.start)
    }

    fn place(
        &mut self,
        slot: usize,
        deformation: &Deformation,
        source: u32,
    ) -> Result<(), Diagnostic> {
        let rows = &mut self.entries[slot].rows;
        self.rows.heap.reallocate(rows, row_count(deformation))?;
        write_rows(deformation, self.rows.edit(rows));
        let first_page = Page::first(deformation, source, rows.start);
        self.set_pages(slot, Some(first_page))
    }

    fn set_pages(&mut self, slot: usize, first_page: Option<Page>) -> Result<(), Diagnostic> {
        let entry = &mut self.entries[slot];
        if entry.first_page == first_page {
            return Ok(());
        }
        entry.first_page = first_page;
        let pages = first_page.unwrap_or(Page::zeroed()).all();
        self.pages.edit(&entry.pages).fill(Page::zeroed());
        self.pages.heap.reallocate(&mut entry.pages, pages.len())?;
        for (old, new) in self.pages.edit(&entry.pages).iter_mut().zip(pages) {
            *old = new;
        }
        Ok(())
    }
}
