//! Sets a parameter in the running plan: a write to each uniform that it feeds.

use ronder_source::Diagnostic;
use ronder_source::ron::Expr;

use super::loaded::Loaded;
use crate::formula::ParamId;
use crate::hash::fingerprint;
use crate::typed::{MemberAt, ParamUses, Source, StepId};

impl Loaded {
    /// On an error nothing has changed.
    pub fn set_param(&mut self, id: ParamId, value: Expr) -> Result<(), Diagnostic> {
        let graph = self.store.plan.graph.clone();
        let uses = &graph.params[id.0];
        let before = std::mem::replace(&mut self.store.params[id.0], value);
        let numbers = match evaluate(uses, &self.store.params) {
            Ok(numbers) => numbers,
            Err(error) => {
                self.store.params[id.0] = before;
                return Err(error);
            }
        };
        for (place, numbers) in uses.members.iter().zip(numbers) {
            self.set_numbers(place, &numbers);
            self.note_new_uniforms(place.step);
        }
        self.changes.touch(Source::Param(id));
        self.evaluate_resets()
    }

    /// The graph's own bytes are those of the values that it was compiled with, and these may have been set since.
    pub(super) fn apply_params(&mut self) -> Result<(), Diagnostic> {
        let graph = self.store.plan.graph.clone();
        for place in graph.params.iter().flat_map(|uses| &uses.members) {
            let numbers = place.member.numbers(&self.store.params)?;
            self.set_numbers(place, &numbers);
        }
        for step in 0..graph.steps.len() {
            self.fingerprints[step] = self.fingerprint(StepId(step));
        }
        self.evaluate_resets()
    }

    fn evaluate_resets(&mut self) -> Result<(), Diagnostic> {
        let plan = &self.store.plan;
        if plan.graph.resets.is_empty() {
            return Ok(());
        }
        for (index, carry) in plan.schedule.carries.iter().enumerate() {
            if let Some(reset) = carry.reset {
                let value = plan.graph.resets[reset.0].evaluate(&self.store.params)?;
                self.changes.is_reset.set(index, value.read()?);
            }
        }
        Ok(())
    }

    fn set_numbers(&mut self, place: &MemberAt, numbers: &[f64]) {
        // A step that does not run has no programs.
        if let Some(program) = self.programs[place.step.0].get_mut(place.program) {
            program.set_numbers(place.slot, &place.member.scalars, numbers);
        }
    }

    fn note_new_uniforms(&mut self, step: StepId) {
        let now = self.fingerprint(step);
        if now != self.fingerprints[step.0]
            && let Some(pass) = self.store.plan.schedule.pass_of[step.0]
        {
            self.fingerprints[step.0] = now;
            self.changes.is_pending.insert(step.0);
            self.passes[pass].is_stale = true;
        }
    }

    fn fingerprint(&self, step: StepId) -> u64 {
        let mut hash = self.store.plan.graph[step].fingerprint;
        for program in &self.programs[step.0] {
            for bytes in program.uniform_bytes() {
                hash = fingerprint((hash, bytes));
            }
        }
        hash
    }
}

/// The numbers for each member that a parameter feeds, if its value suits all that it is passed to.
fn evaluate(uses: &ParamUses, params: &[Expr]) -> Result<Vec<Vec<f64>>, Diagnostic> {
    for check in &uses.checks {
        check.run(params)?;
    }
    uses.members
        .iter()
        .map(|place| place.member.numbers(params))
        .collect()
}
