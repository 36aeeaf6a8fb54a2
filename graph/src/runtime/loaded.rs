//! All that a plan needs from one frame to the next.

use std::collections::HashSet;
use std::sync::Arc;

use ronder_source::Diagnostic;
use ronder_source::ron::Expr;

use super::agenda::Agenda;
use super::births::Births;
use super::changes::Changes;
use super::checkpoint::Checkpoint;
use super::host::Host;
use super::loan::Loan;
use super::passes::{self, BoundPass};
use super::store::{CpuValue, Scheduled, Store};
use crate::gpu::{BoundProgram, Context, GpuProgram, Resource};
use crate::schedule::KeepReason;
use crate::typed::{BufferSize, Carry, Clock, Shape, StepId};
use crate::value::ValueId;

/// For each step. Empty for those that do not run.
pub(crate) type Programs = Vec<Vec<Arc<GpuProgram>>>;

pub(crate) struct Loaded {
    pub store: Store,
    pub changes: Changes,
    pub agenda: Agenda,
    pub(super) births: Births,
    pub passes: Vec<BoundPass>,
    /// For each step.
    pub programs: Vec<Vec<BoundProgram>>,
    /// For each step. It differs when the step would compute something else from the same inputs.
    pub fingerprints: Vec<u64>,
    /// For each allocation, the passes that use it.
    users: Vec<Vec<usize>>,
    /// The pipeline's own inputs that are read.
    pub(super) inputs: Vec<ValueId>,
    /// The allocations whose size follows a task's result.
    pub(super) growing_buffers: Vec<usize>,
    /// The steps that draw tiles.
    pub(super) atlases: Vec<StepId>,
    /// The steps that await a pipeline.
    pub waiting: Vec<StepId>,
    /// The tasks that it has in common with other renderers.
    pub(super) loans: Vec<Loan>,
    pub(super) checkpoint: Checkpoint,
    passes_run: u64,
}

impl Loaded {
    /// Everything is yet to run.
    pub fn new(
        plan: Scheduled,
        params: Vec<Expr>,
        programs: &Programs,
        resources: Vec<Resource>,
    ) -> Result<Self, Diagnostic> {
        let graph = plan.graph.clone();
        let schedule = plan.schedule.clone();
        let mut bound = Vec::with_capacity(programs.len());
        for (step, programs) in graph.steps.iter().zip(programs) {
            let pairs = programs.iter().zip(step.programs());
            bound.push(
                pairs
                    .map(|(gpu, linked)| BoundProgram::new(gpu.clone(), linked))
                    .collect(),
            );
        }
        let mut inputs = Vec::new();
        let mut growing_buffers = Vec::new();
        for storage in &schedule.storages {
            if storage.kept == Some(KeepReason::Host) {
                inputs.push(storage.values[0]);
            }
            if let Shape::Buffer(BufferSize::Follows(_)) = storage.shape {
                growing_buffers.push(storage.allocation);
            }
        }
        let passes = schedule
            .passes
            .iter()
            .map(|pass| BoundPass::new(&graph, pass));
        let atlases = schedule
            .live_steps()
            .filter(|&step| graph[step].atlas.is_some());
        let mut loaded = Self {
            births: Births::new(&plan),
            store: Store::new(plan, params, resources),
            changes: Changes::new(&graph, &schedule),
            agenda: Agenda::new(&graph, &schedule),
            passes: passes.collect(),
            programs: bound,
            fingerprints: vec![0; graph.steps.len()],
            users: passes::users(&graph, &schedule),
            inputs,
            growing_buffers,
            atlases: atlases.collect(),
            waiting: Vec::new(),
            loans: Vec::new(),
            checkpoint: Checkpoint::default(),
            passes_run: 0,
        };
        loaded.apply_params()?;
        Ok(loaded)
    }

    pub fn begin_frame(&mut self, number: u64) {
        self.checkpoint.take(&self.changes);
        self.births
            .begin_frame(&self.store.plan, &self.changes, number);
        self.agenda
            .draw_up(&self.store, &mut self.changes, &self.fingerprints);
    }

