//! Execute: a [`Plan`] becomes wgpu commands. Every decision has been made; this only keeps the objects and skips
//! what has not changed.

mod fired;
mod frame;
mod motion;
mod outputs;
mod prepare;
mod readback;
mod record;
mod running;
mod viewports;

use std::any::TypeId;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use ronder_source::{Diagnostic, Diagnostics};

use crate::gpu::{Blitter, Builder, Context, Receipt, Resource, Timer};
use crate::misuse::api_error;
use crate::plan::Plan;
use crate::runtime::{Count, Counter, Hint, Host, TaskPool};
use crate::typed::Source;
use running::Running;

pub use outputs::OutputSlice;
pub use prepare::{Prepared, Preparer};
pub use readback::{Picture, Readback};
pub(crate) use running::Setting;

/// Runs plans on the host's device. It records into the host's encoder, and never submits.
///
/// Submit each frame, or drop its encoder, before recording the next: uniforms are written through the queue.
pub struct Renderer {
    context: Arc<Context>,
    preparer: Preparer,
    /// Present if frames do not wait for pipelines.
    builder: Option<Builder>,
    /// Present if it is one of several viewports.
    pool: Option<Arc<Mutex<TaskPool>>>,
    /// The losses of copies into grown buffers that it has made up for. Any viewport can cause one.
    known_losses: u64,
    /// That of the last frame.
    receipt: Option<Receipt>,
    /// The number of the frame that the receipt is for.
    receipt_frame: u64,
    /// Its tasks have run, and its passes are yet to be recorded.
    is_frame_begun: bool,
    counter: Counter,
    running: Option<Running>,
    host: Host,
    blitter: Blitter,
    timer: Option<Timer>,
    stats: FrameStats,
}

/// What the last frame did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FrameStats {
    /// The tasks that ran, as places in the report's [`tasks`](crate::plan::Report::tasks).
    pub tasks: Vec<usize>,
    /// The passes that ran, as places in the report's [`passes`](crate::plan::Report::passes).
    pub passes: Vec<usize>,
    /// The draws that were recorded.
    pub draws: u64,
    /// The textures, views, buffers, samplers, bind groups and pipelines made since the frame before.
    pub objects_created: u64,
}

