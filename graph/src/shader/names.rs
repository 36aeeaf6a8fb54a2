//! Gives each file's names a suffix, and so a scope of their own in the joined text.

use std::borrow::Cow;

use super::linked::scoped;

#[derive(Clone)]
pub(super) struct Mangler {
    /// No file of the shader has it anywhere, so no name of an author's is mistaken for a mangled one.
    suffix: String,
    /// For each file.
    scopes: Vec<Option<String>>,
}

impl Mangler {
    pub fn new(texts: &[&str], scopes: Vec<Option<String>>) -> Self {
        let mut suffix = String::from("_from_file");
        while texts.iter().any(|text| text.contains(&suffix)) {
            suffix.push('x');
        }
        Self { suffix, scopes }
    }

    /// `file` is 0 for the shader itself.
    pub fn mangle(&self, name: &str, file: usize) -> String {
        format!("{name}{}{file}", self.suffix)
    }

    /// Restores every name in a text, which may be a whole message.
    pub fn unmangle<'a>(&self, text: &'a str) -> Cow<'a, str> {
        let Some((first, rest)) = text.split_once(&self.suffix) else {
            return text.into();
        };
        let mut restored = first.to_owned();
        for part in rest.split(&self.suffix) {
            restored.push_str(part.trim_start_matches(|c: char| c.is_ascii_digit()));
        }
        restored.into()
    }

    /// The name by which a variable or a constant is bound.
    pub fn binding_name(&self, mangled: &str) -> String {
        let Some((name, file)) = mangled.split_once(&self.suffix) else {
            return mangled.to_owned();
        };
        let scope = file
            .parse()
            .ok()
            .and_then(|file: usize| self.scopes.get(file));
        scoped(scope.and_then(Option::as_deref), name)
    }

    /// Whether the shader itself declares the name, and not one of its imports.
    pub fn is_own(&self, name: &str) -> bool {
        name.split_once(&self.suffix)
            .is_none_or(|(_, file)| file == "0")
    }
}
