//! A file may have any number of axes, of which at most three run through space.

use glam::{DMat3, DVec3};

use super::Layout;

pub(super) struct Axis {
    pub size: u64,
    /// From one voxel to the next, if the axis runs through space.
    pub step: Option<DVec3>,
}

/// The sizes and the axes of a volume. The fastest axis comes first. `None` if another lies among those of space.
pub(super) fn layout(axes: &[Axis]) -> Option<Layout> {
    let mut layout = Layout::default();
    let mut steps = Vec::new();
    for &Axis { size, step } in axes {
        match step {
            Some(step) if steps.len() < 3 => {
                if layout.series > 1 {
                    return None;
                }
                layout.size[steps.len()] = size;
                steps.push(step);
            }
            _ if steps.is_empty() => layout.channels = layout.channels.saturating_mul(size),
            _ => layout.series = layout.series.saturating_mul(size),
        }
    }
    layout.transform.matrix3 = match steps[..] {
        [x, y, z] => DMat3::from_cols(x, y, z),
        // A single slice is one unit thick.
        [x, y] => DMat3::from_cols(x, y, x.cross(y).normalize_or_zero()),
        _ => return None,
    };
    Some(layout)
}

/// The first three numbers, with zero for those that are lacking.
pub(super) fn vector(numbers: &[f64]) -> DVec3 {
    DVec3::from([0, 1, 2].map(|axis| numbers.get(axis).copied().unwrap_or(0.0)))
}

/// A spacing that is unknown is written as zero or as NaN.
pub(super) fn known_spacing(spacing: f64) -> Option<f64> {
    if spacing.is_normal() {
        Some(spacing)
    } else {
        None
    }
}
