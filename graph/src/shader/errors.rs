//! naga's errors as diagnostics at the author's own lines.

use std::error::Error;

use naga::common::wgsl::TypeContext;
use naga::valid::{CallError, EntryPointError, FunctionError, ValidationError};
use naga::{Module, WithSpan};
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
    let fallback = if first_label.is_empty() || first_label.starts_with("definition of") {
        "correct the WGSL here"
    } else {
        first_label
    };
    diagnostic.with_help(help.unwrap_or_else(|| unmangle(fallback).into_owned()))
}

fn closest_name(unknown: &Span) -> Option<String> {
    let words = unknown.file().text().split(|c: char| !c.is_alphanumeric() && c != '_');
    let help = suggest(unknown.text(), "names", words.filter(|&word| !word.is_empty() && word != unknown.text()));
    Some(if help.ends_with('?') { help } else { "declare it, or import it from another file".into() })
}

pub(super) fn validation_error(error: &WithSpan<ValidationError>, module: &Module, map: &SourceMap) -> Diagnostic {
    let in_function = match error.as_inner() {
        ValidationError::Function { source, .. }
        | ValidationError::EntryPoint { source: EntryPointError::Function(source), .. } => Some(source),
        _ => None,
    };
    // Spans run from the whole function to the expression. For a call, the last is where the argument was made.
    let is_call = matches!(in_function, Some(FunctionError::InvalidCall { .. }));
    let innermost = error.spans().filter(|(_, label)| !is_call || label.contains("call")).last();
    let place = match (innermost.or(error.spans().last()), error.as_inner()) {
        (Some((span, _)), _) => map.span(*span),
        (None, ValidationError::EntryPoint { name, .. }) => map.function(name),
        (None, _) => map.span(naga::Span::UNDEFINED),
    };

    let causes = causes(error.as_inner());
    let type_name = |ty| unmangle(&module.to_ctx().type_to_string(ty)).into_owned();
    let message = match in_function {
        Some(FunctionError::InvalidCall { error: CallError::ArgumentType { index, required, .. }, .. }) => {
            format!("argument {} has the wrong type: the function takes `{}`", index + 1, type_name(*required))
        }
        Some(FunctionError::InvalidReturnType { expected_ty: Some(expected), .. }) => {
            format!("this value has the wrong type: the function returns `{}`", type_name(*expected))
        }
        _ => with_wgsl_types(causes.last().cloned().unwrap_or_default()),
    };
    let lacks_capability = causes.iter().any(|cause| cause.to_lowercase().contains("capabilit"));
    let help = match () {
        () if lacks_capability => "the profile or device lacks this feature: write the shader without it",
        () if message.contains("type") || message.contains("Operation") => {
            "WGSL converts nothing by itself: write `f32(…)`, `vec3f(…)` or a swizzle such as `.xy`"
        }
        () => "correct the WGSL here",
    };
    Diagnostic::error(Code::Wgsl, message).at(&place).with_help(help)
}

/// naga prints some types as the Rust values that it holds them in.
fn with_wgsl_types(mut message: String) -> String {
    use naga::{Scalar, TypeInner, VectorSize};
    for (scalar, name) in [(Scalar::F32, "f32"), (Scalar::U32, "u32"), (Scalar::I32, "i32"), (Scalar::BOOL, "bool")] {
        for size in [VectorSize::Bi, VectorSize::Tri, VectorSize::Quad] {
            message = message
                .replace(&format!("{:?}", TypeInner::Vector { size, scalar }), &format!("vec{}<{name}>", size as u8));
        }
        message =
            message.replace(&format!("{:?}", TypeInner::Scalar(scalar)), name).replace(&format!("{scalar:?}"), name);
    }
    message
}

/// An error and its sources, outermost first.
pub(super) fn causes(error: &dyn Error) -> Vec<String> {
    std::iter::successors(Some(error), |&error| error.source())
        .map(|error| unmangle(&error.to_string()).into_owned())
        .collect()
}
