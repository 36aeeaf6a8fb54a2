//! Decides which passes run in a frame. The work grows with what has changed, not with the plan.

use fixedbitset::FixedBitSet;

use super::changes::{Changes, Rounds};
use super::store::Store;
use crate::schedule::{self, Schedule};
use crate::typed::{Carry, Graph, Origin, ProgressId, StepId};
use crate::value::ValueId;

/// The work of one frame, after its tasks have run. One agenda serves every frame of a plan.
pub(crate) struct Agenda {
    /// Done before the passes, in this order.
    pub handovers: Vec<Handover>,
    /// The passes that run.
    pub runs: FixedBitSet,
    /// The steps whose results change.
    is_active: FixedBitSet,
    /// The progressive nodes that run a round.
    is_advancing: FixedBitSet,
    /// For each step.
    links: Vec<Links>,
    /// For each progressive node, its live steps.
    round_steps: Vec<Vec<StepId>>,
    /// The passes whose steps all have a condition.
    is_conditional: FixedBitSet,
    /// Kept here, so that a frame allocates nothing.
    unvisited: Vec<usize>,
}

/// All that the agenda needs of a step, packed closely.
struct Links {
    readers: Vec<StepId>,
    pass: Option<usize>,
    progress: Option<ProgressId>,
    is_atlas: bool,
    is_on_demand: bool,
    /// The carry whose start it is.
    starts: Option<usize>,
}

#[derive(Clone, Copy)]
pub(crate) enum Handover {
    /// The source is about to be written again, so it can trade places with its history.
    Swap(Carry),
    Copy(Carry),
    Zero(ValueId),
}

impl Agenda {
    pub(super) fn new(graph: &Graph, schedule: &Schedule) -> Self {
        let mut links = Vec::with_capacity(graph.steps.len());
        for (index, step) in graph.steps.iter().enumerate() {
            links.push(Links {
                readers: schedule::readers(graph, schedule, StepId(index)),
                pass: schedule.pass_of[index],
                progress: step.progress,
                is_atlas: step.atlas.is_some(),
                is_on_demand: schedule.is_on_demand[index],
                starts: None,
            });
        }
        for (index, carry) in schedule.carries.iter().enumerate() {
            if let Some(step) = carry.start {
                links[step.0].starts = Some(index);
            }
        }
        let mut round_steps = vec![Vec::new(); graph.progress.len()];
        for step in schedule.live_steps() {
            if let Some(progress) = graph[step].progress {
                round_steps[progress.0].push(step);
            }
        }
        let mut is_conditional = FixedBitSet::with_capacity(schedule.passes.len());
        for (index, pass) in schedule.passes.iter().enumerate() {
            let has_condition = |&step: &StepId| graph[step].condition.is_some();
            is_conditional.set(index, pass.steps.iter().all(has_condition));
        }
        Self {
            handovers: Vec::new(),
            runs: FixedBitSet::with_capacity(schedule.passes.len()),
            is_active: FixedBitSet::with_capacity(graph.steps.len()),
            is_advancing: FixedBitSet::with_capacity(graph.progress.len()),
            links,
            round_steps,
            is_conditional,
            unvisited: Vec::new(),
        }
    }

    /// `fingerprints` has one for each step.
    pub(super) fn draw_up(&mut self, store: &Store, changes: &mut Changes, fingerprints: &[u64]) {
        let graph = &store.plan.graph;
        let schedule = &store.plan.schedule;
        for (index, carry) in schedule.carries.iter().enumerate() {
            if is_due(graph, changes, index, *carry) {
                changes.mark_changed(schedule, carry.to);
            }
        }
        self.find_active_steps(store, changes, fingerprints);
        self.find_running_passes(store, changes);

        self.handovers.clear();
        for (index, &carry) in schedule.carries.iter().enumerate() {
            if is_due(graph, changes, index, carry) {
                let handover = if changes.begins(index) {
                    begin(carry)
                } else {
                    Some(self.hand_over_history(store, carry))
                };
                self.handovers.extend(handover);
            }
        }
        for &carry in &schedule.carries {
            if let Some(handover) = self.hand_over_state(store, changes, carry) {
                self.handovers.push(handover);
            }
        }
    }

    /// Notes that the agenda was carried out.
    pub(super) fn finish(&self, store: &Store, changes: &mut Changes) {
        let graph = &store.plan.graph;
        for progress in self.is_advancing.ones() {
            changes.rounds[progress].done += 1;
        }
        for (index, carry) in store.plan.schedule.carries.iter().enumerate() {
            let has_changed = match graph.producer(carry.from) {
                Some(step) => self.is_active[step.0] || changes.is_uploaded[carry.from.0],
                None => false,
            };
            let is_history = graph[carry.to].origin == Origin::History;
            let moves_on = has_changed || changes.begins(index);
            changes.is_due.set(index, is_history && moves_on);
        }
        changes.is_pending.clear();
        changes.is_lost.clear();
        changes.is_uploaded.clear();
        changes.is_unstarted.clear();
        changes.is_rewound = false;
    }

    /// How far the slowest progressive node is, from 0 to 1.
    pub(super) fn progress(&self, graph: &Graph, changes: &Changes) -> f32 {
        let mut least = 1.0f32;
        for (index, rounds) in changes.rounds.iter().enumerate() {
            if !self.round_steps[index].is_empty() {
                let share = rounds.done as f32 / graph.progress[index].rounds as f32;
                least = least.min(share.max(rounds.reported.get()));
            }
        }
        least
    }

