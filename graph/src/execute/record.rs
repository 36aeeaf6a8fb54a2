//! Records one frame's copies and passes.

use ronder_source::{Code, Diagnostic, Diagnostics};

use super::FrameStats;
use crate::gpu::{Blitter, Builder, Context, Pipeline, Redraw, Timer, Timestamps, transfer};
use crate::pass::Variant;
use crate::runtime::{Callbacks, Commands, Counter, Handover, Host, HostCallback, Loaded, Store};
use crate::schedule::{Load, Pass};
use crate::typed::{Draws, Groups, Source, Step, Work};
use crate::value::{Handle, ValueId};

pub(super) struct Recorder<'a, 'host> {
    pub context: &'a Context,
    pub builder: Option<&'a Builder>,
    pub counter: &'a Counter,
    pub callbacks: &'a Callbacks,
    pub host: &'a Host,
    pub host_callback: Option<&'a mut HostCallback<'host>>,
    pub blitter: &'a mut Blitter,
    pub timer: Option<&'a mut Timer>,
    pub stats: &'a mut FrameStats,
    pub encoder: &'a mut wgpu::CommandEncoder,
}

impl Recorder<'_, '_> {
    pub fn frame(&mut self, loaded: &mut Loaded) -> Result<(), Diagnostic> {
        loaded.begin_frame(self.host.frame_number);
        for index in 0..loaded.agenda.handovers.len() {
            match loaded.agenda.handovers[index] {
                Handover::Swap(carry) => loaded.swap(carry),
                Handover::Copy(carry) => self.copy(&loaded.store, carry.from, carry.to)?,
                Handover::Zero(value) => self.zero(&loaded.store, Handle::whole(value)),
            }
        }
        let schedule = loaded.store.plan.schedule.clone();
        if let Some(timer) = &mut self.timer {
            timer.begin(self.context, schedule.passes.len());
        }
        for (index, pass) in schedule.passes.iter().enumerate() {
            if loaded.agenda.runs[index] && changes_nothing(&loaded.store, pass) {
                loaded.note_run(index);
            } else if loaded.agenda.runs[index] {
                self.pass(loaded, index, pass)
                    .inspect_err(|_| loaded.forget_runs())?;
                loaded.note_run(index);
                if self.builder.is_some() {
                    loaded.note_waiting(pass);
                }
                self.stats.passes.push(index);
            } else if loaded.agenda.is_needless(&loaded.store, index) {
                // What it last counted is no longer so.
                for &step in &pass.steps {
                    self.counter.forget_step(&loaded.store.plan.graph[step]);
                }
            }
        }
        if let Some(timer) = &mut self.timer {
            timer.end(self.context, self.encoder);
        }
        loaded.finish_frame();
        Ok(())
    }

    fn pass(&mut self, loaded: &mut Loaded, index: usize, pass: &Pass) -> Result<(), Diagnostic> {
        loaded.refresh(self.context, self.host, index);
        for &handle in &pass.zeroings {
            self.zero(&loaded.store, handle);
        }
        for copy in &pass.copies {
            self.copy(&loaded.store, copy.from, copy.to)?;
        }
        if loaded.passes[index].is_start {
            return Ok(());
        }
        if loaded.passes[index].is_compute {
            self.compute_pass(loaded, index, pass)?;
        } else if loaded.passes[index].is_atlas {
            self.atlas_pass(loaded, index, pass)?;
        } else {
            self.render_pass(loaded, index, pass, None)?;
        }
        if loaded.passes[index].reports {
            self.read_reports(loaded, pass);
        }
        Ok(())
    }

    fn compute_pass(
        &mut self,
        loaded: &mut Loaded,
        index: usize,
        pass: &Pass,
    ) -> Result<(), Diagnostic> {
        let store = &loaded.store;
        let step = pass.steps[0];
        let Work::Compute {
            program,
            groups,
            permutation,
        } = &store.plan.graph[step].work
        else {
            return Ok(());
        };
        let bits = permutation.and_then(|bits| store.data(bits));
        let variant = Variant::new().permutation(bits.copied().unwrap_or(0));
        let bound = &mut loaded.programs[step.0][0];
        // What follows a dispatch may need its result, so with no stand-in it waits.
        let variant = bound
            .usable_variant(self.builder, program, variant)
            .unwrap_or(variant);
        let Pipeline::Compute(pipeline) = bound.pipeline(self.context, program, variant)? else {
            return Ok(());
        };

        let label = &loaded.passes[index].label;
        let timestamps = self.timer.as_mut().and_then(|timer| timer.measure(label));
        let mut compute = self
            .encoder
            .begin_compute_pass(&wgpu::ComputePassDescriptor {
                label: Some(label),
                timestamp_writes: timestamps.map(Timestamps::for_compute),
            });
        compute.set_pipeline(pipeline);
        compute.set_bind_group(0, bound.bind_group(), &[]);
        match *groups {
            Groups::Direct([x, y, z]) => compute.dispatch_workgroups(x, y, z),
            Groups::Indirect(arguments, offset) => {
                let arguments = store.resource(arguments).linked_buffer();
                compute.dispatch_workgroups_indirect(arguments, offset);
            }
        }
        Ok(())
    }

