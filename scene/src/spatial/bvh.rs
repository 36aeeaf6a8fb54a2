//! A dynamic bounding volume hierarchy (BVH) over boxes.
//!
//! A box that moves a little stays in its leaf, and the nodes above it are refitted. One that strays is taken out and
//! inserted again, and rotations keep the tree balanced, so it never needs to be built again as a whole.

use arrayvec::ArrayVec;
use slab::Slab;

use super::{Aabb, Containment, ConvexVolume};

const LEAF_SIZE: usize = 4;
/// When more than one box in so many must be inserted, building anew is quicker, and gives a better tree.
const BOXES_TO_AN_INSERTION: usize = 4;

/// Finds the boxes in a volume in time that grows with what is found, not with all that there is.
#[derive(Clone, Debug, Default)]
pub struct Bvh {
    nodes: Slab<Node>,
    leaves: Slab<Leaf>,
    root: Option<usize>,
    /// For each box, by its index.
    leaf_of: Vec<Option<u32>>,
    count: usize,
}

#[derive(Clone, Debug)]
struct Node {
    bounds: Aabb,
    parent: Option<u32>,
    /// 0 for a leaf.
    height: u8,
    content: Content,
}

#[derive(Clone, Copy, Debug)]
enum Content {
    Children([u32; 2]),
    Leaf(u32),
}

#[derive(Clone, Debug)]
struct Leaf {
    node: usize,
    items: ArrayVec<Item, LEAF_SIZE>,
    /// Around its boxes when they were put in. One that no longer touches this has strayed.
    home: Aabb,
}

#[derive(Clone, Copy, Debug)]
struct Item {
    bounds: Aabb,
    index: usize,
}

impl Bvh {
    /// Builds the tree by splitting at the median of the longest side. Empty boxes are never found.
    pub fn new(boxes: impl IntoIterator<Item = Aabb>) -> Self {
        let items = boxes.into_iter().zip(0..);
        let items = items.map(|(bounds, index)| Item { bounds, index });
        Self::of_items(items.collect(), Vec::new())
    }

    /// The box around all boxes.
    pub fn bounds(&self) -> Aabb {
        self.root
            .map_or(Aabb::EMPTY, |root| self.nodes[root].bounds)
    }

    /// Calls `found` with the index of each box that is not outside `volume`.
    pub fn query(&self, volume: &ConvexVolume, mut found: impl FnMut(usize, Containment)) {
        if let Some(root) = self.root {
            self.visit(root, volume, Containment::Crossing, &mut found);
        }
    }

    /// Gives some indices other boxes, in the order of the list. That adds, moves, or with an empty box, removes.
    pub fn update(&mut self, changes: &[(usize, Aabb)]) {
        let is_inserted = |&&(index, bounds): &&(usize, Aabb)| {
            !bounds.is_empty() && !self.stays_at_home(index, bounds)
        };
        if changes.iter().filter(is_inserted).count() * BOXES_TO_AN_INSERTION > self.count {
            return self.rebuild_with(changes);
        }
        for &(index, bounds) in changes {
            if self.stays_at_home(index, bounds) {
                self.refit(index, bounds);
                continue;
            }
            self.remove(index);
            if !bounds.is_empty() {
                self.insert(Item { bounds, index });
            }
        }
    }

    fn visit(
        &self,
        node: usize,
        volume: &ConvexVolume,
        above: Containment,
        found: &mut impl FnMut(usize, Containment),
    ) {
        let classify = |bounds, above| match above {
            Containment::Inside => Containment::Inside,
            _ => volume.classify(bounds),
        };
        let node = &self.nodes[node];
        let containment = classify(node.bounds, above);
        match node.content {
            _ if containment == Containment::Outside => {}
            Content::Children(children) => {
                for child in children {
                    self.visit(child as usize, volume, containment, found);
                }
            }
            Content::Leaf(leaf) => {
                for item in &self.leaves[leaf as usize].items {
                    let own = classify(item.bounds, containment);
                    if own != Containment::Outside {
                        found(item.index, own);
                    }
                }
            }
        }
    }

    /// `leaf_of` holds nothing but `None`.
    fn of_items(mut items: Vec<Item>, leaf_of: Vec<Option<u32>>) -> Self {
        items.retain(|item| !item.bounds.is_empty());
        let mut tree = Self {
            count: items.len(),
            leaf_of,
            ..Self::default()
        };
        if !items.is_empty() {
            tree.root = Some(tree.build(&mut items));
        }
        tree
    }

