//! Warnings of what the reader passes over.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use ronder_source::Diagnostics;

use crate::import::remarks::{ignored, short_list};

/// A warning names so many things, and counts the rest.
const MOST_NAMED: usize = 8;

/// One reason for passing over things.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Omission {
    /// It follows the file's name.
    pub problem: &'static str,
    pub help: &'static str,
}

/// Each reason gets one warning, which is the same in whatever order threads come upon the things.
#[derive(Default)]
pub(super) struct PassedOver(Mutex<BTreeMap<Omission, Vec<String>>>);

impl PassedOver {
    pub fn note(&self, omission: Omission, thing: impl ToString) {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        all.entry(omission).or_default().push(thing.to_string());
    }

    pub fn has(&self, omission: Omission) -> bool {
        let all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        all.contains_key(&omission)
    }

    pub fn into_warnings(self, path: &Path) -> Diagnostics {
        let all = self.0.into_inner().unwrap_or_else(PoisonError::into_inner);
        let mut warnings = Diagnostics::new();
        for (Omission { problem, help }, mut things) in all {
            things.sort();
            things.dedup();
            let problem = format!("{problem}: {}", short_list(things, MOST_NAMED));
            warnings.push(ignored(path, &problem, help));
        }
        warnings
    }
}
