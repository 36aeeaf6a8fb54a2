//! Sutherland–Hodgman polygon clipping.

use glam::DVec3;

/// Fills `kept` with the part of a convex polygon whose `height` over a plane is not negative.
#[doc(hidden)]
pub fn clip_polygon(corners: &[DVec3], height: impl Fn(DVec3) -> f64, kept: &mut Vec<DVec3>) {
    kept.clear();
    for (index, &from) in corners.iter().enumerate() {
        let to = corners[(index + 1) % corners.len()];
        let from_height = height(from);
        let to_height = height(to);
        if from_height >= 0.0 {
            kept.push(from);
        }
        if from_height * to_height < 0.0 {
            kept.push(from.lerp(to, from_height / (from_height - to_height)));
        }
    }
}
