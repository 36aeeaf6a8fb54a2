//! Rewrites what the specification allows and typed fields refuse: `extras` of any type, and `1.0` for a whole number.

use std::fmt::Write;

use serde::de::IgnoredAny;
use serde_json::Value;

/// Up to this, a double holds every whole number.
const LARGEST_WHOLE: f64 = (1_u64 << 53) as f64;

/// Empties each `extras`, and writes whole numbers as digits. Lines keep their numbers, for the sake of errors.
pub(super) fn respell(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(start) = rest.find(|next: char| matches!(next, '"' | '-' | '0'..='9')) {
        plain.push_str(&rest[..start]);
        rest = &rest[start..];
        let length = if rest.starts_with('"') {
            respell_string(rest, &mut plain)
        } else {
            respell_number(rest, &mut plain)
        };
        rest = &rest[length..];
    }
    plain + rest
}

/// Returns how much of `text` it has dealt with. After the key `extras`, that takes in the value.
fn respell_string(text: &str, plain: &mut String) -> usize {
    let Some(length) = value_length(text) else {
        plain.push_str(text);
        return text.len();
    };
    let (string, rest) = text.split_at(length);
    plain.push_str(string);
    if string == r#""extras""#
        && let Some(value) = rest.trim_start().strip_prefix(':')
        && let Some(value_length) = value_length(value)
    {
        let end = text.len() - value.len() + value_length;
        plain.push_str(":{}");
        plain.extend(text[length..end].matches('\n'));
        return end;
    }
    length
}

/// Returns the length of the number that `text` starts with.
fn respell_number(text: &str, plain: &mut String) -> usize {
    let is_past = |next: char| !matches!(next, '0'..='9' | '-' | '+' | '.' | 'e' | 'E');
    let number = &text[..text.find(is_past).unwrap_or(text.len())];
    match number.parse().ok().and_then(whole) {
        Some(whole) => _ = write!(plain, "{whole:<width$}", width = number.len().min(32)),
        None => plain.push_str(number),
    }
    number.len()
}

/// Of the JSON value that `text` starts with.
fn value_length(text: &str) -> Option<usize> {
    let mut values = serde_json::Deserializer::from_str(text).into_iter::<IgnoredAny>();
    values.next()?.ok()?;
    Some(values.byte_offset())
}

fn whole(number: f64) -> Option<u64> {
    if number.fract() == 0.0 && (0.0..=LARGEST_WHOLE).contains(&number) {
        Some(number as u64)
    } else {
        None
    }
}

/// Does the same for a part of the file that is kept as a tree, such as an extension.
pub(super) fn respell_value(value: &mut Value) {
    match value {
        Value::Number(number) => {
            if let Some(whole) = number.as_f64().and_then(whole) {
                *value = whole.into();
            }
        }
        Value::Array(items) => {
            for item in items {
                respell_value(item);
            }
        }
        Value::Object(fields) => {
            fields.remove("extras");
            for field in fields.values_mut() {
                respell_value(field);
            }
        }
        _ => {}
    }
}
