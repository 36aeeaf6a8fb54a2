//! naga's errors as diagnostics at the author's own lines.

use std::error::Error;

use naga::common::wgsl::TypeContext;
use naga::valid::{CallError, EntryPointError, FunctionError, ValidationError};
use naga::{Module, ShaderStage, WithSpan};
use ronder_source::{Code, Diagnostic, Files, Span, suggest};

use super::STANDARD_SHADERS;
use super::functions::{FragmentOnly, fragment_only_operation};
use super::source_map::SourceMap;

const UNKNOWN_NAME: &str = "no definition in scope";

pub(super) fn parse_error(error: &naga::front::wgsl::ParseError, map: &SourceMap) -> Diagnostic {
    let mut labels = error.labels().filter(|(span, _)| span.is_defined());
    let (place, first_label) = labels
        .next()
        .map_or((map.span(naga::Span::UNDEFINED), ""), |(span, label)| {
            (map.span(span), label)
        });
    let mut diagnostic =
        Diagnostic::error(Code::Wgsl, map.names.unmangle(error.message())).at(&place);
    for (span, label) in labels.filter(|(_, label)| !label.is_empty()) {
        diagnostic = diagnostic.with_note_at(&map.span(span), map.names.unmangle(label));
    }
    let message = error.message();
    let notes = error
        .notes()
        .map(|note| map.names.unmangle(note))
        .collect::<Vec<_>>();
    let help = if message.starts_with(UNKNOWN_NAME) {
        closest_name(&place).unwrap_or_else(|| "declare it, or import it from another file".into())
    } else if message.starts_with("invalid field accessor") {
        closest_name(&place)
            .unwrap_or_else(|| "name a member of the struct, or a part that the vector has".into())
    } else if message.starts_with("expected `;`")
        && let Some(before) = word_before(&place)
    {
        diagnostic = diagnostic.with_note_at(&before, "the statement seems to end here");
        "end each statement with `;`".into()
    } else if word_before(&place).is_some_and(|before| is_type_name(before.text()))
        && message.starts_with("expected")
    {
        "declare a variable as `let name = …;`, or as `var name: type;`".into()
    } else if !notes.is_empty() {
        notes.join("; ")
    } else if first_label.is_empty() || first_label.starts_with("definition of") {
        "correct the WGSL here".into()
    } else {
        map.names.unmangle(first_label).into_owned()
    };
    diagnostic.with_help(help)
}

/// Gives the import as the remedy, if the unknown name is a documented one of a standard module.
pub(super) fn with_missing_import(error: Diagnostic, files: &Files) -> Diagnostic {
    let Some(name) = error.span().map(Span::text) else {
        return error;
    };
    if !error.message().starts_with(UNKNOWN_NAME) {
        return error;
    }
    for path in files.embedded_paths() {
        let full = path.to_string_lossy();
        let Some(module) = full.strip_prefix(STANDARD_SHADERS) else {
            continue;
        };
        if files
            .read_text(&path)
            .is_ok_and(|file| documents(file.text(), name))
        {
            let module = module.trim_end_matches(".wgsl").replace('/', "::");
            let help = format!("add `import ronder::{module}::{name};`");
            return error.with_help(help);
        }
    }
    error
}

fn documents(text: &str, name: &str) -> bool {
    let mut is_documented = false;
    for line in text.lines() {
        if line.starts_with("///") {
            is_documented = true;
        } else if std::mem::take(&mut is_documented) {
            let declared = line.split_once(' ').map_or("", |(_, rest)| rest);
            if declared.split(|c| !is_in_name(c)).next() == Some(name) {
                return true;
            }
        }
    }
    false
}

fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn closest_name(unknown: &Span) -> Option<String> {
    let words = unknown.file().text().split(|c| !is_in_name(c));
    let help = suggest(
        unknown.text(),
        "names",
        words.filter(|&word| !word.is_empty() && word != unknown.text()),
    );
    if help.ends_with('?') {
        Some(help)
    } else {
        None
    }
}

/// The name or the one mark that comes before `place`.
fn word_before(place: &Span) -> Option<Span> {
    let before = place.file().text()[..place.bytes().start].trim_end();
    let start = before
        .trim_end_matches(is_in_name)
        .len()
        .min(before.char_indices().last()?.0);
    Some(place.file().span(start..before.len()))
}

/// As GLSL and HLSL start a declaration.
fn is_type_name(word: &str) -> bool {
    let stem = word.trim_end_matches(|c: char| c.is_ascii_digit() || c == 'x' || c == 'f');
    ["vec", "ivec", "uvec", "mat", "float", "int", "uint", "bool"].contains(&stem) || word == "f32"
}

/// naga numbers the operands of an operator, as in `[12] (of type f32)`.
fn without_handles(message: &str) -> String {
    let mut parts = message.split('[');
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let after_number = part.trim_start_matches(|c: char| c.is_ascii_digit());
        if let Some(typed) = after_number.strip_prefix("] (of type ")
            && let Some((ty, rest)) = typed.split_once(')')
        {
            text += &format!("`{ty}`{rest}");
        } else {
            text += &format!("[{part}");
        }
    }
    text
}

