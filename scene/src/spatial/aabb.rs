//! Axis-aligned boxes.

use glam::{DAffine3, DVec3};

/// An axis-aligned box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Aabb {
    /// The lowest corner.
    pub min: DVec3,
    /// The highest corner.
    pub max: DVec3,
}

impl Default for Aabb {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl Aabb {
    /// The box around nothing.
    pub const EMPTY: Self = Self {
        min: DVec3::INFINITY,
        max: DVec3::NEG_INFINITY,
    };

    /// The box around some points.
    pub fn around(points: impl IntoIterator<Item = DVec3>) -> Self {
        let mut bounds = Self::EMPTY;
        for point in points {
            bounds.min = bounds.min.min(point);
            bounds.max = bounds.max.max(point);
        }
        bounds
    }

    /// The box around both.
    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
        }
    }

    /// Whether the two have a point in common.
    #[inline]
    pub fn overlaps(self, other: Self) -> bool {
        self.min.cmple(other.max).all() && other.min.cmple(self.max).all()
    }

    /// Whether `other` lies wholly inside.
    pub fn contains(self, other: Self) -> bool {
        self.min.cmple(other.min).all() && other.max.cmple(self.max).all()
    }

    /// Whether it holds no point.
    #[inline]
    pub fn is_empty(self) -> bool {
        !self.min.cmple(self.max).all()
    }

    /// This box, or one of size two where it is empty or a single point, for things that must scale with it.
    pub fn or_unit(self) -> Self {
        let center = if self.is_empty() {
            DVec3::ZERO
        } else {
            self.center()
        };
        if self.is_empty() || self.radius() == 0.0 {
            Self {
                min: center - 1.0,
                max: center + 1.0,
            }
        } else {
            self
        }
    }

    /// The same with each side moved outward.
    #[inline]
    pub fn grown(self, margin: f64) -> Self {
        Self {
            min: self.min - margin,
            max: self.max + margin,
        }
    }

    /// The middle.
    #[inline]
    pub fn center(self) -> DVec3 {
        (self.min + self.max) / 2.0
    }

    /// Half of each side.
    #[inline]
    pub fn half_size(self) -> DVec3 {
        (self.max - self.min) / 2.0
    }

    /// The distance from the middle to a corner.
    #[inline]
    pub fn radius(self) -> f64 {
        self.half_size().length()
    }

    /// The distance to a point, or zero if it is inside.
    #[inline]
    pub fn distance_to(self, point: DVec3) -> f64 {
        (self.min - point)
            .max(point - self.max)
            .max(DVec3::ZERO)
            .length()
    }

    /// The eight corners.
    pub fn corners(self) -> [DVec3; 8] {
        std::array::from_fn(|bits| {
            DVec3::select(
                glam::BVec3::new(bits & 1 != 0, bits & 2 != 0, bits & 4 != 0),
                self.max,
                self.min,
            )
        })
    }

    /// The box around this one after a transform.
    #[inline]
    pub fn transformed(self, transform: &DAffine3) -> Self {
        if self.is_empty() {
            return self;
        }
        let center = transform.transform_point3(self.center());
        let half_size = transform.matrix3.abs() * self.half_size();
        Self {
            min: center - half_size,
            max: center + half_size,
        }
    }
}
