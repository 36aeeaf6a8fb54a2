//! Tells a segmentation, whose values are labels on a background of zero, from a scan of intensities.

use std::collections::HashSet;

/// So many runs of so many voxels are looked at, spread evenly.
const RUNS: usize = 4096;
const RUN_LENGTH: usize = 256;
/// Intensities have more values than this.
const FEW_LABELS: usize = 32;
/// An atlas has more too, but at least this share of its labelled voxels have the value of the one before.
const FLAT_SHARE: f64 = 0.85;

/// The lowest of the `count` values must be zero.
pub(super) fn is_segmentation(count: usize, value_at: impl Fn(usize) -> f32) -> bool {
    let mut labels = HashSet::new();
    let mut labelled = 0_u32;
    let mut flat = 0_u32;
    for start in (0..count).step_by((count / RUNS).max(RUN_LENGTH)) {
        let mut before = 0.0;
        for index in start..count.min(start + RUN_LENGTH) {
            let value = value_at(index);
            if value.fract() != 0.0 {
                return false;
            }
            if value != 0.0 {
                labelled += 1;
                if value == before {
                    flat += 1;
                } else {
                    labels.insert(value.to_bits());
                }
            }
            before = value;
        }
    }
    labels.len() <= FEW_LABELS || f64::from(flat) >= FLAT_SHARE * f64::from(labelled)
}
