//! Numbers that nodes report about their work. Those from the GPU are read back without waiting.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use wgpu::BufferUsages;

use super::context::{Context, lock};
use crate::Plan;
use crate::typed::{Graph, Step};

/// A number that a node reported the last time that it ran, such as the objects that it culled.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Count {
    /// The node's name.
    pub node: String,
    /// What it counted.
    pub name: &'static str,
    /// How many.
    pub value: u64,
}

#[derive(Clone, Default)]
pub(super) struct Counter(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    /// By the key of the step that reported them.
    latest: BTreeMap<u64, Vec<(&'static str, u64)>>,
    /// `None` unless the host wants the GPU's counts.
    free_buffers: Option<Vec<wgpu::Buffer>>,
    in_flight: usize,
}

impl Counter {
    pub fn set_reading_back(&self, on: bool) {
        lock(&self.0).free_buffers = on.then(Vec::new);
    }

    pub fn is_waiting(&self) -> bool {
        lock(&self.0).in_flight > 0
    }

    pub fn report(&self, step: &Step, counts: Vec<(&'static str, u64)>) {
        let latest = &mut lock(&self.0).latest;
        if counts.is_empty() {
            latest.remove(&step.key)
        } else {
            latest.insert(step.key, counts)
        };
    }

    pub fn retain(&self, graph: &Graph) {
        lock(&self.0).latest.retain(|&key, _| graph.steps.iter().any(|step| step.key == key));
    }

    pub fn latest(&self, plan: &Plan) -> Vec<Count> {
        let (state, graph) = (lock(&self.0), &plan.graph);
        let live = graph.steps.iter().zip(&plan.schedule.is_live).filter(|(_, is_live)| **is_live);
        let reported = live.filter_map(|(step, _)| Some((&graph[step.node].name, state.latest.get(&step.key)?)));
        reported
            .flat_map(|(node, counts)| {
                counts.iter().map(|&(name, value)| Count { node: node.to_string(), name, value })
            })
            .collect()
    }

    pub fn read_back(
        &self,
        context: &Context,
        encoder: &mut wgpu::CommandEncoder,
        step: &Step,
        source: &wgpu::Buffer,
        names: &'static [&'static str],
    ) {
        let (bytes, mut state) = (source.size().min(4 * names.len() as u64), lock(&self.0));
        let Some(free) = &mut state.free_buffers else { return };
        let buffer = match free.iter().position(|buffer| buffer.size() == bytes) {
            Some(index) => free.swap_remove(index),
            None => context.buffer("counts", bytes, BufferUsages::MAP_READ | BufferUsages::COPY_DST),
        };
        state.in_flight += 1;
        drop(state);
        encoder.copy_buffer_to_buffer(source, 0, &buffer, 0, bytes);
        let (counter, key) = (self.clone(), step.key);
        encoder.map_buffer_on_submit(&buffer.clone(), wgpu::MapMode::Read, .., move |mapped| {
            let mut state = lock(&counter.0);
            state.in_flight -= 1;
            let Some(bytes) = mapped.ok().and_then(|()| buffer.get_mapped_range(..).ok()) else { return };
            let values = bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word).into());
            state.latest.insert(key, names.iter().copied().zip(values).collect());
            drop(bytes);
            buffer.unmap();
            state.free_buffers.iter_mut().for_each(|free| free.push(buffer.clone()));
        });
    }
}
