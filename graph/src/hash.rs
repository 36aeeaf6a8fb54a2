//! Fingerprints, by which a new plan recognises what the last one already made.

use std::hash::{Hash, Hasher};

use xxhash_rust::xxh64::Xxh64;

pub(crate) fn fingerprint(value: impl Hash) -> u64 {
    let mut hasher = Xxh64::new(0);
    value.hash(&mut hasher);
    hasher.finish()
}
