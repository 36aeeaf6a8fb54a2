//! `Previous`, a wire from the frame before.

use ronder_source::ron::{Expr, ExprKind, Fields};

use super::values::substitute;
use super::{Expander, Ports, Previous, Scope, Start};
use crate::formula::Formula;
use crate::signature::FieldType;

impl Expander<'_> {
    /// It names one history for several readers.
    pub(super) fn previous_node(&mut self, scope: &mut Scope, expr: &Expr) -> Ports {
        [("value".into(), self.wire(scope, expr))].into()
    }

    /// `None` after a mistake.
    pub(super) fn previous(&mut self, scope: &mut Scope, expr: &Expr) -> Option<Previous> {
        let span = expr.span.clone();
        if let Ok([of]) = expr.arguments("") {
            let of = self.wire(scope, of);
            return Some(Previous {
                span,
                of,
                start: None,
                reset: None,
                accumulation: None,
            });
        }
        if !matches!(expr.kind, ExprKind::Record(..)) {
            let error = expr.mismatch("the name of a node");
            let help = "write Previous(\"node\"), or Previous(of: \"node\", start: \"seed\")";
            scope.report.push(error.with_help(help));
            return None;
        }
        let fields = Fields::new(expr, &["of", "start", "reset"], &mut scope.report);
        let of = fields.require_expr("of", &mut scope.report)?;
        let of = self.wire(scope, of);
        let start = fields.expr("start").map(|start| Start {
            wire: self.wire(scope, start),
            span: start.span.clone(),
        });
        let reset = match fields.expr("reset") {
            Some(reset) => Some(read_reset(scope, reset)?),
            None => None,
        };
        Some(Previous {
            span,
            of,
            start,
            reset,
            accumulation: None,
        })
    }
}

fn read_reset(scope: &mut Scope, expr: &Expr) -> Option<Formula> {
    let argument = substitute(scope, expr)?;
    if let Err(error) = FieldType::Bool.check("reset", &argument.value) {
        let help =
            "name a `Trigger` or a `Bool`, as in `reset: \"$restart\"`, or write a comparison";
        scope.report.push(error.at(&expr.span).with_help(help));
        return None;
    }
    Some(argument.formula)
}
