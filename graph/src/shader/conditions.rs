//! Conditional translation, as in WESL: `@if(linked::name)` keeps what follows only if that module is linked.

use std::ops::Range;
use std::sync::Arc;

use ronder_source::{Code, Diagnostic, SourceFile};

use super::tokens::Token;

/// What an `@if` asks for: a linked module, and perhaps an item that it must declare.
pub(super) struct Condition<'a> {
    pub module: &'a str,
    pub item: Option<&'a str>,
}

pub(super) struct Selected {
    pub tokens: Vec<Token>,
    /// The bytes of each `@if`, with those of what it has switched off.
    pub dropped: Vec<Range<usize>>,
}

pub(super) fn select(
    file: &Arc<SourceFile>,
    tokens: &[Token],
    holds: impl Fn(Condition) -> bool,
) -> Result<Selected, Diagnostic> {
    let words: Vec<_> = tokens
        .iter()
        .map(|token| &file.text()[token.bytes.clone()])
        .collect();
    let mut selected = Selected {
        tokens: Vec::new(),
        dropped: Vec::new(),
    };
    let mut at = 0;
    while at < words.len() {
        if !words[at..].starts_with(&["@", "if"]) {
            selected.tokens.push(tokens[at].clone());
            at += 1;
            continue;
        }
        let start = tokens[at].bytes.start;
        let is_negated = words.get(at + 3) == Some(&"!");
        let first = at + 3 + usize::from(is_negated);
        let (condition, length) = match (words.get(at + 2), words.get(first..)) {
            (Some(&"("), Some(&["linked", "::", module, ")", ..])) => {
                (Condition { module, item: None }, 4)
            }
            (Some(&"("), Some(&["linked", "::", module, "::", item, ")", ..])) => {
                let item = Some(item);
                (Condition { module, item }, 6)
            }
            _ => return Err(malformed().at(&file.span(start..tokens[at + 1].bytes.end))),
        };
        at = first + length;
        if holds(condition) == is_negated {
            at += item_length(&words[at..]);
        }
        selected.dropped.push(start..tokens[at - 1].bytes.end);
    }
    Ok(selected)
}

/// The tokens of the import, declaration, statement, member, parameter or argument that comes first.
fn item_length(words: &[&str]) -> usize {
    let mut depth = 0_usize;
    // A comma ends a member or a parameter, unless it is between the brackets of a type.
    let mut open_templates = 0_usize;
    for (index, &word) in words.iter().enumerate() {
        match word {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" if depth == 0 => return index,
            ")" | "]" => depth -= 1,
            "}" => {
                depth -= 1;
                let goes_on = matches!(words.get(index + 1), Some(&("else" | ";")));
                if depth == 0 && !goes_on {
                    return index + 1;
                }
            }
            _ if depth > 0 => {}
            "<" => open_templates += 1,
            ">" => open_templates = open_templates.saturating_sub(1),
            "," if open_templates == 0 => return index + 1,
            ";" => return index + 1,
            _ => {}
        }
    }
    words.len()
}

fn malformed() -> Diagnostic {
    Diagnostic::error(Code::ShaderImport, "`@if` can only ask for a linked module").with_help(
        "write `@if(linked::name)`, `@if(!linked::name)` or `@if(linked::name::item)`. Switch \
         other code with an `override` constant",
    )
}
