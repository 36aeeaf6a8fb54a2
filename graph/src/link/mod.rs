//! Checks a declared pass against its shaders and the profile, and adds it to the typed graph.
//!
//! Whatever wgpu would refuse must be refused here first, with a place and a remedy.

mod bindings;
mod dispatch;
mod frame;
mod interface;
mod limits;
mod multisample;
mod program;
mod samplers;
mod targets;
#[cfg(test)]
mod tests;
mod textures;
mod uniforms;

use std::sync::Arc;

use ronder_source::{Diagnostic, Diagnostics};

use crate::formula::ParamId;
use crate::pass::{Dispatch, PassSpec};
use crate::triggers::{Changes, Triggers};
use crate::typed::{
    Access, BufferSize, Draws, Graph, Groups, NodeId, Origin, Read, Shape, Source, Step, StepId,
    Value, Work, Write,
};
use crate::value::{Aspects, Handle, ValueId};
use crate::{Options, Profile};

pub(crate) use multisample::resolved_color;

/// How a pass ends.
pub(crate) enum Job {
    Draw(Draws),
    Dispatch(Dispatch),
}

/// Where a pass is declared.
pub(crate) struct Site<'a> {
    pub graph: &'a mut Graph,
    pub options: &'a Options,
    pub report: &'a mut Diagnostics,
    pub node: NodeId,
    /// The keys of new values are made from it.
    pub scope: u64,
    /// What `frame.round` holds, unless the pass is progressive.
    pub round: Option<u32>,
}

pub(crate) struct Linked {
    /// It must become the graph's next step.
    pub step: Step,
    /// The value after the pass for each storage write, each colour target and the depth target, in that order.
    pub results: Vec<ValueId>,
    /// The parameters that set `override` constants, and so are built into a pipeline.
    pub shaping_params: Vec<ParamId>,
}

pub(crate) fn link(site: Site, mut spec: PassSpec, job: Job) -> Linked {
    let mut linker = Linker {
        owner: site.graph[site.node].name.clone(),
        scope: site.scope,
        round: site.round,
        graph: site.graph,
        profile: &site.options.profile,
        frame_size: site.options.size,
        report: site.report,
        reads: Vec::new(),
        writes: Vec::new(),
        sources: Vec::new(),
        triggers: Triggers::NONE,
        shaping_params: Vec::new(),
    };
    let mut results = Vec::new();
    for bound in &mut spec.bound {
        if let Some(base) = bound.handle
            && bound.is_written
        {
            let handle = linker.write(base, Access::Storage);
            bound.handle = Some(handle);
            linker.check_storage_usage(handle, bound);
            results.push(handle.value);
        }
    }
    let work = match job {
        Job::Draw(draws) => linker.render(&spec, draws),
        Job::Dispatch(dispatch) => linker.compute(&spec, &dispatch),
    };
    for &data in &spec.data {
        linker.read(Handle::whole(data), Access::Cpu);
    }
    let mut offered = Vec::new();
    if spec.is_open {
        offered = linker.offer_to_host(&spec);
    }
    let step = Step {
        offered,
        reads: linker.reads,
        writes: linker.writes,
        sources: linker.sources,
        triggers: linker.triggers,
        atlas: spec.atlas,
        condition: spec.condition,
        draw_condition: spec.draw_condition,
        ..Step::new(site.node, spec.label, work)
    };
    results.extend(step.attachments().iter().map(|target| target.handle.value));
    Linked {
        step,
        results,
        shaping_params: linker.shaping_params,
    }
}

struct Linker<'a> {
    graph: &'a mut Graph,
    profile: &'a Profile,
    frame_size: [u32; 2],
    report: &'a mut Diagnostics,
    /// The node's name.
    owner: Arc<str>,
    scope: u64,
    round: Option<u32>,
    reads: Vec<Read>,
    writes: Vec<Write>,
    sources: Vec<(Source, Changes)>,
    triggers: Triggers,
    shaping_params: Vec<ParamId>,
}

