//! A step: what it reads and writes, and the work that it does.

use std::any::TypeId;
use std::sync::Arc;

use super::{DrawId, LinkedProgram, NodeId, ProgressId, TaskId};
use crate::formula::ParamId;
use crate::triggers::{Changes, Triggers};
use crate::value::{Aspects, Handle, ValueId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Access {
    Cpu,
    Copy,
    Sampled,
    Storage,
    Uniform,
    Vertex,
    Index,
    Indirect,
    Attachment,
}

#[derive(Clone, Copy)]
pub(crate) struct Read {
    pub handle: Handle,
    pub access: Access,
}

#[derive(Clone, Copy)]
pub(crate) struct Write {
    /// The value that is drawn over. A task's results have none.
    pub base: Option<ValueId>,
    /// The new value, and the region in which it may differ from the base.
    pub handle: Handle,
    pub access: Access,
    /// The step is known to write all of that region, and to read none of it.
    pub is_complete: bool,
}

/// Something outside the graph that a step reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Source {
    Time,
    Delta,
    FrameNumber,
    Pointer,
    Buttons,
    FrameSize,
    /// What the GPU counted for the step's own node.
    Counts,
    Host(TypeId),
    Param(ParamId),
    /// The text of the pipeline. It counts as changed with each new plan.
    Plan,
}

pub(crate) struct Step {
    pub node: NodeId,
    pub label: String,
    /// The same in every plan that has this step.
    pub key: u64,
    /// Differs when the step would compute something else from the same inputs and uniforms.
    pub fingerprint: u64,
    /// The parameters that it depends on directly.
    pub triggers: Triggers,
    pub reads: Vec<Read>,
    pub writes: Vec<Write>,
    pub sources: Vec<(Source, Changes)>,
    pub progress: Option<ProgressId>,
    /// The list of tiles, if it draws an atlas.
    pub atlas: Option<ValueId>,
    /// A `bool` that tells whether its result is needed.
    pub condition: Option<ValueId>,
    /// A `bool` that tells whether it draws anything.
    pub draw_condition: Option<ValueId>,
    /// The name under which renderers have the task in common.
    pub pool_name: Option<&'static str>,
    /// What the host can ask for, if it draws.
    pub offered: Vec<(Arc<str>, Handle)>,
    pub work: Work,
}

impl Step {
    pub fn new(node: NodeId, label: String, work: Work) -> Self {
        Self {
            node,
            label,
            key: 0,
            fingerprint: 0,
            triggers: Triggers::NONE,
            reads: Vec::new(),
            writes: Vec::new(),
            sources: Vec::new(),
            progress: None,
            atlas: None,
            condition: None,
            draw_condition: None,
            pool_name: None,
            offered: Vec::new(),
            work,
        }
    }

    /// Whether it runs a function of its node's own. The fields of any other step say all that it does.
    pub fn has_function(&self) -> bool {
        matches!(
            self.work,
            Work::Task { .. }
                | Work::Render {
                    draws: Draws::Recorded(_),
                    ..
                }
        )
    }

    pub fn is_task(&self) -> bool {
        matches!(self.work, Work::Task { .. })
    }

    pub fn is_start(&self) -> bool {
        matches!(self.work, Work::Start { .. })
    }

    pub fn reads_value(&self, value: ValueId) -> bool {
        self.reads.iter().any(|read| read.handle.value == value)
    }

    /// The values that it makes.
    pub fn outputs(&self) -> impl Iterator<Item = ValueId> {
        self.writes.iter().map(|write| write.handle.value)
    }

    /// Every value that must exist before the step runs.
    pub fn inputs(&self) -> impl Iterator<Item = ValueId> {
        self.reads
            .iter()
            .map(|read| read.handle.value)
            .chain(self.writes.iter().filter_map(|write| write.base))
    }

    /// What it reads other than as an attachment.
    pub fn bound_reads(&self) -> impl Iterator<Item = Handle> {
        let bound = self
            .reads
            .iter()
            .filter(|read| read.access != Access::Attachment);
        bound.map(|read| read.handle)
    }

    pub fn storage_writes(&self) -> impl Iterator<Item = Handle> {
        let stored = self
            .writes
            .iter()
            .filter(|write| write.access == Access::Storage);
        stored.map(|write| write.handle)
    }

    pub fn programs(&self) -> &[LinkedProgram] {
        match &self.work {
            Work::Task { .. } | Work::Start { .. } => &[],
            Work::Render { programs, .. } => programs,
            Work::Compute { program, .. } => std::slice::from_ref(program),
        }
    }

    pub fn attachments(&self) -> &[Attachment] {
        match &self.work {
            Work::Render { attachments, .. } => attachments,
            _ => &[],
        }
    }
}

pub(crate) enum Work {
    Task {
        function: TaskId,
        data: ValueId,
    },
    Render {
        attachments: Vec<Attachment>,
        programs: Vec<LinkedProgram>,
        draws: Draws,
    },
    Compute {
        program: Box<LinkedProgram>,
        groups: Groups,
        permutation: Option<ValueId>,
    },
    /// Copies `from` over a history or a state when that begins. At other times its result is just what was carried.
    Start {
        from: ValueId,
        carried: ValueId,
    },
}

/// What a render step records.
#[derive(Clone, Copy)]
pub(crate) enum Draws {
    /// The step only resolves.
    None,
    /// One triangle over the whole target, with the last program.
    Cover,
    Recorded(DrawId),
    /// Whatever the host's callback does.
    Host,
}

/// A colour target, or the depth and stencil target, which comes last.
#[derive(Clone, Copy)]
pub(crate) struct Attachment {
    /// The value after the pass.
    pub handle: Handle,
    pub is_depth: bool,
    pub written: Aspects,
    /// It is not drawn to, but gets the mean of the samples of this colour target.
    pub resolves: Option<ValueId>,
}

#[derive(Clone, Copy)]
pub(crate) enum Groups {
    Direct([u32; 3]),
    Indirect(ValueId, u64),
}
