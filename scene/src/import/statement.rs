//! The line syntax that OBJ, MTL and text STL share.

use std::sync::Arc;

use glam::{DVec3, Vec3};
use ronder_source::{Code, Diagnostic, Progress, SourceFile, Span};

/// One line, with those that a final `\` joins to it.
#[derive(Clone)]
pub(super) struct Statement<'a> {
    pub file: &'a Arc<SourceFile>,
    pub keyword: &'a str,
    pub rest: &'a str,
}

pub(super) fn statements(file: &Arc<SourceFile>) -> impl Iterator<Item = Statement<'_>> {
    let mut text = file.text();
    let lines = std::iter::from_fn(move || {
        // A comment may end in the path of a Windows folder.
        let is_comment = text.trim_start_matches([' ', '\t']).starts_with('#');
        let end = text
            .match_indices('\n')
            .map(|(at, _)| at)
            .find(|&at| is_comment || !text[..at].trim_end_matches('\r').ends_with('\\'));
        let (line, rest) = text.split_at(end.map_or(text.len(), |end| end + 1));
        text = rest;
        if !line.is_empty() {
            Some(line.trim())
        } else {
            None
        }
    });
    lines.map(move |line| {
        let (keyword, rest) = line.split_at(line.find(char::is_whitespace).unwrap_or(line.len()));
        Statement {
            file,
            keyword,
            rest: rest.trim_start(),
        }
    })
}

pub(super) fn statements_with_progress<'a>(
    file: &'a Arc<SourceFile>,
    progress: &'a Progress,
) -> impl Iterator<Item = Statement<'a>> {
    progress.begin(super::PARSING, file.text().len());
    statements(file).inspect(|statement| {
        progress.reach(statement.rest.as_ptr().addr() - file.text().as_ptr().addr())
    })
}

impl<'a> Statement<'a> {
    /// The arguments, up to a comment.
    pub fn words(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.rest
            .split(|c: char| c.is_whitespace() || c == '\\')
            .filter(|word| !word.is_empty())
            .take_while(|word| !word.starts_with('#'))
    }

    /// All arguments, of which there must be at least `least`.
    pub fn numbers(&self, least: usize) -> Result<Vec<f64>, Diagnostic> {
        let mut numbers = Vec::new();
        for word in self.words() {
            let number = word.parse().unwrap_or(f64::NAN);
            if !(number as f32).is_finite() {
                let help = "write numbers with a decimal point, as in `-1.5e3`";
                return Err(self.error(word, "this is not a number", help));
            }
            numbers.push(number);
        }
        if numbers.len() < least {
            return Err(self.error(
                self.keyword,
                &format!("`{}` needs {least} numbers", self.keyword),
                "the file may be cut off: export it again",
            ));
        }
        Ok(numbers)
    }

    /// All arguments, with NaN for each that is not a number.
    pub fn loose_numbers(&self) -> impl Iterator<Item = f64> + use<'a> {
        self.words().map(|word| word.parse().unwrap_or(f64::NAN))
    }

    /// The place of `part`, which is a slice of this statement.
    pub fn span(&self, part: &str) -> Span {
        let start = part.as_ptr().addr() - self.file.text().as_ptr().addr();
        self.file.span(start..start + part.len())
    }

    pub fn error(&self, part: &str, message: &str, help: &str) -> Diagnostic {
        Diagnostic::error(Code::BadFile, message)
            .at(&self.span(part))
            .with_help(help)
    }

    pub fn warning(&self, part: &str, message: &str, help: &str) -> Diagnostic {
        Diagnostic::warning(Code::Ignored, message)
            .at(&self.span(part))
            .with_help(help)
    }

    pub fn color(&self) -> Result<Vec3, Diagnostic> {
        let numbers = self.numbers(1)?;
        let color = match numbers[..] {
            [red, green, blue, ..] => DVec3::new(red, green, blue),
            _ => DVec3::splat(numbers[0]),
        };
        Ok(color.as_vec3().max(Vec3::ZERO))
    }

    pub fn fraction(&self) -> Result<f32, Diagnostic> {
        Ok((self.numbers(1)?[0] as f32).clamp(0.0, 1.0))
    }
}
