//! `Accumulate`, whose node is expanded once and runs one round a frame.

use std::sync::Arc;

use ronder_source::ron::{Expr, Fields};
use ronder_source::{Code, Diagnostic};

use super::repeat::Body;
use super::{AccumulationId, Expander, PastLimit, Ports, Previous, Scope, Start, Wire};
use crate::signature::{FieldType, Signature};

fn rounds_type() -> FieldType {
    FieldType::int(1..=u32::MAX.into())
}

pub(crate) fn accumulate_signature() -> Signature {
    let description = "A progressive `Repeat`: it runs one round a frame, and starts again when anything else \
        that its node reads changes. `frame.round` counts the rounds from 0.";
    let signature = Signature::new("Accumulate", description).required_field(
        "rounds",
        rounds_type(),
        "After so many, it rests.",
    );
    Body::add_fields(signature)
}

impl Expander<'_> {
    pub(super) fn accumulate(
        &mut self,
        scope: &mut Scope,
        name: &Arc<str>,
        expr: &Expr,
    ) -> Result<Ports, PastLimit> {
        let fields = Fields::new(expr, &["rounds", "carry", "node"], &mut scope.report);
        let rounds = fields.require_expr("rounds", &mut scope.report);
        let rounds = rounds.and_then(|rounds| self.count(scope, "rounds", rounds_type(), rounds));
        let body = Body::read(scope, &fields);
        if self.accumulation.is_some() {
            let error = Diagnostic::error(Code::BadValue, "this `Accumulate` is inside another");
            let help = "make the inner one a `Repeat`, whose rounds all run in one frame";
            scope
                .report
                .push(error.at(&expr.name_span()).with_help(help));
            return Ok(Ports::default());
        }
        let (Some(rounds), Some(mut body)) = (rounds, body) else {
            return Ok(Ports::default());
        };
        let accumulation = Some(AccumulationId(self.graph.accumulations.len()));
        self.graph.accumulations.push(rounds as u32);

        // What each of them leads to is known only once the node has its ports.
        let mut states = Vec::new();
        for input in &mut body.carried.inputs {
            let state = self.add_wire(Wire::Broken);
            input.handed = Some(state);
            states.push(state);
        }
        self.accumulation = accumulation;
        let ports = self.node(scope, name.clone(), &body.node, Some(&mut body.carried));
        self.accumulation = None;
        let ports = ports?;
        if body.pass_on(&ports, &mut scope.report).is_none() {
            return Ok(Ports::default());
        }

        for (input, state) in body.carried.inputs.into_iter().zip(states) {
            let Some((of, original)) = input.handed.zip(input.original) else {
                continue;
            };
            self.graph.wires[state.0] = Wire::Previous(Box::new(Previous {
                span: input.port_span,
                of,
                start: Some(Start {
                    wire: original,
                    span: input.span,
                }),
                reset: None,
                accumulation,
            }));
        }
        Ok(ports)
    }
}
