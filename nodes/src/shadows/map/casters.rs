//! The casters of one map, which are kept until something changes in its volume.

use ronder_scene::spatial::Aabb;
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use crate::culling::{Basis, DrawList, Search};

#[derive(Default)]
pub(super) struct Casters {
    pub list: DrawList,
    /// Of all that is drawn, or `None` if only the GPU knows that.
    pub hash: Option<u64>,
    /// The distance of the nearest, if there are any.
    pub nearest: Option<f64>,
    /// No part of any is farther.
    pub farthest: f64,
    basis: Basis,
}

impl Casters {
    /// Returns whether the list had to be made again.
    pub fn renew(&mut self, search: &Search, distance_to: impl Fn(Aabb) -> f64) -> bool {
        if self.basis.renew(search) {
            return false;
        }
        let findings = search.find_casters(distance_to);
        self.basis = Basis::of(search, findings.follows_view);
        self.nearest = None;
        self.farthest = 0.0;
        for caster in &findings.found {
            self.nearest = Some(caster.distance.min(self.nearest.unwrap_or(f64::MAX)));
            self.farthest = self
                .farthest
                .max(caster.distance + 2.0 * caster.entry.bounds.radius());
        }
        self.list.clear();
        self.list.add_as_found(search, &findings.found);
        self.hash = self.find_hash(search);
        true
    }

    fn find_hash(&self, search: &Search) -> Option<u64> {
        let mut hasher = Xxh3::new();
        for draw in &self.list.draws {
            if draw.volume.is_some() {
                return None;
            }
            let batch = &search.content.batches.all[draw.batch];
            let parts = [
                batch.mesh_serial,
                batch.material_serial,
                draw.indices.start.into(),
                draw.indices.end.into(),
                draw.instances.len() as u64,
            ];
            hasher.update(bytemuck::bytes_of(&parts));
        }
        hasher.update(&xxh3_64(self.list.instance_bytes()).to_le_bytes());
        Some(hasher.digest())
    }
}
