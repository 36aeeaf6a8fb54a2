//! Keeps what the steps behind a moving parameter read, so that dragging it reruns nothing before them.

use super::{KeepReason, Schedule};
use crate::triggers::Triggers;
use crate::typed::{Graph, Origin, StepId};
use crate::value::ValueId;

/// Adds to `kept`, and returns whether there was anything to add.
pub(super) fn keep_inputs(
    graph: &Graph,
    schedule: &Schedule,
    moving: Triggers,
    kept: &mut [Option<KeepReason>],
) -> bool {
    if moving == Triggers::NONE || !schedule.skips_unchanged {
        return false;
    }
    let moved_by = moved_by(graph, schedule, moving);
    let mut has_added = false;
    for (value, reason) in kept.iter_mut().enumerate() {
        let Some(producer) = graph.producer(ValueId(value)) else {
            continue;
        };
        if reason.is_some()
            || graph[producer].progress.is_some()
            || schedule.is_on_demand[producer.0]
        {
            continue;
        }
        let is_livelier = |reader: &StepId| moved_by[reader.0] != moved_by[producer.0];
        if schedule.consumers[value].iter().any(is_livelier) {
            *reason = Some(KeepReason::InMotion);
            has_added = true;
        }
    }
    has_added
}

/// For each step, the moving parameters that make it run, in the same frame or through a history.
fn moved_by(graph: &Graph, schedule: &Schedule, moving: Triggers) -> Vec<Triggers> {
    let mut moved_by: Vec<_> = schedule
        .triggers
        .iter()
        .map(|all| all.among(moving))
        .collect();
    let mut histories = vec![Vec::new(); graph.steps.len()];
    for carry in &schedule.carries {
        if graph[carry.to].origin == Origin::History
            && let Some(source) = graph.producer(carry.from)
        {
            histories[source.0].push(carry.to);
        }
    }
    let mut unvisited: Vec<_> = schedule.live_steps().collect();
    while let Some(step) = unvisited.pop() {
        let params = moved_by[step.0];
        for value in graph[step]
            .outputs()
            .chain(histories[step.0].iter().copied())
        {
            for &reader in &schedule.consumers[value.0] {
                if !moved_by[reader.0].contains(params) {
                    moved_by[reader.0] |= params;
                    unvisited.push(reader);
                }
            }
        }
    }
    moved_by
}
