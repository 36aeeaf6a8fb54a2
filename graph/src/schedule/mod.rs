//! Schedule: decides what runs, in which order, in which passes and in which memory, and records why.
//!
//! Values live in *storages*: a value that is written in place stays in the storage of the value before it. Storages
//! live in *allocations*, the textures and buffers that the renderer makes.

mod atlas;
mod keep;
mod load_store;
mod merge;
mod motion;
mod on_demand;
mod order;
mod pool;
mod prune;
mod reasons;
mod rerun;
mod subresources;
#[cfg(test)]
mod tests;
mod usage;

use ronder_source::Diagnostics;

use crate::triggers::Triggers;
use crate::typed::{Carry, Graph, Output, Shape, StepId};
use crate::value::{Handle, Region, ValueId};
use crate::{Optimization, Options};

pub(crate) use reasons::*;
pub(crate) use rerun::readers;

pub(crate) struct Schedule {
    /// CPU work, which runs before the passes.
    pub tasks: Vec<StepId>,
    pub passes: Vec<Pass>,
    pub carries: Vec<Carry>,
    pub storages: Vec<Storage>,
    pub allocations: Vec<Allocation>,
    /// For each step, whether anything needs it.
    pub is_live: Vec<bool>,
    /// For each step, whether only the start of a history needs it.
    pub is_on_demand: Vec<bool>,
    /// For each live step on the GPU.
    pub pass_of: Vec<Option<usize>>,
    /// For each step.
    pub triggers: Vec<Triggers>,
    /// For each value that is a live texture or buffer.
    pub storage_of: Vec<Option<usize>>,
    /// For each value, the live steps that need it.
    pub consumers: Vec<Vec<StepId>>,
    /// Whether a pass whose inputs are unchanged is skipped.
    pub skips_unchanged: bool,
}

impl Schedule {
    /// It knows what is needed, and by what, but has no passes or memory yet.
    fn of_live_steps(graph: &Graph, options: &Options) -> Self {
        let mut schedule = Self {
            tasks: Vec::new(),
            passes: Vec::new(),
            carries: Vec::new(),
            storages: Vec::new(),
            allocations: Vec::new(),
            is_live: prune::live_steps(graph, options.does(Optimization::Prune)),
            is_on_demand: Vec::new(),
            pass_of: vec![None; graph.steps.len()],
            triggers: keep::triggers(graph),
            storage_of: vec![None; graph.values.len()],
            consumers: vec![Vec::new(); graph.values.len()],
            skips_unchanged: options.does(Optimization::Keep),
        };
        for step in schedule.live_steps().collect::<Vec<_>>() {
            if graph[step].is_task() {
                schedule.tasks.push(step);
            }
            for value in graph[step].inputs() {
                let consumers = &mut schedule.consumers[value.0];
                if consumers.last() != Some(&step) {
                    consumers.push(step);
                }
            }
        }
        for &carry in &graph.carries {
            let is_output = |output: &Output| output.handle.value == carry.to;
            if !schedule.consumers[carry.to.0].is_empty() || graph.outputs.iter().any(is_output) {
                schedule.carries.push(carry);
            }
        }
        schedule.is_on_demand = on_demand::steps(graph, &schedule);
        schedule
    }

    /// The memory of all allocations, before any has grown.
    pub fn bytes(&self) -> u64 {
        self.allocations
            .iter()
            .map(|allocation| self.first_storage(allocation).own_bytes())
            .sum()
    }

    /// The only one, unless the allocation is shared.
    pub fn first_storage(&self, allocation: &Allocation) -> &Storage {
        &self.storages[allocation.storages[0]]
    }

    pub fn live_steps(&self) -> impl Iterator<Item = StepId> {
        (0..self.is_live.len())
            .map(StepId)
            .filter(|step| self.is_live[step.0])
    }

    pub fn storage(&self, value: ValueId) -> Option<&Storage> {
        self.storage_of[value.0].map(|index| &self.storages[index])
    }

    /// The allocation of a value that a scheduled step uses as a texture or buffer.
    pub fn allocation_of(&self, value: ValueId) -> usize {
        self.storage(value)
            .expect("the scheduler gives every resource that is used a storage")
            .allocation
    }
}

