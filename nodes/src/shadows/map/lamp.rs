//! The maps of a spot or a point.
//!
//! Each face looks a little wider than it is used, so that a filter never leaves it and neighbours meet with no seam.

use glam::{DMat3, DMat4, DVec3, DVec4};
use ronder_scene::{Light, LightKind};

use super::MARGIN_TEXELS;
use crate::lights::reach;

/// A wider spot is sharper with the faces of a cube.
const WIDEST_FOR_ONE_MAP: f32 = 50.0;
/// The widest penumbra, as a share of the slope that a face is used up to.
const WIDEST_PENUMBRA: f64 = 0.2;
/// OpenGL has 24 bits of depth, which leaves about a texel's worth at the far end of this ratio of distances.
const DEEPEST: f64 = 1e4;

pub(super) fn face_count(light: &Light) -> usize {
    if narrow_slope(light).is_some() { 1 } else { 6 }
}

fn narrow_slope(light: &Light) -> Option<f64> {
    match light.kind {
        LightKind::Spot { outer, .. } if outer <= WIDEST_FOR_ONE_MAP => {
            Some(f64::from(outer).to_radians().tan().max(1e-4))
        }
        _ => None,
    }
}

pub(super) struct Face {
    /// Columns: the way that it looks, and its right and up.
    pub axes: DMat3,
    /// The slope up to which it is looked up, and that up to which it is drawn.
    pub used: f64,
    pub drawn: f64,
    /// As a slope.
    pub widest_penumbra: f64,
}

impl Face {
    /// In the order of `face_of` in `shadows/map.wgsl`.
    pub fn new(light: &Light, number: usize, side: u32, is_pcss: bool) -> Self {
        let all = reach::axes(light);
        let own = narrow_slope(light);
        let [ahead, right, up] = [0, 1, 2].map(|offset| all.col((number / 2 + offset) % 3));
        let widest_penumbra = if is_pcss && light.size > 0.0 {
            WIDEST_PENUMBRA * own.unwrap_or(1.0)
        } else {
            0.0
        };
        // The shader blends the faces of a cube over this much.
        let used = own.unwrap_or((4.0 + widest_penumbra) / (4.0 - widest_penumbra));
        let with_penumbra = used + widest_penumbra * (1.0 + 2.0 * used * used).sqrt();
        let ahead = if number.is_multiple_of(2) {
            ahead
        } else {
            -ahead
        };
        Self {
            axes: DMat3::from_cols(ahead, right, up),
            used,
            drawn: with_penumbra / (1.0 - 2.0 * MARGIN_TEXELS / f64::from(side)).max(0.25),
            widest_penumbra,
        }
    }

    /// The distance at which depth is 1, for casters between two distances from the lamp.
    pub fn near(&self, nearest: f64, farthest: f64) -> f64 {
        (0.99 * nearest / DVec3::new(1.0, self.drawn, self.drawn).length()).max(farthest / DEEPEST)
    }

    /// From positions relative to the lamp.
    pub fn clip_from_relative(&self, near: f64) -> DMat4 {
        let [ahead, right, up] = [0, 1, 2].map(|column| self.axes.col(column).extend(0.0));
        DMat4::from_cols(right / self.drawn, up / self.drawn, DVec4::W * near, ahead).transpose()
    }
}
