//! The parameters that a test sets while its frames run, as a key or a slider would.

use ronder_graph::source::Span;
use ronder_graph::source::ron::{Expr, ExprKind};
use ronder_graph::{Code, Diagnostic, Diagnostics, Plan, Renderer};

pub struct Change {
    /// The first that has the value.
    frame: u64,
    pub name: String,
    pub value: String,
    span: Span,
}

/// Reads `{frame: {"name": value}}`. `frames` is how many the test runs.
pub fn read(map: &Expr, frames: Option<u64>, report: &mut Diagnostics) -> Vec<Change> {
    let ExprKind::Map(entries) = &map.kind else {
        report.push(map.mismatch("a map such as `{30: {\"restart\": true}}`"));
        return Vec::new();
    };
    let mut changes = Vec::new();
    for (key, params) in entries.iter() {
        let Some(frame) = report.keep(read_frame(key, frames)) else {
            continue;
        };
        for param in params.entries(report) {
            changes.push(Change {
                frame,
                name: param.name.to_string(),
                value: param.value.span.text().into(),
                span: param.name_span,
            });
        }
    }
    changes
}

fn read_frame(key: &Expr, frames: Option<u64>) -> Result<u64, Diagnostic> {
    let frame = key.read::<u32>()?.into();
    if frames.is_some_and(|frames| frame < frames) {
        return Ok(frame);
    }
    let error = Diagnostic::error(
        Code::OutOfRange,
        format!("the test does not run frame {frame}"),
    );
    Err(error
        .at(&key.span)
        .with_help(format!("give it `frames: {}` or more", frame + 1)))
}

impl Change {
    pub fn check(&self, plan: &Plan) -> Result<(), Diagnostic> {
        let mut params = plan.params().iter();
        if params.any(|param| param.spec.name() == self.name && param.shapes_graph) {
            let message = format!(
                "`{}` shapes the graph, so it cannot change while a test runs",
                self.name
            );
            let error = Diagnostic::error(Code::BadValue, message).at(&self.span);
            return Err(error.with_help("set it in `params`"));
        }
        Ok(())
    }
}

/// Sets those of one frame.
pub fn apply(changes: &[Change], frame: u64, renderer: &mut Renderer) -> Result<(), Diagnostics> {
    for change in changes.iter().filter(|change| change.frame == frame) {
        let set = renderer.set_param(&change.name, &change.value);
        set.map_err(|error| error.at(&change.span))?;
    }
    Ok(())
}
