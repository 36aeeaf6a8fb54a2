//! Keeps the BVH up to date, in time that grows with what has changed.
//!
//! An instance that moves a little stays in its leaf, and the nodes above are refitted. One that strays is taken out
//! and inserted again, and rotations keep the tree balanced. So it is rebuilt bit by bit, by the frames that wear it.

use glam::DVec3;
use ronder_scene::spatial::Aabb;
use slab::Slab;

use super::{Below, Entry, InstanceBvh, Node, Place};
use crate::scene::Placed;

const LEAF_SIZE: usize = 32;
/// When more than one instance in so many comes, strays or goes, building anew is quicker, and gives a better tree.
const INSTANCES_TO_A_STRAY: usize = 4;

/// An instance while it is sorted into a leaf.
struct Seed {
    center: DVec3,
    slot: usize,
}

impl InstanceBvh {
    /// `changed` has each slot that has been filled, changed or emptied.
    pub fn update(&mut self, instances: &Slab<Placed>, changed: &[usize]) {
        let mut strays = Vec::new();
        let mut stale_leaves = Vec::new();
        for &slot in changed {
            match (instances.get(slot), self.place_of(slot)) {
                (Some(placed), Some(place))
                    if self.nodes[place.leaf as usize].home.overlaps(placed.bounds) =>
                {
                    let leaf = place.leaf as usize;
                    self.entries_mut(leaf)[place.index as usize] = Entry::of(slot, placed);
                    if stale_leaves.last() != Some(&leaf) {
                        stale_leaves.push(leaf);
                    }
                }
                _ => strays.push(slot),
            }
        }
        if strays.len() * INSTANCES_TO_A_STRAY > self.count {
            return self.rebuild(instances, strays);
        }
        stale_leaves.sort_unstable();
        stale_leaves.dedup();
        for leaf in stale_leaves {
            self.refit(leaf);
        }
        for &slot in &strays {
            self.remove(slot);
        }
        for slot in strays {
            if instances.contains(slot) && self.place_of(slot).is_none() {
                self.insert(instances, slot);
            }
        }
    }

    /// It walks the tree and not the slots, of which there may once have been many more.
    fn rebuild(&mut self, instances: &Slab<Placed>, mut slots: Vec<usize>) {
        let mut unvisited = Vec::from_iter(self.root);
        while let Some(node) = unvisited.pop() {
            match &self.nodes[node].below {
                Below::Children(children) => unvisited.extend(children),
                Below::Entries(entries) => {
                    for entry in entries {
                        slots.push(entry.slot as usize);
                        self.places[entry.slot as usize] = None;
                    }
                }
            }
        }
        slots.sort_unstable();
        slots.dedup();
        let mut seeds = seeds_of(instances, slots);
        self.nodes = Slab::new();
        self.count = seeds.len();
        self.root = None;
        if !seeds.is_empty() {
            self.root = Some(self.build(instances, &mut seeds));
        }
    }

    /// Splits at the median of the longest side, and returns a node that has no parent yet.
    fn build(&mut self, instances: &Slab<Placed>, seeds: &mut [Seed]) -> usize {
        let home = Aabb::around(seeds.iter().map(|seed| seed.center));
        let mut below = Below::Entries(Vec::new());
        if seeds.len() > LEAF_SIZE {
            let axis = home.half_size().max_position();
            let half = seeds.len() / 2;
            seeds.select_nth_unstable_by(half, |a, b| a.center[axis].total_cmp(&b.center[axis]));
            let (low, high) = seeds.split_at_mut(half);
            below = Below::Children([self.build(instances, low), self.build(instances, high)]);
        }
        let node = self.nodes.insert(Node {
            bounds: Aabb::EMPTY,
            home,
            parent: None,
            height: 0,
            below,
        });
        if let Some(children) = self.children(node) {
            for child in children {
                self.nodes[child].parent = Some(node);
            }
        } else {
            self.entries_mut(node).reserve_exact(seeds.len());
            for seed in seeds {
                self.push(node, Entry::of(seed.slot, &instances[seed.slot]));
            }
        }
        self.measure(node);
        node
    }

    fn push(&mut self, leaf: usize, entry: Entry) {
        let slot = entry.slot as usize;
        if slot >= self.places.len() {
            self.places.resize(slot + 1, None);
        }
        self.places[slot] = Some(Place {
            leaf: leaf as u32,
            index: self.entries_mut(leaf).len() as u32,
        });
        self.entries_mut(leaf).push(entry);
    }

    fn place_of(&self, slot: usize) -> Option<Place> {
        *self.places.get(slot)?
    }

