//! `Repeat`, which leaves its rounds behind as nodes of their own.

use std::sync::Arc;

use ronder_source::ron::{Expr, ExprKind, Fields};
use ronder_source::{Code, Diagnostic, Diagnostics, suggest};

use super::arguments::{Carried, CarriedInput};
use super::names::round_name;
use super::{Argument, Expander, PastLimit, Ports, Scope, find_port};
use crate::expression;
use crate::signature::{FieldType, Signature};

fn count_type() -> FieldType {
    FieldType::int(0..=i64::MAX)
}

pub(crate) fn repeat_signature() -> Signature {
    let description = "Applies a node several times, and yields the outputs of the last round. \
        `Round(\"name\", k)` is a wire from any round, and `Carried(\"name\", k)` is what that round is handed.";

    let index =
        "A name for the number of the round, from 0. With it, `frame.round` holds that too.";
    let signature = Signature::new("Repeat", description)
        .required_field(
            "count",
            count_type(),
            "How many rounds. With none, it yields what would be carried.",
        )
        .optional_field("index", FieldType::Custom("String".into()), index);
    Body::add_fields(signature)
}

/// The fields that every loop has.
pub(super) struct Body {
    pub carried: Carried,
    pub node: Expr,
}

impl Body {
    pub fn add_fields(signature: Signature) -> Signature {
        let form = |form: &str| FieldType::Custom(form.into());
        let carry = "The input that gets the first output of the round before, or for each such input \
            the output that it gets. An entry of `outputs` serves as an input, by its `from`. \
            `Carried` is a wire to the first of them.";
        signature
            .required_field("carry", form("\"input\" | {\"input\": \"port\"}"), carry)
            .required_field(
                "node",
                form("Kind(…)"),
                "The node, wired for its first round.",
            )
    }

    pub fn read(scope: &mut Scope, fields: &Fields) -> Option<Self> {
        let carry = fields.require_expr("carry", &mut scope.report);
        let node = fields.require_expr("node", &mut scope.report)?.clone();
        let carried = read_carry(carry?, &mut scope.report)?;

        Some(Self { carried, node })
    }

    /// What the latest round got on each carried input.
    fn handed(&self) -> Ports {
        let inputs = self.carried.inputs.iter();
        inputs
            .filter_map(|input| Some((input.name.clone(), input.handed.or(input.original)?)))
            .collect()
    }

    /// Notes, for each carried input, the port of a round that it gets next. `None` after a mistake.
    pub fn pass_on(&mut self, ports: &Ports, report: &mut Diagnostics) -> Option<()> {
        let kind = self.node.name().unwrap_or_default();
        for input in &mut self.carried.inputs {
            if input.original.is_none() {
                let wired = self.carried.wired_inputs.as_ref()?;
                let message = format!("the repeated node has no wired input `{}`", input.name);
                let help = match &wired[..] {
                    [] => format!(
                        "name an output, or add `\"{}\": None` to `inputs` to start from zero",
                        input.name
                    ),
                    _ => suggest(&input.name, "wired inputs", wired),
                };
                report.push(
                    Diagnostic::error(Code::UnknownField, message)
                        .at(&input.span)
                        .with_help(help),
                );
                return None;
            }
            let port = find_port(kind, ports, input.port.as_deref());
            input.handed = Some(report.keep(port.map_err(|error| error.at(&input.port_span)))??);
        }
        Some(())
    }
}

fn read_carry(carry: &Expr, report: &mut Diagnostics) -> Option<Carried> {
    let mut inputs = Vec::new();
    if let ExprKind::Map(entries) = &carry.kind
        && !entries.is_empty()
    {
        let errors_before = report.error_count();
        for entry in carry.entries(report) {
            let port = report.keep(entry.value.text())?;
            inputs.push(CarriedInput {
                port: Some(port.into()),
                port_span: entry.value.span.clone(),
                ..CarriedInput::new(entry.name, entry.name_span)
            });
        }
        if report.error_count() > errors_before {
            return None;
        }
    } else {
        let name = report.keep(carry.text())?;
        inputs.push(CarriedInput::new(name.into(), carry.span.clone()));
    }
    Some(Carried {
        inputs,
        wired_inputs: None,
    })
}

