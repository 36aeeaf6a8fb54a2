//! Where the voxels are: after the header, in another file, or in a file for each slice.

use std::path::PathBuf;

use ronder_source::{Diagnostic, Span, resolve_path};

use super::header::Header;

const MOST_FILES: usize = 100_000;

pub(super) enum Stored {
    /// From this byte of the header's own file.
    At(usize),
    /// Each holds an equal share.
    In {
        paths: Vec<PathBuf>,
        skipped_lines: u64,
        /// After those lines, and before any decoding.
        skipped_bytes: u64,
        named_at: Span,
    },
}

/// `value` is a name, a pattern as in `slice%03d.raw 1 40 1`, or `LIST`, which `following` then holds.
pub(super) fn read(
    header: &Header,
    value: &str,
    following: &str,
    skipped_lines: u64,
    skipped_bytes: u64,
) -> Result<Stored, Diagnostic> {
    let words: Vec<_> = value.split_whitespace().collect();
    let names = match words[..] {
        ["LIST", ..] => {
            let lines = following.lines().map(str::trim);
            lines
                .filter(|line| !line.is_empty())
                .map(String::from)
                .collect()
        }
        [pattern, first, last, ref rest @ ..] if pattern.contains('%') => {
            numbered(pattern, [first, last, rest.first().unwrap_or(&"1")]).unwrap_or_default()
        }
        _ => vec![value.trim_matches('"').to_owned()],
    };
    if names.is_empty() || names.len() > MOST_FILES {
        let help = "write one name, a pattern as in `slice%03d.raw 1 40 1`, or `LIST` and then a name to a line";
        return Err(header.error(value, "cannot tell which files hold the voxels", help));
    }
    let resolve = |name: &String| resolve_path(header.path(), name);
    Ok(Stored::In {
        paths: names.iter().map(resolve).collect(),
        skipped_lines,
        skipped_bytes,
        named_at: header.span(value),
    })
}

/// `range` is the first number, the last, and the step.
fn numbered(pattern: &str, range: [&str; 3]) -> Option<Vec<String>> {
    let [first, last, step] = range.map(|word| word.parse::<i32>().ok().map(i64::from));
    let (first, last, step) = (first?, last?, step?);
    let (before, rest) = pattern.split_once('%')?;
    let (format, after) = rest.split_once(['d', 'i', 'u'])?;
    let width = match format.trim_start_matches('.') {
        "" => 0,
        digits => digits.parse::<u8>().ok()?.into(),
    };
    let mut names = Vec::new();
    for index in 0..=(last - first).checked_div(step)?.min(MOST_FILES as i64) {
        let number = first + index * step;
        names.push(if format.starts_with(['0', '.']) {
            format!("{before}{number:0width$}{after}")
        } else {
            format!("{before}{number:width$}{after}")
        });
    }
    Some(names)
}
