//! Infers load and store operations, and what must be zeroed, for each mip level, layer and aspect.

use fixedbitset::FixedBitSet;

use super::subresources::Subresources;
use super::{AttachmentOps, Load, Ops, Pass, Schedule, Store};
use crate::typed::{Access, Attachment, Graph, Step};
use crate::value::{Aspects, Handle, ValueId};

pub(super) fn infer(graph: &Graph, schedule: &mut Schedule, discard: bool) {
    let layouts: Vec<_> = schedule
        .storages
        .iter()
        .map(|storage| Subresources::of(&storage.shape))
        .collect();
    let mut defined = Vec::new();
    for (storage, layout) in schedule.storages.iter().zip(&layouts) {
        let first = storage.values[0];
        let mut parts = FixedBitSet::with_capacity(layout.count());
        parts.set_range(
            ..,
            graph.producer(first).is_none() || graph.is_uploaded(first),
        );
        defined.push(parts);
    }
    let mut loads = Loads {
        graph,
        discard,
        defined,
        schedule,
        layouts: &layouts,
    };
    for pass in 0..loads.schedule.passes.len() {
        loads.visit(pass);
    }
    for index in 0..loads.schedule.storages.len() {
        if loads.schedule.storages[index].kept.is_some() {
            loads.require(Handle::whole(loads.schedule.storages[index].values[0]));
        }
    }
    infer_stores(graph, schedule, &layouts, discard);
}

/// Walks forward, knowing which subresources hold their value so far.
struct Loads<'a> {
    graph: &'a Graph,
    schedule: &'a mut Schedule,
    layouts: &'a [Subresources],
    defined: Vec<FixedBitSet>,
    discard: bool,
}

impl Loads<'_> {
    fn visit(&mut self, pass: usize) {
        for copy in self.schedule.passes[pass].copies.clone() {
            self.touch(copy.from, pass);
            self.require(Handle::whole(copy.from));
            if let Some(storage) = self.schedule.storage_of[copy.to.0] {
                self.defined[storage].insert_range(..);
            }
        }
        let steps = self.schedule.passes[pass].steps.clone();
        for (position, id) in steps.into_iter().enumerate() {
            let step = &self.graph[id];
            for read in &step.reads {
                self.touch(read.handle.value, pass);
            }
            for value in step.outputs() {
                self.touch(value, pass);
            }
            for read in &step.reads {
                self.require(read.handle);
            }
            for write in &step.writes {
                if write.is_complete && self.discard {
                    self.define(write.handle);
                } else if write.access == Access::Storage {
                    self.require(write.handle);
                }
            }
            for attachment in step.attachments() {
                // The later steps of a pass have the attachments of the first, apart from what they resolve to.
                let is_new = position == 0 || attachment.resolves.is_some();
                if is_new && let Some(ops) = self.attach(step, attachment) {
                    self.schedule.passes[pass].attachments.push(ops);
                }
            }
        }
    }

    fn attach(&mut self, step: &Step, attachment: &Attachment) -> Option<AttachmentOps> {
        let handle = attachment.handle;
        let storage = self.schedule.storage_of[handle.value.0]?;
        let is_first_write = self.schedule.storages[storage].values[0] == handle.value;
        let mut ops = |aspect: Aspects, is_written: bool| {
            let (number, region) = *self.layouts[storage]
                .within(handle.region.with(aspect))
                .first()?;
            // A reader of an older value may rely on this part, without this pass having run.
            if !is_written && !is_first_write {
                self.require(Handle { region, ..handle });
            }
            let is_sampled = step.reads.iter().any(|read| {
                read.access == Access::Sampled
                    && self.schedule.storage_of[read.handle.value.0] == Some(storage)
                    && read.handle.region.overlaps(region)
            });
            let load = match self.defined[storage].put(number) {
                _ if is_sampled => Load::ReadOnly,
                _ if step.atlas.is_some() => Load::Tiles,
                true => Load::Earlier,
                false => Load::Clear,
            };
            Some(Ops {
                region,
                load,
                store: Store::Discard,
            })
        };
        let main = ops(Aspects::MAIN, attachment.written.main);
        let stencil = ops(Aspects::STENCIL, attachment.written.stencil);
        let write = step
            .writes
            .iter()
            .find(|write| write.handle.value == handle.value);
        let base = write.and_then(|write| write.base).unwrap_or(handle.value);
        Some(AttachmentOps {
            clear: self.graph[base].clear,
            handle,
            is_depth: attachment.is_depth,
            resolves: attachment.resolves,
            main,
            stencil,
        })
    }

    fn touch(&mut self, value: ValueId, pass: usize) {
        if let Some(storage) = self.schedule.storage_of[value.0] {
            self.schedule.storages[storage]
                .passes
                .get_or_insert((pass, pass))
                .1 = pass;
        }
    }

    fn define(&mut self, handle: Handle) {
        if let Some(index) = self.schedule.storage_of[handle.value.0] {
            for (number, _) in self.layouts[index].within(handle.region) {
                self.defined[index].insert(number);
            }
        }
    }

    /// Has whatever nothing wrote zeroed. That is done by the storage's first pass, which is sure to run in any
    /// frame in which the storage is read.
    fn require(&mut self, handle: Handle) {
        let Some(index) = self.schedule.storage_of[handle.value.0] else {
            return;
        };
        let storage = &self.schedule.storages[index];
        for (number, region) in self.layouts[index].within(handle.region) {
            if !self.defined[index].put(number)
                && let Some((first_pass, _)) = storage.passes
            {
                self.schedule.passes[first_pass].zeroings.push(Handle {
                    value: storage.values[0],
                    region,
                });
            }
        }
    }
}

/// Walks backward, knowing what needs each subresource next.
fn infer_stores(graph: &Graph, schedule: &mut Schedule, layouts: &[Subresources], discard: bool) {
    let Schedule {
        passes,
        storages,
        storage_of,
        ..
    } = schedule;
    let unneeded = if discard {
        Store::Discard
    } else {
        Store::SwitchedOff
    };
    let mut needs: Vec<Vec<Store>> = layouts
        .iter()
        .map(|layout| vec![unneeded; layout.count()])
        .collect();
    for (index, pass) in passes.iter_mut().enumerate().rev() {
        for attachment in &mut pass.attachments {
            let Some(storage) = storage_of[attachment.handle.value.0] else {
                continue;
            };
            for ops in attachment.main.iter_mut().chain(&mut attachment.stencil) {
                for (number, _) in layouts[storage].within(ops.region) {
                    let need = if ops.load == Load::Clear {
                        unneeded
                    } else {
                        Store::For(index)
                    };
                    let later = std::mem::replace(&mut needs[storage][number], need);
                    ops.store = if storages[storage].kept.is_some() && later == unneeded {
                        Store::Kept
                    } else {
                        later
                    };
                }
            }
        }
        for handle in needed_without_attaching(graph, pass) {
            if let Some(storage) = storage_of[handle.value.0] {
                for (number, _) in layouts[storage].within(handle.region) {
                    needs[storage][number] = Store::For(index);
                }
            }
        }
    }
}

/// What a pass samples, copies, or writes as storage.
fn needed_without_attaching(graph: &Graph, pass: &Pass) -> Vec<Handle> {
    let mut needed: Vec<_> = pass
        .copies
        .iter()
        .map(|copy| Handle::whole(copy.from))
        .collect();
    for step in pass.steps.iter().map(|&step| &graph[step]) {
        needed.extend(step.bound_reads());
        needed.extend(step.storage_writes());
    }
    needed
}
