//! A pipeline's `params`.

use std::collections::HashSet;

use ronder_source::ron::{self, Expr, ExprKind, Field, Fields};
use ronder_source::{Code, Diagnostic, Diagnostics, SourceFile};

use super::comment_above;
use crate::signature::{Fallback, FieldSpec, FieldType};

const KINDS: &[&str] = &[
    "Float", "Int", "Bool", "Choice", "Vec2", "Vec3", "Vec4", "Mat4", "Color", "Path", "Text",
    "Trigger",
];

const KEYS: &str = "A B C D E F G H I J K L M N O P Q R S T U V W X Y Z 0 1 2 3 4 5 6 7 8 9 \
    Space Enter Backspace Left Right Up Down";

struct Definition {
    ty: FieldType,
    default: Expr,
    key: Option<&'static str>,
}

/// A parameter with a mistake gets a broken default, which silences its uses.
pub(super) fn read(field: &Field, report: &mut Diagnostics) -> FieldSpec {
    let mut mistakes = Diagnostics::new();
    let definition = read_definition(field, &mut mistakes);
    report.extend(
        definition
            .as_ref()
            .and_then(|definition| idle_key(field, definition)),
    );
    let key = definition.as_ref().and_then(|definition| definition.key);
    let (ty, fallback) = match (mistakes.iter().next(), definition) {
        (None, Some(Definition { ty, default, .. })) => (ty, Fallback::Value(default)),
        (None, None) => (FieldType::Custom(String::new()), Fallback::Required),
        (Some(first), _) => (
            FieldType::Custom(String::new()),
            Fallback::Broken(first.clone()),
        ),
    };
    report.extend(mistakes);
    FieldSpec {
        name: field.name.clone(),
        description: comment_above(&field.name_span),
        ty,
        fallback,
        key,
    }
}

fn read_definition(field: &Field, report: &mut Diagnostics) -> Option<Definition> {
    let kind = report.keep(field.value.choose(KINDS))?;
    let known: &[&str] = match kind {
        "Float" | "Int" => &["default", "min", "max"],
        "Choice" => &["default", "of"],
        "Bool" => &["default", "key"],
        "Trigger" => &["key"],
        _ => &["default"],
    };
    let fields = Fields::new(&field.value, known, report);
    let key = fields
        .expr("key")
        .and_then(|key| report.keep(read_key(key)));
    let ty = match kind {
        "Trigger" => {
            let default = ron::parse(&SourceFile::new("<default of Trigger>", "false"));
            return Some(Definition {
                ty: FieldType::Trigger,
                default: report.keep(default)?,
                key,
            });
        }
        "Float" => {
            let min = fields.get("min", report).unwrap_or(f64::NEG_INFINITY);
            let max = fields.get("max", report).unwrap_or(f64::INFINITY);
            FieldType::Float(min..=max)
        }
        "Int" => {
            let min = fields.get("min", report).unwrap_or(i64::MIN);
            let max = fields.get("max", report).unwrap_or(i64::MAX);
            FieldType::Int(min..=max)
        }
        "Choice" => {
            let choices = read_choices(fields.require_expr("of", report)?);
            FieldType::Choice(report.keep(choices)?)
        }
        "Bool" => FieldType::Bool,
        "Vec2" => FieldType::Vec2,
        "Vec3" => FieldType::Vec3,
        "Vec4" => FieldType::Vec4,
        "Mat4" => FieldType::Mat4,
        "Color" => FieldType::Color,
        "Text" => FieldType::Text,
        _ => FieldType::Path,
    };
    let default = fields.require_expr("default", report)?;
    if default.name() != Some("None") || matches!(kind, "Bool" | "Choice") {
        report.keep(ty.check(&field.name, default))?;
    }
    Some(Definition {
        ty,
        default: default.clone(),
        key,
    })
}

fn idle_key(field: &Field, definition: &Definition) -> Option<Diagnostic> {
    let key = definition.key?;
    if !matches!(definition.default.read(), Ok(true)) {
        return None;
    }
    let message = format!(
        "`{}` is true already, so holding `{key}` changes nothing",
        field.name
    );
    let warning = Diagnostic::warning(Code::Unused, message).at(&definition.default.span);
    Some(warning.with_help(format!(
        "make the default `false`, and use \"$(!{})\"",
        field.name
    )))
}

fn read_key(key: &Expr) -> Result<&'static str, Diagnostic> {
    let name = key.text()?;
    if let Some(known) = KEYS
        .split(' ')
        .find(|known| known.eq_ignore_ascii_case(name))
    {
        return Ok(known);
    }
    let help =
        "name a letter, a digit, `Space`, `Enter`, `Backspace`, `Left`, `Right`, `Up` or `Down`";
    Err(
        Diagnostic::error(Code::BadValue, format!("there is no key `{name}`"))
            .at(&key.span)
            .with_help(help),
    )
}

fn read_choices(list: &Expr) -> Result<Vec<String>, Diagnostic> {
    let mut seen = HashSet::new();
    let mut names = Vec::new();
    for item in list.list()? {
        let ExprKind::Name(name) = &item.kind else {
            return Err(item.mismatch("a name without quotes"));
        };
        if !seen.insert(name) {
            let error = Diagnostic::error(Code::Duplicate, format!("`{name}` is listed twice"));
            return Err(error.at(&item.span).with_help("remove one of them"));
        }
        names.push(name.to_string());
    }
    Ok(names)
}
