//! What the text headers of NRRD and MetaImage have in common.

use std::path::Path;
use std::sync::Arc;

use ronder_source::{Code, Diagnostic, SourceFile, Span, decode_lossy};

use crate::import::corrupt;

pub(super) fn after_lines(bytes: &[u8], lines: u64) -> usize {
    bytes
        .split_inclusive(|&byte| byte == b'\n')
        .take(lines as usize)
        .map(<[u8]>::len)
        .sum()
}

/// Lines of a name, a separator and a value. Names match whatever their case and spaces.
pub(super) struct Header {
    file: Arc<SourceFile>,
    separators: &'static [char],
    /// In bytes of the file.
    pub length: usize,
}

impl Header {
    /// It ends with the first line that `is_last` accepts.
    pub fn new(
        path: &Path,
        bytes: &[u8],
        separators: &'static [char],
        is_last: impl Fn(&[u8]) -> bool,
    ) -> Self {
        let lines = bytes
            .split_inclusive(|&byte| byte == b'\n')
            .position(|line| is_last(line.trim_ascii()));
        let length = lines.map_or(bytes.len(), |last| after_lines(bytes, last as u64 + 1));
        Self {
            file: SourceFile::new(path, decode_lossy(&bytes[..length.min(1 << 20)])),
            separators,
            length,
        }
    }

    pub fn text(&self) -> &str {
        self.file.text()
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        let plain = |name: &str| name.split_whitespace().collect::<String>().to_lowercase();
        let mut entries = self
            .text()
            .lines()
            .filter_map(|line| line.split_once(self.separators));
        entries
            .find(|(key, value)| plain(key) == plain(name) && !value.starts_with('='))
            .map(|(_, value)| value.trim())
    }

    pub fn require(&self, name: &str) -> Result<&str, Diagnostic> {
        self.get(name)
            .ok_or_else(|| corrupt(self.file.path(), format!("its header has no `{name}`")))
    }

    /// The value of the first of `names` that is there.
    pub fn first_of(&self, names: &[&str]) -> Option<&str> {
        names.iter().find_map(|name| self.get(name))
    }

    /// `value` is a part of the text, with any brackets and commas between its numbers.
    pub fn parse<T: std::str::FromStr>(&self, value: &str) -> Result<Vec<T>, Diagnostic> {
        let mut numbers = Vec::new();
        for word in value.split(|c: char| c.is_whitespace() || "(),".contains(c)) {
            if !word.is_empty() {
                let help = "write whole numbers for sizes, and use a decimal point for the rest";
                let wrong = |_| self.error(word, "cannot read this number", help);
                numbers.push(word.parse().map_err(wrong)?);
            }
        }
        Ok(numbers)
    }

    /// Those of the first of `names` that is there, of which there must be at least `least`.
    pub fn numbers<T: std::str::FromStr>(
        &self,
        names: &[&str],
        least: usize,
    ) -> Result<Option<Vec<T>>, Diagnostic> {
        let Some(value) = self.first_of(names) else {
            return Ok(None);
        };
        let numbers = self.parse(value)?;
        if numbers.len() < least {
            let message = format!("this needs {least} numbers");
            return Err(self.error(
                value,
                &message,
                "correct the header, or save the volume again",
            ));
        }
        Ok(Some(numbers))
    }

    pub fn number<T: std::str::FromStr>(&self, name: &str) -> Result<Option<T>, Diagnostic> {
        let numbers = self.numbers(&[name], 1)?;
        Ok(numbers.and_then(|numbers| numbers.into_iter().next()))
    }

    pub fn path(&self) -> &Path {
        self.file.path()
    }

    pub fn error(&self, value: &str, message: &str, help: &str) -> Diagnostic {
        Diagnostic::error(Code::BadFile, message)
            .at(&self.span(value))
            .with_help(help)
    }

    /// `value` is a part of the text.
    pub fn span(&self, value: &str) -> Span {
        let start = value.as_ptr().addr() - self.text().as_ptr().addr();
        self.file.span(start..start + value.len())
    }
}
