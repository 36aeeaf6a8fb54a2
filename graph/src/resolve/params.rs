//! Lists what each parameter of the top pipeline feeds.

use ronder_source::{Code, Diagnostic, Diagnostics};

use crate::expand::FlatGraph;
use crate::formula::ParamId;
use crate::node::Session;
use crate::signature::FieldType;
use crate::typed::{Graph, MemberAt, ParamUses, SlotSource, StepId};

pub(super) fn uses(flat: &FlatGraph, graph: &Graph, session: &Session) -> Vec<ParamUses> {
    let mut uses = vec![ParamUses::default(); flat.params.len()];
    for (index, uses) in uses.iter_mut().enumerate() {
        let id = ParamId(index);
        uses.shapes_graph = flat.deciding_params.contains(&id) || session.is_shaping(id);
    }
    for check in flat.checks.iter().chain(&graph.checks) {
        for id in check.formula.params() {
            uses[id.0].checks.push(check.clone());
        }
    }
    for step in (0..graph.steps.len()).map(StepId) {
        for place in live_members(graph, step) {
            for id in place.member.formula.params() {
                uses[id.0].members.push(place.clone());
            }
        }
    }
    uses
}

fn live_members(graph: &Graph, step: StepId) -> Vec<MemberAt> {
    let mut found = Vec::new();
    for (program, linked) in graph[step].programs().iter().enumerate() {
        for (slot, binding) in linked.slots.iter().enumerate() {
            let SlotSource::Uniform { live, .. } = &binding.source else {
                continue;
            };
            for member in live {
                found.push(MemberAt {
                    step,
                    program,
                    slot,
                    member: member.clone(),
                });
            }
        }
    }
    found
}

/// No plan can be built in the one frame for which a trigger is true.
pub(super) fn check_triggers(flat: &FlatGraph, uses: &[ParamUses], report: &mut Diagnostics) {
    let document = &flat.documents[0];
    let spans = &document.field_spans[document.fields.len() - uses.len()..];
    for ((param, span), uses) in document.params().zip(spans).zip(uses) {
        if param.ty == FieldType::Trigger && uses.shapes_graph {
            let message = format!(
                "the trigger `{}` lasts one frame, so it cannot shape the graph",
                param.name
            );
            let help = "pass it only to a `reset` or to `var<uniform> params`, or make it a `Bool`";
            report.push(
                Diagnostic::error(Code::BadValue, message)
                    .at(span)
                    .with_help(help),
            );
        }
    }
}
