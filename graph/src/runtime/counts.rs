//! What nodes report about their work: counts, hints, warnings and progress. What comes from the GPU is read back without waiting.

use std::collections::{BTreeMap, HashSet};
use std::sync::{Arc, Mutex};

use ronder_source::Diagnostics;
use wgpu::BufferUsages;

use crate::gpu::{Context, read_on_submit};
use crate::schedule::Schedule;
use crate::sync::lock;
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

/// What a node knows of a parameter once it has seen its data.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hint {
    /// The value that `None` comes to.
    pub value: f64,
    /// The values that are worth trying.
    pub range: std::ops::RangeInclusive<f64>,
}

/// How far a progressive node has said that it is. Clones share the number.
#[derive(Clone, Default)]
pub(crate) struct Reported(Arc<Mutex<f32>>);

impl Reported {
    pub fn get(&self) -> f32 {
        *lock(&self.0)
    }
}

#[derive(Clone, Default)]
pub(crate) struct Counter(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    /// By the key of the step that reported them.
    latest: BTreeMap<u64, Vec<(&'static str, u64)>>,
    hints: BTreeMap<String, Hint>,
    /// By the key of the task.
    warnings: BTreeMap<u64, Diagnostics>,
    /// Whether the host wants the GPU's counts.
    is_reading_back: bool,
    free_buffers: Vec<wgpu::Buffer>,
    in_flight: usize,
    /// Of those, the ones that a task reads.
    awaited: usize,
    /// Counts that a task reads have changed since it ran.
    has_news: bool,
}

impl Counter {
    pub fn set_reading_back(&self, on: bool) {
        lock(&self.0).is_reading_back = on;
    }

    pub fn take_news(&self) -> bool {
        std::mem::take(&mut lock(&self.0).has_news)
    }

    /// Whether a task may yet find that the last frame was incomplete.
    pub fn is_unsettled(&self) -> bool {
        let state = lock(&self.0);
        state.has_news || state.awaited > 0
    }

    pub fn of_step(&self, step: &Step, name: &str) -> Option<u64> {
        lock(&self.0)
            .latest
            .get(&step.key)?
            .iter()
            .find(|count| count.0 == name)
            .map(|count| count.1)
    }

    pub fn set_hint(&self, parameter: &str, hint: Hint) {
        lock(&self.0).hints.insert(parameter.into(), hint);
    }

    pub fn hint(&self, parameter: &str) -> Option<Hint> {
        lock(&self.0).hints.get(parameter).cloned()
    }

    /// Counts that made a task fail would do so for ever, since the pass that renews them comes after it.
    pub fn forget_node(&self, graph: &Graph, failed: &Step) {
        let mut state = lock(&self.0);
        for step in &graph.steps {
            if step.node == failed.node {
                state.latest.remove(&step.key);
            }
        }
    }

    pub fn forget_step(&self, step: &Step) {
        lock(&self.0).latest.remove(&step.key);
    }

    pub fn is_waiting(&self) -> bool {
        lock(&self.0).in_flight > 0
    }

    pub fn warnings(&self, graph: &Graph, schedule: &Schedule) -> Diagnostics {
        let state = lock(&self.0);
        let mut all = Diagnostics::new();
        for step in schedule.live_steps() {
            if let Some(warnings) = state.warnings.get(&graph[step].key) {
                all.extend(warnings.iter().cloned());
            }
        }
        all
    }

    pub fn report(&self, step: &Step, counts: Vec<(&'static str, u64)>, warnings: Diagnostics) {
        let mut state = lock(&self.0);
        state.warnings.insert(step.key, warnings);
        state.latest.insert(step.key, counts);
    }

    pub fn retain(&self, graph: &Graph) {
        let keys: HashSet<_> = graph.steps.iter().map(|step| step.key).collect();
        let mut state = lock(&self.0);
        state.latest.retain(|key, _| keys.contains(key));
        state.warnings.retain(|key, _| keys.contains(key));
    }

    pub fn latest(&self, graph: &Graph, schedule: &Schedule) -> Vec<Count> {
        let state = lock(&self.0);
        let mut all = Vec::new();
        for step in schedule.live_steps().map(|step| &graph[step]) {
            for &(name, value) in state.latest.get(&step.key).into_iter().flatten() {
                let node = graph[step.node].name.to_string();
                all.push(Count { node, name, value });
            }
        }
        all
    }

    pub fn read_back(
        &self,
        context: &Context,
        encoder: &mut wgpu::CommandEncoder,
        step: &Step,
        source: &wgpu::Buffer,
        names: &'static [&'static str],
        is_awaited: bool,
    ) {
        if !lock(&self.0).is_reading_back && !is_awaited {
            return;
        }
        lock(&self.0).awaited += usize::from(is_awaited);
        let key = step.key;
        self.read_words(
            context,
            encoder,
            source,
            names.len(),
            move |state, words| {
                state.awaited -= usize::from(is_awaited);
                state.has_news |= is_awaited;
                state.latest.insert(
                    key,
                    names
                        .iter()
                        .copied()
                        .zip(words.into_iter().map(u64::from))
                        .collect(),
                );
            },
        );
    }

    pub fn read_progress(
        &self,
        context: &Context,
        encoder: &mut wgpu::CommandEncoder,
        source: &wgpu::Buffer,
        reported: Reported,
    ) {
        self.read_words(context, encoder, source, 1, move |_, words| {
            *lock(&reported.0) = words.first().map_or(0.0, |&bits| f32::from_bits(bits))
        });
    }

    /// `receive` gets no words if the frame was dropped, or the device lost.
    fn read_words(
        &self,
        context: &Context,
        encoder: &mut wgpu::CommandEncoder,
        source: &wgpu::Buffer,
        count: usize,
        receive: impl FnOnce(&mut State, Vec<u32>) + Send + 'static,
    ) {
        let bytes = source.size().min(4 * count as u64);
        let mut state = lock(&self.0);
        let buffer = match state
            .free_buffers
            .iter()
            .position(|buffer| buffer.size() == bytes)
        {
            Some(index) => state.free_buffers.swap_remove(index),
            None => context.buffer(
                "counts",
                bytes,
                BufferUsages::MAP_READ | BufferUsages::COPY_DST,
            ),
        };
        state.in_flight += 1;
        drop(state);
        encoder.copy_buffer_to_buffer(source, 0, &buffer, 0, bytes);
        let counter = self.clone();
        read_on_submit(encoder, &buffer.clone(), move |bytes| {
            let words = bytes.map(|bytes| bytemuck::pod_collect_to_vec(&bytes));
            let mut state = lock(&counter.0);
            state.in_flight -= 1;
            if words.is_some() {
                state.free_buffers.push(buffer);
            }
            receive(&mut state, words.unwrap_or_default());
        });
    }
}
