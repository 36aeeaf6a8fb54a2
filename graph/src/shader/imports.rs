//! The outline of one WGSL file: what it imports, and what it declares.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use ronder_source::{Code, Diagnostic, SourceFile, Span};

use super::conditions::{self, Condition};
use super::tokens::{Token, tokenize};

pub(super) struct Outline {
    pub file: Arc<SourceFile>,
    pub tokens: Vec<Token>,
    /// The bytes that `@if` has taken out.
    pub dropped: Vec<Range<usize>>,
    pub imports: Vec<Import>,
    pub declared: HashSet<String>,
    /// The tokens of each `enable`, `requires` and `diagnostic`, which must come before all declarations.
    pub directives: Vec<Range<usize>>,
    /// The tokens of each `import`.
    pub import_statements: Vec<Range<usize>>,
}

pub(super) struct Import {
    /// The name that the file uses for it.
    pub alias: String,
    pub path: Vec<String>,
    pub span: Span,
}

impl Outline {
    pub fn read(
        file: Arc<SourceFile>,
        holds: impl Fn(Condition) -> bool,
    ) -> Result<Self, Diagnostic> {
        let selected = conditions::select(&file, &tokenize(&file)?, holds)?;
        let mut outline = Self {
            tokens: selected.tokens,
            dropped: selected.dropped,
            file,
            imports: Vec::new(),
            declared: HashSet::new(),
            directives: Vec::new(),
            import_statements: Vec::new(),
        };
        let mut at = 0;
        let mut depth = 0usize;
        while at < outline.tokens.len() {
            let start = at;
            at += 1;
            match outline.text(start) {
                "{" | "(" => depth += 1,
                "}" | ")" => depth = depth.saturating_sub(1),
                _ if depth > 0 || start > 0 && outline.text(start - 1) == "@" => {}
                "import" => {
                    at = outline.read_import(at, Vec::new())?;
                    at = outline.expect(at, ";")?;
                    outline.import_statements.push(start..at);
                }
                "enable" | "requires" | "diagnostic" => {
                    at = outline.after(at, ";");
                    outline.directives.push(start..at);
                }
                "fn" | "struct" | "const" | "override" | "alias" | "var" => {
                    let name = if outline.text(at) == "<" {
                        outline.after(at, ">")
                    } else {
                        at
                    };
                    outline.declared.insert(outline.text(name).to_owned());
                }
                _ => {}
            }
        }
        Ok(outline)
    }

    /// The text of a token, or nothing past the end.
    pub fn text(&self, index: usize) -> &str {
        self.tokens
            .get(index)
            .map_or("", |token| &self.file.text()[token.bytes.clone()])
    }

    pub fn span(&self, tokens: Range<usize>) -> Span {
        let end = self.file.text().len();
        let start = self
            .tokens
            .get(tokens.start)
            .map_or(end, |token| token.bytes.start);
        self.file.span(
            start
                ..self
                    .tokens
                    .get(tokens.end - 1)
                    .map_or(end, |token| token.bytes.end),
        )
    }

    /// The index after the next `text`.
    pub fn after(&self, from: usize, text: &str) -> usize {
        (from..self.tokens.len())
            .find(|&index| self.text(index) == text)
            .map_or(self.tokens.len(), |index| index + 1)
    }

    /// If the token starts words that only look like names, as in `var<storage, read>`, the index after them.
    pub fn end_of_keywords(&self, at: usize) -> Option<usize> {
        let before = at.checked_sub(1).map_or("", |before| self.text(before));
        let after = self.text(at + 1);
        match self.text(at) {
            "builtin" | "interpolate" | "diagnostic" if before == "@" => Some(self.after(at, ")")),
            "var" if after == "<" => Some(self.after(at, ">")),
            "ptr" if after == "<" => Some(self.after(at, ",")),
            "read" | "read_write" if after == ">" && !self.is_operand(at + 2) => Some(at + 1),
            text if text.starts_with("texture_storage_") && after == "<" => {
                Some(self.after(at, ">"))
            }
            _ => None,
        }
    }

    /// Tells `read > limit` from the end of a pointer's type.
    fn is_operand(&self, at: usize) -> bool {
        !matches!(self.text(at), "," | ")" | ";" | "{")
    }

    /// Reads `a::b`, `a::b as c` or `a::{…}`, and returns the index after it.
    fn read_import(&mut self, mut at: usize, mut path: Vec<String>) -> Result<usize, Diagnostic> {
        let start = at;
        while self.text(at) != "{" {
            path.push(self.name(at)?);
            at += 1;
            if self.text(at) != "::" {
                let span = self.span(start..at);
                let alias_at = if self.text(at) == "as" {
                    at + 1
                } else {
                    at - 1
                };
                self.imports.push(Import {
                    alias: self.name(alias_at)?,
                    path,
                    span,
                });
                return Ok(alias_at + 1);
            }
            at += 1;
        }
        at += 1;
        while self.text(at) != "}" {
            at = self.read_import(at, path.clone())?;
            if self.text(at) != "}" {
                at = self.expect(at, ",")?;
            }
        }
        Ok(at + 1)
    }

    fn name(&self, at: usize) -> Result<String, Diagnostic> {
        match self.tokens.get(at) {
            Some(token) if token.is_name => Ok(self.text(at).to_owned()),
            _ => Err(self.malformed(at, "a name")),
        }
    }

    fn expect(&self, at: usize, text: &str) -> Result<usize, Diagnostic> {
        if self.text(at) == text {
            Ok(at + 1)
        } else {
            Err(self.malformed(at, &format!("`{text}`")))
        }
    }

    fn malformed(&self, at: usize, expected: &str) -> Diagnostic {
        Diagnostic::error(
            Code::ShaderImport,
            format!("expected {expected} in this import"),
        )
        .at(&self.span(at..at + 1))
        .with_help("an import reads `import super::file::{item, other as name};`")
    }
}
