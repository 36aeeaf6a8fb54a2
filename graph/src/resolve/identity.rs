//! Gives steps the fingerprints by which a renderer knows, in the next plan, whether their results still hold.

use std::collections::HashSet;
use std::hash::{Hash, Hasher};

use crate::hash::{Fingerprinter, fingerprint};
use crate::typed::{Carry, Graph, Groups, LinkedProgram, Origin, Source, Step, StepId, Work};
use crate::value::{Handle, ValueId};

pub(super) fn finish(graph: &mut Graph) {
    for carry in graph.carries.clone() {
        graph[carry.to].key = carried_key(graph, carry);
        if let Some(start) = carry.start {
            let started = graph[start].writes[0].handle.value;
            graph[started].key = fingerprint((graph[carry.to].key, "started"));
        }
    }
    for id in (0..graph.steps.len()).map(StepId) {
        let mut hasher = StepHasher {
            graph,
            state: Fingerprinter::new(),
        };
        hasher.step(&graph[id]);
        graph[id].fingerprint = hasher.state.finish();
    }
}

/// A history begins again when this changes. It outlives a change of a parameter, but not of the shader that writes it,
/// which may have left NaN behind, nor an edit of its start, which its author wants to see.
fn carried_key(graph: &Graph, carry: Carry) -> u64 {
    let mut hasher = StepHasher {
        graph,
        state: Fingerprinter::new(),
    };
    hasher.fact((graph[carry.to].key, graph[carry.from].key));
    if graph[carry.to].origin != Origin::History {
        return hasher.state.finish();
    }
    if let Some(writer) = graph.producer(carry.from) {
        for program in graph[writer].programs() {
            hasher.shaders(program);
        }
    }
    if let Some(start) = carry.start {
        hasher.upstream(start);
    }
    hasher.state.finish()
}

/// Hashes values by their keys, since their ids differ from plan to plan.
struct StepHasher<'a> {
    graph: &'a Graph,
    state: Fingerprinter,
}

impl StepHasher<'_> {
    fn step(&mut self, step: &Step) {
        self.fact(step.fingerprint);
        for source in &step.sources {
            // A task that reads a parameter finds out by itself whether its value is another.
            if !matches!(source, (Source::Param(_), _)) {
                self.fact(source);
            }
        }
        for read in &step.reads {
            self.handle(read.handle);
        }
        for write in &step.writes {
            self.handle(write.handle);
            self.value(write.base);
            if let Some(wgpu::Color { r, g, b, a }) = write.base.map(|base| self.graph[base].clear)
            {
                self.fact([r, g, b, a].map(f64::to_bits));
            }
        }
        self.value(step.condition);
        self.value(step.draw_condition);
        if let Some(progress) = step.progress {
            self.fact(self.graph[progress].rounds);
            self.value(self.graph[progress].reported_in);
        }
        for program in step.programs() {
            self.fact((program.key, program.stencil_reference));
            // `reads` does not say which variable gets what.
            for handle in program.resources() {
                self.handle(handle);
            }
            for vertices in &program.vertices {
                self.value(Some(vertices.value));
            }
        }
        match step.work {
            Work::Compute {
                groups: Groups::Direct(groups),
                ..
            } => self.fact(groups),
            Work::Compute {
                groups: Groups::Indirect(_, offset),
                ..
            } => self.fact(offset),
            _ => {}
        }
    }

    /// All that a step's result is made from in the same frame, apart from the parameters.
    fn upstream(&mut self, last: StepId) {
        let graph = self.graph;
        let mut seen = HashSet::from([last]);
        let mut unvisited = vec![last];
        while let Some(id) = unvisited.pop() {
            self.fact(graph[id].fingerprint);
            for program in graph[id].programs() {
                self.shaders(program);
                self.fact(program.fixed_uniforms());
            }
            for producer in graph[id].inputs().filter_map(|value| graph.producer(value)) {
                if seen.insert(producer) {
                    unvisited.push(producer);
                }
            }
        }
    }

    fn shaders(&mut self, program: &LinkedProgram) {
        for stage in &program.stages {
            self.fact(stage.module.hash);
        }
    }

    fn fact(&mut self, fact: impl Hash) {
        fact.hash(&mut self.state);
    }

    fn handle(&mut self, handle: Handle) {
        let value = &self.graph[handle.value];
        self.fact((value.key, value.shape, handle.region));
    }

    fn value(&mut self, value: Option<ValueId>) {
        self.fact(value.map(|value| self.graph[value].key));
    }
}
