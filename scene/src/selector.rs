//! Choosing one of a model's parts.

use std::path::Path;

use ronder_source::{Code, Diagnostic, suggest};

/// Chooses a clip or a joint. A `&str` and a `usize` both convert to it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Selector {
    /// The first that has this name.
    Name(String),
    /// Counted from 0.
    Number(usize),
}

impl From<&str> for Selector {
    fn from(name: &str) -> Self {
        Self::Name(name.into())
    }
}

impl From<usize> for Selector {
    fn from(number: usize) -> Self {
        Self::Number(number)
    }
}

impl Selector {
    /// Returns its place among the `names` of a file's things.
    pub(crate) fn find<'a>(
        &self,
        path: &Path,
        what: &str,
        names: impl ExactSizeIterator<Item = Option<&'a str>> + Clone,
    ) -> Result<usize, Diagnostic> {
        let (wanted, help) = match self {
            Self::Number(number) if *number < names.len() => return Ok(*number),
            Self::Number(number) => (
                number.to_string(),
                format!("it has {}, counted from 0", names.len()),
            ),
            Self::Name(name) => match names.clone().position(|known| known == Some(name)) {
                Some(index) => return Ok(index),
                None => (name.clone(), suggest_name(name, what, names.flatten())),
            },
        };
        let message = format!("`{}` has no {what} `{wanted}`", path.display());
        Err(Diagnostic::error(Code::BadValue, message)
            .in_file(path)
            .with_help(help))
    }
}

/// Exporters wrap names in prefixes and numbers, as in `b_Head_05`.
fn suggest_name<'a>(
    name: &str,
    what: &str,
    known: impl Iterator<Item = &'a str> + Clone,
) -> String {
    let part = name.to_lowercase();
    let has_part = |known: &&str| known.to_lowercase().contains(&part);
    match known.clone().find(has_part) {
        Some(whole) if !part.is_empty() => format!("did you mean `{whole}`?"),
        _ => suggest(name, &format!("named {what}s"), known),
    }
}
