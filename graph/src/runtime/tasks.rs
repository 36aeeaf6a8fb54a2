//! Runs the CPU steps whose inputs have changed.

use ronder_source::Diagnostic;

use super::callbacks::Callbacks;
use super::counts::Counter;
use super::host::Host;
use super::loaded::Loaded;
use super::store::CpuValue;
use super::task_context::{Outcome, TaskContext};
use crate::gpu::Context;
use crate::typed::{BufferSize, Shape, StepId, Work};
use crate::value::ValueId;

pub(crate) struct TaskRunner<'a> {
    pub context: &'a Context,
    pub counter: &'a Counter,
    pub host: &'a Host,
    pub callbacks: &'a Callbacks,
}

impl TaskRunner<'_> {
    /// Adds the tasks that ran to `ran`, as places in the schedule's list.
    pub fn run_pending(&self, loaded: &mut Loaded, ran: &mut Vec<usize>) -> Result<(), Diagnostic> {
        let result = self.run_and_grow(loaded, ran);
        loaded.rebind_regrown();
        result
    }

    fn run_and_grow(&self, loaded: &mut Loaded, ran: &mut Vec<usize>) -> Result<(), Diagnostic> {
        let schedule = loaded.store.plan.schedule.clone();
        for (index, &task) in schedule.tasks.iter().enumerate() {
            if loaded.changes.is_pending[task.0] {
                self.run(loaded, task)?;
                ran.push(index);
            }
        }
        for &index in &loaded.growing_buffers {
            let store = &mut loaded.store;
            if let Shape::Buffer(BufferSize::Follows(size)) = schedule.allocations[index].shape {
                let bytes = store.data::<u64>(size).copied().unwrap_or(0);
                let grown = store.grow_buffer(self.context, index, bytes);
                grown.map_err(|error| error.in_file(&store.plan.path))?;
            }
        }
        for &step in &loaded.atlases {
            let store = &mut loaded.store;
            let grown = store.grow_atlas(self.context, step);
            grown.map_err(|error| error.or_at(store.plan.graph.step_span(step)))?;
        }
        Ok(())
    }

    fn run(&self, loaded: &mut Loaded, id: StepId) -> Result<(), Diagnostic> {
        let graph = loaded.store.plan.graph.clone();
        let step = &graph[id];
        let Work::Task { function, data } = step.work else {
            return Ok(());
        };
        let mut state = match std::mem::take(&mut loaded.store.cpu[data.0]) {
            CpuValue::Data(state) => state,
            _ => None,
        };
        let is_first_run = state.is_none();
        if is_first_run {
            restart_readers(loaded, data);
        }
        let mut task = TaskContext {
            context: self.context,
            counter: self.counter,
            host: self.host,
            store: &mut loaded.store,
            step,
            outcome: Outcome::default(),
        };
        let result = self.callbacks.task(function)(&mut task, &mut state);

        let mut outcome = task.outcome;
        loaded
            .changes
            .set_follows_time(id, outcome.has_read_time.get());
        self.counter.report(step, outcome.counts, outcome.warnings);
        if is_first_run || !outcome.is_result_unchanged {
            outcome.changed.push(data);
        }
        for value in outcome.changed {
            loaded.note_new_version(id, value);
            loaded
                .changes
                .note_upload(&loaded.store.plan.schedule, value);
        }
        if let Err(error) = result {
            // The state may be half updated, so it is dropped and the task stays pending.
            self.counter.forget_node(&graph, step);
            return Err(error.or_at(graph.step_span(id)));
        }
        loaded.store.cpu[data.0] = CpuValue::Data(state);
        loaded.changes.is_pending.remove(id.0);
        Ok(())
    }
}

/// A task that starts again counts from the beginning, so what its readers remember of it could look current.
fn restart_readers(loaded: &mut Loaded, data: ValueId) {
    for &reader in &loaded.store.plan.schedule.consumers[data.0] {
        // One that renderers have in common copes with any earlier state.
        if let Work::Task { data, .. } = loaded.store.plan.graph[reader].work
            && !loaded.is_borrowed(reader)
        {
            loaded.store.cpu[data.0] = CpuValue::None;
        }
    }
}
