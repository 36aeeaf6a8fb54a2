//! What a task sees while it runs.

use std::any::TypeId;
use std::cell::Cell;

use ronder_source::ron::Expr;
use ronder_source::{Diagnostic, Diagnostics};

use super::counts::{Counter, Hint};
use super::host::Host;
use super::store::{CpuValue, Store, undeclared};
use crate::gpu::{Context, GpuTable, Resource, create_texture, transfer};
use crate::misuse::api_error;
use crate::profile::Profile;
use crate::typed::{Shape, Source, Step};
use crate::value::{Buffer, Column, Data, Entry, Pixels, Table, Texture, TextureDesc, ValueId};

/// What a running [`Task`](crate::node::Task) can read and write.
///
/// Writing what a buffer or table already holds is not a change, so the passes that read it need not run.
pub struct TaskContext<'a> {
    pub(super) context: &'a Context,
    pub(super) counter: &'a Counter,
    pub(super) host: &'a Host,
    pub(super) store: &'a mut Store,
    pub(super) step: &'a Step,
    pub(super) outcome: Outcome,
}

/// What a task did.
#[derive(Default)]
pub(super) struct Outcome {
    /// The buffers, textures and tables that it changed.
    pub changed: Vec<ValueId>,
    pub is_result_unchanged: bool,
    pub has_read_time: Cell<bool>,
    pub counts: Vec<(&'static str, u64)>,
    pub warnings: Diagnostics,
}

impl TaskContext<'_> {
    /// The result of a task that this one [reads](crate::node::Task::reads).
    pub fn data<T: 'static>(&self, data: Data<T>) -> Result<&T, Diagnostic> {
        self.store.declared_data(self.step, data)
    }

    /// The host's `T`, if it has set one.
    pub fn host<T: 'static>(&self) -> Result<Option<&T>, Diagnostic> {
        self.require(
            Source::Host(TypeId::of::<T>()),
            "data of the host",
            "reads_host",
        )?;
        Ok(self
            .host
            .data
            .get(&TypeId::of::<T>())
            .and_then(|value| value.downcast_ref()))
    }

    /// The time in seconds.
    pub fn time(&self) -> Result<f64, Diagnostic> {
        self.outcome.has_read_time.set(true);
        self.require(Source::Time, "a time", "reads_time")?;
        Ok(self.host.time())
    }

    /// The frame's number, from zero.
    pub fn frame_number(&self) -> Result<u64, Diagnostic> {
        self.require(Source::FrameNumber, "a frame number", "reads_frame_number")?;
        Ok(self.host.frame_number)
    }

    /// The frame's size in pixels.
    pub fn frame_size(&self) -> Result<[u32; 2], Diagnostic> {
        self.require(Source::FrameSize, "a frame size", "reads_frame_size")?;
        Ok(self.store.plan.options.size)
    }

    pub(crate) fn params(&self) -> &[Expr] {
        &self.store.params
    }

    /// Says that the task's own result is the same as after its last run.
    pub fn unchanged(&mut self) {
        self.outcome.is_result_unchanged = true;
    }

    /// Fills one of the task's buffers from its start. It grows to fit and never shrinks.
    pub fn write_buffer(&mut self, buffer: Buffer, bytes: &[u8]) -> Result<(), Diagnostic> {
        let index = self.own_allocation(buffer.0.value)?;
        let hash = Some(xxhash_rust::xxh3::xxh3_64(bytes));
        if self.store.resources[index].content_hash == hash {
            return Ok(());
        }
        if !bytes.len().is_multiple_of(4) {
            return Err(api_error(
                "a buffer is written in whole 32-bit words",
                "pad the bytes to a multiple of four",
            ));
        }
        self.store
            .grow_buffer(self.context, index, bytes.len() as u64)?;
        self.context
            .write_buffer(self.store.resources[index].linked_buffer(), 0, bytes);
        self.store.resources[index].content_hash = hash;
        self.outcome.changed.push(buffer.0.value);
        Ok(())
    }

    /// Makes one of the task's buffers hold at least so many bytes. If it must grow, the GPU copies its content.
    pub fn reserve_buffer(&mut self, buffer: Buffer, bytes: u64) -> Result<(), Diagnostic> {
        let index = self.own_allocation(buffer.0.value)?;
        let smaller = self.store.resources[index].linked_buffer().clone();
        if bytes > smaller.size() {
            self.store.grow_buffer(self.context, index, bytes)?;
            let larger = self.store.resources[index].linked_buffer().clone();
            self.context.growths.add(smaller, larger);
            self.outcome.changed.push(buffer.0.value);
        }
        Ok(())
    }

    /// Overwrites a part of what one of the task's buffers holds.
    pub fn update_buffer(
        &mut self,
        buffer: Buffer,
        offset: u64,
        bytes: &[u8],
    ) -> Result<(), Diagnostic> {
        let index = self.own_allocation(buffer.0.value)?;
        let resource = &mut self.store.resources[index];
        let end = offset.saturating_add(bytes.len() as u64);
        if !(offset | end).is_multiple_of(4) || end > resource.linked_buffer().size() {
            return Err(api_error(
                "an update must be whole 32-bit words within the buffer",
                "fill it with `write_buffer` or make room with `reserve_buffer` first",
            ));
        }
        self.context
            .write_buffer(resource.linked_buffer(), offset, bytes);
        resource.content_hash = None;
        self.outcome.changed.push(buffer.0.value);
        Ok(())
    }

    /// Reports one of the node's [counts](crate::Renderer::counts).
    pub fn count(&mut self, name: &'static str, value: u64) {
        self.outcome.counts.push((name, value));
    }

    /// Adds to the renderer's [warnings](crate::Renderer::warnings), until the task runs again.
    pub fn warn(&mut self, warning: Diagnostic) {
        let node = &self.store.plan.graph[self.step.node];
        let placed = warning.into_warning().or_at(&node.span);
        self.outcome.warnings.push(node.via.explain(placed));
    }

    /// The latest of one of the node's counts, if any has [arrived](crate::node::Task::reads_counts).
    pub fn counted(&self, name: &str) -> Result<Option<u64>, Diagnostic> {
        self.require(Source::Counts, "a count", "reads_counts")?;
        let mut steps = self
            .store
            .plan
            .graph
            .steps
            .iter()
            .filter(|step| step.node == self.step.node);
        Ok(steps.find_map(|step| self.counter.of_step(step, name)))
    }

    /// Tells an inspector what a [parameter](crate::node::Node::param_behind) of `None` comes to, and which values
    /// are worth trying.
    pub fn hint(&mut self, parameter: &str, value: f64, range: std::ops::RangeInclusive<f64>) {
        self.counter.set_hint(parameter, Hint { value, range });
    }

    /// Fills one of the task's textures.
    pub fn write_texture(&mut self, texture: Texture, pixels: &Pixels) -> Result<(), Diagnostic> {
        let index = self.own_allocation(texture.0.value)?;
        let size = pixels.desc.size;
        let mut target = match self.store.resources[index].texture() {
            Some(target)
                if TextureDesc {
                    size,
                    ..TextureDesc::of(target)
                } == pixels.desc =>
            {
                target.clone()
            }
            _ => {
                let message = "the pixels do not have the texture's shape";
                return Err(api_error(message, "declare the texture with their shape"));
            }
        };
        if TextureDesc::of(&target) != pixels.desc {
            self.store
                .plan
                .options
                .profile
                .check_texture(&pixels.desc)?;
            target = create_texture(
                self.context,
                &self.store.plan.graph[texture.0.value].label,
                &pixels.desc,
                target.usage(),
            );
            self.store
                .regrow(index, Resource::of_texture(target.clone()));
        }
        transfer::upload(self.context, &target, pixels)?;
        self.outcome.changed.push(texture.0.value);
        Ok(())
    }

    /// Replaces all rows of one of the task's tables. Each row has an entry for each column.
    pub fn write_table(&mut self, table: Table, rows: Vec<Vec<Entry>>) -> Result<(), Diagnostic> {
        let context = self.context;
        self.change_table(table, |gpu, profile, columns| {
            gpu.replace(context, profile, columns, rows)
        })
    }

    /// Replaces some rows of one of the task's tables, each given with its number. That may be the first past the end.
    pub fn update_table(
        &mut self,
        table: Table,
        rows: Vec<(usize, Vec<Entry>)>,
    ) -> Result<(), Diagnostic> {
        let context = self.context;
        self.change_table(table, |gpu, profile, columns| {
            gpu.update(context, profile, columns, rows)
        })
    }

    /// `change` returns whether it has changed anything.
    fn change_table(
        &mut self,
        table: Table,
        change: impl FnOnce(&mut GpuTable, &Profile, &[(&str, Column)]) -> Result<bool, Diagnostic>,
    ) -> Result<(), Diagnostic> {
        self.require_own(table.0)?;
        let Store { plan, cpu, .. } = &mut *self.store;
        if let CpuValue::Table(gpu) = &mut cpu[table.0.0]
            && let Shape::Table(columns) = plan.graph[table.0].shape
            && change(gpu, &plan.options.profile, columns)?
        {
            self.outcome.changed.push(table.0);
        }
        Ok(())
    }

    fn require(&self, source: Source, what: &str, method: &str) -> Result<(), Diagnostic> {
        let is_declared = self
            .step
            .sources
            .iter()
            .any(|&(declared, _)| declared == source);
        if is_declared {
            Ok(())
        } else {
            Err(undeclared(self.step, what, method))
        }
    }

    fn require_own(&self, value: ValueId) -> Result<(), Diagnostic> {
        let is_own = self
            .step
            .writes
            .iter()
            .any(|write| write.handle.value == value);
        if is_own {
            Ok(())
        } else {
            Err(undeclared(
                self.step,
                "a resource",
                "buffer`, `texture` or `table",
            ))
        }
    }

    fn own_allocation(&self, value: ValueId) -> Result<usize, Diagnostic> {
        self.require_own(value)?;
        Ok(self.store.plan.schedule.allocation_of(value))
    }
}
