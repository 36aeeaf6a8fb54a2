//! Takes back a frame that was recorded and never submitted, so that the next one does its work.
//!
//! What its tasks wrote is still in the queue. Only its copies and passes are lost.

use fixedbitset::FixedBitSet;

use super::agenda::Handover;
use super::changes::{Changes, Rounds};
use super::loaded::Loaded;

/// What was left to do before the last frame's passes.
#[derive(Default)]
pub(super) struct Checkpoint {
    /// A new plan has none.
    is_taken: bool,
    is_pending: FixedBitSet,
    is_lost: FixedBitSet,
    is_due: FixedBitSet,
    is_uploaded: FixedBitSet,
    is_unstarted: FixedBitSet,
    is_rewound: bool,
    rounds: Vec<Rounds>,
}

impl Checkpoint {
    pub fn take(&mut self, changes: &Changes) {
        self.is_taken = true;
        self.is_pending.clone_from(&changes.is_pending);
        self.is_lost.clone_from(&changes.is_lost);
        self.is_due.clone_from(&changes.is_due);
        self.is_uploaded.clone_from(&changes.is_uploaded);
        self.is_unstarted.clone_from(&changes.is_unstarted);
        self.is_unstarted.union_with(&changes.is_reset);
        self.is_rewound = changes.is_rewound;
        self.rounds.clone_from(&changes.rounds);
    }

    fn restore(self, changes: &mut Changes) {
        changes.is_pending.union_with(&self.is_pending);
        changes.is_lost.union_with(&self.is_lost);
        changes.is_due = self.is_due;
        changes.is_uploaded.union_with(&self.is_uploaded);
        changes.is_unstarted.union_with(&self.is_unstarted);
        changes.is_rewound |= self.is_rewound;
        changes.rounds = self.rounds;
    }
}

impl Loaded {
    pub fn undo_frame(&mut self) {
        self.forget_runs();
        for resource in &mut self.store.resources {
            resource.held_tiles = Default::default();
        }
        let checkpoint = std::mem::take(&mut self.checkpoint);
        if !checkpoint.is_taken {
            // The frame was one of the plan before, so nothing that this one has inherited can be trusted.
            for step in self.store.plan.schedule.live_steps() {
                self.changes.is_pending.insert(step.0);
            }
            self.changes.is_rewound = true;
            return;
        }
        checkpoint.restore(&mut self.changes);
        for index in (0..self.agenda.handovers.len()).rev() {
            if let Handover::Swap(carry) = self.agenda.handovers[index] {
                self.swap(carry);
            }
        }
    }
}