    pub fn note_run(&mut self, pass: usize) {
        self.passes_run += 1;
        self.passes[pass].last_run = Some(self.passes_run);
    }

    /// After a frame that failed, it is not known what shared memory holds.
    pub fn forget_runs(&mut self) {
        for pass in &mut self.passes {
            pass.last_run = None;
        }
    }

    /// Makes every task start again and every tile stale, since it is not known what their buffers hold.
    pub fn restart_uploads(&mut self) {
        for value in &mut self.store.cpu {
            if let CpuValue::Data(state) = value {
                *state = None;
            }
        }
        for resource in &mut self.store.resources {
            resource.content_hash = None;
            resource.held_tiles = Default::default();
        }
        for task in &self.store.plan.schedule.tasks {
            self.changes.is_pending.insert(task.0);
        }
    }

    pub fn finish_frame(&mut self) {
        self.agenda.finish(&self.store, &mut self.changes);
    }

    /// How far the progressive nodes are, from 0 to 1.
    pub fn progress(&self) -> f32 {
        self.agenda.progress(&self.store.plan.graph, &self.changes)
    }

    pub fn is_idle(&self) -> bool {
        !self.changes.has_work()
            && self.waiting.is_empty()
            && self.inputs.is_empty()
            && self.progress() == 1.0
    }

    /// Lets a value and its history trade places.
    pub fn swap(&mut self, carry: Carry) {
        let schedule = &self.store.plan.schedule;
        let from = schedule.allocation_of(carry.from);
        let to = schedule.allocation_of(carry.to);
        self.store.resources.swap(from, to);
        self.unbind_users(from);
        self.unbind_users(to);
    }

    /// Brings a pass's uniforms, bind groups and targets up to date.
    pub fn refresh(&mut self, context: &Context, host: &Host, index: usize) {
        let bound = &mut self.passes[index];
        if !bound.is_stale && !bound.has_clocks {
            return;
        }
        let pass = &self.store.plan.schedule.passes[index];
        for &id in &pass.steps {
            let step = &self.store.plan.graph[id];
            let clock = |clock| match (clock, step.progress) {
                (Clock::Time, _) => host.time(),
                (Clock::Delta, _) => host.delta,
                (Clock::FrameNumber, _) => host.frame_number as f64,
                (Clock::Age, _) => self.births.age(id, host.frame_number) as f64,
                (Clock::PointerU, _) => host.pointer[0].into(),
                (Clock::PointerV, _) => host.pointer[1].into(),
                (Clock::Buttons, _) => host.buttons.into(),
                (Clock::Round, Some(progress)) => self.changes.rounds[progress.0].done.into(),
                (Clock::Round, None) => 0.0,
            };
            for (program, linked) in self.programs[id.0].iter_mut().zip(step.programs()) {
                program.write_uniforms(context, linked, clock);
                if bound.is_stale {
                    program.bind(context, linked, |value| self.store.resource(value));
                }
            }
        }
        if bound.is_stale {
            bound.bind_targets(context, &self.store, pass);
            bound.is_stale = false;
        }
    }

    pub(super) fn rebind_regrown(&mut self) {
        if self.store.regrown.is_empty() {
            return;
        }
        for allocation in std::mem::take(&mut self.store.regrown) {
            self.unbind_users(allocation);
        }
        self.drop_stale_bind_groups();
    }

    /// A bind group keeps its textures alive, so one for a resource or program that is gone must go too.
    pub(super) fn drop_stale_bind_groups(&mut self) {
        let resources: HashSet<_> = self
            .store
            .resources
            .iter()
            .map(|resource| resource.id)
            .collect();
        let mut programs = HashSet::new();
        for program in self.programs.iter_mut().flatten() {
            program.retain_bind_groups(&resources);
            programs.insert(program.gpu.key);
        }
        for value in &mut self.store.cpu {
            if let CpuValue::Table(table) = value {
                table.retain_bind_groups(&programs);
            }
        }
    }

    pub(super) fn unbind_users(&mut self, allocation: usize) {
        for &pass in &self.users[allocation] {
            self.passes[pass].unbind();
        }
    }
}