    /// Its time grows with the boxes that there are, and not with the highest index that there has been.
    fn rebuild_with(&mut self, changes: &[(usize, Aabb)]) {
        let mut items = Vec::with_capacity(self.count + changes.len());
        for &(index, bounds) in changes.iter().rev() {
            items.push(Item { bounds, index });
        }
        let mut unvisited = Vec::from_iter(self.root);
        while let Some(node) = unvisited.pop() {
            match self.nodes[node].content {
                Content::Children(children) => {
                    unvisited.extend(children.map(|child| child as usize))
                }
                Content::Leaf(leaf) => items.extend(&self.leaves[leaf as usize].items),
            }
        }
        // The sort is stable, so the latest box of each index comes first.
        items.sort_by_key(|item| item.index);
        items.dedup_by_key(|item| item.index);
        let mut leaf_of = std::mem::take(&mut self.leaf_of);
        for item in &items {
            if let Some(leaf) = leaf_of.get_mut(item.index) {
                *leaf = None;
            }
        }
        *self = Self::of_items(items, leaf_of);
    }

    /// Returns a node that has no parent yet.
    fn build(&mut self, items: &mut [Item]) -> usize {
        let content = if items.len() <= LEAF_SIZE {
            let leaf = self.leaves.insert(Leaf {
                node: self.nodes.vacant_key(),
                items: items.iter().copied().collect(),
                home: around(items),
            });
            for item in items {
                self.note_leaf(item.index, leaf);
            }
            Content::Leaf(leaf as u32)
        } else {
            let centers = Aabb::around(items.iter().map(|item| item.bounds.center()));
            let axis = centers.half_size().max_position();
            let half = items.len() / 2;
            items.select_nth_unstable_by(half, |a, b| {
                a.bounds.center()[axis].total_cmp(&b.bounds.center()[axis])
            });
            let (low, high) = items.split_at_mut(half);
            Content::Children([self.build(low) as u32, self.build(high) as u32])
        };
        let node = self.nodes.insert(Node {
            bounds: Aabb::EMPTY,
            parent: None,
            height: 0,
            content,
        });
        for child in self.children(node).into_iter().flatten() {
            self.nodes[child].parent = Some(node as u32);
        }
        self.measure(node);
        node
    }

    fn note_leaf(&mut self, index: usize, leaf: usize) {
        self.leaf_of.resize(self.leaf_of.len().max(index + 1), None);
        self.leaf_of[index] = Some(leaf as u32);
    }

    fn leaf(&self, index: usize) -> Option<usize> {
        Some((*self.leaf_of.get(index)?)? as usize)
    }

    fn parent(&self, node: usize) -> Option<usize> {
        Some(self.nodes[node].parent? as usize)
    }

    fn children(&self, node: usize) -> Option<[usize; 2]> {
        match self.nodes[node].content {
            Content::Children(children) => Some(children.map(|child| child as usize)),
            Content::Leaf(_) => None,
        }
    }

    fn stays_at_home(&self, index: usize, bounds: Aabb) -> bool {
        let is_home = |leaf: usize| self.leaves[leaf].home.overlaps(bounds);
        !bounds.is_empty() && self.leaf(index).is_some_and(is_home)
    }

    fn refit(&mut self, index: usize, bounds: Aabb) {
        let Some(leaf) = self.leaf(index) else { return };
        for item in &mut self.leaves[leaf].items {
            if item.index == index {
                item.bounds = bounds;
            }
        }
        let mut next = Some(self.leaves[leaf].node);
        while let Some(node) = next {
            let before = self.nodes[node].bounds;
            self.measure(node);
            if self.nodes[node].bounds == before {
                break;
            }
            next = self.parent(node);
        }
    }

    fn remove(&mut self, index: usize) {
        let Some(leaf) = self.leaf(index) else { return };
        self.leaf_of[index] = None;
        self.count -= 1;
        let Leaf { node, items, .. } = &mut self.leaves[leaf];
        let node = *node;
        items.retain(|item| item.index != index);
        if !items.is_empty() {
            return self.mend_from(node);
        }
        // Its sibling takes the place of their parent.
        if let Some(parent) = self.parent(node)
            && let Some([first, second]) = self.children(parent)
        {
            let sibling = if first == node { second } else { first };
            self.put_in_place_of(parent, sibling);
            self.nodes.remove(parent);
            self.mend_from(sibling);
        } else {
            self.root = None;
        }
        self.leaves.remove(leaf);
        self.nodes.remove(node);
    }

