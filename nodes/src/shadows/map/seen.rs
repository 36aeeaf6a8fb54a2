//! Finds the range of distances at which a camera sees surfaces, by branch and bound: from the BVH's boxes down to
//! triangles, but only while a box is large in the picture. What is hidden behind something else counts as seen.

use std::ops::Range;

use glam::{DAffine3, DVec3, DVec4};
use ronder_scene::spatial::{Aabb, Containment, ConvexVolume, clip_polygon};
use ronder_scene::{Cluster, MeshData, Topology};

use crate::scene::{Content, Entry, HookRules, View};

/// A box is taken as it is if its radius is below this share of the view's.
const SMALL_BOX: f64 = 0.25;
/// The most clusters of one instance that are opened, which bounds the time for a soup of long triangles.
const MOST_OPENED: usize = 8;

pub(super) struct Frustum<'a> {
    view: &'a View,
    volume: ConvexVolume,
    depth: Range<f64>,
}

#[derive(Clone, Copy)]
enum End {
    Near,
    Far,
}

impl End {
    /// Lower for a range that reaches farther towards this end.
    fn rank(self, distances: Range<f64>) -> f64 {
        match self {
            Self::Near => distances.start,
            Self::Far => -distances.end,
        }
    }
}

impl<'a> Frustum<'a> {
    pub fn of(view: &'a View) -> Self {
        Self {
            view,
            volume: view.volume(),
            depth: view.near..view.lens.far.unwrap_or(f64::MAX),
        }
    }

    /// A range that holds all of a box that is in view. It is a slab test with the box around the view's cross-section.
    pub fn distances_to(&self, bounds: Aabb) -> Option<Range<f64>> {
        if bounds.is_empty() || self.volume.classify(bounds) == Containment::Outside {
            return None;
        }
        let view = self.view;
        let middle = view.distance_to(bounds.center());
        let half_depth = view.forward().abs().dot(bounds.half_size());
        let mut start = self.depth.start.max(middle - half_depth);
        let mut end = self.depth.end.min(middle + half_depth);

        let axis = view.orientation * view.lean.extend(-1.0);
        let across = view.orientation.abs();
        let widening = across * view.slope.extend(0.0);
        let at_eye = across * view.half_size.extend(0.0);
        for (rates, limits) in [
            (axis - widening, bounds.max - view.eye + at_eye),
            (-axis - widening, view.eye - bounds.min + at_eye),
        ] {
            for (rate, limit) in rates.to_array().into_iter().zip(limits.to_array()) {
                if rate > 0.0 {
                    end = end.min(limit / rate);
                } else if rate < 0.0 {
                    start = start.max(limit / rate);
                }
            }
        }
        // Rounding may turn round the range of a flat box that faces the camera.
        if start > end + 1e-9 * end.abs() {
            return None;
        }
        Some(start.min(end)..end)
    }

    /// Those of all surfaces in view. What is animated counts wherever it goes, so that the range holds still.
    pub fn distances_of(&self, content: &Content, rules: &HookRules) -> Option<Range<f64>> {
        let near = self.least_rank(content, rules, End::Near)?;
        let far = -self.least_rank(content, rules, End::Far)?;
        Some(near..far.max(near))
    }

    fn least_rank(&self, content: &Content, rules: &HookRules, end: End) -> Option<f64> {
        let reach = rules.reach();
        let rank = |bounds: Aabb| Some(end.rank(self.distances_to(bounds.grown(reach))?));
        let mut least = f64::MAX;
        if !content.motion_bounds().is_empty() {
            least = rank(content.motion_bounds()).unwrap_or(least);
        }
        for (bound, entry) in content.bvh.in_rising_order(rank) {
            if bound >= least {
                break;
            }
            let batch = &content.batches.all[entry.batch as usize];
            let is_as_stored = !batch.is_posed()
                && batch.facing.is_none()
                && !batch.mesh.at_rest().clusters().is_empty()
                && !rules.effect_on(batch.tags).abilities.displaces;
            if is_as_stored && !self.is_small(entry.bounds) {
                least = self.lowered_by_instance(least, content, entry, end);
            } else {
                least = bound;
            }
        }
        if least < f64::MAX { Some(least) } else { None }
    }

    fn is_small(&self, bounds: Aabb) -> bool {
        let distance = self.view.distance_to(bounds.center());
        bounds.radius() < SMALL_BOX * self.view.reach_across(distance.max(0.0))
    }

    fn lowered_by_instance(
        &self,
        mut least: f64,
        content: &Content,
        entry: &Entry,
        end: End,
    ) -> f64 {
        let mesh = &content.batches.all[entry.batch as usize].mesh;
        let transform = content.instances[entry.slot as usize].transform;
        let mut candidates = Vec::new();
        for cluster in mesh.clusters() {
            let bounds = cluster.bounds.transformed(&transform);
            if let Some(distances) = self.distances_to(bounds) {
                candidates.push((end.rank(distances), bounds, cluster));
            }
        }
        candidates.sort_by(|(a, ..), (b, ..)| a.total_cmp(b));
        let has_triangles = mesh.data().topology == Topology::Triangles;
        for (opened, (bound, bounds, cluster)) in candidates.into_iter().enumerate() {
            if bound >= least || opened == MOST_OPENED || !has_triangles || self.is_small(bounds) {
                return least.min(bound);
            }
            let own = self.lowered_by_cluster(least, mesh.data(), cluster, &transform, end);
            // No result is below its box's, or the order of the search could show.
            least = own.max(bound);
        }
        least
    }

    fn lowered_by_cluster(
        &self,
        mut least: f64,
        data: &MeshData,
        cluster: &Cluster,
        transform: &DAffine3,
        end: End,
    ) -> f64 {
        let view = self.view;
        // It gives x and y across the picture, and the distance in z.
        let ahead_from_local = DAffine3::from_scale(DVec3::new(1.0, 1.0, -1.0))
            * DAffine3::from_mat3(view.orientation.transpose())
            * DAffine3::from_translation(-view.eye)
            * *transform;
        let planes = self.planes();
        let rank = |point: &DVec3| end.rank(point.z..point.z);
        let indices = &data.indices[cluster.indices.start as usize..cluster.indices.end as usize];
        let mut polygon = Vec::new();
        let mut spare = Vec::new();
        for triangle in indices.as_chunks::<3>().0 {
            let corners = triangle.map(|vertex| {
                ahead_from_local.transform_point3(data.positions[vertex as usize].as_dvec3())
            });
            if corners.iter().all(|corner| rank(corner) >= least) {
                continue;
            }
            polygon.clear();
            polygon.extend(corners);
            for plane in planes {
                clip_polygon(&polygon, |point| plane.dot(point.extend(1.0)), &mut spare);
                std::mem::swap(&mut polygon, &mut spare);
            }
            for corner in &polygon {
                least = least.min(rank(corner));
            }
        }
        least
    }

    /// They face inward, and z is the distance ahead.
    fn planes(&self) -> [DVec4; 6] {
        let half = self.view.half_size;
        let rising = self.view.slope + self.view.lean;
        let falling = self.view.slope - self.view.lean;
        [
            DVec4::new(-1.0, 0.0, rising.x, half.x),
            DVec4::new(1.0, 0.0, falling.x, half.x),
            DVec4::new(0.0, -1.0, rising.y, half.y),
            DVec4::new(0.0, 1.0, falling.y, half.y),
            DVec4::new(0.0, 0.0, 1.0, -self.depth.start),
            DVec4::new(0.0, 0.0, -1.0, self.depth.end),
        ]
    }
}