    /// Follows each change downstream.
    fn find_active_steps(&mut self, store: &Store, changes: &mut Changes, fingerprints: &[u64]) {
        self.is_active.clear();
        self.is_advancing.clear();
        self.unvisited.extend(changes.is_pending.ones());
        for (index, rounds) in changes.rounds.iter().enumerate() {
            let most = store.plan.graph.progress[index].rounds;
            if rounds.done < most && rounds.reported.get() < 1.0 {
                self.advance(ProgressId(index));
            }
        }
        while let Some(step) = self.unvisited.pop() {
            let links = &self.links[step];
            if let Some(progress) = links.progress {
                changes.rounds[progress.0] = Rounds::default();
                self.advance(progress);
                continue;
            }
            if self.is_active[step] {
                continue;
            }
            // A new start is no change to a history that is under way.
            if let Some(index) = links.starts
                && !is_due(
                    &store.plan.graph,
                    changes,
                    index,
                    store.plan.schedule.carries[index],
                )
            {
                continue;
            }
            if links.is_atlas
                && let Some(redraw) = store.redraw(StepId(step), fingerprints[step])
                && redraw.stale.is_empty()
            {
                continue;
            }
            self.activate(step);
        }
    }

    fn advance(&mut self, progress: ProgressId) {
        if self.round_steps[progress.0].is_empty() || self.is_advancing.put(progress.0) {
            return;
        }
        for index in 0..self.round_steps[progress.0].len() {
            self.activate(self.round_steps[progress.0][index].0);
        }
    }

    fn activate(&mut self, step: usize) {
        self.is_active.insert(step);
        let readers = self.links[step].readers.iter();
        self.unvisited.extend(readers.map(|reader| reader.0));
    }

    /// Adds the passes upstream whose results were not kept.
    fn find_running_passes(&mut self, store: &Store, changes: &Changes) {
        let schedule = &store.plan.schedule;
        self.runs.clear();
        for step in self.is_active.ones() {
            if !self.links[step].is_on_demand {
                self.unvisited.extend(self.links[step].pass);
            }
        }
        for step in changes.is_lost.ones() {
            if self.links[step].progress.is_none() {
                self.unvisited.extend(self.links[step].pass);
            }
        }
        if !schedule.skips_unchanged {
            for links in &self.links {
                if links.progress.is_none() {
                    self.unvisited.extend(links.pass);
                }
            }
        }
        while let Some(pass) = self.unvisited.pop() {
            if self.runs[pass]
                || self.is_needless(store, pass)
                || self.is_past_start(store, changes, pass)
            {
                continue;
            }
            self.runs.insert(pass);
            self.unvisited.extend(&schedule.passes[pass].forces);
        }
    }

    /// Whether the pass starts a history or a state that is under way.
    fn is_past_start(&self, store: &Store, changes: &Changes, pass: usize) -> bool {
        let links = &self.links[store.plan.schedule.passes[pass].steps[0].0];
        match (links.starts, links.progress) {
            (None, _) => false,
            (Some(carry), None) => !changes.begins(carry),
            (Some(_), Some(progress)) => changes.rounds[progress.0].done > 0,
        }
    }

    pub fn is_needless(&self, store: &Store, pass: usize) -> bool {
        let is_switched_off = |&step: &StepId| {
            let condition = store.plan.graph[step].condition;
            condition.is_some_and(|value| store.data(value) == Some(&false))
        };
        self.is_conditional[pass]
            && store.plan.schedule.passes[pass]
                .steps
                .iter()
                .all(is_switched_off)
    }

    fn hand_over_history(&self, store: &Store, carry: Carry) -> Handover {
        let is_rewritten = store.plan.graph.producer(carry.from).is_some_and(|step| {
            let links = &self.links[step.0];
            let runs = links.pass.is_some_and(|pass| self.runs[pass]);
            runs && self.is_active[step.0] && links.progress.is_none()
        });
        let carries = store.plan.schedule.carries.iter();
        let histories = carries.filter(|other| other.from == carry.from).count();
        if is_rewritten && histories == 1 {
            Handover::Swap(carry)
        } else {
            Handover::Copy(carry)
        }
    }

    fn hand_over_state(&self, store: &Store, changes: &Changes, carry: Carry) -> Option<Handover> {
        let Origin::State(progress) = store.plan.graph[carry.to].origin else {
            return None;
        };
        let storage_of = &store.plan.schedule.storage_of;
        if !self.is_advancing[progress.0] {
            None
        } else if changes.rounds[progress.0].done == 0 {
            begin(carry)
        } else if storage_of[carry.from.0] != storage_of[carry.to.0] {
            Some(Handover::Copy(carry))
        } else {
            None
        }
    }
}

/// Whether a history moves on in this frame.
fn is_due(graph: &Graph, changes: &Changes, index: usize, carry: Carry) -> bool {
    graph[carry.to].origin == Origin::History && (changes.is_due[index] || changes.begins(index))
}

/// A start has a pass of its own.
fn begin(carry: Carry) -> Option<Handover> {
    match carry.start {
        Some(_) => None,
        None => Some(Handover::Zero(carry.to)),
    }
}
