//! Parse: a pipeline file becomes a [`Document`]. Nodes stay as RON, because only their kinds know their fields.

mod comments;
mod param;
#[cfg(test)]
mod tests;
mod unused;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ronder_source::ron::{self, Expr, Field, Fields};
use ronder_source::{Code, Diagnostic, Diagnostics, Files, SourceFile, Span};

use crate::signature::{Fallback, FieldSpec, FieldType};

pub(crate) use comments::comment_above;
pub(crate) use unused::unused_warnings;

/// The newest version of the pipeline format.
pub(crate) const VERSION: i64 = 1;
pub(crate) const SECTIONS: &[&str] = &[
    "version",
    "imports",
    "inputs",
    "params",
    "constants",
    "nodes",
    "outputs",
];

pub(crate) struct Document {
    /// The word `Pipeline`.
    pub span: Span,
    pub imports: Vec<Import>,
    /// The inputs, then the parameters: what the file takes when it is used as a node kind.
    pub fields: Vec<FieldSpec>,
    /// Where each of `fields` is named.
    pub field_spans: Vec<Span>,
    pub constants: Vec<Field>,
    pub nodes: Vec<Field>,
    pub outputs: Vec<Field>,
    /// Mistakes that left the rest of the file readable.
    pub mistakes: Diagnostics,
}

pub(crate) struct Import {
    pub name: Arc<str>,
    pub name_span: Span,
    /// `None` if the path is a mistake.
    pub path: Option<PathBuf>,
    pub path_span: Span,
}

impl Document {
    pub fn load(files: &Files, path: &Path) -> Result<Arc<Self>, Diagnostics> {
        let load = |files: &Files| Self::read(&ron::parse(&files.read_text(path)?)?).map(Arc::new);
        Result::clone(&files.cached(path, load).value)
    }

    pub fn of_text(path: &Path, text: String) -> Result<Arc<Self>, Diagnostics> {
        Self::read(&ron::parse(&SourceFile::new(path, text))?).map(Arc::new)
    }

    fn read(root: &Expr) -> Result<Self, Diagnostics> {
        let mut report = Diagnostics::new();
        let Some(top) = Fields::of_document(root, "Pipeline", VERSION, SECTIONS, &mut report)
        else {
            return Err(report);
        };
        top.require_expr("nodes", &mut report);
        top.require_expr("outputs", &mut report);
        // With a section missing or misspelt, every name that it defines would be reported too.
        if report.iter().any(|mistake| mistake.code() != Code::Version) {
            return Err(report);
        }

        let imports = top.entries("imports", &mut report);
        let inputs = top.entries("inputs", &mut report);
        let params = top.entries("params", &mut report);
        let constants = top.entries("constants", &mut report);
        let nodes = top.entries("nodes", &mut report);
        let outputs = top.entries("outputs", &mut report);

        if outputs.is_empty() && !report.has_errors() {
            let span = top
                .expr("outputs")
                .map_or(&root.span, |outputs| &outputs.span);
            let help = "name a result, as in `outputs: {\"color\": \"node\"}`";
            report.push(
                Diagnostic::error(Code::MissingField, "the pipeline has no outputs")
                    .at(span)
                    .with_help(help),
            );
        }
        for field in [&inputs, &params, &constants, &nodes, &outputs]
            .into_iter()
            .flatten()
        {
            check_name(field, &mut report);
        }
        report_clashes(&inputs, &nodes, "an input and a node", &mut report);
        report_clashes(&inputs, &params, "an input and a parameter", &mut report);
        report_clashes(
            &params,
            &constants,
            "a parameter and a constant",
            &mut report,
        );

        let mut fields: Vec<_> = inputs
            .iter()
            .map(|input| read_input(input, &mut report))
            .collect();
        fields.extend(params.iter().map(|param| param::read(param, &mut report)));
        Ok(Self {
            span: root.name_span(),
            imports: imports
                .into_iter()
                .map(|import| read_import(import, &mut report))
                .collect(),
            fields,
            field_spans: inputs
                .into_iter()
                .chain(params)
                .map(|field| field.name_span)
                .collect(),
            constants,
            nodes,
            outputs,
            mistakes: report,
        })
    }

    pub fn path(&self) -> &Path {
        self.span.file().path()
    }

    pub fn params(&self) -> impl Iterator<Item = &FieldSpec> {
        self.fields
            .iter()
            .filter(|field| !matches!(field.ty, FieldType::Input(_)))
    }
}

fn read_import(field: Field, report: &mut Diagnostics) -> Import {
    let path = report.keep(field.value.read());
    Import {
        name: field.name,
        name_span: field.name_span,
        path,
        path_span: field.value.span,
    }
}

fn read_input(field: &Field, report: &mut Diagnostics) -> FieldSpec {
    let (ty, fallback) = match field.value.arguments::<1>("Optional(Texture)") {
        Ok([inner]) if field.value.name() == Some("Optional") => (inner, Fallback::Absent),
        _ => (&field.value, Fallback::Required),
    };
    let ty = match &ty.kind {
        ron::ExprKind::Name(name) => name.clone(),
        _ => {
            report.push(ty.mismatch("a type such as `Texture` or `Optional(Texture)`"));
            "Texture".into()
        }
    };
    FieldSpec {
        name: field.name.clone(),
        description: comment_above(&field.name_span),
        ty: FieldType::Input(ty),
        fallback,
        key: None,
    }
}

/// `.` separates a port, `/` and `#` mark nodes inside imports and repeats, and `$` starts a parameter.
fn check_name(field: &Field, report: &mut Diagnostics) {
    if field.name.is_empty() || field.name.starts_with('$') || field.name.contains(['.', '/', '#'])
    {
        report.push(
            Diagnostic::error(
                Code::BadName,
                format!("`{}` cannot be used as a name", field.name),
            )
            .at(&field.name_span)
            .with_help("a name is not empty, does not start with `$`, and has no `.`, `/` or `#`"),
        );
    }
}

fn report_clashes(firsts: &[Field], others: &[Field], both: &str, report: &mut Diagnostics) {
    let names: HashSet<_> = firsts.iter().map(|first| &first.name).collect();
    for clash in others.iter().filter(|field| names.contains(&field.name)) {
        report.push(
            Diagnostic::error(
                Code::Duplicate,
                format!("`{}` names both {both}", clash.name),
            )
            .at(&clash.name_span)
            .with_help("rename one of them"),
        );
    }
}
