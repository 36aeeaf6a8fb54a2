//! Makes each `Trigger` false again after the one frame for which it is true.

use crate::formula::ParamId;
use crate::plan::Plan;

#[derive(Default)]
pub(super) struct Fired {
    /// True from the next frame on.
    waiting: Vec<ParamId>,
    /// True in the latest frame.
    spent: Vec<ParamId>,
}

impl Fired {
    /// Those that the plan was compiled with as true.
    pub fn of(plan: &Plan) -> Self {
        let mut fired = Self::default();
        for (index, param) in plan.params.iter().enumerate() {
            if param.is_fired() {
                fired.fire(ParamId(index));
            }
        }
        fired
    }

    pub fn fire(&mut self, trigger: ParamId) {
        self.forget(trigger);
        self.waiting.push(trigger);
    }

    pub fn forget(&mut self, trigger: ParamId) {
        self.waiting.retain(|&other| other != trigger);
        self.spent.retain(|&other| other != trigger);
    }

    pub fn waiting(&self) -> &[ParamId] {
        &self.waiting
    }

    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty() && self.spent.is_empty()
    }

    /// Returns those that must be false again in the frame that begins.
    pub fn begin_frame(&mut self) -> Vec<ParamId> {
        std::mem::take(&mut self.spent)
    }

    /// Notes that the frame's passes have seen those that were waiting.
    pub fn spend(&mut self) {
        self.spent.append(&mut self.waiting);
    }

    /// For a frame that was dropped.
    pub fn unspend(&mut self) {
        self.waiting.append(&mut self.spent);
    }
}
