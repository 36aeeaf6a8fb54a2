//! The casters of one map, which are kept until something changes in its volume.

use std::ops::Range;

use ronder_scene::{Light, LightKind};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use crate::culling::{Basis, DrawList, Search};
use crate::lights::reach;

#[derive(Default)]
pub(super) struct Casters {
    pub list: DrawList,
    /// Of all that is drawn, or `None` if only the GPU knows that.
    pub hash: Option<u64>,
    /// Those of all casters from a lamp, if it has any.
    pub distances: Option<Range<f64>>,
    basis: Basis,
}

impl Casters {
    /// Returns whether the list had to be made again.
    pub fn renew(&mut self, search: &Search, light: &Light) -> bool {
        if self.basis.renew(search) {
            return false;
        }
        let findings = if light.kind == LightKind::Sun {
            let direction = -reach::source(light).truncate();
            search.find_casters(|bounds| bounds.center().dot(direction))
        } else {
            search.find_casters(|bounds| bounds.distance_to(light.position))
        };
        self.basis = Basis::of(search, findings.follows_view);
        self.distances = None;
        if light.kind != LightKind::Sun {
            for caster in &findings.found {
                let reach = search.reach_of(caster.batch);
                let nearest = (caster.distance - reach).max(0.0);
                let farthest = caster.distance + 2.0 * caster.entry.bounds.radius() + reach;
                let distances = self.distances.get_or_insert(nearest..farthest);
                distances.start = distances.start.min(nearest);
                distances.end = distances.end.max(farthest);
            }
        }
        self.list.clear();
        self.list.add_as_found(search, &findings.found);
        self.hash = self.find_hash(search);
        true
    }

    fn find_hash(&self, search: &Search) -> Option<u64> {
        let mut hasher = Xxh3::new();
        for draw in &self.list.draws {
            let batch = &search.content.batches.all[draw.batch];
            if draw.volume.is_some() || search.rules.effect_on(batch.tags).abilities.shapes() {
                return None;
            }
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
