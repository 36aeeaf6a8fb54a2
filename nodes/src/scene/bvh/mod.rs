//! A dynamic bounding volume hierarchy (BVH) over the instances.
//!
//! A leaf holds some dozens of them side by side, with all that a draw needs, so that culling reads memory in order.

#[cfg(test)]
mod tests;
mod update;

use glam::{DVec3, Vec3, Vec4};
use ronder_scene::spatial::{Aabb, Containment, ConvexVolume};
use slab::Slab;

use super::Placed;

#[derive(Default)]
pub(crate) struct InstanceBvh {
    nodes: Slab<Node>,
    root: Option<usize>,
    /// For each slot.
    places: Vec<Option<Place>>,
    count: usize,
}

/// An instance in a leaf.
pub(crate) struct Entry {
    pub bounds: Aabb,
    translation: DVec3,
    linear_rows: [Vec3; 3],
    pub batch: u32,
    pub slot: u32,
    pub has_detail: bool,
}

#[derive(Clone, Copy)]
struct Place {
    leaf: u32,
    index: u32,
}

struct Node {
    bounds: Aabb,
    /// Around the middles of its instances when they were put in. Unlike the bounds, one large instance does not widen it.
    home: Aabb,
    parent: Option<usize>,
    /// 0 for a leaf.
    height: u8,
    below: Below,
}

enum Below {
    Children([usize; 2]),
    Entries(Vec<Entry>),
}

impl Entry {
    fn of(slot: usize, placed: &Placed) -> Self {
        Self {
            bounds: placed.bounds,
            translation: placed.transform.translation,
            linear_rows: [0, 1, 2].map(|row| placed.transform.matrix3.row(row).as_vec3()),
            batch: placed.batch,
            slot: slot as u32,
            has_detail: placed.detail.is_some(),
        }
    }

    /// The [rows](super::instance_rows) of its transform.
    #[inline]
    pub fn rows(&self, origin: DVec3) -> [Vec4; 3] {
        let offset = (self.translation - origin).as_vec3();
        let [x, y, z] = self.linear_rows;
        [x.extend(offset.x), y.extend(offset.y), z.extend(offset.z)]
    }
}

impl InstanceBvh {
    /// The box around all instances.
    pub fn bounds(&self) -> Aabb {
        self.root
            .map_or(Aabb::EMPTY, |root| self.nodes[root].bounds)
    }

    /// Calls `found` for each instance that is not outside `volume`, with the nearer of two branches first.
    pub fn query<'a>(
        &'a self,
        volume: &ConvexVolume,
        distance_to: impl Fn(Aabb) -> f64,
        mut found: impl FnMut(&'a Entry, Containment),
    ) {
        let classify = |bounds, above| match above {
            Containment::Inside => Containment::Inside,
            _ => volume.classify(bounds),
        };
        let mut unvisited = Vec::from_iter(self.root.map(|root| (root, Containment::Crossing)));
        while let Some((node, above)) = unvisited.pop() {
            let node = &self.nodes[node];
            let containment = classify(node.bounds, above);
            match &node.below {
                _ if containment == Containment::Outside => {}
                &Below::Children([mut near, mut far]) => {
                    if distance_to(self.nodes[far].home) < distance_to(self.nodes[near].home) {
                        std::mem::swap(&mut near, &mut far);
                    }
                    unvisited.push((far, containment));
                    unvisited.push((near, containment));
                }
                Below::Entries(entries) => {
                    for entry in entries {
                        let own = classify(entry.bounds, containment);
                        if own != Containment::Outside {
                            found(entry, own);
                        }
                    }
                }
            }
        }
    }
}
