//! Picks a few settings of the parameters that, between them, send every case of every `Select` to what reads it.
//!
//! Trying every combination would take exponential time. Independent choices are varied together instead, so the
//! number of settings is about that of the longest list of choices.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use super::wiring::upstream;
use crate::expand::{FlatGraph, Wire, WireId};
use crate::signature::{FieldSpec, FieldType};

/// Values for some of the top file's parameters.
pub(crate) type Setting = BTreeMap<Arc<str>, String>;

/// `fixed` tells which parameters the caller has set, and so wants left alone.
pub(crate) fn covering_settings(flat: &FlatGraph, fixed: impl Fn(&str) -> bool) -> Vec<Setting> {
    let mut needs = Vec::new();
    let ends = flat
        .nodes
        .iter()
        .flat_map(|node| &node.links)
        .map(|link| link.wire);
    let mut followed = HashSet::new();
    for end in ends.chain(flat.outputs.iter().map(|output| output.wire)) {
        collect_routes(flat, end, &mut followed, &mut needs);
    }
    // An import may know more choices than the top file offers.
    let is_offered = |(name, value): (&Arc<str>, &String)| {
        let mut params = flat.documents[0].params();
        !params.any(|param| {
            param.name == *name
                && matches!(&param.ty, FieldType::Choice(names) if !names.contains(value))
        })
    };
    needs.retain(|need: &Setting| need.iter().all(is_offered));
    // A choice can also pick a format or a code path with no `Select`.
    for param in flat.documents[0].params() {
        let values = values_of(param);
        needs.extend(
            values
                .into_iter()
                .map(|value| Setting::from([(param.name.clone(), value)])),
        );
    }

    let mut settings = vec![own_setting(flat)];
    for mut need in needs {
        need.retain(|param, _| !fixed(param));
        match settings.iter().position(|setting| agree(setting, &need)) {
            Some(index) => settings[index].extend(need),
            None => settings.push(need),
        }
    }
    settings.split_off(1)
}

/// The one that the graph was expanded with.
pub(crate) fn own_setting(flat: &FlatGraph) -> Setting {
    let mut setting = Setting::new();
    for (param, value) in flat.documents[0].params().zip(&flat.params) {
        if let Some(value) = value {
            setting.insert(param.name.clone(), value.span.text().to_owned());
        }
    }
    setting
}

/// None, unless the parameter has few enough to try them all.
pub(super) fn values_of(param: &FieldSpec) -> Vec<String> {
    match &param.ty {
        FieldType::Choice(names) => names.clone(),
        FieldType::Bool | FieldType::Trigger => vec!["false".into(), "true".into()],
        _ => Vec::new(),
    }
}

/// Whether `more` can be added to `setting` with no change to what that has.
pub(super) fn agree(setting: &Setting, more: &Setting) -> bool {
    more.iter()
        .all(|(param, value)| setting.get(param).is_none_or(|other| other == value))
}

/// Adds, for each case upstream of `end`, the choices that lead from it to `end`.
fn collect_routes(
    flat: &FlatGraph,
    end: WireId,
    followed: &mut HashSet<WireId>,
    routes: &mut Vec<Setting>,
) {
    let mut pending = vec![(end, Setting::new())];
    let mut visited = HashSet::new();
    while let Some((wire, route)) = pending.pop() {
        // Wires may form a circle, which is an error that has been reported.
        if !visited.insert((wire, route.clone())) {
            continue;
        }
        match &flat.wires[wire.0] {
            Wire::Select(_) if !followed.insert(wire) => routes.push(route),
            Wire::Select(select) if let Some(param) = &select.root_param => {
                for case in select
                    .cases
                    .iter()
                    .filter(|case| route.get(param).is_none_or(|value| *value == case.value))
                {
                    let mut longer = route.clone();
                    longer.insert(param.clone(), case.value.clone());
                    pending.push((case.wire, longer));
                }
            }
            Wire::Select(select) => pending.push((select.chosen, route)),
            other => {
                let inner = upstream(other);
                if inner.is_empty() && !route.is_empty() {
                    routes.push(route.clone());
                }
                pending.extend(inner.into_iter().map(|inner| (inner, route.clone())));
            }
        }
    }
}
