//! Tags: names by which a pipeline picks some of a scene's objects.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

type Names = BTreeSet<String>;

static NO_NAMES: Names = Names::new();

/// A set of names, such as `"grass"` and `"hero"`.
///
/// Each distinct set is stored once for as long as the program runs, so that an instance can hold those of all its
/// groups in one word. Use them for kinds of object, and an [`ObjectId`](crate::ObjectId) for one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tags(&'static Names);

impl Default for Tags {
    fn default() -> Self {
        Self(&NO_NAMES)
    }
}

impl Tags {
    /// The set of these names.
    pub fn new<T: Into<String>>(names: impl IntoIterator<Item = T>) -> Self {
        static KNOWN: Mutex<BTreeSet<&Names>> = Mutex::new(BTreeSet::new());
        let names: Names = names.into_iter().map(Into::into).collect();
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(stored) = known.get(&names) {
            return Self(stored);
        }
        let stored = Box::leak(Box::new(names));
        known.insert(stored);
        Self(stored)
    }

    /// Whether it has a name.
    pub fn contains(self, name: &str) -> bool {
        self.0.contains(name)
    }

    /// The names, in order.
    pub fn iter(self) -> impl Iterator<Item = &'static str> {
        self.0.iter().map(String::as_str)
    }

    pub(crate) fn union(self, other: Self) -> Self {
        if other.0.is_empty() {
            self
        } else if self.0.is_empty() {
            other
        } else {
            Self::new(self.0.union(other.0))
        }
    }
}
