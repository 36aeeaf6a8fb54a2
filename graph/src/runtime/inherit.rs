//! How results, histories and objects pass from one plan to the next.

use std::collections::HashMap;

use super::loaded::Loaded;
use crate::typed::{Origin, Source, StepId, Work};
use crate::value::ValueId;

impl Loaded {
    /// `is_carried_over` tells, for each allocation, whether it holds what it held under `old`.
    pub fn inherit(&mut self, old: Loaded, is_carried_over: &[bool]) {
        let schedule = self.store.plan.schedule.clone();
        let graph = self.store.plan.graph.clone();
        let mut old_steps = HashMap::new();
        for step in old.store.plan.schedule.live_steps() {
            old_steps.insert(old.store.plan.graph[step].key, step);
        }
        let mut heir = Heir {
            new: self,
            old,
            is_carried_over,
        };
        for step in schedule.live_steps() {
            if let Some(&old_step) = old_steps.get(&graph[step].key) {
                heir.inherit_step(step, old_step);
            }
        }
        heir.inherit_histories();

        let old = heir.old;
        self.changes.is_rewound = old.changes.is_rewound;
        self.changes.touch(Source::Plan);
        if old.store.plan.options.size != self.store.plan.options.size {
            self.changes.touch(Source::FrameSize);
        }
        self.drop_stale_bind_groups();
    }
}

struct Heir<'a> {
    new: &'a mut Loaded,
    old: Loaded,
    is_carried_over: &'a [bool],
}

impl Heir<'_> {
    /// Whether the value is kept, but in memory that does not hold it yet.
    fn is_gone(&self, value: ValueId) -> bool {
        let storage = self.new.store.plan.schedule.storage(value);
        storage.is_some_and(|storage| {
            storage.kept.is_some() && !self.is_carried_over[storage.allocation]
        })
    }

    fn inherit_step(&mut self, id: StepId, old_id: StepId) {
        let graph = self.new.store.plan.graph.clone();
        let step = &graph[id];
        let is_same = self.new.fingerprints[id.0] == self.old.fingerprints[old_id.0];
        let is_in_pool = self.new.is_borrowed(id) && self.old.is_borrowed(old_id);
        let lost_a_result = !is_in_pool && step.outputs().any(|value| self.is_gone(value));
        // A history that starts anew is a change for its readers.
        let lost_its_past = step.inputs().any(|value| {
            matches!(graph[value].origin, Origin::History | Origin::State(_)) && self.is_gone(value)
        });
        // A task or a round cannot be quietly repeated.
        let must_restart = lost_a_result && (step.is_task() || step.progress.is_some());

        if step.fingerprint == self.old.store.plan.graph[old_id].fingerprint {
            self.new.births.of_steps[id.0] = self.old.births.of_steps[old_id.0];
        }
        let changes = &mut self.new.changes;
        let before = &self.old.changes;
        let was_unfinished = before.is_pending[old_id.0] || self.old.waiting.contains(&old_id);
        let is_pending = was_unfinished || !is_same || lost_its_past || must_restart;
        changes.is_pending.set(id.0, is_pending);
        changes
            .is_lost
            .set(id.0, before.is_lost[old_id.0] || lost_a_result);
        if let Some(progress) = step.progress
            && let Some(old_progress) = self.old.store.plan.graph[old_id].progress
        {
            changes.rounds[progress.0] = before.rounds[old_progress.0].clone();
        }
        for program in &mut self.new.programs[id.0] {
            program.inherit(&mut self.old.programs[old_id.0]);
        }
        if let Work::Task { data, .. } = step.work {
            changes.set_follows_time(id, before.listeners(Source::Time).contains(&old_id));
            if self.old.is_borrowed(old_id) {
                changes.is_pending.insert(id.0);
                return;
            }
            let keeps_state = is_same && !lost_a_result;
            for value in step.outputs() {
                if value != data || keeps_state {
                    self.inherit_cpu_value(value, old_id);
                }
            }
        }
    }

    fn inherit_cpu_value(&mut self, id: ValueId, old_task: StepId) {
        let value = &self.new.store.plan.graph[id];
        let old = &mut self.old.store;
        for old_id in old.plan.graph[old_task].outputs() {
            let old_value = &old.plan.graph[old_id];
            if old_value.key == value.key && old_value.shape == value.shape {
                self.new.store.cpu[id.0] = std::mem::take(&mut old.cpu[old_id.0]);
            }
        }
    }

    fn inherit_histories(&mut self) {
        let old = &self.old.store.plan;
        let mut old_carries = HashMap::new();
        for (index, carry) in old.schedule.carries.iter().enumerate() {
            old_carries.insert(old.graph[carry.to].key, index);
        }
        let before = &self.old.changes;
        let graph = self.new.store.plan.graph.clone();
        let schedule = self.new.store.plan.schedule.clone();
        for (index, carry) in schedule.carries.iter().enumerate() {
            let old_index = old_carries.get(&graph[carry.to].key).copied();
            if let Some(old_index) = old_index
                && !self.is_gone(carry.to)
            {
                self.new
                    .changes
                    .is_unstarted
                    .set(index, before.is_unstarted[old_index]);
                self.new.births.of_carries[index] = self.old.births.of_carries[old_index];
            }
            if graph[carry.to].origin != Origin::History || self.is_gone(carry.from) {
                continue;
            }
            let is_due = if self.is_gone(carry.to) {
                // A source that is about to change has nothing to hand over.
                graph
                    .producer(carry.from)
                    .is_some_and(|step| !self.new.changes.is_pending[step.0])
            } else {
                old_index.is_none_or(|old_index| before.is_due[old_index])
            };
            self.new.changes.is_due.set(index, is_due);
        }
    }
}
