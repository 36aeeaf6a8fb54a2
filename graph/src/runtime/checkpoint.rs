//! What was left to do before the last frame's passes.

use fixedbitset::FixedBitSet;

use super::changes::{Changes, Rounds};

#[derive(Default)]
pub(super) struct Checkpoint {
    /// A new plan has none.
    pub is_taken: bool,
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

    pub fn restore(self, changes: &mut Changes) {
        changes.is_pending.union_with(&self.is_pending);
        changes.is_lost.union_with(&self.is_lost);
        changes.is_due = self.is_due;
        changes.is_uploaded.union_with(&self.is_uploaded);
        changes.is_unstarted.union_with(&self.is_unstarted);
        changes.is_rewound |= self.is_rewound;
        changes.rounds = self.rounds;
    }
}
