//! A bounding volume hierarchy (BVH) over boxes.

use std::ops::Range;

use super::{Aabb, Containment, ConvexVolume};

const LEAF_SIZE: usize = 4;

/// Finds the boxes in a volume in time that grows with what is found, not with all that there is.
#[derive(Clone, Debug, Default)]
pub struct Bvh {
    /// Depth first: a node's first child follows it.
    nodes: Vec<Node>,
    items: Vec<Item>,
}

#[derive(Clone, Debug)]
struct Node {
    bounds: Aabb,
    items: Range<u32>,
    /// The next node that is not below this one.
    skip: u32,
}

#[derive(Clone, Copy, Debug)]
struct Item {
    bounds: Aabb,
    index: u32,
}

impl Bvh {
    /// Builds the tree by splitting at the median of the longest side. Empty boxes are never found.
    pub fn new(boxes: impl IntoIterator<Item = Aabb>) -> Self {
        let items = boxes
            .into_iter()
            .zip(0..)
            .filter(|(bounds, _)| !bounds.is_empty());
        let mut tree = Self {
            nodes: Vec::new(),
            items: items
                .map(|(bounds, index)| Item { bounds, index })
                .collect(),
        };
        if !tree.items.is_empty() {
            tree.build(0..tree.items.len());
        }
        tree
    }

    /// The box around all boxes.
    pub fn bounds(&self) -> Aabb {
        self.nodes.first().map_or(Aabb::EMPTY, |root| root.bounds)
    }

    /// Calls `found` with the index of each box that is not outside `volume`.
    pub fn query(&self, volume: &ConvexVolume, mut found: impl FnMut(usize, Containment)) {
        let mut at = 0;
        while let Some(node) = self.nodes.get(at) {
            let containment = volume.classify(node.bounds);
            let is_leaf = node.skip as usize == at + 1;
            if containment == Containment::Crossing && !is_leaf {
                at += 1;
                continue;
            }
            if containment != Containment::Outside {
                for item in &self.items[node.items.start as usize..node.items.end as usize] {
                    let own = match containment {
                        Containment::Inside => Containment::Inside,
                        _ => volume.classify(item.bounds),
                    };
                    if own != Containment::Outside {
                        found(item.index as usize, own);
                    }
                }
            }
            at = node.skip as usize;
        }
    }

    fn build(&mut self, range: Range<usize>) -> Aabb {
        let at = self.nodes.len();
        let items = &mut self.items[range.clone()];
        self.nodes.push(Node {
            bounds: Aabb::EMPTY,
            items: range.start as u32..range.end as u32,
            skip: 0,
        });
        let bounds = if items.len() <= LEAF_SIZE {
            let boxes = items.iter().map(|item| item.bounds);
            boxes.fold(Aabb::EMPTY, Aabb::union)
        } else {
            let axis = Aabb::around(items.iter().map(|item| item.bounds.center()))
                .half_size()
                .max_position();
            let half = items.len() / 2;
            items.select_nth_unstable_by(half, |a, b| {
                a.bounds.center()[axis].total_cmp(&b.bounds.center()[axis])
            });
            self.build(range.start..range.start + half)
                .union(self.build(range.start + half..range.end))
        };
        self.nodes[at].bounds = bounds;
        self.nodes[at].skip = self.nodes.len() as u32;
        bounds
    }
}
