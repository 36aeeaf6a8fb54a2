//! Decides which values outlive the frame.
//!
//! Keeping every value would spare the most work and share no memory. A value is kept where it pays: it depends on
//! nothing that changes often, and something that reads it can run for a reason that does not concern it.

use super::{KeepReason, Schedule};
use crate::profile::Profile;
use crate::triggers::{Changes, Triggers};
use crate::typed::{Graph, Origin, Source, Step, StepId};
use crate::value::ValueId;

/// For each step, all that can make it run again.
pub(super) fn triggers(graph: &Graph) -> Vec<Triggers> {
    let mut all = Vec::<Triggers>::with_capacity(graph.steps.len());
    let mut rare_sources = Vec::new();
    for step in &graph.steps {
        let mut triggers = own_triggers(step, &mut rare_sources);
        for input in step.inputs() {
            triggers |= match graph[input].origin {
                Origin::Written(producer) => all[producer.0],
                Origin::Host(_) | Origin::History => Triggers::OFTEN,
                _ => Triggers::NONE,
            };
        }
        all.push(triggers);
    }
    all
}

/// `rare_sources` numbers those that have been met so far.
fn own_triggers(step: &Step, rare_sources: &mut Vec<Source>) -> Triggers {
    let mut triggers = step.triggers;
    if step.progress.is_some() {
        triggers |= Triggers::PROGRESS;
    }
    for &(source, changes) in &step.sources {
        triggers |= match source {
            Source::Param(param) => Triggers::param(param.0),
            Source::Plan => Triggers::NONE,
            _ if changes == Changes::Often => Triggers::OFTEN,
            _ => {
                let known = rare_sources.iter().position(|&known| known == source);
                let index = known.unwrap_or(rare_sources.len());
                if known.is_none() {
                    rare_sources.push(source);
                }
                Triggers::rare_source(index)
            }
        };
    }
    triggers
}

/// For each value, why it is kept.
pub(super) fn kept_values(
    graph: &Graph,
    schedule: &Schedule,
    profile: &Profile,
) -> Vec<Option<KeepReason>> {
    let values = (0..graph.values.len()).map(ValueId);
    let mut kept: Vec<_> = values.map(|value| reason(graph, schedule, value)).collect();
    // Keeping a value that is drawn over takes a copy, so where there can be none it is made again.
    for write in schedule.live_steps().flat_map(|step| &graph[step].writes) {
        if let Some(base) = write.base
            && let Some(KeepReason::OutlivesReader(_)) = kept[base.0]
            && graph[base]
                .shape
                .texture()
                .is_some_and(|desc| !profile.can_copy(desc))
        {
            kept[base.0] = None;
        }
    }
    for carry in &schedule.carries {
        kept[carry.from.0].get_or_insert(match graph[carry.to].origin {
            Origin::History => KeepReason::ReadNextFrame,
            _ => KeepReason::Progressive,
        });
    }
    for output in &graph.outputs {
        if graph.producer(output.handle.value).is_some() {
            kept[output.handle.value.0] = Some(KeepReason::Output);
        }
    }
    kept
}

fn reason(graph: &Graph, schedule: &Schedule, value: ValueId) -> Option<KeepReason> {
    match graph[graph.behind_start(value)].origin {
        Origin::Written(producer) => reason_for_result(graph, schedule, value, producer),
        Origin::Host(_) => Some(KeepReason::Host),
        Origin::History => Some(KeepReason::History),
        Origin::State(_) => Some(KeepReason::Progressive),
        Origin::Blank | Origin::Unknown => Some(KeepReason::Zero),
    }
}

fn reason_for_result(
    graph: &Graph,
    schedule: &Schedule,
    value: ValueId,
    producer: StepId,
) -> Option<KeepReason> {
    let step = &graph[producer];
    if step.is_task() {
        return Some(KeepReason::Uploaded);
    }
    if step.atlas.is_some() {
        return Some(KeepReason::Atlas);
    }
    let readers = &schedule.consumers[value.0];
    let outsider = readers
        .iter()
        .find(|&&reader| graph[reader].progress != step.progress);
    if step.progress.is_some() {
        // A round cannot be run a second time to get its result back.
        return outsider.and(Some(KeepReason::Progressive));
    }
    if let Some(&round) = outsider {
        return Some(KeepReason::ReadEachRound(round));
    }
    if !schedule.skips_unchanged || schedule.is_on_demand[producer.0] {
        return None;
    }
    if graph[value].keep_requested {
        return Some(KeepReason::Requested);
    }
    let triggers = schedule.triggers[producer.0];
    if triggers.contains(Triggers::OFTEN) {
        return None;
    }
    let livelier = readers
        .iter()
        .find(|reader| schedule.triggers[reader.0] != triggers)?;
    Some(KeepReason::OutlivesReader(*livelier))
}
