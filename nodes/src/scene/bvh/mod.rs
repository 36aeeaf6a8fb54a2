//! A dynamic bounding volume hierarchy (BVH) over the instances.
//!
//! A leaf holds some dozens of them side by side, with all that a draw needs, so that culling reads memory in order.

#[cfg(test)]
mod tests;
mod update;

use std::cmp::Ordering;
use std::collections::BinaryHeap;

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

enum Item<'a> {
    Node(&'a Node),
    Entry(&'a Entry),
}

/// The lowest rank is the greatest, so that a heap gives it first. Of equals, an instance comes before a node.
struct Ranked<'a>(f64, Item<'a>);

impl Ord for Ranked<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        let height = |ranked: &Self| match ranked.1 {
            Item::Node(node) => node.height + 1,
            Item::Entry(_) => 0,
        };
        let by_rank = other.0.total_cmp(&self.0);
        by_rank.then_with(|| height(other).cmp(&height(self)))
    }
}

impl PartialOrd for Ranked<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Ranked<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Ranked<'_> {}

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

    /// The instances with their rank, lowest first. A box has none if all in it is to be left out, and otherwise no
    /// higher a rank than any box in it.
    pub fn in_rising_order(
        &self,
        rank: impl Fn(Aabb) -> Option<f64>,
    ) -> impl Iterator<Item = (f64, &Entry)> {
        let mut queue = BinaryHeap::new();
        if let Some(root) = self.root {
            queue.push(Ranked(f64::MIN, Item::Node(&self.nodes[root])));
        }
        std::iter::from_fn(move || {
            loop {
                let node = match queue.pop()? {
                    Ranked(rank, Item::Entry(entry)) => return Some((rank, entry)),
                    Ranked(_, Item::Node(node)) => node,
                };
                let mut push =
                    |bounds, item| queue.extend(rank(bounds).map(|rank| Ranked(rank, item)));
                match &node.below {
                    Below::Children(children) => {
                        for &child in children {
                            push(self.nodes[child].bounds, Item::Node(&self.nodes[child]));
                        }
                    }
                    Below::Entries(entries) => {
                        for entry in entries {
                            push(entry.bounds, Item::Entry(entry));
                        }
                    }
                }
            }
        })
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
