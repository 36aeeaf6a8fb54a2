//! Where the values of a running plan are.

use std::any::Any;
use std::path::PathBuf;
use std::sync::Arc;

use ronder_source::ron::Expr;
use ronder_source::{Code, Diagnostic};

use crate::gpu::{Context, GpuTable, Resource};
use crate::misuse::api_error;
use crate::options::Options;
use crate::schedule::Schedule;
use crate::typed::{Graph, Shape, Step};
use crate::value::{Data, ValueId};

pub(crate) type TaskState = Option<Box<dyn Any + Send + Sync>>;

/// A graph, and the schedule that it runs by.
#[derive(Clone)]
pub(crate) struct Scheduled {
    pub graph: Arc<Graph>,
    pub schedule: Arc<Schedule>,
    pub options: Arc<Options>,
    /// The pipeline file.
    pub path: PathBuf,
}

pub(crate) struct Store {
    pub plan: Scheduled,
    /// The value of each parameter of the pipeline.
    pub params: Vec<Expr>,
    /// For each allocation.
    pub resources: Vec<Resource>,
    /// For each value.
    pub(super) cpu: Vec<CpuValue>,
    /// The allocations that have grown into a new texture or buffer, until the passes have heard of it.
    pub(super) regrown: Vec<usize>,
}

#[derive(Default)]
pub(super) enum CpuValue {
    #[default]
    None,
    Data(TaskState),
    Table(GpuTable),
}

impl Store {
    pub(super) fn new(plan: Scheduled, params: Vec<Expr>, resources: Vec<Resource>) -> Self {
        let cpu = plan.graph.values.iter().map(|value| match value.shape {
            Shape::Table(_) => CpuValue::Table(GpuTable::default()),
            _ => CpuValue::None,
        });
        Self {
            cpu: cpu.collect(),
            plan,
            params,
            resources,
            regrown: Vec::new(),
        }
    }

    pub fn resource(&self, value: ValueId) -> &Resource {
        &self.resources[self.plan.schedule.allocation_of(value)]
    }

    pub fn data<T: 'static>(&self, value: ValueId) -> Option<&T> {
        match self.cpu.get(value.0)? {
            CpuValue::Data(state) => state.as_ref()?.downcast_ref(),
            _ => None,
        }
    }

    pub(super) fn table(&self, value: ValueId) -> Option<&GpuTable> {
        match self.cpu.get(value.0)? {
            CpuValue::Table(table) => Some(table),
            _ => None,
        }
    }

    /// The result of a task that `reader` has declared that it reads.
    pub(super) fn declared_data<T: 'static>(
        &self,
        reader: &Step,
        data: Data<T>,
    ) -> Result<&T, Diagnostic> {
        match self.data(data.0) {
            Some(result) if reader.reads_value(data.0) => Ok(result),
            _ => Err(undeclared(reader, "another task's result", "reads")),
        }
    }

    /// Puts a larger texture or buffer behind an allocation. The content is lost.
    pub(super) fn regrow(&mut self, allocation: usize, larger: Resource) {
        self.resources[allocation] = larger;
        self.regrown.push(allocation);
    }

    pub(super) fn grow_buffer(
        &mut self,
        context: &Context,
        index: usize,
        bytes: u64,
    ) -> Result<(), Diagnostic> {
        let smaller = self.resources[index].linked_buffer();
        if bytes <= smaller.size() {
            return Ok(());
        }
        let limit = self.check_size(index, bytes)?;
        // Room to spare, so that slow growth does not make a new buffer each frame.
        let size = bytes
            .max(smaller.size() * 3 / 2)
            .next_multiple_of(16)
            .min(limit & !3);
        let larger = context.buffer(self.label(index), size, smaller.usage());
        self.regrow(index, Resource::of_buffer(larger));
        Ok(())
    }

    /// Puts another renderer's texture or buffer behind a value. A buffer that this plan uses in more ways is copied
    /// to one that serves both.
    pub(super) fn adopt(
        &mut self,
        context: &Context,
        value: ValueId,
        other: &Resource,
    ) -> Result<(), Diagnostic> {
        let index = self.plan.schedule.allocation_of(value);
        let allocation = &self.plan.schedule.allocations[index];
        let mut resource = other.clone();
        if let Some(buffer) = other.buffer()
            && !other.can_serve(allocation)
        {
            let size = buffer
                .size()
                .max(allocation.least_bytes.next_multiple_of(4));
            let wider = context.buffer(
                self.label(index),
                size,
                buffer.usage() | allocation.buffer_usage,
            );
            context.growths.add(buffer.clone(), wider.clone());
            resource = Resource::of_buffer(wider);
        }
        let size = resource.buffer().map_or(0, wgpu::Buffer::size);
        if self.resources[index].id != resource.id {
            self.regrown.push(index);
        }
        self.resources[index] = resource;
        self.check_size(index, size).map(drop)
    }

    fn label(&self, allocation: usize) -> &str {
        let schedule = &self.plan.schedule;
        let storage = schedule.first_storage(&schedule.allocations[allocation]);
        &self.plan.graph[storage.values[0]].label
    }

    /// Returns the most bytes that a buffer may have.
    fn check_size(&self, allocation: usize, bytes: u64) -> Result<u64, Diagnostic> {
        let profile = &self.plan.options.profile;
        let usage = self.plan.schedule.allocations[allocation].buffer_usage;
        let mut limit = profile.limits.max_buffer_size;
        if usage.contains(wgpu::BufferUsages::STORAGE) {
            limit = limit.min(profile.limits.max_storage_buffer_binding_size);
        }
        if bytes > limit {
            let label = self.label(allocation);
            let message =
                format!("`{label}` needs {bytes} bytes, past the limit of {limit} in {profile}");
            return Err(Diagnostic::error(Code::Unsupported, message)
                .with_help("use a smaller scene, or split it"));
        }
        Ok(limit)
    }
}

pub(super) fn undeclared(step: &Step, what: &str, method: &str) -> Diagnostic {
    api_error(
        format!(
            "the step `{}` uses {what} that it did not declare",
            step.label
        ),
        format!("call `{method}` when building it"),
    )
}
