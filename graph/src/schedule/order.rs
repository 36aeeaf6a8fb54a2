//! Orders the GPU steps, and decides for each write whether it can happen in place.
//!
//! A step that draws over a value waits for the value's other readers. Only when every step that could run is waiting
//! like this does one of them get a copy.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::{CopyFirst, CopyReason, KeepReason, Schedule, Storage};
use crate::typed::{Carry, Graph, Origin, StepId, Work, Write};
use crate::value::{Region, ValueId};
use crate::{Optimization, Options};

pub(super) struct Ordered {
    pub step: StepId,
    pub copies: Vec<CopyFirst>,
}

pub(super) fn order(
    graph: &Graph,
    schedule: &mut Schedule,
    kept: &[Option<KeepReason>],
    options: &Options,
) -> Vec<Ordered> {
    let steps = (0..graph.steps.len())
        .map(StepId)
        .filter(|&step| schedule.is_live[step.0] && !graph[step].is_task());
    let steps: Vec<_> = steps.collect();
    let mut orderer = Orderer {
        graph,
        kept,
        options,
        own_states: own_states(graph, schedule),
        readers: vec![Vec::new(); graph.values.len()],
        is_done: vec![false; graph.steps.len()],
        inputs_left: vec![0; graph.steps.len()],
        ready: BTreeSet::new(),
        waiting: BTreeSet::new(),
        waiting_for: HashMap::new(),
        schedule,
    };
    for &step in &steps {
        orderer.note_inputs(step);
    }
    let mut ordered = Vec::with_capacity(steps.len());
    while let Some(step) = orderer.next() {
        ordered.push(orderer.place(step));
    }

    // These need memory even if no pass touches them.
    for task in orderer.schedule.tasks.clone() {
        for value in graph[task].outputs() {
            orderer.ensure_storage(value);
        }
    }
    for carry in orderer.schedule.carries.clone() {
        orderer.ensure_storage(carry.from);
        orderer.ensure_storage(carry.to);
    }
    for output in &graph.outputs {
        orderer.ensure_storage(output.handle.value);
    }
    ordered
}

/// The states that are carried only into themselves. Any other could be overwritten before it has been carried.
fn own_states(graph: &Graph, schedule: &Schedule) -> HashSet<ValueId> {
    let mut roots = Vec::new();
    for carry in &schedule.carries {
        if let Origin::State(_) = graph[carry.to].origin {
            roots.push(Carry {
                from: first_base(graph, carry.from),
                ..*carry
            });
        }
    }
    let mut own = HashSet::new();
    for state in roots.iter().map(|root| root.to) {
        if roots
            .iter()
            .all(|root| (root.to == state) == (root.from == state))
        {
            own.insert(state);
        }
    }
    own
}

/// The value at the bottom of all that were drawn over each other to make this one.
fn first_base(graph: &Graph, mut value: ValueId) -> ValueId {
    while let Some(step) = graph.producer(value)
        && let Some(write) = graph[step]
            .writes
            .iter()
            .find(|write| write.handle.value == value)
        && let Some(base) = write.base
    {
        value = base;
    }
    value
}

/// A step's place in the queue.
type Ranked = (u64, StepId);

struct Orderer<'a> {
    graph: &'a Graph,
    schedule: &'a mut Schedule,
    kept: &'a [Option<KeepReason>],
    options: &'a Options,
    own_states: HashSet<ValueId>,
    /// For each value, the steps that need its storage as it is, and the part that they need.
    readers: Vec<Vec<(StepId, Region)>>,
    is_done: Vec<bool>,
    inputs_left: Vec<usize>,
    ready: BTreeSet<Ranked>,
    /// Steps that could run, but would then need a copy.
    waiting: BTreeSet<Ranked>,
    waiting_for: HashMap<StepId, Vec<Ranked>>,
}

