//! Finds the instances in a volume, each at its level of detail.

use std::borrow::Cow;

use glam::{DAffine3, DVec3, DVec4, Vec4};
use ronder_scene::spatial::{Aabb, Containment, ConvexVolume};

use super::Levels;
use crate::scene::{Batch, Content, Entry, HookRules, InstanceLayout, Placed, View, instance_rows};

pub(crate) struct Search<'a> {
    pub content: &'a Content,
    /// The camera that billboards face.
    pub view: &'a View,
    /// What the positions of draws are relative to.
    pub origin: DVec3,
    pub volume: &'a ConvexVolume,
    pub levels: &'a Levels<'a>,
    pub rules: &'a HookRules,
    /// The light of a shadow map, as a homogeneous point.
    pub recedes_from: Option<DVec4>,
}

#[derive(Clone, Copy)]
pub(crate) struct Found<'a> {
    pub entry: &'a Entry,
    pub batch: &'a Batch,
    pub level: u8,
    pub distance: f64,
    /// Only some of its clusters may be in the volume.
    pub is_cut: bool,
    /// It is drawn first, to find what it hides.
    pub is_occluder: bool,
}

#[derive(Default)]
pub(crate) struct Findings<'a> {
    pub found: Vec<Found<'a>>,
    /// How many instances were passed over for another level of the same object.
    pub other_levels: usize,
    /// There are billboards or levels of detail in the volume.
    pub follows_view: bool,
}

impl<'a> Search<'a> {
    pub fn placed(&self, found: &Found) -> &'a Placed {
        &self.content.instances[found.entry.slot as usize]
    }

    pub fn transform(&self, found: &Found) -> DAffine3 {
        found
            .batch
            .transform_of(self.placed(found), self.view.orientation)
    }

    /// Its transform as shaders get it.
    #[inline]
    pub fn rows(&self, found: &Found) -> [Vec4; 3] {
        let rows = match found.batch.facing {
            Some(_) => instance_rows(self.transform(found), self.origin),
            None => found.entry.rows(self.origin),
        };
        match self.recedes_from {
            Some(light) if found.batch.terminator_bias > 0.0 => self.receded(found, rows, light),
            _ => rows,
        }
    }

    /// Moves a caster along the light's rays by its [bias](ronder_scene::Mesh::terminator_bias), which leaves the
    /// outline of its shadow as it is.
    fn receded(&self, found: &Found, mut rows: [Vec4; 3], light: DVec4) -> [Vec4; 3] {
        // Clipping planes and hooks would see the moved positions.
        if self.view.is_clipped() || self.rules.effect_on(found.batch.tags).abilities.shapes() {
            return rows;
        }
        let [x, y, z] = rows;
        let least_scale = (x * x + y * y + z * z).truncate().min_element().sqrt();
        let bias = found.batch.terminator_bias * least_scale;
        if light.w == 0.0 {
            let shift = light.truncate().as_vec3() * bias;
            for (row, shift) in rows.iter_mut().zip(shift.to_array()) {
                row.w -= shift;
            }
            return rows;
        }
        // The origin is the lamp.
        let bounds = found.entry.bounds;
        let distance = bounds.center().distance(self.origin).max(bounds.radius());
        rows.map(|row| row * (1.0 + bias / distance as f32))
    }

    pub fn instance_layout(&self) -> InstanceLayout {
        InstanceLayout::new(!self.rules.0.is_empty())
    }

    /// Where something must be at rest to be in the volume once it has moved so far.
    pub fn volume_within(&self, reach: f64) -> Cow<'a, ConvexVolume> {
        if reach == 0.0 {
            Cow::Borrowed(self.volume)
        } else {
            Cow::Owned(self.volume.grown(reach))
        }
    }

    /// How far a hook may move its vertices.
    pub fn reach_of(&self, batch: &Batch) -> f64 {
        self.rules.effect_on(batch.tags).reach
    }

    pub fn find_casters(&self, distance_to: impl Fn(Aabb) -> f64) -> Findings<'a> {
        self.find(|batch| batch.casts_shadows, distance_to)
    }

    /// They come roughly from near to far.
    pub fn find(
        &self,
        is_wanted: impl Fn(&Batch) -> bool,
        distance_to: impl Fn(Aabb) -> f64,
    ) -> Findings<'a> {
        let mut findings = Findings::default();
        let widest_reach = self.rules.reach();
        self.content.bvh.query(
            &self.volume_within(widest_reach),
            &distance_to,
            |entry, mut containment| {
                let batch = &self.content.batches.all[entry.batch as usize];
                if !is_wanted(batch) {
                    return;
                }
                let effect = self.rules.effect_on(batch.tags);
                if widest_reach > 0.0 {
                    containment = self.volume.classify(entry.bounds.grown(effect.reach));
                    if containment == Containment::Outside {
                        return;
                    }
                }
                findings.follows_view |= batch.facing.is_some();
                let mut level = 0;
                if entry.has_detail || self.levels.can_simplify(batch) {
                    findings.follows_view = true;
                    let placed = &self.content.instances[entry.slot as usize];
                    if !self.levels.shows(placed) {
                        findings.other_levels += 1;
                        return;
                    }
                    // A simplified mesh lacks the vertices that a displacement needs.
                    if !effect.abilities.displaces {
                        level = self.levels.choose(placed, batch) as u8;
                    }
                }
                findings.found.push(Found {
                    entry,
                    batch,
                    level,
                    distance: distance_to(entry.bounds),
                    is_cut: level == 0
                        && containment == Containment::Crossing
                        && batch.has_many_clusters,
                    is_occluder: false,
                });
            },
        );
        findings
    }
}
