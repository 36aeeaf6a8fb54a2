//! Convex volumes, such as what a camera sees.

use glam::{DAffine3, DMat4, DVec3, DVec4};

use super::Aabb;

/// The points on the inner side of some planes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ConvexVolume {
    /// A point is inside when its dot product with `xyz`, plus `w`, is not negative.
    planes: Vec<DVec4>,
}

/// Where a box lies with respect to a volume.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Containment {
    /// Wholly outside.
    Outside,
    /// Perhaps partly inside.
    Crossing,
    /// Wholly inside.
    Inside,
}

impl ConvexVolume {
    /// All of space.
    pub fn everything() -> Self {
        Self::default()
    }

    /// What a matrix maps into wgpu's clip space. A far plane at infinity is fine.
    pub fn of_clip_matrix(clip_from_world: DMat4) -> Self {
        let [x, y, z, w] = [0, 1, 2, 3].map(|row| clip_from_world.row(row));
        Self { planes: vec![w + x, w - x, w + y, w - y, z, w - z] }
    }

    /// Cuts off what lies behind the plane through `point` whose `normal` points inward.
    pub fn cut(mut self, normal: DVec3, point: DVec3) -> Self {
        self.planes.push(normal.extend(-normal.dot(point)));
        self
    }

    /// The same volume in the space that `transform` maps from.
    pub fn before(&self, transform: &DAffine3) -> Self {
        let transposed = DMat4::from(*transform).transpose();
        Self { planes: self.planes.iter().map(|&plane| transposed * plane).collect() }
    }

    /// Tests a box. One that is outside but near an edge may be called crossing.
    pub fn classify(&self, bounds: Aabb) -> Containment {
        let (center, half_size, mut found) = (bounds.center().extend(1.0), bounds.half_size(), Containment::Inside);
        for plane in &self.planes {
            let (distance, reach) = (plane.dot(center), plane.truncate().abs().dot(half_size));
            if distance < -reach {
                return Containment::Outside;
            } else if distance < reach {
                found = Containment::Crossing;
            }
        }
        found
    }
}
