//! Picks settings that, between them, give each two choices each pair of their values: pairwise testing.
//!
//! That takes about as many settings as the two longest lists of choices have combinations.

use std::sync::Arc;

use super::branches::{Setting, agree, values_of};
use crate::expand::FlatGraph;

/// Each costs a compilation.
const MOST_SETTINGS: usize = 256;
/// Bounds the time for a file with hundreds of choices.
const MOST_PAIRS: usize = 20_000;

struct Choice {
    name: Arc<str>,
    values: Vec<String>,
}

#[derive(Default)]
pub(crate) struct Pairing {
    pub settings: Vec<Setting>,
    /// The first two parameters whose combinations are not all tried. Nor are those of any later two.
    pub untried: Option<[Arc<str>; 2]>,
    pairs: usize,
}

impl Pairing {
    /// `tried` has the settings that are known already, and `is_varied` tells which parameters to vary.
    pub fn of(flat: &FlatGraph, tried: &[Setting], is_varied: impl Fn(&str) -> bool) -> Self {
        let mut choices = Vec::new();
        for param in flat.documents[0].params() {
            if is_varied(&param.name) {
                choices.push(Choice {
                    name: param.name.clone(),
                    values: values_of(param),
                });
            }
        }
        // The longest lists decide how many settings there are, and the others then fit into those.
        choices.sort_by_key(|choice| std::cmp::Reverse(choice.values.len()));

        let mut pairing = Self::default();
        for (index, second) in choices.iter().enumerate() {
            for first in &choices[..index] {
                if !pairing.cover(first, second, tried) {
                    pairing.untried = Some([first.name.clone(), second.name.clone()]);
                    return pairing;
                }
            }
        }
        pairing
    }

    /// Returns whether there was room for all their combinations.
    fn cover(&mut self, first: &Choice, second: &Choice, tried: &[Setting]) -> bool {
        for one in &first.values {
            for other in &second.values {
                let pair = Setting::from([
                    (first.name.clone(), one.clone()),
                    (second.name.clone(), other.clone()),
                ]);
                self.pairs += 1;
                if self.pairs > MOST_PAIRS || !self.add(pair, tried) {
                    return false;
                }
            }
        }
        true
    }

    fn add(&mut self, pair: Setting, tried: &[Setting]) -> bool {
        let has_pair = |setting: &Setting| {
            pair.iter()
                .all(|(name, value)| setting.get(name) == Some(value))
        };
        if tried.iter().chain(&self.settings).any(has_pair) {
            return true;
        }
        match self
            .settings
            .iter()
            .position(|setting| agree(setting, &pair))
        {
            Some(index) => self.settings[index].extend(pair),
            None if self.settings.len() < MOST_SETTINGS => self.settings.push(pair),
            None => return false,
        }
        true
    }
}
