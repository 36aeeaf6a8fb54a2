//! The steps that ran while one of their pipelines was still being built. Each runs again when that arrives.

use super::loaded::Loaded;
use crate::schedule::Pass;
use crate::typed::StepId;

impl Loaded {
    pub fn awaits_pipelines(&self, step: StepId) -> bool {
        self.programs[step.0]
            .iter()
            .any(|program| program.awaits_pipelines())
    }

    /// For a pass that has just run.
    pub fn note_waiting(&mut self, pass: &Pass) {
        for &step in &pass.steps {
            if self.awaits_pipelines(step) && !self.waiting.contains(&step) {
                self.waiting.push(step);
            }
        }
    }

    pub fn note_arrivals(&mut self) {
        for step in std::mem::take(&mut self.waiting) {
            for program in &mut self.programs[step.0] {
                if program.take_arrival() {
                    self.changes.is_pending.insert(step.0);
                }
            }
            if self.awaits_pipelines(step) {
                self.waiting.push(step);
            }
        }
    }
}
