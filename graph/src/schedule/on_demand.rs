//! Finds the steps that only make the start of a history. They run when it begins, and their results are not kept.

use std::collections::HashSet;

use super::Schedule;
use crate::typed::{Graph, StepId};

pub(super) fn steps(graph: &Graph, schedule: &Schedule) -> Vec<bool> {
    let mut lasting: HashSet<_> = schedule.carries.iter().map(|carry| carry.from).collect();
    lasting.extend(graph.outputs.iter().map(|output| output.handle.value));

    let mut is_on_demand = vec![false; graph.steps.len()];
    for (index, step) in graph.steps.iter().enumerate().rev() {
        let can_repeat =
            !step.is_task() && !step.is_start() && step.progress.is_none() && step.atlas.is_none();
        if !can_repeat || step.outputs().any(|value| lasting.contains(&value)) {
            continue;
        }
        // A new start begins the rounds of a progressive node again, so that one is needed whenever it changes.
        let can_wait = |reader: &StepId| {
            is_on_demand[reader.0] || graph[*reader].is_start() && graph[*reader].progress.is_none()
        };
        let mut readers = step
            .outputs()
            .flat_map(|value| &schedule.consumers[value.0])
            .peekable();
        is_on_demand[index] = readers.peek().is_some() && readers.all(can_wait);
    }
    is_on_demand
}
