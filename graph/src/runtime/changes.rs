//! What has changed since the last frame.

use std::collections::HashMap;

use fixedbitset::FixedBitSet;

use super::counts::Reported;
use crate::schedule::Schedule;
use crate::typed::{Graph, Source, StepId};
use crate::value::ValueId;

pub(crate) struct Changes {
    /// The steps that read something which has changed since they last ran.
    pub is_pending: FixedBitSet,
    /// The steps whose result has not changed, but whose memory is gone.
    pub is_lost: FixedBitSet,
    /// The carries of history whose source changed in the last frame.
    pub is_due: FixedBitSet,
    /// The values that tasks have changed in this frame.
    pub(super) is_uploaded: FixedBitSet,
    /// The carries of history that are new, and so must get their start in the next frame.
    pub(super) is_unstarted: FixedBitSet,
    /// The carries of history whose `reset` is true.
    pub(super) is_reset: FixedBitSet,
    /// All histories begin again in the next frame.
    pub is_rewound: bool,
    /// For each progressive node.
    pub rounds: Vec<Rounds>,
    /// The live steps that read each source.
    listeners: HashMap<Source, Vec<StepId>>,
}

/// How far a progressive node has come since it last started.
#[derive(Clone, Default)]
pub(crate) struct Rounds {
    pub done: u32,
    /// What the node itself has said.
    pub reported: Reported,
}

impl Changes {
    /// Every live step is pending.
    pub(super) fn new(graph: &Graph, schedule: &Schedule) -> Self {
        let mut is_pending = FixedBitSet::with_capacity(graph.steps.len());
        let mut listeners = HashMap::<_, Vec<_>>::new();
        for step in schedule.live_steps() {
            is_pending.insert(step.0);
            for &(source, _) in &graph[step].sources {
                listeners.entry(source).or_default().push(step);
            }
        }
        let mut is_unstarted = FixedBitSet::with_capacity(schedule.carries.len());
        for (index, carry) in schedule.carries.iter().enumerate() {
            is_unstarted.set(index, carry.start.is_some());
        }
        Self {
            is_pending,
            is_unstarted,
            is_reset: FixedBitSet::with_capacity(schedule.carries.len()),
            is_lost: FixedBitSet::with_capacity(graph.steps.len()),
            is_due: FixedBitSet::with_capacity(schedule.carries.len()),
            is_uploaded: FixedBitSet::with_capacity(graph.values.len()),
            is_rewound: false,
            rounds: graph.progress.iter().map(|_| Rounds::default()).collect(),
            listeners,
        }
    }

    /// Whether the history of a carry begins in the next frame.
    pub(super) fn begins(&self, carry: usize) -> bool {
        self.is_rewound || self.is_unstarted[carry] || self.is_reset[carry]
    }

    pub fn listeners(&self, source: Source) -> &[StepId] {
        self.listeners.get(&source).map_or(&[], Vec::as_slice)
    }

    pub fn touch(&mut self, source: Source) {
        for step in self.listeners.get(&source).into_iter().flatten() {
            self.is_pending.insert(step.0);
        }
    }

    pub(super) fn set_follows_time(&mut self, step: StepId, follows: bool) {
        let steps = self.listeners.entry(Source::Time).or_default();
        steps.retain(|&other| other != step);
        if follows {
            steps.push(step);
        }
    }

    /// For a value that no pass writes.
    pub(super) fn mark_changed(&mut self, schedule: &Schedule, value: ValueId) {
        for reader in &schedule.consumers[value.0] {
            self.is_pending.insert(reader.0);
        }
    }

    pub(super) fn note_upload(&mut self, schedule: &Schedule, value: ValueId) {
        self.is_uploaded.insert(value.0);
        self.mark_changed(schedule, value);
    }

    /// Whether anything but a progressive node or the host's inputs calls for another frame.
    pub(super) fn has_work(&self) -> bool {
        let follows_clock = !self.listeners(Source::Time).is_empty()
            || !self.listeners(Source::FrameNumber).is_empty();
        let is_clear =
            self.is_pending.is_clear() && self.is_lost.is_clear() && self.is_due.is_clear();
        follows_clock || !is_clear || self.is_rewound || !self.is_reset.is_clear()
    }
}
