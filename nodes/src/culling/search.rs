//! Finds the instances in a volume, each at its level of detail.

use glam::{DAffine3, DVec3};
use ronder_scene::spatial::{Aabb, Containment, ConvexVolume};

use super::Levels;
use crate::scene::{Batch, Content, Placed, View};

pub(crate) struct Search<'a> {
    pub content: &'a Content,
    /// The camera that billboards face.
    pub view: &'a View,
    /// What the positions of draws are relative to.
    pub origin: DVec3,
    pub volume: &'a ConvexVolume,
    pub levels: &'a Levels<'a>,
}

pub(crate) struct Found<'a> {
    pub instance: usize,
    pub placed: &'a Placed,
    pub batch: &'a Batch,
    pub level: usize,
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
    pub fn transform(&self, Found { placed, batch, .. }: &Found) -> DAffine3 {
        batch.transform_of(placed, self.view.orientation)
    }

    pub fn find_casters(&self, distance_to: impl Fn(Aabb) -> f64) -> Findings<'a> {
        let mut findings = self.find(distance_to);
        findings.found.retain(|found| found.batch.casts_shadows);
        findings
    }

    pub fn find(&self, distance_to: impl Fn(Aabb) -> f64) -> Findings<'a> {
        let mut findings = Findings::default();
        self.content
            .bvh
            .query(self.volume, |instance, containment| {
                let placed = &self.content.instances[instance];
                let batch = self.content.batch_of(placed);
                findings.follows_view |=
                    batch.facing.is_some() || self.levels.follows_view(placed, batch);
                if !self.levels.shows(placed) {
                    findings.other_levels += 1;
                    return;
                }
                let level = self.levels.choose(placed, batch);
                findings.found.push(Found {
                    instance,
                    placed,
                    batch,
                    level,
                    distance: distance_to(placed.bounds),
                    is_cut: level == 0
                        && containment == Containment::Crossing
                        && batch.has_many_clusters,
                    is_occluder: false,
                });
            });
        findings
    }
}