impl Orderer<'_> {
    fn note_inputs(&mut self, id: StepId) {
        let step = &self.graph[id];
        for read in &step.reads {
            self.readers[read.handle.value.0].push((id, read.handle.region));
        }
        for base in step.writes.iter().filter_map(|write| write.base) {
            self.readers[base.0].push((id, Region::ALL));
        }
        let mut made_by_passes: Vec<_> = step
            .inputs()
            .filter(|&value| self.graph.producer(value).is_some() && !self.graph.is_uploaded(value))
            .collect();
        made_by_passes.sort();
        made_by_passes.dedup();
        self.inputs_left[id.0] = made_by_passes.len();
        if made_by_passes.is_empty() {
            self.ready.insert(self.rank(id));
        }
    }

    fn rank(&self, step: StepId) -> Ranked {
        (
            self.options
                .order_seed
                .map_or(0, |seed| crate::hash::fingerprint((seed, step))),
            step,
        )
    }

    fn next(&mut self) -> Option<StepId> {
        while let Some(ranked @ (_, step)) = self.ready.pop_first() {
            let blocker = self.graph[step].writes.iter().find_map(|write| {
                match self.must_copy(step, write)? {
                    CopyReason::NeededLaterBy(reader) => Some(reader),
                    _ => None,
                }
            });
            let Some(blocker) = blocker else {
                return Some(step);
            };
            self.waiting.insert(ranked);
            self.waiting_for.entry(blocker).or_default().push(ranked);
        }
        self.waiting.pop_first().map(|(_, step)| step)
    }

    /// The value whose content a write starts from. Zeros need no memory of their own.
    fn drawn_over(&self, write: &Write) -> Option<ValueId> {
        let base = write.base?;
        match self.graph[base].origin {
            Origin::Blank => None,
            _ => Some(base),
        }
    }

    /// Why the write cannot happen in place right now.
    fn must_copy(&self, id: StepId, write: &Write) -> Option<CopyReason> {
        let base = self.drawn_over(write)?;
        let step = &self.graph[id];
        if step.is_start() {
            return None;
        }
        let reads_it = step.reads.iter().any(|read| {
            let same_storage = self.schedule.storage_of[read.handle.value.0]
                .is_some_and(|storage| Some(storage) == self.schedule.storage_of[base.0]);
            (read.handle.value == base || same_storage)
                && read.handle.region.overlaps(write.handle.region)
        });
        if let Some(reason) = self.kept[base.0]
            && !self.own_states.contains(&self.graph.behind_start(base))
        {
            Some(CopyReason::Kept(reason))
        } else if !self.options.does(Optimization::InPlace) {
            Some(CopyReason::SwitchedOff)
        } else if reads_it
            || step
                .writes
                .iter()
                .filter(|other| other.base == Some(base))
                .count()
                > 1
        {
            Some(CopyReason::ReadBySameStep)
        } else {
            // The last reader is the likeliest to run last, so the step is looked at again fewer times.
            let mut others = self.readers[base.0]
                .iter()
                .rev()
                .filter(|&&(reader, _)| reader != id && !self.is_done[reader.0]);
            others
                .find(|(_, region)| region.overlaps(write.handle.region))
                .map(|&(reader, _)| CopyReason::NeededLaterBy(reader))
        }
    }

    fn place(&mut self, id: StepId) -> Ordered {
        let step = &self.graph[id];
        let mut copies = Vec::new();
        for read in &step.reads {
            self.ensure_storage(read.handle.value);
        }
        let reasons: Vec<_> = step
            .writes
            .iter()
            .map(|write| self.must_copy(id, write))
            .collect();
        self.is_done[id.0] = true;
        for (write, reason) in step.writes.iter().zip(reasons) {
            let value = write.handle.value;
            if let Some(base) = self.drawn_over(write) {
                self.ensure_storage(base);
                match reason {
                    Some(reason) => copies.push(CopyFirst {
                        from: base,
                        to: value,
                        reason,
                    }),
                    None => self.continue_storage(base, value),
                }
            }
            self.ensure_storage(value);
            if let Work::Start { from, .. } = step.work {
                copies.push(CopyFirst {
                    from,
                    to: value,
                    reason: CopyReason::Start,
                });
            }
            for index in 0..self.schedule.consumers[value.0].len() {
                let consumer = self.schedule.consumers[value.0][index];
                self.inputs_left[consumer.0] -= 1;
                if self.inputs_left[consumer.0] == 0 {
                    self.ready.insert(self.rank(consumer));
                }
            }
        }
        for ranked in self.waiting_for.remove(&id).unwrap_or_default() {
            if self.waiting.remove(&ranked) {
                self.ready.insert(ranked);
            }
        }
        Ordered { step: id, copies }
    }

    fn continue_storage(&mut self, base: ValueId, value: ValueId) {
        // Readers of a part that this write left alone must still come before any later write to that part.
        let mut left = std::mem::take(&mut self.readers[base.0]);
        left.retain(|(reader, _)| !self.is_done[reader.0]);
        self.readers[value.0].extend(left);
        self.schedule.storage_of[value.0] = self.schedule.storage_of[base.0];
        if let Some(storage) =
            self.schedule.storage_of[base.0].map(|index| &mut self.schedule.storages[index])
        {
            storage.values.push(value);
            storage.kept = self.kept[value.0].or(storage.kept);
        }
    }

    fn ensure_storage(&mut self, value: ValueId) {
        let shape = self.graph[value].shape;
        if self.schedule.storage_of[value.0].is_none() && shape.is_on_gpu() {
            self.schedule.storage_of[value.0] = Some(self.schedule.storages.len());
            self.schedule.storages.push(Storage {
                values: vec![value],
                shape,
                kept: self.kept[value.0],
                passes: None,
                allocation: 0,
            });
        }
    }
}