    fn entries_mut(&mut self, leaf: usize) -> &mut Vec<Entry> {
        match &mut self.nodes[leaf].below {
            Below::Entries(entries) => entries,
            Below::Children(_) => unreachable!("an instance's place is in a leaf"),
        }
    }

    fn children(&self, node: usize) -> Option<[usize; 2]> {
        match self.nodes[node].below {
            Below::Children(children) => Some(children),
            Below::Entries(_) => None,
        }
    }

    fn refit(&mut self, leaf: usize) {
        let mut next = Some(leaf);
        while let Some(node) = next {
            let before = self.nodes[node].bounds;
            self.measure(node);
            if self.nodes[node].bounds == before {
                break;
            }
            next = self.nodes[node].parent;
        }
    }

    fn remove(&mut self, slot: usize) {
        let Some(place) = self.place_of(slot) else {
            return;
        };
        let leaf = place.leaf as usize;
        self.count -= 1;
        let entries = self.entries_mut(leaf);
        let last = entries[entries.len() - 1].slot;
        entries.swap_remove(place.index as usize);
        let is_empty = entries.is_empty();
        self.places[last as usize] = Some(place);
        self.places[slot] = None;
        if !is_empty {
            return self.refit(leaf);
        }
        // Its sibling takes the place of their parent.
        if let Some(parent) = self.nodes[leaf].parent
            && let Some([first, second]) = self.children(parent)
        {
            let sibling = if first == leaf { second } else { first };
            self.put_in_place_of(parent, sibling);
            self.nodes.remove(parent);
            self.mend_from(sibling);
        } else {
            self.root = None;
        }
        self.nodes.remove(leaf);
    }

    /// Goes down to the leaf whose home is nearest, and splits that if it is full.
    fn insert(&mut self, instances: &Slab<Placed>, slot: usize) {
        self.count += 1;
        let center = instances[slot].bounds.center();
        let Some(mut node) = self.root else {
            self.root = Some(self.build(instances, &mut [Seed { center, slot }]));
            return;
        };
        while let Some([first, second]) = self.children(node) {
            let distance = |child: usize| {
                let home = self.nodes[child].home;
                (
                    home.distance_to(center),
                    home.center().distance_squared(center),
                )
            };
            node = if distance(second) < distance(first) {
                second
            } else {
                first
            };
        }
        let slots = self
            .entries_mut(node)
            .iter()
            .map(|entry| entry.slot as usize);
        let mut seeds = seeds_of(instances, slots.chain([slot]));
        let larger = self.build(instances, &mut seeds);
        self.put_in_place_of(node, larger);
        self.nodes.remove(node);
        self.mend_from(larger);
    }

    fn put_in_place_of(&mut self, old: usize, new: usize) {
        self.nodes[new].parent = self.nodes[old].parent;
        match self.nodes[old].parent {
            Some(parent) => self.replace_child(parent, old, new),
            None => self.root = Some(new),
        }
    }

    fn replace_child(&mut self, parent: usize, old: usize, new: usize) {
        self.nodes[new].parent = Some(parent);
        if let Below::Children(children) = &mut self.nodes[parent].below {
            children[usize::from(children[0] != old)] = new;
        }
    }

    /// Balances and measures a node and all above it.
    fn mend_from(&mut self, lowest: usize) {
        let mut next = Some(lowest);
        while let Some(node) = next {
            self.balance(node);
            self.measure(node);
            next = self.nodes[node].parent;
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

    /// Takes a node's bounds from what it holds, and a branch's home and height too.
    fn measure(&mut self, node: usize) {
        match &self.nodes[node].below {
            Below::Entries(entries) => {
                let boxes = entries.iter().map(|entry| entry.bounds);
                self.nodes[node].bounds = boxes.fold(Aabb::EMPTY, Aabb::union);
            }
            &Below::Children(children) => {
                let [first, second] = children.map(|child| &self.nodes[child]);
                let bounds = first.bounds.union(second.bounds);
                let home = first.home.union(second.home);
                let height = first.height.max(second.height) + 1;
                let node = &mut self.nodes[node];
                node.bounds = bounds;
                node.home = home;
                node.height = height;
            }
        }
    }
}

/// Of those slots that are filled.
fn seeds_of(instances: &Slab<Placed>, slots: impl IntoIterator<Item = usize>) -> Vec<Seed> {
    let mut seeds = Vec::new();
    for slot in slots {
        if let Some(placed) = instances.get(slot) {
            let center = placed.bounds.center();
            seeds.push(Seed { center, slot });
        }
    }
    seeds
}
