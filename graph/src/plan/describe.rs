//! Puts a plan's decisions into words.

use std::collections::BTreeSet;

use super::Plan;
use super::report::*;
use crate::Optimization;
use crate::schedule::{
    Allocation, BreakReason, CopyReason, KeepReason, Load, Ops, Pass, Schedule, Storage, Store,
};
use crate::triggers::Triggers;
use crate::typed::{BufferSize, Graph, NodeInfo, Shape, StepId, Work};
use crate::value::{Aspects, Handle};

pub(super) fn report(plan: &Plan) -> Report {
    let describer = Describer {
        graph: &plan.graph,
        schedule: &plan.schedule,
        shares: plan.options.does(Optimization::Share),
    };
    let Describer {
        graph, schedule, ..
    } = describer;
    let mut runs = vec![Runs::Never; graph.nodes.len()];
    for step in (0..graph.steps.len()).map(StepId) {
        let of_node = &mut runs[graph[step].node.0];
        *of_node = std::cmp::max_by_key(*of_node, describer.runs(step), Runs::frequency);
    }
    let mut nodes: Vec<_> = graph
        .nodes
        .iter()
        .zip(runs)
        .map(|(node, runs)| describer.node(node, runs))
        .collect();
    nodes.sort_by(|a, b| a.name.cmp(&b.name));
    Report {
        version: 1,
        size: plan.size(),
        nodes,
        tasks: schedule
            .tasks
            .iter()
            .map(|&task| TaskReport {
                name: graph.step_name(task),
                runs: describer.runs(task),
            })
            .collect(),
        passes: schedule
            .passes
            .iter()
            .map(|pass| describer.pass(pass))
            .collect(),
        resources: schedule
            .allocations
            .iter()
            .map(|allocation| describer.resource(allocation))
            .collect(),
        memory: memory(schedule),
    }
}

#[derive(Clone, Copy)]
struct Describer<'a> {
    graph: &'a Graph,
    schedule: &'a Schedule,
    shares: bool,
}