/// naga names only the entry point, and the operation may be in another file.
fn stage_error(error: &ValidationError, module: &Module, map: &SourceMap) -> Option<Diagnostic> {
    let ValidationError::EntryPoint {
        stage: stage @ (ShaderStage::Vertex | ShaderStage::Compute),
        name,
        source: EntryPointError::ForbiddenStageOperations,
    } = error
    else {
        return None;
    };
    let entry = module
        .entry_points
        .iter()
        .find(|entry| &entry.name == name)?;
    let (operation, span) = fragment_only_operation(module, &entry.function)?;
    let (what, help) = match operation {
        FragmentOnly::Discard => (
            "`discard`",
            "move it to a function that runs for each pixel",
        ),
        FragmentOnly::Derivative => (
            "a derivative",
            "work out the slope yourself, or move it to a function that runs for each pixel",
        ),
        FragmentOnly::AutomaticLevel => (
            "a sample that picks its own mip level",
            "call `textureSampleLevel` or `textureSampleCompareLevel`",
        ),
    };
    let stage = format!("{stage:?}").to_lowercase();
    let message = format!("{what} needs the fragment stage, and this runs in the {stage} stage");
    Some(
        Diagnostic::error(Code::Wgsl, message)
            .at(&map.span(span))
            .with_help(help),
    )
}

pub(super) fn validation_error(
    error: &WithSpan<ValidationError>,
    module: &Module,
    map: &SourceMap,
) -> Diagnostic {
    if let Some(diagnostic) = stage_error(error.as_inner(), module, map) {
        return diagnostic;
    }
    let in_function = match error.as_inner() {
        ValidationError::Function { source, .. }
        | ValidationError::EntryPoint {
            source: EntryPointError::Function(source),
            ..
        } => Some(source),
        _ => None,
    };
    // Spans run from the whole function to the expression. For a call, the last is where the argument was made.
    let is_call = matches!(in_function, Some(FunctionError::InvalidCall { .. }));
    let innermost = error
        .spans()
        .filter(|(_, label)| !is_call || label.contains("call"))
        .last();
    let place = match (innermost.or(error.spans().last()), error.as_inner()) {
        (Some((span, _)), _) => map.span(*span),
        (None, ValidationError::EntryPoint { name, .. }) => map.function(name),
        (None, _) => map.span(naga::Span::UNDEFINED),
    };

    let causes = causes(error.as_inner(), map);
    let type_name = |ty| {
        map.names
            .unmangle(&module.to_ctx().type_to_string(ty))
            .into_owned()
    };
    let message = match in_function {
        Some(FunctionError::InvalidCall {
            error: CallError::ArgumentType {
                index, required, ..
            },
            ..
        }) => {
            format!(
                "argument {} has the wrong type: the function takes `{}`",
                index + 1,
                type_name(*required)
            )
        }
        Some(FunctionError::InvalidReturnType {
            expected_ty: Some(expected),
            ..
        }) => {
            format!(
                "this value has the wrong type: the function returns `{}`",
                type_name(*expected)
            )
        }
        _ => without_handles(&with_wgsl_types(causes.last().cloned().unwrap_or_default())),
    };
    let lacks_capability = causes
        .iter()
        .any(|cause| cause.to_lowercase().contains("capabilit"));
    let help = if lacks_capability {
        "the profile or device lacks this feature: write the shader without it"
    } else if message.contains("ocation") || message.contains("binding") {
        "an entry point is marked `@fragment`, `@vertex` or `@compute`, and only its arguments and \
         results have a `@location` or `@builtin`"
    } else if message.contains("component") {
        "give the vector as many numbers as it has parts"
    } else if message.contains("type") || message.contains("Operation") {
        "WGSL converts nothing by itself: write `f32(…)`, `vec3f(…)` or a swizzle such as `.xy`"
    } else {
        "correct the WGSL here"
    };
    Diagnostic::error(Code::Wgsl, message)
        .at(&place)
        .with_help(help)
}

/// naga prints some types as the Rust values that it holds them in.
fn with_wgsl_types(mut message: String) -> String {
    use naga::{Scalar, TypeInner, VectorSize};
    for (scalar, name) in [
        (Scalar::F32, "f32"),
        (Scalar::U32, "u32"),
        (Scalar::I32, "i32"),
        (Scalar::BOOL, "bool"),
    ] {
        for size in [VectorSize::Bi, VectorSize::Tri, VectorSize::Quad] {
            message = message.replace(
                &format!("{:?}", TypeInner::Vector { size, scalar }),
                &format!("vec{}<{name}>", size as u8),
            );
        }
        message = message
            .replace(&format!("{:?}", TypeInner::Scalar(scalar)), name)
            .replace(&format!("{scalar:?}"), name);
    }
    message
}

/// An error and its sources, outermost first.
pub(super) fn causes(error: &dyn Error, map: &SourceMap) -> Vec<String> {
    let mut causes = Vec::new();
    let mut next = Some(error);
    while let Some(error) = next {
        causes.push(map.names.unmangle(&error.to_string()).into_owned());
        next = error.source();
    }
    causes
}
