//! What a reader has to say of a file, beside the model.

use std::collections::HashSet;
use std::path::Path;

use ronder_source::{Code, Diagnostic, Diagnostics};

use crate::Model;

#[derive(Clone, Default)]
pub(super) struct Remarks {
    pub warnings: Diagnostics,
    /// Whether release 0.1.0 read other triangles or colours from it.
    pub is_corrected: bool,
    topics: HashSet<String>,
}

impl Remarks {
    /// Only the first warning on a topic is given, since a file may have the same flaw a million times.
    pub fn once(&mut self, topic: &str, warning: impl FnOnce() -> Diagnostic) {
        if !self.topics.contains(topic) {
            self.topics.insert(topic.to_owned());
            self.warnings.push(warning());
        }
    }

    pub fn add_to(self, model: &mut Model, path: &Path) {
        model.warnings.extend(self.warnings);
        if self.is_corrected {
            model.corrected_files.insert(path.to_owned());
        }
    }
}

/// The warning of something in a file that is passed over. `problem` follows the file's name in a sentence.
pub(super) fn ignored(path: &Path, problem: &str, help: &str) -> Diagnostic {
    let message = format!("`{}` {problem}", path.display());
    let warning = Diagnostic::warning(Code::Ignored, message).in_file(path);
    warning.with_help(help)
}

/// Names the first `most`, and counts the rest.
pub(super) fn short_list(mut names: Vec<String>, most: usize) -> String {
    if names.len() > most {
        let rest = names.drain(most..).count();
        names.push(format!("and {rest} more"));
    }
    names.join(", ")
}
