//! Which parameters are moving, as when a slider is dragged or a host animates one.

use crate::formula::ParamId;
use crate::plan::{Param, Plan};
use crate::signature::FieldType;
use crate::triggers::Triggers;

/// A parameter has come to rest once this many frames have been drawn with no change to it. Starting and stopping
/// each cost a new schedule, so the pauses of a drag must not count as its end.
const FRAMES_TO_REST: u32 = 60;

pub(super) struct Motion {
    /// For each parameter.
    frames_left: Vec<u32>,
}

impl Motion {
    pub fn at_rest(plan: &Plan) -> Self {
        Self {
            frames_left: vec![0; plan.params.len()],
        }
    }

    /// The motion under a new plan. A host that compiles for each value is moving a parameter too.
    pub fn carried_over(&self, old: &Plan, new: &Plan) -> Self {
        let mut motion = Self::at_rest(new);
        for (param, frames_left) in new.params.iter().zip(&mut motion.frames_left) {
            let is_namesake = |other: &Param| other.spec.name == param.spec.name;
            let Some(index) = old.params.iter().position(is_namesake) else {
                continue;
            };
            *frames_left =
                if param.holds(&old.params[index].value) || param.spec.ty == FieldType::Trigger {
                    self.frames_left[index]
                } else {
                    FRAMES_TO_REST
                };
        }
        motion
    }

    pub fn note_change(&mut self, param: ParamId) {
        self.frames_left[param.0] = FRAMES_TO_REST;
    }

    pub fn note_frame(&mut self) {
        for frames_left in &mut self.frames_left {
            *frames_left = frames_left.saturating_sub(1);
        }
    }

    pub fn moving(&self) -> Triggers {
        let mut moving = Triggers::NONE;
        for (index, &frames_left) in self.frames_left.iter().enumerate() {
            if frames_left > 0 {
                moving |= Triggers::param(index);
            }
        }
        moving
    }
}
