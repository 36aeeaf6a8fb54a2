//! The threshold of a segmentation.

use ronder_scene::volume::{Samples, Scan};

fn threshold(value: impl Fn(u16) -> u16) -> f32 {
    let samples = Samples::U16((0..40_000).map(value).collect());
    Scan::new(samples, 1.0, 0.0).histogram().threshold
}

#[test]
fn every_label_is_inside_the_surface() {
    assert_eq!(threshold(|voxel| voxel % 3), 0.5);
    assert_eq!(threshold(|voxel| voxel % 3 * 100), 50.0);
    assert_eq!(threshold(|voxel| voxel % 2 * 255), 127.5);
    // An atlas has many labels with large gaps between them.
    assert_eq!(threshold(|voxel| (voxel / 400).pow(2)), 0.5);
}

#[test]
fn noisy_intensities_are_parted_between_their_two_classes() {
    let found = threshold(|voxel| voxel % 50 + voxel / 20_000 * 150);
    assert!((50.0..150.0).contains(&found), "{found}");
}
