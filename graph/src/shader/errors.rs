//! naga's errors as diagnostics at the author's own lines.

use std::error::Error;

use naga::WithSpan;
use naga::valid::ValidationError;
use ronder_source::{Code, Diagnostic, Span, suggest};

use super::source_map::{SourceMap, unmangle};

pub(super) fn parse_error(error: &naga::front::wgsl::ParseError, map: &SourceMap) -> Diagnostic {
    let mut labels = error.labels().filter(|(span, _)| span.is_defined());
    let (place, first_label) =
        labels.next().map_or((map.span(naga::Span::UNDEFINED), ""), |(span, label)| (map.span(span), label));
    let mut diagnostic = Diagnostic::error(Code::Wgsl, unmangle(error.message())).at(&place);
    for (span, label) in labels.filter(|(_, label)| !label.is_empty()) {
        diagnostic = diagnostic.with_note_at(&map.span(span), unmangle(label));
    }
    let help = if error.message().starts_with("no definition in scope") {
        closest_name(&place)
    } else {
        let notes: Vec<_> = error.notes().map(unmangle).collect();
        Some(notes.join("; ")).filter(|notes| !notes.is_empty())
    };
    let fallback = if first_label.is_empty() { "correct the WGSL here" } else { first_label };
    diagnostic.with_help(help.unwrap_or_else(|| unmangle(fallback).into_owned()))
}

fn closest_name(unknown: &Span) -> Option<String> {
    let words = unknown.file().text().split(|c: char| !c.is_alphanumeric() && c != '_');
    let help = suggest(unknown.text(), "names", words.filter(|&word| !word.is_empty() && word != unknown.text()));
    Some(if help.ends_with('?') { help } else { "declare it, or import it from another file".into() })
}

pub(super) fn validation_error(error: &WithSpan<ValidationError>, map: &SourceMap) -> Diagnostic {
    // The last span is the innermost: the expression, where the first is its whole function.
    let place = match (error.spans().last(), error.as_inner()) {
        (Some((span, _)), _) => map.span(*span),
        (None, ValidationError::EntryPoint { name, .. }) => map.function(name),
        (None, _) => map.span(naga::Span::UNDEFINED),
    };
    let causes = causes(error.as_inner());
    let lacks_capability = causes.iter().any(|cause| cause.to_lowercase().contains("capabilit"));
    let diagnostic = match causes.split_last() {
        Some((cause, [.., context])) => Diagnostic::error(Code::Wgsl, cause).with_note(context),
        _ => Diagnostic::error(Code::Wgsl, causes.concat()),
    };
    diagnostic.at(&place).with_help(match lacks_capability {
        true => "the profile or device lacks this feature: write the shader without it",
        false => "correct the WGSL here",
    })
}

/// An error and its sources, outermost first.
pub(super) fn causes(error: &dyn Error) -> Vec<String> {
    std::iter::successors(Some(error), |&error| error.source())
        .map(|error| unmangle(&error.to_string()).into_owned())
        .collect()
}
