//! The frame in which each history began, from which `frame.age` counts.

use std::collections::HashMap;

use super::changes::Changes;
use super::store::Scheduled;
use crate::typed::{Origin, StepId};

/// A birth of `None` is in the next frame.
pub(super) struct Births {
    pub of_carries: Vec<Option<u64>>,
    /// When each step was last new.
    pub of_steps: Vec<Option<u64>>,
    /// For each step, that of its youngest history, or else of the youngest upstream. Empty while out of date.
    of_histories: Vec<Option<u64>>,
}

impl Births {
    pub fn new(plan: &Scheduled) -> Self {
        Self {
            of_carries: vec![None; plan.schedule.carries.len()],
            of_steps: vec![None; plan.graph.steps.len()],
            of_histories: Vec::new(),
        }
    }

    pub fn age(&self, step: StepId, frame: u64) -> u64 {
        let birth = self.of_histories[step.0].or(self.of_steps[step.0]);
        birth.map_or(0, |birth| frame.saturating_sub(birth))
    }

    /// Notes what begins in this frame.
    pub fn begin_frame(&mut self, plan: &Scheduled, changes: &Changes, frame: u64) {
        if changes.is_rewound {
            self.of_steps.fill(None);
            self.of_histories.clear();
        }
        for (index, birth) in self.of_carries.iter_mut().enumerate() {
            if birth.is_none() || changes.begins(index) {
                *birth = Some(frame);
                self.of_histories.clear();
            }
        }
        if self.of_histories.is_empty() {
            for birth in &mut self.of_steps {
                birth.get_or_insert(frame);
            }
            self.follow_histories(plan);
        }
    }

    fn follow_histories(&mut self, plan: &Scheduled) {
        let graph = &plan.graph;
        let mut of_values = HashMap::new();
        for (carry, birth) in plan.schedule.carries.iter().zip(&self.of_carries) {
            if graph[carry.to].origin == Origin::History {
                of_values.insert(carry.to, *birth);
            }
        }
        for step in &graph.steps {
            let mut own = None;
            let mut upstream = None;
            for input in step.inputs() {
                if let Some(&birth) = of_values.get(&graph.behind_start(input)) {
                    own = own.max(birth);
                } else if let Some(producer) = graph.producer(input) {
                    upstream = upstream.max(self.of_histories[producer.0]);
                }
            }
            self.of_histories.push(own.or(upstream));
        }
    }
}
