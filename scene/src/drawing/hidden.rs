//! Exact visibility of lines among triangles.
//!
//! A line's quantitative invisibility is the number of faces before it (Appel, "The Notion of Quantitative Invisibility
//! and the Machine Rendering of Solids"). It changes only where the line enters or leaves the shadow that a triangle casts
//! from the eye. Each line finds those places for itself, so open meshes and ones that pierce each other need no care.

use std::ops::Range;

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use crate::spatial::{Aabb, Bvh, ConvexVolume, clip_polygon};
use crate::{ClipPlane, Lens};

/// As shares of the scene's radius: how far a line must lie behind a face, and how far beside one it still counts as behind.
const DEPTH_SLACK: f64 = 2e-6;
const SIDE_SLACK: f64 = 2e-8;
/// As a share of the picture: how far beside a line triangles are looked for.
const QUERY_MARGIN: f64 = 1e-7;

pub(super) struct Occluders<'a> {
    lens: &'a Lens,
    triangles: Vec<[DVec3; 3]>,
    /// Over each triangle's `uv` and distance.
    bvh: Bvh,
    radius: f64,
}

impl<'a> Occluders<'a> {
    /// One of `planes` must cut off all that is not ahead of the eye.
    pub fn new(
        lens: &'a Lens,
        triangles: &[[DVec3; 3]],
        planes: &[ClipPlane],
        radius: f64,
    ) -> Self {
        let picture = Aabb {
            min: DVec3::ZERO.with_z(f64::MIN),
            max: DVec3::ONE.with_z(f64::MAX),
        };
        let pieces = triangles.par_iter().flat_map_iter(|triangle| {
            let mut corners = triangle.to_vec();
            let mut spare = Vec::new();
            for plane in planes {
                let height = |point: DVec3| plane.normal.dot(point - plane.point);
                clip_polygon(&corners, height, &mut spare);
                std::mem::swap(&mut corners, &mut spare);
            }
            (2..corners.len()).map(move |last| [corners[0], corners[last - 1], corners[last]])
        });
        let boxed = pieces.map(|triangle| {
            let bounds = Aabb::around(triangle.map(|corner| place(lens, corner)));
            (triangle, bounds)
        });
        let (triangles, boxes): (_, Vec<_>) =
            boxed.filter(|(_, bounds)| bounds.overlaps(picture)).unzip();
        Self {
            lens,
            triangles,
            bvh: Bvh::new(boxes),
            radius,
        }
    }

    /// The shares of a line at which its invisibility changes, in order, each with the count from there on.
    pub fn invisibility(&self, line: [DVec3; 2]) -> Vec<(f64, i32)> {
        let mut changes = vec![(0.0, 0), (1.0, 0)];
        self.bvh.query(&self.before(line), |triangle, _| {
            if let Some(hidden) = self.shadow(self.triangles[triangle], line) {
                changes.push((hidden.start, 1));
                changes.push((hidden.end, -1));
            }
        });
        changes.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for index in 1..changes.len() {
            changes[index].1 += changes[index - 1].1;
        }
        changes
    }

    /// Where in the BVH's space a triangle must reach to hide any of a line.
    fn before(&self, line: [DVec3; 2]) -> ConvexVolume {
        let [start, end] = line.map(|end| place(self.lens, end));
        let along = (end - start).truncate().normalize_or(DVec2::X);
        let sides = [
            (along, start),
            (-along, end),
            (along.perp(), start),
            (-along.perp(), start),
        ];
        let mut volume = ConvexVolume::everything().cut(DVec3::NEG_Z, start.max(end));
        for axis in [DVec3::X, DVec3::Y] {
            volume = volume.cut(axis, start.min(end) - QUERY_MARGIN);
            volume = volume.cut(-axis, start.max(end) + QUERY_MARGIN);
        }
        for (normal, point) in sides {
            let normal = normal.extend(0.0);
            volume = volume.cut(normal, point - normal * QUERY_MARGIN);
        }
        volume
    }

    /// The shares of a line that a triangle hides.
    fn shadow(&self, corners: [DVec3; 3], line: [DVec3; 2]) -> Option<Range<f64>> {
        let viewpoint = self.lens.viewpoint();
        let to_eye = |point: DVec3| viewpoint.truncate() - point * viewpoint.w;
        let normal = (corners[1] - corners[0])
            .cross(corners[2] - corners[0])
            .try_normalize()?;
        let facing = normal.dot(to_eye(corners[0]).normalize());
        let is_edge_on = facing.is_nan() || facing.abs() <= 1e-9;
        if is_edge_on {
            return None;
        }
        // The triangle's shadow lies inside a plane through each side, and behind its own plane.
        let side = |from: DVec3, to: DVec3| {
            let inward = to_eye(from).cross(to - from).normalize_or_zero() * facing.signum();
            (inward, from, SIDE_SLACK)
        };
        let [a, b, c] = corners;
        let behind = (-normal * facing.signum(), a, -DEPTH_SLACK);
        let mut hidden = 0.0_f64..1.0;
        for (inward, point, slack) in [side(a, b), side(b, c), side(c, a), behind] {
            let [start, end] = line.map(|end| inward.dot(end - point) + slack * self.radius);
            match (start > 0.0, end > 0.0) {
                (false, false) => return None,
                (false, true) => hidden.start = hidden.start.max(start / (start - end)),
                (true, false) => hidden.end = hidden.end.min(start / (start - end)),
                _ => {}
            }
        }
        if !hidden.is_empty() {
            Some(hidden)
        } else {
            None
        }
    }
}

/// Distance is scaled to about the range of `uv`, so that the BVH splits all three alike.
fn place(lens: &Lens, point: DVec3) -> DVec3 {
    lens.uv_of(point)
        .extend(lens.distance_to(point) / lens.half_extent(lens.focus).y / 8.0)
}
