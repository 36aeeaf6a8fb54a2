//! Buffers whose ranges are handed out and written one by one.

use std::ops::Range;

use bytemuck::Pod;
use range_alloc::RangeAllocator;
use ronder_graph::node::{Buffer, TaskContext};
use ronder_graph::{Code, Diagnostic};

/// Hands out ranges of a buffer's elements, and reuses those that come back.
pub(crate) struct Heap {
    ranges: RangeAllocator<u32>,
    end: u32,
}

impl Default for Heap {
    fn default() -> Self {
        Self {
            ranges: RangeAllocator::new(0..i32::MAX as u32),
            end: 0,
        }
    }
}

impl Heap {
    /// Nothing has been put at or after this.
    pub fn end(&self) -> u32 {
        self.end
    }

    /// Gives a range another length, and perhaps another place. An empty one takes no room.
    pub fn reallocate(&mut self, range: &mut Range<u32>, count: usize) -> Result<(), Diagnostic> {
        if range.len() == count {
            return Ok(());
        }
        let old = std::mem::take(range);
        if !old.is_empty() {
            self.ranges.free_range(old);
        }
        if count > 0 {
            let count = u32::try_from(count).unwrap_or(u32::MAX);
            *range = self.ranges.allocate_range(count).map_err(|_| too_large())?;
            self.end = self.end.max(range.end);
        }
        Ok(())
    }
}

pub(super) fn too_large() -> Diagnostic {
    Diagnostic::error(
        Code::Unsupported,
        "the scene's meshes are past the limit for a buffer",
    )
    .with_help("use a smaller scene, or split it")
}

/// New content for some ranges of a buffer. Those that follow each other are uploaded in one call.
pub(crate) struct Patches<T> {
    elements: Vec<T>,
    runs: Vec<Range<usize>>,
}

impl<T: Pod> Patches<T> {
    pub fn new() -> Self {
        Self {
            elements: Vec::new(),
            runs: Vec::new(),
        }
    }

    pub fn add(&mut self, start: u32, elements: impl IntoIterator<Item = T>) {
        let start = start as usize;
        let before = self.elements.len();
        self.elements.extend(elements);
        let end = start + self.elements.len() - before;
        match self.runs.last_mut() {
            Some(last) if last.end == start => last.end = end,
            _ if end > start => self.runs.push(start..end),
            _ => {}
        }
    }

    pub fn upload(self, context: &mut TaskContext, buffer: Buffer) -> Result<(), Diagnostic> {
        let end = self.runs.iter().map(|run| run.end).max().unwrap_or(0);
        context.reserve_buffer(buffer, bytes::<T>(end))?;
        let mut rest = &self.elements[..];
        for run in self.runs {
            let own;
            (own, rest) = rest.split_at(run.len());
            context.update_buffer(buffer, bytes::<T>(run.start), bytemuck::cast_slice(own))?;
        }
        Ok(())
    }
}

/// A buffer with a copy on the CPU, for many small changes in each frame. Those near each other are uploaded in one call.
pub(super) struct Mirror<T> {
    pub heap: Heap,
    elements: Vec<T>,
    changed: Vec<Range<usize>>,
}

impl<T> Default for Mirror<T> {
    fn default() -> Self {
        Self {
            heap: Heap::default(),
            elements: Vec::new(),
            changed: Vec::new(),
        }
    }
}

impl<T: Pod> Mirror<T> {
    /// A call costs about as much as copying these.
    const LONGEST_GAP_BYTES: usize = 16 << 10;

    /// The range must be from the heap.
    pub fn edit(&mut self, range: &Range<u32>) -> &mut [T] {
        let range = range.start as usize..range.end as usize;
        self.elements.resize(self.heap.end() as usize, T::zeroed());
        if !range.is_empty() {
            self.changed.push(range.clone());
        }
        &mut self.elements[range]
    }

    pub fn upload(&mut self, context: &mut TaskContext, buffer: Buffer) -> Result<(), Diagnostic> {
        context.reserve_buffer(buffer, bytes::<T>(self.elements.len()))?;
        self.changed.sort_unstable_by_key(|range| range.start);
        let mut runs = Vec::<Range<usize>>::new();
        for range in self.changed.drain(..) {
            match runs.last_mut() {
                Some(last)
                    if range.start <= last.end + Self::LONGEST_GAP_BYTES / size_of::<T>() =>
                {
                    last.end = last.end.max(range.end)
                }
                _ => runs.push(range),
            }
        }
        for run in runs {
            let offset = bytes::<T>(run.start);
            context.update_buffer(buffer, offset, bytemuck::cast_slice(&self.elements[run]))?;
        }
        Ok(())
    }
}

fn bytes<T>(count: usize) -> u64 {
    (count * size_of::<T>()) as u64
}
