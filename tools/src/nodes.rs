//! `ronder nodes`, and the node reference, which is the same data.

use std::path::Path;

use ronder_graph::node::{FieldSpec, FieldType, Signature};
use ronder_graph::{Compiler, Diagnostics};

use crate::{Failure, console};

/// Lists the node kinds, or describes one
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  ronder nodes ShadowMap
  ronder nodes deferred")]
pub struct Args {
    /// A kind, a pipeline file, or the name of a ready pipeline
    kind: Option<String>,
    /// How to print. Markdown gives the whole reference
    #[arg(long, default_value = "human")]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Human,
    Markdown,
}

pub fn run(compiler: &Compiler, args: &Args) -> Result<(), Failure> {
    let all = || {
        compiler
            .kind_names()
            .map(|name| compiler.signature(name))
            .collect::<Result<Vec<_>, _>>()
    };
    let text = match (&args.kind, args.format) {
        (Some(kind), Format::Human) => describe(&find(compiler, kind)?),
        (Some(kind), Format::Markdown) => section(&find(compiler, kind)?),
        (None, Format::Human) => list(&all()?),
        (None, Format::Markdown) => reference(&all()?),
    };
    Ok(console::result(text)?)
}

fn find(compiler: &Compiler, kind: &str) -> Result<Signature, Diagnostics> {
    match crate::job::built_in_pipeline(kind) {
        Some(path) => compiler.file_signature(path),
        None if Path::new(kind).extension().is_some() => compiler.file_signature(kind),
        None => compiler.signature(kind),
    }
}

fn first_sentence(text: &str) -> &str {
    text.find(". ").map_or(text, |end| &text[..=end])
}

fn is_input(field: &FieldSpec) -> bool {
    matches!(field.ty(), FieldType::Input(_))
}

fn default(field: &FieldSpec) -> Option<&str> {
    Some(field.default()?.span.text())
}

/// What is said of a field that has no default.
fn necessity(field: &FieldSpec) -> &'static str {
    if field.is_required() {
        "required"
    } else {
        "optional"
    }
}

fn list(signatures: &[Signature]) -> String {
    let mut text = String::new();
    for signature in signatures {
        let fields: Vec<_> = signature.fields().iter().map(short_field).collect();
        let ports: Vec<_> = signature.outputs().iter().map(|port| port.name()).collect();
        text += &format!("{}({})", signature.name(), fields.join(", "));
        if !ports.is_empty() {
            text += &format!(" → {}", ports.join(", "));
        }
        text += &format!("\n    {}\n", first_sentence(signature.description()));
    }
    text + "\n`ronder nodes KIND` gives the types and ranges of one kind."
}

fn short_field(field: &FieldSpec) -> String {
    let name = field.name();
    match default(field) {
        Some(value) => format!("{name} = {value}"),
        None if field.is_required() => name.to_owned(),
        None => format!("{name}?"),
    }
}

fn describe(signature: &Signature) -> String {
    let mut inputs = Vec::new();
    let mut params = Vec::new();
    for field in signature.fields() {
        let default = match default(field) {
            Some(value) => format!("default {value}"),
            None => necessity(field).into(),
        };
        let head = format!("{}: {} ({default})", field.name(), field.ty());
        let group = if is_input(field) {
            &mut inputs
        } else {
            &mut params
        };
        add_entry(group, &head, field.description());
    }
    let mut outputs = Vec::new();
    for port in signature.outputs() {
        let head = format!("{}: {}", port.name(), port.ty());
        add_entry(&mut outputs, &head, port.description());
    }

    let mut lines = vec![
        signature.name().to_owned(),
        format!("    {}", signature.description()),
    ];
    for (title, group) in [
        ("Inputs", inputs),
        ("Parameters", params),
        ("Outputs", outputs),
    ] {
        if !group.is_empty() {
            lines.extend([String::new(), title.into()]);
            lines.extend(group);
        }
    }
    lines
        .iter()
        .map(|line| crate::escape::line(line.trim_end()) + "\n")
        .collect()
}

fn add_entry(lines: &mut Vec<String>, head: &str, description: &str) {
    lines.push(format!("    {head}"));
    if !description.is_empty() {
        lines.push(format!("        {description}"));
    }
}

fn reference(signatures: &[Signature]) -> String {
    let links: Vec<_> = signatures
        .iter()
        .map(|signature| {
            format!(
                "[{}](#{})",
                signature.name(),
                signature.name().to_lowercase()
            )
        })
        .collect();
    let sections: String = signatures.iter().map(section).collect();
    format!(
        "# Node reference\n\nThis page is the output of `ronder nodes --format markdown`.\n\n{}\n\n{sections}",
        links.join(" · ")
    )
}

fn section(signature: &Signature) -> String {
    let mut text = format!("## {}\n\n{}\n\n", signature.name(), signature.description());
    text += "| field | type | default | meaning |\n|---|---|---|---|\n";
    for field in signature.fields() {
        let name = format!("`{}`", field.name());
        let role = if is_input(field) { "input: " } else { "" };
        let ty = format!("{role}`{}`", field.ty());
        let default = match default(field) {
            Some(value) => format!("`{value}`"),
            None => necessity(field).into(),
        };
        text += &row(&[&name, &ty, &default, field.description()]);
    }
    if !signature.outputs().is_empty() {
        text += "\n| output | type | meaning |\n|---|---|---|\n";
    }
    for port in signature.outputs() {
        let name = format!("`{}`", port.name());
        let ty = format!("`{}`", port.ty());
        text += &row(&[&name, &ty, port.description()]);
    }
    text + "\n"
}

fn row(cells: &[&str]) -> String {
    let cells: Vec<_> = cells.iter().map(|cell| cell.replace('|', "\\|")).collect();
    format!("| {} |\n", cells.join(" | "))
}
