//! Wires that are written as names.

use std::collections::HashSet;

use std::sync::Arc;

use ronder_source::ron::{Expr, ExprKind};
use ronder_source::{Code, Diagnostic, suggest};

use super::{Expander, Mention, OfRound, Ports, Scope, Wire, WireId};

const PICTURE_ENDINGS: [&str; 6] = ["png", "jpg", "jpeg", "webp", "hdr", "exr"];

impl Expander<'_> {
    /// Reads `"node"`, `"node.port"`, `Previous(…)`, `Round(…)`, `Carried` or `None`.
    pub(super) fn wire(&mut self, scope: &mut Scope, expr: &Expr) -> WireId {
        let wire = match (&expr.kind, expr.name()) {
            (ExprKind::Text(_), _) => return self.mention(scope, expr, None),
            (ExprKind::Name(_), Some("None")) => Wire::Unwired(expr.span.clone()),
            (ExprKind::Name(_), Some("Carried")) => {
                let id = self.add_wire(Wire::Broken);
                scope.carried_mentions.push((id, expr.span.clone()));
                return id;
            }
            (ExprKind::Tuple(..) | ExprKind::Record(..), Some("Previous")) => {
                match self.previous(scope, expr) {
                    Some(previous) => Wire::Previous(Box::new(previous)),
                    None => Wire::Broken,
                }
            }
            (_, Some("Round" | "Carried")) => match self.round_wire(scope, expr) {
                Some(id) => return id,
                None => Wire::Broken,
            },
            (kind, _) => {
                let help = match kind {
                    ExprKind::Name(name) => format!("write \"{name}\" in quotes"),
                    _ => "an input is \"node\", \"node.port\", Previous(…), Round(…), Carried or None".into(),
                };
                scope
                    .report
                    .push(expr.mismatch("the name of a node").with_help(help));
                Wire::Broken
            }
        };
        self.add_wire(wire)
    }

    fn round_wire(&mut self, scope: &mut Scope, expr: &Expr) -> Option<WireId> {
        let kind = expr.name().unwrap_or_default();
        let [name, round] = scope
            .report
            .keep(expr.arguments(&format!("{kind}(\"node\", k)")))?;
        scope.report.keep(name.text())?;
        let number = self.deciding_number(scope, round)?;
        let round = OfRound {
            number: Expr {
                kind: number.kind,
                span: round.span.clone(),
            },
            is_carried: kind == "Carried",
        };
        Some(self.mention(scope, name, Some(round)))
    }

    fn mention(&mut self, scope: &mut Scope, name: &Expr, round: Option<OfRound>) -> WireId {
        let wire = self.add_wire(Wire::Broken);
        scope.named.push(Mention {
            wire,
            name: name.clone(),
            round,
        });
        wire
    }

    pub(super) fn look_up_names(&mut self, scope: &mut Scope) {
        // A round that is wrong in a `Repeat` is wrong by another number in each of its rounds.
        let mut mistaken = HashSet::new();
        for Mention { wire, name, round } in std::mem::take(&mut scope.named) {
            let text = name.text().unwrap_or_default();
            let found = match &round {
                Some(round) => self.look_up_round(scope, text, round),
                None => self.look_up(scope, text),
            };
            match found {
                Ok(Some(target)) => self.graph.wires[wire.0] = Wire::Named(name.span, target),
                Ok(None) => self.graph.dead_ends.push(name.span),
                Err(error) if mistaken.insert(name.span.bytes().start) => {
                    scope.report.push(error.or_at(&name.span))
                }
                Err(_) => {}
            }
        }
    }

    fn look_up_round(
        &self,
        scope: &Scope,
        text: &str,
        round: &OfRound,
    ) -> Result<Option<WireId>, Diagnostic> {
        let (node, port) = split_port(text);
        if self.look_up(scope, node)?.is_none() {
            return Ok(None);
        }
        let whole_name = format!("{}{node}", scope.prefix);
        let Some(handed) = self.handed.get(&*whole_name) else {
            let message = format!("`{node}` is no `Repeat`, so it has no rounds");
            return Err(Diagnostic::error(Code::BadValue, message)
                .with_help(format!("write just \"{text}\"")));
        };
        let number = round.number.read::<i64>()?;
        let count = handed.len();
        if let Ok(number) = usize::try_from(number)
            && let Some(carried) = handed.get(number)
            && let Some(yielded) = self.graph.names.get(&round_name(&whole_name, number))
        {
            return find_port(node, if round.is_carried { carried } else { yielded }, port);
        }
        let help = match count {
            0 => "it has no rounds: raise its `count`".into(),
            _ => format!("its rounds are 0 to {}", count - 1),
        };
        let message = format!("`{node}` has no round {number}");
        Err(Diagnostic::error(Code::OutOfRange, message)
            .at(&round.number.span)
            .with_help(help))
    }

    /// `Ok(None)` means that the node itself is a mistake.
    fn look_up(&self, scope: &Scope, text: &str) -> Result<Option<WireId>, Diagnostic> {
        if let Some(&input) = scope.inputs.get(text) {
            return Ok(Some(input));
        }
        let (node, port) = split_port(text);
        let is_inside_another = node.contains(['/', '#']);
        let whole_name = format!("{}{node}", scope.prefix);
        if !is_inside_another && let Some(ports) = self.graph.names.get(&*whole_name) {
            let found = find_port(node, ports, port);
            if self.handed.get(&*whole_name).is_some_and(Vec::is_empty) {
                let help = "with no rounds it yields only what it carries: raise its `count`";
                return found.map_err(|error| error.with_help(help));
            }
            return found;
        }
        let help = if text.starts_with('$') {
            "a parameter holds a value, not a wire: choose between wires with `Select`".into()
        } else if port.is_some_and(|ending| PICTURE_ENDINGS.contains(&ending)) {
            format!("a wire names a node: add one such as `Image(file: \"{text}\")`")
        } else if scope.inputs.contains_key(node) {
            format!("`{node}` is an input, which has no ports: write \"{node}\"")
        } else {
            let inputs = scope
                .document
                .fields
                .iter()
                .map(|field| &field.name)
                .filter(|name| scope.inputs.contains_key(*name));
            suggest(
                node,
                "nodes",
                scope
                    .document
                    .nodes
                    .iter()
                    .map(|node| &node.name)
                    .chain(inputs),
            )
        };
        Err(
            Diagnostic::error(Code::UnknownNode, format!("there is no node `{node}`"))
                .with_help(help),
        )
    }
}

/// The named port, or else the first. `Ok(None)` means that the node itself is a mistake.
pub(crate) fn find_port(
    node: &str,
    ports: &Ports,
    port: Option<&str>,
) -> Result<Option<WireId>, Diagnostic> {
    let Some((_, first)) = ports.first() else {
        return Ok(None);
    };
    let Some(port) = port else {
        return Ok(Some(*first));
    };
    if let Some((_, wire)) = ports.iter().find(|(name, _)| &**name == port) {
        return Ok(Some(*wire));
    }
    let message = format!("`{node}` has no output `{port}`");
    let help = suggest(port, "outputs", ports.iter().map(|(name, _)| name));
    Err(Diagnostic::error(Code::UnknownPort, message).with_help(help))
}

/// Splits `node.port`, of which the port may be left out.
pub(crate) fn split_port(text: &str) -> (&str, Option<&str>) {
    match text.split_once('.') {
        Some((node, port)) => (node, Some(port)),
        None => (text, None),
    }
}

/// The name of a round's node.
pub(super) fn round_name(repeat: &str, round: usize) -> Arc<str> {
    format!("{repeat}#{}", round + 1).into()
}
