//! Mip levels of halves, for a map that is stored as floats.

use std::sync::Arc;

use glam::Vec4;
use half::f16;

use crate::mips::halved;

pub(crate) const LARGEST_HALF: f32 = 65504.0;

/// All levels as RGBA, largest first. What is not a number becomes zero.
pub(crate) fn float_levels(size: [u32; 2], rgba: &[f32]) -> Arc<[[f16; 4]]> {
    let mut level = Vec::with_capacity(rgba.len() / 4);
    for &texel in rgba.as_chunks().0 {
        let texel = Vec4::from_array(texel);
        let texel = Vec4::select(texel.is_nan_mask(), Vec4::ZERO, texel);
        let largest = Vec4::new(LARGEST_HALF, LARGEST_HALF, LARGEST_HALF, 1.0);
        level.push(texel.clamp(Vec4::ZERO, largest));
    }
    let mut size = size.map(|side| side as usize);
    let mut halves = Vec::new();
    loop {
        halves.extend(
            level
                .iter()
                .map(|texel| texel.to_array().map(f16::from_f32)),
        );
        if size == [1, 1] {
            return halves.into();
        }
        let mean = |block: [Vec4; 4]| block.iter().sum::<Vec4>() / 4.0;
        level = halved(&level, size, mean);
        size = size.map(|side| (side / 2).max(1));
    }
}
