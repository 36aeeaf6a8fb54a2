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
        Self {
            planes: vec![w + x, w - x, w + y, w - y, z, w - z],
        }
    }

    /// No space at all.
    pub fn nothing() -> Self {
        Self {
            planes: vec![DVec4::NEG_W],
        }
    }

    /// The hull of a few points, widened by `margin`. It also takes in all that lies between them and `source`, which is a
    /// point with `w` 1, or a direction with `w` 0.
    pub fn around(points: &[DVec3], source: Option<DVec4>, margin: f64) -> Self {
        let Some(&origin) = points.first() else {
            return Self::nothing();
        };
        let relative = points
            .iter()
            .map(|point| point.extend(1.0))
            .chain(source)
            .map(|point| point - (origin * point.w).extend(0.0));
        let all: Vec<_> = relative.collect();
        let finite = all.iter().filter(|point| point.w != 0.0);
        let finite: Vec<_> = finite.map(|point| point.truncate()).collect();
        let direction = source.filter(|source| source.w == 0.0);
        let direction = direction.map(|source| source.truncate().normalize());
        let holds_source =
            |normal: DVec3| direction.is_none_or(|direction| normal.dot(direction) > -1e-9);
        let mut planes = Vec::<DVec4>::new();
        let slack = 1e-9
            * finite
                .iter()
                .map(|point| point.length())
                .fold(0.0, f64::max);
        for c in 0..all.len() {
            for b in 0..c {
                for a in 0..b {
                    let [a, b, c] = [all[a], all[b], all[c]];
                    let across = (b - a).truncate().cross((c - a * c.w).truncate());
                    let Some(normal) = across.try_normalize() else {
                        continue;
                    };
                    for normal in [normal, -normal] {
                        let height = normal.dot(a.truncate());
                        let is_face = holds_source(normal)
                            && finite
                                .iter()
                                .all(|&point| normal.dot(point) >= height - slack);
                        let is_known = |plane: &DVec4| plane.truncate().abs_diff_eq(normal, 1e-7);
                        if is_face && !planes.iter().any(is_known) {
                            let heights = finite.iter().map(|&point| normal.dot(point));
                            let lowest = heights.fold(f64::MAX, f64::min);
                            planes.push(normal.extend(margin - lowest - normal.dot(origin)));
                        }
                    }
                }
            }
        }
        Self { planes }
    }

    /// What both volumes have in common.
    pub fn and(mut self, other: Self) -> Self {
        self.planes.extend(other.planes);
        self
    }

    /// The part of a line that is inside.
    pub fn clip(&self, [start, end]: [DVec3; 2]) -> Option<[DVec3; 2]> {
        let mut first = 0.0;
        let mut last = 1.0;
        for plane in &self.planes {
            let [from, to] = [start, end].map(|point| plane.dot(point.extend(1.0)));
            match (from < 0.0, to < 0.0) {
                (true, true) => return None,
                (true, false) => first = f64::max(first, from / (from - to)),
                (false, true) => last = f64::min(last, from / (from - to)),
                (false, false) => {}
            }
        }
        if first <= last {
            Some([first, last].map(|share| start.lerp(end, share)))
        } else {
            None
        }
    }

    /// Whether one plane has all of the points behind it, and so all that lies between them.
    pub fn excludes(&self, points: &[DVec3]) -> bool {
        self.planes.iter().any(|plane| {
            points
                .iter()
                .all(|point| plane.dot(point.extend(1.0)) < 0.0)
        })
    }

    /// Cuts off what lies behind the plane through `point` whose `normal` points inward.
    pub fn cut(mut self, normal: DVec3, point: DVec3) -> Self {
        self.planes.push(normal.extend(-normal.dot(point)));
        self
    }

    /// The same with each side moved outward.
    pub fn grown(&self, margin: f64) -> Self {
        let mut grown = self.clone();
        for plane in &mut grown.planes {
            plane.w += margin * plane.truncate().length();
        }
        grown
    }

    /// The same volume in the space that `transform` maps from.
    pub fn before(&self, transform: &DAffine3) -> Self {
        let transposed = DMat4::from(*transform).transpose();
        Self {
            planes: self
                .planes
                .iter()
                .map(|&plane| transposed * plane)
                .collect(),
        }
    }

    /// Tests a box. One that is outside but near an edge may be called crossing.
    #[inline]
    pub fn classify(&self, bounds: Aabb) -> Containment {
        let center = bounds.center().extend(1.0);
        let half_size = bounds.half_size();
        let mut found = Containment::Inside;
        for plane in &self.planes {
            let distance = plane.dot(center);
            let reach = plane.truncate().abs().dot(half_size);
            if distance < -reach {
                return Containment::Outside;
            } else if distance < reach {
                found = Containment::Crossing;
            }
        }
        found
    }
}
