//! Joins neighbouring steps that have the same attachments into one pass.

use super::order::Ordered;
use super::{BreakReason, Pass, Schedule};
use crate::typed::{Access, Attachment, Graph, Step, Work};

pub(super) fn form_passes(
    graph: &Graph,
    schedule: &mut Schedule,
    ordered: Vec<Ordered>,
    merge: bool,
) {
    for Ordered { step, copies } in ordered {
        let before = schedule.passes.last().and_then(|pass| pass.steps.last());
        let starts = match before {
            None => Some(BreakReason::First),
            Some(_) if !copies.is_empty() => Some(BreakReason::NeedsCopy),
            Some(&before) => match break_reason(schedule, &graph[before], &graph[step]) {
                None if !merge => Some(BreakReason::SwitchedOff),
                reason => reason,
            },
        };
        if let Some(starts) = starts {
            schedule.passes.push(Pass {
                steps: vec![step],
                copies,
                zeroings: Vec::new(),
                attachments: Vec::new(),
                starts,
                forces: Vec::new(),
            });
        } else if let Some(pass) = schedule.passes.last_mut() {
            pass.steps.push(step);
        }
    }
}

fn break_reason(schedule: &Schedule, before: &Step, step: &Step) -> Option<BreakReason> {
    let place = |attachment: &Attachment| {
        (
            schedule.storage_of[attachment.handle.value.0],
            attachment.handle.region,
        )
    };
    let both = [before, step];
    let sampled_attachment = both.iter().flat_map(|step| &step.reads).find(|read| {
        let storage = schedule.storage_of[read.handle.value.0];
        read.access != Access::Attachment
            && step
                .attachments()
                .iter()
                .any(|attachment| place(attachment).0 == storage)
    });
    let resolved = step
        .attachments()
        .iter()
        .find_map(|attachment| attachment.resolves);
    if both
        .iter()
        .any(|step| matches!(step.work, Work::Compute { .. }))
    {
        Some(BreakReason::Compute)
    } else if before.progress.is_none()
        && before
            .attachments()
            .iter()
            .any(|own| Some(own.handle.value) == resolved)
    {
        None
    } else if !before
        .attachments()
        .iter()
        .map(place)
        .eq(step.attachments().iter().map(place))
    {
        Some(BreakReason::OtherAttachments)
    } else if let Some(read) = sampled_attachment {
        Some(BreakReason::SamplesAttachment(read.handle.value))
    } else if both
        .iter()
        .any(|step| step.storage_writes().next().is_some())
    {
        Some(BreakReason::WritesStorage)
    } else if before.progress != step.progress {
        Some(BreakReason::OtherRounds)
    } else {
        None
    }
}