impl Describer<'_> {
    fn runs(&self, step: StepId) -> Runs {
        let triggers = self.schedule.triggers[step.0];
        match self.graph[step].progress {
            _ if !self.schedule.is_live[step.0] => Runs::Never,
            _ if self.graph[step].is_start() || self.schedule.is_on_demand[step.0] => Runs::AtStart,
            Some(_) => Runs::UntilConverged,
            None if triggers.contains(Triggers::OFTEN) => Runs::EachFrame,
            None if !self.schedule.skips_unchanged && !self.graph[step].is_task() => {
                Runs::EachFrame
            }
            None if triggers.contains(Triggers::PROGRESS) => Runs::UntilConverged,
            None => Runs::OnChange,
        }
    }

    fn node(&self, node: &NodeInfo, runs: Runs) -> NodeReport {
        let inputs = node.inputs.iter().map(|input| WireReport {
            name: input.name.to_string(),
            node: self.graph[input.from].name.to_string(),
            port: self.graph[input.from].ports[input.port].name.to_string(),
            previous: input.is_previous,
        });
        let outputs = node.ports.iter().map(|port| {
            let wanted = self
                .graph
                .outputs
                .iter()
                .filter(|output| Some(output.handle) == port.handle);
            PortReport {
                name: port.name.to_string(),
                ty: port.ty.to_string(),
                wanted_as: wanted.map(|output| output.name.clone()).collect(),
            }
        });
        NodeReport {
            name: node.name.to_string(),
            kind: node.kind.to_string(),
            runs,
            inputs: inputs.collect(),
            outputs: outputs.collect(),
        }
    }

    fn pass(&self, pass: &Pass) -> PassReport {
        let mut reads = Vec::new();
        let mut writes = Vec::new();
        for step in pass.steps.iter().map(|&step| &self.graph[step]) {
            reads.extend(step.bound_reads());
            writes.extend(step.storage_writes());
        }
        let mut copies = Vec::new();
        for copy in &pass.copies {
            copies.push(CopyReport {
                from: self.graph[copy.from].label.clone(),
                to: self.graph[copy.to].label.clone(),
                reason: self.copy_reason(copy.reason),
            });
        }
        let mut attachments = Vec::new();
        for attachment in &pass.attachments {
            for ops in attachment.main.iter().chain(&attachment.stencil) {
                attachments.push(self.attachment(attachment.handle, ops));
            }
        }
        let kind = match self.graph[pass.steps[0]].work {
            Work::Compute { .. } => PassKind::Compute,
            Work::Start { .. } => PassKind::Copy,
            _ => PassKind::Render,
        };
        let runs = pass
            .steps
            .iter()
            .map(|&step| self.runs(step))
            .max_by_key(Runs::frequency);
        PassReport {
            name: self.graph.step_name(pass.steps[0]),
            kind,
            steps: pass
                .steps
                .iter()
                .map(|&step| self.graph.step_name(step))
                .collect(),
            runs: runs.unwrap_or(Runs::Never),
            only_if: self.conditions(pass).unwrap_or_default(),
            reason: self.break_reason(pass.starts),
            copies,
            zeroes: self.names(&pass.zeroings),
            reads: self.names(&reads),
            writes: self.names(&writes),
            attachments,
        }
    }

    /// The task behind each step's condition. `None` if a step has none, and the pass therefore always runs.
    fn conditions(&self, pass: &Pass) -> Option<Vec<String>> {
        let mut tasks = Vec::new();
        for &step in &pass.steps {
            let step = &self.graph[step];
            let task = self
                .graph
                .producer(step.condition.or(step.draw_condition)?)?;
            tasks.push(self.graph.step_name(task));
        }
        Some(tasks)
    }

    /// Those of the textures and buffers among them, in order.
    fn names(&self, handles: &[Handle]) -> Vec<String> {
        let mut names = BTreeSet::new();
        for &handle in handles {
            if self.graph[handle.value].shape.is_on_gpu() {
                names.insert(self.part(handle));
            }
        }
        names.into_iter().collect()
    }

    /// A value's label, with the part that is meant where that is not all of it.
    fn part(&self, handle: Handle) -> String {
        let mut name = self.graph[handle.value].label.clone();
        let Some(desc) = self.graph[handle.value].shape.texture() else {
            return name;
        };
        for (what, run, count) in [
            ("mip", handle.region.mips, desc.mips),
            ("layer", handle.region.layers, desc.layers),
        ] {
            if run.within(count) != (0..count) {
                name += &format!(" {what} {}", run.within(count).start);
            }
        }
        match handle.region.aspects {
            Aspects::STENCIL => name + " stencil",
            Aspects::MAIN if desc.format.has_stencil_aspect() => name + " depth",
            _ => name,
        }
    }

    fn attachment(&self, handle: Handle, ops: &Ops) -> AttachmentReport {
        let (load, load_reason) = match ops.load {
            Load::Clear => (LoadOp::Clear, "it is new"),
            Load::Earlier => (LoadOp::Load, "the pass needs what is there"),
            Load::Tiles => (
                LoadOp::Load,
                "tiles that have not changed are kept, and if all have, it is cleared",
            ),
            Load::ReadOnly => (LoadOp::ReadOnly, "the pass also samples it"),
        };
        let (store, store_reason) = match ops.store {
            Store::Discard => (StoreOp::Discard, "nothing reads it afterwards".into()),
            Store::For(pass) => (
                StoreOp::Store,
                format!("`{}` needs it", self.pass_name(pass)),
            ),
            Store::Kept => (StoreOp::Store, "it is kept".into()),
            Store::SwitchedOff => (StoreOp::Store, "discarding is switched off".into()),
        };
        AttachmentReport {
            value: self.part(Handle {
                region: ops.region,
                ..handle
            }),
            load,
            load_reason: load_reason.into(),
            store,
            store_reason,
        }
    }

    fn resource(&self, allocation: &Allocation) -> ResourceReport {
        let storages: Vec<_> = allocation
            .storages
            .iter()
            .map(|&index| &self.schedule.storages[index])
            .collect();
        let lifetimes = storages.iter().map(|storage| {
            let mut values: Vec<_> = storage
                .values
                .iter()
                .map(|&value| self.graph[value].label.clone())
                .collect();
            values.dedup();
            let (first, last) = storage
                .passes
                .map(|(first, last)| (self.pass_name(first), self.pass_name(last)))
                .unzip();
            Lifetime {
                values,
                first,
                last,
            }
        });
        let (shape, usage): (_, Vec<_>) = match allocation.shape {
            Shape::Texture(desc) => (
                desc.to_string(),
                allocation
                    .texture_usage
                    .iter_names()
                    .map(|(name, _)| name)
                    .collect(),
            ),
            shape => {
                let size = if matches!(shape, Shape::Buffer(BufferSize::Fixed(_))) {
                    format!("{} bytes", shape.bytes())
                } else {
                    "growing size".into()
                };
                (
                    format!("buffer of {size}"),
                    allocation
                        .buffer_usage
                        .iter_names()
                        .map(|(name, _)| name)
                        .collect(),
                )
            }
        };
        let reason = match (storages[0].kept, storages.len()) {
            (Some(reason), _) => format!("kept: {}", self.keep_reason(reason)),
            (None, 1) if !self.shares => "alone: sharing is switched off".into(),
            (None, 1) if allocation.key.is_some() => {
                "alone: its size changes while frames run".into()
            }
            (None, 1) => {
                "alone: nothing else of its shape is needed only before or after it".into()
            }
            (None, count) => format!("shared: {count} lifetimes of one shape do not overlap"),
        };
        ResourceReport {
            name: self.graph[storages[0].values[0]].label.clone(),
            shape,
            usage: usage.into_iter().map(str::to_lowercase).collect(),
            bytes: storages[0].own_bytes(),
            kept: storages[0].kept.is_some(),
            reason,
            lifetimes: lifetimes.collect(),
        }
    }

    fn pass_name(&self, pass: usize) -> String {
        self.graph.step_name(self.schedule.passes[pass].steps[0])
    }

    fn keep_reason(&self, reason: KeepReason) -> String {
        match reason {
            KeepReason::Output => "it is an output".into(),
            KeepReason::Host => "it belongs to the host".into(),
            KeepReason::Uploaded => "it is filled from the CPU".into(),
            KeepReason::Zero => "it is always zero".into(),
            KeepReason::History => "it is a value of the frame before".into(),
            KeepReason::ReadNextFrame => "the next frame reads it".into(),
            KeepReason::Progressive => "it is refined over several frames".into(),
            KeepReason::ReadEachRound(step) => {
                format!("`{}` reads it in each round", self.graph.step_name(step))
            }
            KeepReason::Atlas => {
                "it is an atlas, which grows to fit and is drawn only where it changes".into()
            }
            KeepReason::InMotion => "a parameter is moving".into(),
            KeepReason::Requested => "its node expects it to change seldom".into(),
            KeepReason::OutlivesReader(step) => {
                format!(
                    "`{}` can run when it has not changed",
                    self.graph.step_name(step)
                )
            }
        }
    }

    fn copy_reason(&self, reason: CopyReason) -> String {
        match reason {
            CopyReason::Kept(reason) => {
                format!("the original is kept: {}", self.keep_reason(reason))
            }
            CopyReason::Start => "it stands in for zero at the start".into(),
            CopyReason::ReadBySameStep => "the same step also needs the original".into(),
            CopyReason::NeededLaterBy(step) => {
                format!(
                    "`{}` needs the original afterwards",
                    self.graph.step_name(step)
                )
            }
            CopyReason::SwitchedOff => "working in place is switched off".into(),
        }
    }

    fn break_reason(&self, reason: BreakReason) -> String {
        match reason {
            BreakReason::First => "it is the first".into(),
            BreakReason::Compute => "a dispatch has a pass of its own".into(),
            BreakReason::OtherAttachments => "its attachments differ".into(),
            BreakReason::NeedsCopy => "a copy must come first".into(),
            BreakReason::SamplesAttachment(value) => {
                format!("`{}` is both sampled and attached", self.graph[value].label)
            }
            BreakReason::WritesStorage => "a storage write must end before the next step".into(),
            BreakReason::OtherRounds => "only one of the two is progressive".into(),
            BreakReason::SwitchedOff => "merging is switched off".into(),
        }
    }
}

fn memory(schedule: &Schedule) -> Memory {
    let mut always_alive = 0;
    let mut born = vec![0; schedule.passes.len()];
    let mut dying = vec![0; schedule.passes.len()];
    for storage in &schedule.storages {
        match storage.passes {
            Some((first, last)) if storage.kept.is_none() => {
                born[first] += storage.own_bytes();
                dying[last] += storage.own_bytes();
            }
            _ => always_alive += storage.own_bytes(),
        }
    }
    let mut alive = always_alive;
    let mut most_alive = always_alive;
    for (born, dying) in born.into_iter().zip(dying) {
        alive += born;
        most_alive = most_alive.max(alive);
        alive -= dying;
    }
    Memory {
        with_sharing: schedule.bytes(),
        without_sharing: schedule.storages.iter().map(Storage::own_bytes).sum(),
        lower_bound: most_alive,
    }
}