    /// Goes down to the leaf that must grow least.
    fn insert(&mut self, item: Item) {
        self.count += 1;
        let Some(mut node) = self.root else {
            self.root = Some(self.build(&mut [item]));
            return;
        };
        let leaf = loop {
            match self.nodes[node].content {
                Content::Leaf(leaf) => break leaf as usize,
                Content::Children(children) => {
                    let [first, second] = children
                        .map(|child| growth(self.nodes[child as usize].bounds, item.bounds));
                    node = children[usize::from(second < first)] as usize;
                }
            }
        };
        let mut items = self.leaves.remove(leaf).items.to_vec();
        items.push(item);
        let larger = self.build(&mut items);
        self.put_in_place_of(node, larger);
        self.nodes.remove(node);
        self.mend_from(larger);
    }

    fn put_in_place_of(&mut self, old: usize, new: usize) {
        self.nodes[new].parent = self.nodes[old].parent;
        match self.parent(old) {
            Some(parent) => self.replace_child(parent, old, new),
            None => self.root = Some(new),
        }
    }

    fn replace_child(&mut self, parent: usize, old: usize, new: usize) {
        self.nodes[new].parent = Some(parent as u32);
        if let Content::Children(children) = &mut self.nodes[parent].content {
            children[usize::from(children[0] as usize != old)] = new as u32;
        }
    }

    /// Balances and measures a node and all above it.
    fn mend_from(&mut self, lowest: usize) {
        let mut next = Some(lowest);
        while let Some(node) = next {
            self.balance(node);
            self.measure(node);
            next = self.parent(node);
        }
    }

    /// Lets a child that is two levels too short trade places with the taller child of its sibling.
    fn balance(&mut self, node: usize) {
        let by_height = |tree: &Self, node| {
            let mut children = tree.children(node)?;
            children.sort_by_key(|&child| tree.nodes[child].height);
            Some(children)
        };
        if let Some([short, tall]) = by_height(self, node)
            && self.nodes[tall].height > self.nodes[short].height + 1
            && let Some([_, grandchild]) = by_height(self, tall)
        {
            self.replace_child(node, short, grandchild);
            self.replace_child(tall, grandchild, short);
            self.measure(tall);
        }
    }

    /// Takes a node's bounds and height from what it holds.
    fn measure(&mut self, node: usize) {
        let (bounds, height) = match self.nodes[node].content {
            Content::Leaf(leaf) => (around(&self.leaves[leaf as usize].items), 0),
            Content::Children(children) => {
                let [first, second] = children.map(|child| &self.nodes[child as usize]);
                (
                    first.bounds.union(second.bounds),
                    first.height.max(second.height) + 1,
                )
            }
        };
        self.nodes[node].bounds = bounds;
        self.nodes[node].height = height;
    }
}

fn around(items: &[Item]) -> Aabb {
    items
        .iter()
        .map(|item| item.bounds)
        .fold(Aabb::EMPTY, Aabb::union)
}

/// How much longer the sides of `bounds` must be to hold `more`, and then how far off that is.
fn growth(bounds: Aabb, more: Aabb) -> (f64, f64) {
    let sides = |bounds: Aabb| bounds.half_size().element_sum();
    (
        sides(bounds.union(more)) - sides(bounds),
        bounds.center().distance_squared(more.center()),
    )
}

#[cfg(test)]
mod tests {
    use glam::DVec3;

    use super::*;

    #[test]
    fn boxes_that_come_in_a_row_and_go_again_leave_a_balanced_tree_and_no_waste() {
        let at = |index: usize| {
            Aabb::around([DVec3::X * index as f64, DVec3::new(index as f64, 1.0, 1.0)])
        };
        let mut tree = Bvh::default();
        for index in 0..4096 {
            tree.update(&[(index, at(index))]);
        }
        // An AVL tree of 2,048 leaves is at most 1.44 times as high as a perfect one.
        assert!(tree.nodes[tree.root.unwrap()].height <= 16);
        for index in 1..4096 {
            tree.update(&[(index, Aabb::EMPTY)]);
        }
        assert_eq!((tree.bounds(), tree.nodes.len()), (at(0), 1));
    }
}
