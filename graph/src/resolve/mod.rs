//! Resolve: wires are traced and type-checked, nodes are ordered, and each declares its work in the typed graph.

mod branches;
mod declare;
mod identity;
mod order;
mod pairs;
mod params;
#[cfg(test)]
mod tests;
mod wanted;
mod wiring;

use ronder_source::Diagnostics;

use crate::expand::FlatGraph;
use crate::node::{Declared, RustKinds, Session};
use wiring::Wiring;

pub(crate) use branches::{Setting, covering_settings, own_setting};
pub(crate) use pairs::Pairing;

/// Which nodes are declared.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    /// Those that a wanted output needs. The others load no shader or file.
    Needed,
    All,
}

/// The type of each of the top file's outputs.
pub(crate) fn output_types(flat: &FlatGraph, report: &mut Diagnostics) -> Vec<std::sync::Arc<str>> {
    let wiring = Wiring::trace(flat, report);
    flat.outputs
        .iter()
        .map(|output| wiring[output.wire].ty.clone().unwrap_or_default())
        .collect()
}

/// The graph is whole only if no error was added to `report`.
pub(crate) fn resolve(
    flat: &FlatGraph,
    kinds: &RustKinds,
    session: &Session,
    reach: Reach,
    report: &mut Diagnostics,
) -> Declared {
    let wiring = Wiring::trace(flat, report);
    let wanted = wanted::find(flat, &wiring, session.options, reach, report);
    let order = order::order(flat, &wiring, &wanted, reach, report);
    let pipeline = declare::Pipeline {
        session,
        kinds,
        flat,
        wiring: &wiring,
    };
    let mut declared = declare::declare_all(pipeline, &order, &wanted, report);
    identity::finish(&mut declared.graph);
    declared.graph.params = params::uses(flat, &declared.graph, session);
    params::check_triggers(flat, &declared.graph.params, report);
    declared
}