    fn atlas_pass(
        &mut self,
        loaded: &mut Loaded,
        index: usize,
        pass: &Pass,
    ) -> Result<(), Diagnostic> {
        let step = pass.steps[0];
        let redraw = loaded.store.redraw(step, loaded.fingerprints[step.0]);
        let recorded = self.render_pass(loaded, index, pass, redraw.as_ref());
        if let Some(redraw) = redraw {
            let is_whole = recorded.is_ok() && !loaded.awaits_pipelines(step);
            loaded.store.note_redraw(step, redraw, is_whole);
        }
        recorded
    }

    fn render_pass(
        &mut self,
        loaded: &mut Loaded,
        index: usize,
        pass: &Pass,
        redraw: Option<&Redraw>,
    ) -> Result<(), Diagnostic> {
        let bound = &loaded.passes[index];
        let timestamps = self
            .timer
            .as_mut()
            .and_then(|timer| timer.measure(&bound.label));
        let clears_tiles = redraw.is_some_and(|redraw| redraw.clears);
        let mut render = bound.begin_render(
            self.encoder,
            timestamps.map(Timestamps::for_render),
            clears_tiles,
        );

        let graph = &loaded.store.plan.graph;
        let stale_tiles = redraw.map_or(&[][..], |redraw| &redraw.stale);
        for &id in &pass.steps {
            let step = &graph[id];
            let Work::Render { draws, .. } = step.work else {
                continue;
            };
            if is_idle(&loaded.store, step) {
                continue;
            }
            let programs = &mut loaded.programs[id.0];
            let mut commands = Commands::new(
                &mut render,
                self.context,
                self.builder,
                &loaded.store,
                step,
                programs,
            );
            let recorded = match draws {
                Draws::None => Ok(()),
                Draws::Cover => commands.cover(),
                Draws::Host => {
                    let mut warnings = Diagnostics::new();
                    match &mut self.host_callback {
                        Some(draw) => commands.hand_to_host(draw),
                        None => warnings.push(no_callback().at(graph.step_span(id))),
                    }
                    self.counter.report(step, Vec::new(), warnings);
                    Ok(())
                }
                Draws::Recorded(function) => {
                    self.callbacks.draw(function)(&mut commands, stale_tiles)
                }
            };
            recorded.map_err(|error| error.or_at(graph.step_span(id)))?;
            self.stats.draws += commands.finish();
        }
        Ok(())
    }

    /// Starts to read back the counts and the progress that the pass has written.
    fn read_reports(&mut self, loaded: &Loaded, pass: &Pass) {
        let graph = &loaded.store.plan.graph;
        for step in pass.steps.iter().map(|&step| &graph[step]) {
            for value in step.outputs() {
                let source = || loaded.store.resource(value).linked_buffer();
                if let Some(progress) = step.progress
                    && graph[progress].reported_in == Some(value)
                {
                    let reported = loaded.changes.rounds[progress.0].reported.clone();
                    self.counter
                        .read_progress(self.context, self.encoder, source(), reported);
                }
                let names = graph[value].counts;
                if !names.is_empty() {
                    let tasks = loaded.changes.listeners(Source::Counts);
                    let is_awaited = tasks.iter().any(|&task| graph[task].node == step.node);
                    self.counter.read_back(
                        self.context,
                        self.encoder,
                        step,
                        source(),
                        names,
                        is_awaited,
                    );
                }
            }
        }
    }

    fn copy(&mut self, store: &Store, from: ValueId, to: ValueId) -> Result<(), Diagnostic> {
        let profile = &store.plan.options.profile;
        let from = store.resource(from);
        let to = store.resource(to);
        transfer::copy(self.context, profile, self.blitter, self.encoder, from, to)
    }

    fn zero(&mut self, store: &Store, handle: Handle) {
        let profile = &store.plan.options.profile;
        let resource = store.resource(handle.value);
        transfer::zero(self.context, profile, self.encoder, resource, handle.region);
    }
}

fn is_idle(store: &Store, step: &Step) -> bool {
    step.draw_condition
        .is_some_and(|value| store.data(value) == Some(&false))
}

/// Whether it would only load its targets and store them again.
fn changes_nothing(store: &Store, pass: &Pass) -> bool {
    let mut operations = pass
        .attachments
        .iter()
        .flat_map(|attachment| [attachment.main, attachment.stencil])
        .flatten();
    pass.steps
        .iter()
        .all(|&step| is_idle(store, &store.plan.graph[step]))
        && pass.copies.is_empty()
        && pass.zeroings.is_empty()
        && operations.all(|operation| !matches!(operation.load, Load::Clear))
}

fn no_callback() -> Diagnostic {
    Diagnostic::warning(Code::Unused, "no host program draws in this pass")
        .with_help("record the frame with `Renderer::record_with`")
}
