//! The modules that a node gives a shader, and the names of the variables in those that have a scope.

use std::path::Path;

/// A shader is itself in the scope of a linked module of this name.
pub(crate) const ROOT_SCOPE: &str = "self";
const SEPARATOR: &str = "::";

/// What `import linked::{name}::…` stands for.
#[derive(Clone, Copy, Hash)]
pub(crate) struct LinkedModule<'a> {
    pub name: &'a str,
    pub path: &'a Path,
    /// It gets a copy of itself and of its author's other files, whose variables are bound as `{name}::{variable}`.
    pub is_scoped: bool,
}

impl<'a> LinkedModule<'a> {
    pub fn plain(name: &'a str, path: &'a Path) -> Self {
        Self {
            name,
            path,
            is_scoped: false,
        }
    }
}

pub(crate) fn scoped(scope: Option<&str>, name: &str) -> String {
    match scope {
        Some(scope) => [scope, SEPARATOR, name].concat(),
        None => name.to_owned(),
    }
}

pub(crate) fn scope_of(name: &str) -> Option<&str> {
    Some(name.split_once(SEPARATOR)?.0)
}

/// The name as its author wrote it.
pub(crate) fn unscoped(name: &str) -> &str {
    name.split_once(SEPARATOR).map_or(name, |(_, own)| own)
}