/// One wgpu pass, and what must happen just before it.
pub(crate) struct Pass {
    pub steps: Vec<StepId>,
    pub copies: Vec<CopyFirst>,
    pub zeroings: Vec<Handle>,
    pub attachments: Vec<AttachmentOps>,
    pub starts: BreakReason,
    /// The passes that must run whenever this one does, whether or not their inputs changed.
    pub forces: Vec<usize>,
}

#[derive(Clone, Copy)]
pub(crate) struct CopyFirst {
    pub from: ValueId,
    pub to: ValueId,
    pub reason: CopyReason,
}

pub(crate) struct AttachmentOps {
    pub handle: Handle,
    pub is_depth: bool,
    pub resolves: Option<ValueId>,
    /// What [`Load::Clear`] fills a colour target with.
    pub clear: wgpu::Color,
    /// Colour or depth. `None` if the format lacks it.
    pub main: Option<Ops>,
    pub stencil: Option<Ops>,
}

#[derive(Clone, Copy)]
pub(crate) struct Ops {
    /// One subresource.
    pub region: Region,
    pub load: Load,
    pub store: Store,
}

pub(crate) struct Storage {
    /// In the order that they are written.
    pub values: Vec<ValueId>,
    pub shape: Shape,
    /// Why its content must outlive the frame.
    pub kept: Option<KeepReason>,
    /// The first and last pass that use it.
    pub passes: Option<(usize, usize)>,
    pub allocation: usize,
}

impl Storage {
    /// The host's textures are not ours to count.
    pub fn own_bytes(&self) -> u64 {
        if self.kept == Some(KeepReason::Host) {
            0
        } else {
            self.shape.bytes()
        }
    }

    /// The value that it holds in the end.
    pub fn last_value(&self) -> ValueId {
        self.values[self.values.len() - 1]
    }
}

pub(crate) struct Allocation {
    pub shape: Shape,
    pub storages: Vec<usize>,
    /// Finds the same content in the renderer's last plan. Pooled memory has none.
    pub key: Option<u64>,
    pub texture_usage: wgpu::TextureUsages,
    pub buffer_usage: wgpu::BufferUsages,
    /// What the shaders need of a buffer that grows.
    pub least_bytes: u64,
}

pub(crate) fn schedule(graph: &Graph, options: &Options, report: &mut Diagnostics) -> Schedule {
    let schedule = Schedule::of_live_steps(graph, options);
    let kept = keep::kept_values(graph, &schedule, &options.profile);
    complete(graph, schedule, &kept, options, report)
}

/// The schedule for as long as some parameters move. `None` if the usual one serves as well, or no other is possible.
pub(crate) fn in_motion(graph: &Graph, options: &Options, moving: Triggers) -> Option<Schedule> {
    let schedule = Schedule::of_live_steps(graph, options);
    let mut kept = keep::kept_values(graph, &schedule, &options.profile);
    if !motion::keep_inputs(graph, &schedule, moving, &mut kept) {
        return None;
    }
    let mut report = Diagnostics::new();
    let schedule = complete(graph, schedule, &kept, options, &mut report);
    let is_affordable = options
        .memory_budget
        .is_none_or(|budget| schedule.bytes() <= budget);
    if is_affordable && !report.has_errors() {
        Some(schedule)
    } else {
        None
    }
}

fn complete(
    graph: &Graph,
    mut schedule: Schedule,
    kept: &[Option<KeepReason>],
    options: &Options,
    report: &mut Diagnostics,
) -> Schedule {
    atlas::check(graph, &schedule, report);
    let ordered = order::order(graph, &mut schedule, kept, options);
    merge::form_passes(
        graph,
        &mut schedule,
        ordered,
        options.does(Optimization::Merge),
    );
    load_store::infer(graph, &mut schedule, options.does(Optimization::Discard));
    rerun::link_passes(graph, &mut schedule, kept);
    pool::allocate(graph, &mut schedule, options.does(Optimization::Share));
    usage::infer(graph, &mut schedule, &options.profile, report);
    schedule
}
