//! Work on the CPU.

use std::any::TypeId;
use std::marker::PhantomData;

use ronder_source::{Code, Diagnostic};

use super::Node;
use crate::formula::Formula;
use crate::runtime::{TaskContext, TaskState};
use crate::triggers::Changes;
use crate::typed::{Access, BufferSize, Origin, Read, Shape, Source, Step, StepId, Work, Write};
use crate::value::{Buffer, Column, Data, Handle, Table, Texture, TextureDesc, ValueId};

/// Builds a step that runs on the CPU before the frame's passes, when something that it reads has changed.
///
/// It makes one [`Data`], and can fill buffers and tables. All of them are kept between frames.
#[must_use = "a task does nothing until `run` is called"]
pub struct Task<'n, 'a> {
    node: &'n mut Node<'a>,
    label: String,
    reads: Vec<Read>,
    writes: Vec<Write>,
    sources: Vec<(Source, Changes)>,
    pool_name: Option<&'static str>,
}

impl<'a> Node<'a> {
    /// Starts a task.
    pub fn task(&mut self, label: &str) -> Task<'_, 'a> {
        Task {
            node: self,
            label: label.into(),
            reads: Vec::new(),
            writes: Vec::new(),
            sources: Vec::new(),
            pool_name: None,
        }
    }
}

impl Task<'_, '_> {
    /// Lets the task read another task's result.
    pub fn reads<T>(mut self, data: Data<T>) -> Self {
        self.reads.push(Read {
            handle: Handle::whole(data.0),
            access: Access::Cpu,
        });
        self
    }

    /// Lets the task read the `T` that the host [sets](crate::Renderer::set_data).
    pub fn reads_host<T: 'static>(mut self, changes: Changes) -> Self {
        self.sources
            .push((Source::Host(TypeId::of::<T>()), changes));
        self
    }

    /// Lets the task read the time. A new time makes it run again only if its last run asked for the time.
    pub fn reads_time(mut self, changes: Changes) -> Self {
        self.sources.push((Source::Time, changes));
        self
    }

    /// Lets the task read the frame's number, and so makes it run in every frame.
    pub fn reads_frame_number(mut self) -> Self {
        self.sources.push((Source::FrameNumber, Changes::Often));
        self
    }

    /// Lets the task read the frame's size. Unlike with [`Node::frame_size`], the node's other work outlives a resize.
    pub fn reads_frame_size(mut self) -> Self {
        self.sources.push((Source::FrameSize, Changes::Rarely));
        self
    }

    /// Lets the task read what its node has [counted on the GPU](Node::count_in), and makes it run again when that
    /// arrives, a frame or so later. This is how a node finds out that its buffers were too small.
    pub fn reads_counts(mut self) -> Self {
        self.sources.push((Source::Counts, Changes::Rarely));
        self
    }

    /// Lets the [viewports](crate::Renderer::new_viewport) of a renderer keep one copy of the task's result, buffers,
    /// textures and tables. All tasks of this `name` must be the same code.
    ///
    /// The task never starts again. It must bring any earlier result up to date, whichever viewport made that, and
    /// call [`unchanged`](TaskContext::unchanged) or write nothing new when there is nothing to do.
    pub fn shared_by_viewports(mut self, name: &'static str) -> Self {
        self.pool_name = Some(name);
        self
    }

    /// Makes the task run again when a formula may have another value.
    pub(super) fn reads_params(mut self, formula: &Formula) -> Self {
        self.sources.push((Source::Plan, Changes::Rarely));
        for param in formula.params() {
            self.sources.push((Source::Param(param), Changes::Rarely));
        }
        self
    }

    /// A buffer that the task fills. It has at least `least_bytes`, and grows to fit what is written.
    pub fn buffer(&mut self, label: &str, least_bytes: u64) -> Buffer {
        let size = BufferSize::AtLeast(least_bytes.max(16).next_multiple_of(16));
        Buffer(Handle::whole(self.add_output(label, Shape::Buffer(size))))
    }

    /// A texture that the task fills. It takes the width and height of what is written.
    pub fn texture(&mut self, label: &str, desc: TextureDesc) -> Texture {
        Texture(Handle::whole(self.add_output(label, Shape::Texture(desc))))
    }

    /// A table that the task fills.
    pub fn table(&mut self, label: &str, columns: &'static [(&'static str, Column)]) -> Table {
        Table(self.add_output(label, Shape::Table(columns)))
    }

    /// Finishes the task. `work` updates the `T` of its last run. That is the default at first, after an edit to
    /// anything that the node has read so far, and whenever a task that this one reads has started again.
    pub fn run<T: Default + Send + Sync + 'static>(
        mut self,
        work: impl Fn(&mut TaskContext, &mut T) -> Result<(), Diagnostic> + Send + Sync + 'static,
    ) -> Data<T> {
        let data = self.add_output(&self.label.clone(), Shape::Data);
        let run = move |context: &mut TaskContext, state: &mut TaskState| {
            let state = state.get_or_insert_with(|| Box::new(T::default()));
            let Some(state) = state.downcast_mut() else {
                let message = "two tasks of one node have the same label";
                return Err(Diagnostic::error(Code::Api, message));
            };
            work(context, state)
        };
        let Self {
            node,
            label,
            reads,
            writes,
            sources,
            pool_name,
        } = self;
        let function = node.callbacks.add_task(Box::new(run));
        node.add_step(Step {
            reads,
            writes,
            sources,
            pool_name,
            ..Step::new(node.id, label, Work::Task { function, data })
        });
        Data(data, PhantomData)
    }

    fn add_output(&mut self, label: &str, shape: Shape) -> ValueId {
        let origin = Origin::Written(StepId(self.node.graph.steps.len()));
        let value = self.node.add_value(label, shape, origin);
        self.writes.push(Write {
            base: None,
            handle: Handle::whole(value),
            access: Access::Cpu,
            is_complete: false,
        });
        value
    }
}