impl Renderer {
    /// A renderer with no plan yet.
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        Self::with_preparer(Preparer::new(Arc::new(Context::new(device, queue))))
    }

    fn with_preparer(preparer: Preparer) -> Self {
        Self {
            context: preparer.context.clone(),
            known_losses: preparer.context.growths.losses(),
            preparer,
            builder: None,
            pool: None,
            receipt: None,
            receipt_frame: 0,
            is_frame_begun: false,
            counter: Counter::default(),
            running: None,
            host: Host::default(),
            blitter: Blitter::default(),
            timer: None,
            stats: FrameStats::default(),
        }
    }

    /// Builds a plan's pipelines and switches to it. On an error, the plan before it stays.
    pub fn load(&mut self, plan: Plan) -> Result<(), Diagnostics> {
        self.install(self.preparer().prepare(plan)?)
    }

    /// Something that does the slow half of [`load`](Self::load) on another thread.
    pub fn preparer(&self) -> Preparer {
        self.preparer.clone()
    }

    /// Switches to a prepared plan. Kept results and histories of nodes that did not change carry over. On an error,
    /// the plan before it stays.
    pub fn install(&mut self, prepared: Prepared) -> Result<(), Diagnostics> {
        if !Arc::ptr_eq(&prepared.context, &self.context) {
            return Err(api_error(
                "the plan was prepared for another renderer",
                "use this renderer's `preparer`",
            )
            .into());
        }
        self.undo_dropped_frame();
        Running::replace(
            &mut self.running,
            &self.context,
            self.pool.as_deref(),
            prepared.plan,
            prepared.programs,
        )?;
        if let Some(running) = &self.running {
            if let Some(timer) = &self.timer {
                let passes = running.loaded.passes.iter();
                timer.retain(&passes.map(|pass| pass.label.as_str()).collect());
            }
            self.counter.retain(&running.plan.graph);
        }
        self.host.forget_earlier_inputs();
        self.blitter.forget_sources();
        Ok(())
    }

    /// The plan that is running.
    pub fn plan(&self) -> Option<&Plan> {
        Some(&self.running.as_ref()?.plan)
    }

    /// Sets a parameter of the running plan, with a value as [`Options::set`](crate::Options::set) takes it. It is a
    /// write and no more, so it can be called in every frame. The value lasts until the next plan, and a
    /// `Trigger` is true for one frame.
    ///
    /// A parameter that [shapes the graph](crate::plan::Param::shapes_graph) is refused:
    /// [`Reloader::set_param`](crate::Reloader::set_param) takes both kinds. On an error nothing has changed.
    pub fn set_param(&mut self, name: &str, value: impl ToString) -> Result<(), Diagnostic> {
        if self.try_set_param(name, &value.to_string())? == Setting::NeedsPlan {
            let message = format!("`{name}` shapes the graph, so another value needs another plan");
            let help = "call `Reloader::set_param`, or compile again with `Options::set`";
            return Err(api_error(message, help));
        }
        Ok(())
    }

    pub(crate) fn try_set_param(&mut self, name: &str, text: &str) -> Result<Setting, Diagnostic> {
        self.running
            .as_mut()
            .ok_or_else(no_plan)?
            .set_param(name, text)
    }

    /// Supplies one of the pipeline's `inputs`. Its content is taken to be new in every frame.
    pub fn set_input(&mut self, name: &str, texture: &wgpu::Texture) {
        let given = Resource::of_texture(texture.clone());
        self.host.set_input(name, given);
    }

    /// The same for an input that is a [buffer](crate::Options::input_buffer).
    pub fn set_input_buffer(&mut self, name: &str, buffer: &wgpu::Buffer) {
        let given = Resource::of_buffer(buffer.clone());
        self.host.set_input(name, given);
    }

    /// Supplies the `T` that tasks [read](crate::node::Task::reads_host), and makes them run again.
    pub fn set_data<T: Send + Sync + 'static>(&mut self, value: T) {
        self.host.data.insert(TypeId::of::<T>(), Box::new(value));
        self.touch(Source::Host(TypeId::of::<T>()));
    }

    /// The `T` that was set.
    pub fn data<T: 'static>(&self) -> Option<&T> {
        self.host.data.get(&TypeId::of::<T>())?.downcast_ref()
    }

    /// Lets the host change the `T` that was set, and makes the tasks that read it run again.
    pub fn data_mut<T: 'static>(&mut self) -> Option<&mut T> {
        self.touch(Source::Host(TypeId::of::<T>()));
        self.host.data.get_mut(&TypeId::of::<T>())?.downcast_mut()
    }

    /// Takes back the `T` that was set.
    pub fn remove_data<T: 'static>(&mut self) -> Option<T> {
        let removed = self.host.data.remove(&TypeId::of::<T>())?;
        self.touch(Source::Host(TypeId::of::<T>()));
        removed.downcast().ok().map(|value| *value)
    }

    /// Sets the time of the following frames, in seconds. Until this is called, frame `n` is at `n / 60`.
    pub fn set_time(&mut self, seconds: f64) {
        self.host.set_time = Some(seconds);
    }

    /// Sets `frame.pointer`, in `uv`, and `frame.buttons`: bit 0 is the left button, 1 the right and 2 the middle.
    pub fn set_pointer(&mut self, uv: [f32; 2], buttons: u32) {
        if uv != std::mem::replace(&mut self.host.pointer, uv) {
            self.touch(Source::Pointer);
        }
        if buttons != std::mem::replace(&mut self.host.buttons, buttons) {
            self.touch(Source::Buttons);
        }
    }

    /// Makes the next frame the first again: its number is zero, and every history begins again.
    pub fn rewind(&mut self) {
        self.host.frame_number = 0;
        self.is_frame_begun = false;
        if let Some(running) = &mut self.running {
            running.loaded.changes.is_rewound = true;
        }
    }

    /// Sets whether a frame waits for the shader compiler when a draw first needs a permutation, as a new kind of
    /// material does. At first it does, so that every frame is repeatable.
    ///
    /// If not, another thread builds the pipeline. Until then the draw uses the nearest permutation that has been
    /// built, or is left out. All that it touched is drawn again when the pipeline arrives.
    pub fn set_waits_for_shaders(&mut self, waits: bool) {
        if waits {
            self.builder = None;
        } else if self.builder.is_none() {
            self.builder = Some(Builder::new(self.context.clone()));
        }
    }

    /// Whether the last frame lacked a pipeline that is [being built](Self::set_waits_for_shaders).
    pub fn awaits_shaders(&self) -> bool {
        self.running
            .as_ref()
            .is_some_and(|running| !running.loaded.waiting.is_empty())
    }

    /// Whether another frame would give the same picture, so that a viewer can wait for input.
    pub fn is_idle(&self) -> bool {
        let is_still = self.running.as_ref().is_none_or(Running::is_idle);
        let has_lost_copies = self.known_losses != self.context.growths.losses();
        is_still && self.is_settled() && !self.is_frame_dropped() && !has_lost_copies
    }

    pub(crate) fn is_settled(&self) -> bool {
        !self.counter.is_unsettled()
    }

    /// How far the progressive nodes and any [warm-up](crate::node::Node::warm_up) are, from 0 to 1. It is 1 when there are none.
    pub fn progress(&self) -> f32 {
        let Some(running) = &self.running else {
            return 1.0;
        };
        let warmth = self.host.frame_number as f32 / running.plan.graph.warm_up as f32;
        running.loaded.progress().min(warmth)
    }

    /// What the last frame did.
    pub fn stats(&self) -> &FrameStats {
        &self.stats
    }

    /// Starts or stops measuring passes. It has an effect only on a device with `TIMESTAMP_QUERY`.
    pub fn set_timing(&mut self, on: bool) {
        let features = self.context.device.features();
        if on && features.contains(wgpu::Features::TIMESTAMP_QUERY) {
            self.timer.get_or_insert_default();
        } else {
            self.timer = None;
        }
    }

    /// The GPU time that the named pass took when it was last measured. Results arrive when the device is polled.
    pub fn pass_time(&self, pass: &str) -> Option<Duration> {
        self.timer.as_ref()?.latest(pass)
    }

    /// The numbers that the nodes last reported. Those that the GPU counts need [`set_counting`](Self::set_counting).
    pub fn counts(&self) -> Vec<Count> {
        match self.plan() {
            Some(plan) => self.counter.latest(&plan.graph, &plan.schedule),
            None => Vec::new(),
        }
    }

    /// What nodes have found amiss in the data that they were last given.
    pub fn warnings(&self) -> Diagnostics {
        match self.plan() {
            Some(plan) => self.counter.warnings(&plan.graph, &plan.schedule),
            None => Diagnostics::new(),
        }
    }

    /// What a node has found out about one of the pipeline's parameters.
    pub fn hint(&self, parameter: &str) -> Option<Hint> {
        self.counter.hint(parameter)
    }

    /// Starts or stops reading counts back from the GPU. They arrive when the device is polled.
    pub fn set_counting(&mut self, on: bool) {
        self.counter.set_reading_back(on);
    }

    /// Whether counts from the GPU are still on their way.
    pub fn awaits_counts(&self) -> bool {
        self.counter.is_waiting()
    }

    fn touch(&mut self, source: Source) {
        if let Some(running) = &mut self.running {
            running.loaded.changes.touch(source);
        }
    }
}

fn no_plan() -> Diagnostic {
    api_error("the renderer has no plan", "call `Renderer::load` first")
}
