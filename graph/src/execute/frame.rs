//! The course of a frame: its tasks, its passes, and what became of its encoder.

use ronder_source::{Diagnostic, Diagnostics};

use super::record::Recorder;
use super::{Renderer, no_plan};
use crate::gpu::Receipt;
use crate::misuse::api_error;
use crate::runtime::{Changes, HostCallback, HostPass, TaskRunner};
use crate::typed::Source;

impl Renderer {
    /// Records one frame. Passes whose inputs have not changed are left out.
    ///
    /// If the encoder is dropped, the next frame does this one's work. It is an error to call this again, on any
    /// viewport, while the encoder is neither submitted nor dropped.
    pub fn record(&mut self, encoder: &mut wgpu::CommandEncoder) -> Result<(), Diagnostics> {
        self.record_frame(encoder, None)
    }

    /// The same for a pipeline with `HostPass` nodes. `draw` is called for each, with its render pass open.
    pub fn record_with(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        mut draw: impl FnMut(&mut wgpu::RenderPass, &HostPass),
    ) -> Result<(), Diagnostics> {
        self.record_frame(encoder, Some(&mut draw))
    }

    fn record_frame(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        host_callback: Option<&mut HostCallback>,
    ) -> Result<(), Diagnostics> {
        self.prepare_frame()?;
        self.with_shared_tasks(|renderer| {
            let uploaded = renderer.upload_frame();
            renderer.is_frame_begun = false;
            uploaded?;
            renderer
                .running
                .as_mut()
                .ok_or_else(no_plan)?
                .spend_triggers();
            renderer.record_passes(encoder, host_callback)?;
            renderer.host.frame_number += 1;
            Ok(())
        })
    }

    /// Does the first half of the next [`record`](Self::record): it runs the tasks, which upload meshes and textures,
    /// and records no pass. Submit the encoder and wait for the device, and their staging memory is free again before
    /// the passes need any. That lowers the peak when a large scene is first shown.
    pub fn record_uploads(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
    ) -> Result<(), Diagnostics> {
        self.prepare_frame()?;
        self.with_shared_tasks(|renderer| Ok(renderer.upload_frame()?))?;
        self.context.begin_commands(encoder);
        Ok(())
    }

    fn prepare_frame(&mut self) -> Result<(), Diagnostic> {
        self.require_submit()?;
        let running = self.running.as_mut().ok_or_else(no_plan)?;
        running.follow_motion(&self.context, self.pool.as_deref());
        Ok(())
    }

    /// It may run twice for one frame, and then does only what has changed in between.
    fn upload_frame(&mut self) -> Result<(), Diagnostic> {
        let running = self.running.as_mut().ok_or_else(no_plan)?;
        let losses = self.context.growths.losses();
        if std::mem::replace(&mut self.known_losses, losses) != losses {
            running.loaded.restart_uploads();
        }
        running.loaded.note_arrivals();
        running.loaded.bind_inputs(&self.host)?;
        if !std::mem::replace(&mut self.is_frame_begun, true) {
            self.stats.tasks.clear();
            self.stats.passes.clear();
            self.stats.draws = 0;
            running.release_triggers()?;
            self.host.begin_frame(&mut running.loaded.changes);
        }
        self.host.follow_clock(&mut running.loaded.changes);
        if self.counter.take_news() {
            running.loaded.changes.touch(Source::Counts);
        }
        self.run_tasks()
    }

    /// Once the device has finished a frame: records it again if a node has counted more than its buffers had room for,
    /// and returns whether it did. A host that never calls this gets the whole picture a frame or so later, and
    /// so does one with a `HostPass`.
    pub fn record_again(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
    ) -> Result<bool, Diagnostics> {
        // With no callback, what the host has drawn would be lost.
        let can_repeat = self
            .plan()
            .is_some_and(|plan| !plan.graph.has_host_passes());
        if !can_repeat || self.context.is_frame_held() || self.is_frame_dropped() {
            return Ok(false);
        }
        if !self.counter.take_news() {
            return Ok(false);
        }
        self.with_shared_tasks(|renderer| renderer.record_frame_again(encoder))
    }

    fn record_frame_again(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
    ) -> Result<bool, Diagnostics> {
        self.changes()?.touch(Source::Counts);
        let tasks_of_the_frame = self.stats.tasks.len();
        let ran = self.run_tasks();
        self.stats.tasks.truncate(tasks_of_the_frame);
        ran?;
        if self.changes()?.is_pending.is_clear() {
            return Ok(false);
        }
        // It is still the same frame, so no history moves on.
        let was_due = self.changes()?.is_due.clone();
        self.changes()?.is_due.clear();
        let next_frame = self.host.frame_number;
        self.host.frame_number = next_frame.saturating_sub(1);
        let recorded = self.record_passes(encoder, None);
        self.host.frame_number = next_frame;
        self.changes()?.is_due.union_with(&was_due);
        recorded?;
        Ok(true)
    }

    pub(super) fn is_frame_dropped(&self) -> bool {
        self.receipt.as_ref().is_some_and(Receipt::is_dropped)
    }

    pub(super) fn undo_dropped_frame(&mut self) {
        if self.receipt.take_if(|last| last.is_dropped()).is_some()
            && let Some(running) = &mut self.running
        {
            running.undo_frame();
            self.host.frame_number = self.host.frame_number.min(self.receipt_frame);
        }
    }

    fn require_submit(&mut self) -> Result<(), Diagnostic> {
        if self.context.is_frame_held() {
            return Err(api_error(
                "what was recorded before has not been submitted, and this frame would overwrite its data",
                "submit its encoder first, or drop it, even if it is another viewport's. For two pictures in one \
                 submit, give the pipeline a second `View`, or make a second renderer with `Renderer::new`",
            ));
        }
        self.undo_dropped_frame();
        Ok(())
    }

    fn changes(&mut self) -> Result<&mut Changes, Diagnostic> {
        let running = self.running.as_mut().ok_or_else(no_plan)?;
        Ok(&mut running.loaded.changes)
    }

    fn run_tasks(&mut self) -> Result<(), Diagnostic> {
        let running = self.running.as_mut().ok_or_else(no_plan)?;
        let runner = TaskRunner {
            context: &self.context,
            counter: &self.counter,
            host: &self.host,
            callbacks: &running.plan.callbacks,
        };
        runner.run_pending(&mut running.loaded, &mut self.stats.tasks)
    }

    fn record_passes(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        host_callback: Option<&mut HostCallback>,
    ) -> Result<(), Diagnostic> {
        let running = self.running.as_mut().ok_or_else(no_plan)?;
        self.receipt = Some(self.context.begin_commands(encoder));
        self.receipt_frame = self.host.frame_number;
        let first = self.stats.passes.len();
        let mut recorder = Recorder {
            context: &self.context,
            builder: self.builder.as_ref(),
            counter: &self.counter,
            callbacks: &running.plan.callbacks,
            host: &self.host,
            host_callback,
            blitter: &mut self.blitter,
            timer: self.timer.as_mut(),
            stats: &mut self.stats,
            encoder,
        };
        let recorded = recorder.frame(&mut running.loaded);
        running.as_reported(&mut self.stats.passes, first);
        recorded?;
        if first == 0 && !self.stats.passes.is_empty() {
            running.note_frame();
        }
        self.stats.objects_created = self.context.take_created();
        Ok(())
    }
}