impl Linker<'_> {
    fn render(&mut self, spec: &PassSpec, draws: Draws) -> Work {
        let attachments = self.attachments(spec);
        let mut programs = Vec::new();
        if !spec.is_open {
            programs = self.programs(spec, &attachments);
        }

        for arguments in &spec.indirect {
            self.read(arguments.0, Access::Indirect);
        }
        for vertices in &spec.vertices {
            self.read(vertices.0, Access::Vertex);
        }
        for indices in &spec.indices {
            self.read(indices.0, Access::Index);
        }
        Work::Render {
            attachments,
            programs,
            draws,
        }
    }

    fn offer_to_host(&mut self, spec: &PassSpec) -> Vec<(Arc<str>, Handle)> {
        self.sources.push((Source::FrameNumber, Changes::Often));
        let mut offered = Vec::new();
        for bound in &spec.bound {
            let Some(mut handle) = bound.handle else {
                continue;
            };
            if self.graph.desc(handle).is_some() {
                handle.region = handle.region.with(Aspects::MAIN);
                self.read(handle, Access::Sampled);
            } else {
                for access in [
                    Access::Uniform,
                    Access::Storage,
                    Access::Vertex,
                    Access::Index,
                    Access::Indirect,
                ] {
                    self.read(handle, access);
                }
            }
            offered.push((bound.name.clone(), handle));
        }
        offered
    }

    fn compute(&mut self, spec: &PassSpec, dispatch: &Dispatch) -> Work {
        let Some(program) = self.programs(spec, &[]).pop() else {
            // A pass whose shader is a mistake still needs its place, since its results name it as their origin.
            return Work::Render {
                attachments: Vec::new(),
                programs: Vec::new(),
                draws: Draws::None,
            };
        };
        let groups = self.groups(dispatch, &program, spec);
        let permutation = spec.permutations.map(|(_, bits)| bits);
        if let Some(bits) = permutation {
            self.read(Handle::whole(bits), Access::Cpu);
        }
        Work::Compute {
            program: Box::new(program),
            groups: groups.unwrap_or(Groups::Direct([0; 3])),
            permutation,
        }
    }

    fn read(&mut self, handle: Handle, access: Access) {
        if !self
            .reads
            .iter()
            .any(|read| read.handle == handle && read.access == access)
        {
            self.reads.push(Read { handle, access });
            self.follow_size(handle.value);
        }
    }

    /// Makes the value that results from writing over `base`.
    fn write(&mut self, base: Handle, access: Access) -> Handle {
        let old = &self.graph[base.value];
        let origin = if self.is_unknown(base) {
            Origin::Unknown
        } else {
            Origin::Written(StepId(self.graph.steps.len()))
        };
        let shape = match old.shape {
            Shape::Buffer(BufferSize::AtLeast(_)) => {
                let error = Diagnostic::error(
                    crate::Code::Api,
                    format!("a pass cannot write `{}`, which a task fills", old.label),
                );
                self.report
                    .push(error.with_help("write to a `growing_buffer`, and read this one"));
                old.shape
            }
            shape => shape,
        };
        let label = format!(
            "{}.{}",
            self.owner,
            old.label.rsplit('.').next().unwrap_or_default()
        );
        let handle = Handle {
            value: self
                .graph
                .add_own_value(self.scope, Value::new(label, shape, origin)),
            ..base
        };
        self.writes.push(Write {
            base: Some(base.value),
            handle,
            access,
            is_complete: false,
        });
        self.follow_size(base.value);
        handle
    }

    /// A buffer is a new one when the task that sizes it says so.
    fn follow_size(&mut self, value: ValueId) {
        if let Shape::Buffer(BufferSize::Follows(size)) = self.graph[value].shape {
            self.read(Handle::whole(size), Access::Cpu);
        }
    }

    /// Whether the value stands in for a mistake, about which nothing more should be said.
    fn is_unknown(&self, handle: Handle) -> bool {
        self.graph[handle.value].origin == Origin::Unknown
    }

    fn blank(&mut self, shape: Shape) -> Handle {
        let value = self.graph.add_own_value(
            self.scope,
            Value::new(format!("{}.unwired", self.owner), shape, Origin::Blank),
        );
        Handle {
            value,
            region: crate::value::Region::ALL.with(Aspects::MAIN),
        }
    }
}
