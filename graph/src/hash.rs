//! Fingerprints, by which a new plan recognises what the last one already made.

use std::hash::{Hash, Hasher};

use xxhash_rust::xxh64::{Xxh64, xxh64};

pub(crate) fn fingerprint(value: impl Hash) -> u64 {
    let mut hasher = Fingerprinter::new();
    value.hash(&mut hasher);
    hasher.finish()
}

const BATCH: usize = 256;

/// XXH64. A derived `Hash` writes a few bytes at a time, which costs more in calls than in hashing, so they are batched.
pub(crate) struct Fingerprinter {
    batch: [u8; BATCH],
    filled: usize,
    /// What came before the batch.
    earlier: Option<Xxh64>,
}

impl Fingerprinter {
    pub fn new() -> Self {
        Self {
            batch: [0; BATCH],
            filled: 0,
            earlier: None,
        }
    }

    #[cold]
    fn write_past_batch(&mut self, bytes: &[u8]) {
        let earlier = self.earlier.get_or_insert_with(|| Xxh64::new(0));
        earlier.update(&self.batch[..self.filled]);
        earlier.update(bytes);
        self.filled = 0;
    }
}

impl Hasher for Fingerprinter {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        let end = self.filled + bytes.len();
        if end > BATCH {
            return self.write_past_batch(bytes);
        }
        self.batch[self.filled..end].copy_from_slice(bytes);
        self.filled = end;
    }

    fn finish(&self) -> u64 {
        let batch = &self.batch[..self.filled];
        let Some(mut whole) = self.earlier.clone() else {
            return xxh64(batch, 0);
        };
        whole.update(batch);
        whole.digest()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn batching_changes_no_hash() {
        let bytes: Vec<u8> = (0..1000_u32).map(|index| (index * 7 % 251) as u8).collect();
        for length in [0, 1, BATCH - 1, BATCH, BATCH + 1, bytes.len()] {
            for piece in [1, 3, 8, BATCH, BATCH + 1] {
                let mut hasher = Fingerprinter::new();
                for part in bytes[..length].chunks(piece) {
                    hasher.write(part);
                }
                assert_eq!(hasher.finish(), xxh64(&bytes[..length], 0));
            }
        }
    }
}
