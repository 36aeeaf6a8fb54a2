//! Takes back a frame that was recorded and never submitted, so that the next one does its work.
//!
//! What its tasks wrote is still in the queue. Only its copies and passes are lost.

use super::agenda::Handover;
use super::loaded::Loaded;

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
