//! Vertex colours, in formats that do not say what range they have.

use std::path::Path;

use glam::{Vec3, Vec4};

use super::remarks::{Remarks, ignored};
use crate::mips::srgb_to_linear;

/// The value that stands for full brightness in a file with these colours: 1, 255 or 65535.
pub(super) fn full_scale(colors: impl Iterator<Item = Vec3>) -> f32 {
    let mut largest = 0.0_f32;
    for value in colors.flat_map(|color| color.to_array()) {
        // Anything larger is a bad number, which must not darken the rest.
        if value <= 65535.0 {
            largest = largest.max(value);
        }
    }
    // Filtered colours overshoot a little.
    if largest < 2.0 {
        1.0
    } else if largest < 512.0 {
        255.0
    } else {
        65535.0
    }
}

/// From sRGB as the file writes it to linear light.
pub(super) fn decode(written: Vec3, full: f32, path: &Path, remarks: &mut Remarks) -> Vec4 {
    let share = written / full;
    let kept = share.map(|value| if value > 0.0 { value.min(1.0) } else { 0.0 });
    if kept != share {
        remarks.is_corrected = true;
        remarks.once("colour", || {
            let problem = format!("has colours outside 0 to {full}, such as {written}");
            let help = "they are clamped: if that looks wrong, export it again";
            ignored(path, &problem, help)
        });
    }
    kept.map(srgb_to_linear).extend(1.0)
}