impl Expander<'_> {
    pub(super) fn repeat(
        &mut self,
        scope: &mut Scope,
        name: &Arc<str>,
        expr: &Expr,
    ) -> Result<Ports, PastLimit> {
        let fields = Fields::new(
            expr,
            &["count", "carry", "index", "node"],
            &mut scope.report,
        );
        let count_expr = fields.require_expr("count", &mut scope.report);
        let body = Body::read(scope, &fields);
        let index = fields.expr("index");
        if let Some(index) = index
            && let Err(error) = check_index(scope, index)
        {
            scope.report.push(error);
            return Ok(Ports::default());
        }
        let (Some(count_expr), Some(mut body)) = (count_expr, body) else {
            return Ok(Ports::default());
        };
        let Some(count) = self.count(scope, "count", count_type(), count_expr) else {
            return Ok(Ports::default());
        };
        let count = usize::try_from(count).unwrap_or(usize::MAX);
        self.check_room(count, &count_expr.span, scope)?;
        if count == 0 {
            self.handed.insert(name.clone(), Vec::new());
            return self.no_rounds(scope, name, index, &mut body);
        }

        let mut ports = Ports::default();
        let mut handed = Vec::new();
        for round in 0..count {
            let errors_before = scope.report.error_count();
            ports = self.round(scope, name, round, index, &mut body)?;
            handed.push(body.handed());
            // An expression that is wrong in one round is likely to be wrong, in other words, in all that follow.
            let has_failed = index.is_some() && scope.report.error_count() > errors_before;
            if body.pass_on(&ports, &mut scope.report).is_none() || has_failed {
                return Ok(Ports::default());
            }
        }
        self.handed.insert(name.clone(), handed);
        Ok(ports)
    }

    /// Reads a number of rounds.
    pub(super) fn count(
        &mut self,
        scope: &mut Scope,
        field: &str,
        ty: FieldType,
        expr: &Expr,
    ) -> Option<i64> {
        let value = self.deciding_number(scope, expr)?;
        let checked = ty.check(field, &value);
        scope
            .report
            .keep(checked.map_err(|error| error.at(&expr.span)))?;
        value.read().ok()
    }

    fn round(
        &mut self,
        scope: &mut Scope,
        name: &str,
        round: usize,
        index: Option<&Expr>,
        body: &mut Body,
    ) -> Result<Ports, PastLimit> {
        let name = round_name(name, round);
        let Some(index) = index else {
            return self.node(scope, name, &body.node, Some(&mut body.carried));
        };
        let index_name: Arc<str> = index.text().unwrap_or_default().into();
        let value = Argument::whole_number(round as i64, &index.span);
        scope.params.insert(index_name.clone(), Some(value));
        scope.index = Some(index_name.clone());
        let outer_round = std::mem::replace(&mut self.round, round as u32);
        let outer_report = std::mem::take(&mut scope.report);

        let ports = self.node(scope, name, &body.node, Some(&mut body.carried));

        for mistake in std::mem::replace(&mut scope.report, outer_report) {
            scope.report.push(match mistake.code() {
                Code::OutOfRange => mistake.with_note(format!("`{index_name}` is {round} here")),
                _ => mistake,
            });
        }
        self.round = outer_round;
        scope.index = None;
        scope.params.remove(&index_name);
        ports
    }

    /// One round is still expanded, so that it is checked. Nothing is wired to it.
    fn no_rounds(
        &mut self,
        scope: &mut Scope,
        name: &str,
        index: Option<&Expr>,
        body: &mut Body,
    ) -> Result<Ports, PastLimit> {
        let first_node = self.graph.nodes.len();
        let first_mention = scope.named.len();
        let first_checks = [scope.checks.len(), self.graph.checks.len()];
        let outer_report = std::mem::take(&mut scope.report);
        let ports = self.round(scope, name, 0, index, body);
        let mistakes = std::mem::replace(&mut scope.report, outer_report);

        // Its index names a round that there is not, so what follows from that need not be in range.
        let is_excused =
            |mistake: &Diagnostic| index.is_some() && mistake.code() == Code::OutOfRange;
        scope
            .report
            .extend(mistakes.into_iter().filter(|mistake| !is_excused(mistake)));
        if index.is_some() {
            for node in &mut self.graph.nodes[first_node..] {
                node.is_broken = true;
            }
            let mentions = scope.named.split_off(first_mention);
            scope.named.extend(
                mentions
                    .into_iter()
                    .filter(|mention| mention.round.is_none()),
            );
            scope.checks.truncate(first_checks[0]);
            self.graph.checks.truncate(first_checks[1]);
        }
        let ports = ports?;
        if body.pass_on(&ports, &mut scope.report).is_none() {
            return Ok(Ports::default());
        }
        let mut unchanged = Vec::new();
        for (port, wire) in ports.iter() {
            let mut inputs = body.carried.inputs.iter();
            if let Some(input) = inputs.find(|input| input.handed == Some(*wire))
                && let Some(original) = input.original
            {
                unchanged.push((port.clone(), original));
            }
        }
        Ok(unchanged.into())
    }
}

fn check_index(scope: &Scope, index: &Expr) -> Result<(), Diagnostic> {
    let name = index.text()?;
    if scope.has_value(name) {
        let message = format!("`{name}` is a parameter or a constant already");
        let error = Diagnostic::error(Code::Duplicate, message).at(&index.span);
        return Err(error.with_help("give the index another name"));
    }
    if !expression::is_name(name) {
        let message = format!("`{name}` cannot be used as the name of an index");
        let error = Diagnostic::error(Code::BadName, message).at(&index.span);
        return Err(error.with_help("write a plain name, as in `index: \"i\"`"));
    }
    Ok(())
}
