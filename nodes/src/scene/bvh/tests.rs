use glam::DAffine3;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use ronder_scene::{Model, Object, Scene};

use super::*;
use crate::scene::InstanceId;

#[derive(Default)]
struct Boxes {
    instances: Slab<Placed>,
    tree: InstanceBvh,
    changed: Vec<usize>,
}

impl Boxes {
    fn add(&mut self, corner: DVec3, side: f64) {
        let object = Scene::new().add(Object::new(Model::default().into()));
        self.changed.push(self.instances.insert(Placed {
            id: InstanceId { object, place: 0 },
            transform: DAffine3::IDENTITY,
            bounds: Aabb::around([corner, corner + side]),
            batch: 0,
            detail: None,
        }));
    }

    fn shift(&mut self, slot: usize, step: DVec3) {
        if let Some(placed) = self.instances.get_mut(slot) {
            placed.bounds = Aabb::around([placed.bounds.min + step, placed.bounds.max + step]);
            self.changed.push(slot);
        }
    }

    fn remove(&mut self, slot: usize) {
        self.instances.try_remove(slot);
        self.changed.push(slot);
    }

    fn update(&mut self) {
        self.tree
            .update(&self.instances, &std::mem::take(&mut self.changed));
    }

    /// How many instances lie in the leaves that a volume touches.
    fn tested_by(&self, volume: &ConvexVolume) -> usize {
        let mut count = 0;
        for (_, node) in &self.tree.nodes {
            if let Below::Entries(entries) = &node.below
                && volume.classify(node.bounds) != Containment::Outside
            {
                count += entries.len();
            }
        }
        count
    }
}

fn point(reach: f64) -> impl Strategy<Value = DVec3> {
    prop::array::uniform3(-reach..reach).prop_map(DVec3::from)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 32,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn after_any_edits_it_finds_what_a_search_of_every_box_does(
        rounds in prop::collection::vec(prop::collection::vec((0..6, 0..200usize, point(10.0)), 0..40), 1..60),
        normal in point(1.0),
    ) {
        let volume = ConvexVolume::everything().cut(normal, DVec3::ZERO);
        let mut boxes = Boxes::default();
        for round in rounds {
            for (kind, slot, point) in round {
                match kind {
                    0 | 1 => boxes.add(point, 1.0),
                    2 => boxes.shift(slot, point / 50.0),
                    3 => boxes.shift(slot, point),
                    _ => boxes.remove(slot),
                }
            }
            boxes.update();
            let mut found = Vec::new();
            boxes.tree.query(&volume, |_| 0.0, |entry, _| found.push((entry.slot as usize, entry.bounds)));
            found.sort_by_key(|&(slot, _)| slot);
            let mut expected = Vec::new();
            let mut all = Aabb::EMPTY;
            for (slot, placed) in &boxes.instances {
                all = all.union(placed.bounds);
                if volume.classify(placed.bounds) != Containment::Outside {
                    expected.push((slot, placed.bounds));
                }
            }
            prop_assert_eq!(found, expected);
            prop_assert_eq!(boxes.tree.bounds(), all);
        }
    }
}

#[test]
fn boxes_that_come_in_a_row_and_go_again_leave_a_balanced_tree_and_no_waste() {
    let mut boxes = Boxes::default();
    for index in 0..4096 {
        boxes.add(DVec3::X * f64::from(index), 1.0);
        boxes.update();
    }
    // An AVL tree of 256 leaves is at most 1.44 times as high as a perfect one.
    assert!(boxes.tree.nodes[boxes.tree.root.unwrap()].height <= 12);
    for slot in 1..4096 {
        boxes.remove(slot);
        boxes.update();
    }
    assert_eq!(boxes.tree.nodes.len(), 1);
}

#[test]
fn boxes_that_wander_over_a_large_floor_stay_quick_to_find() {
    let scatter = |seed: usize| {
        let seed = seed as f64;
        DVec3::new((seed * 0.754_877).fract(), 0.0, (seed * 0.569_840).fract()) * 400.0 - 200.0
    };
    let mut boxes = Boxes::default();
    boxes.add(DVec3::splat(-500.0), 1000.0);
    for seed in 1..4000 {
        boxes.add(scatter(seed), 1.0);
        boxes.update();
    }
    for _ in 0..200 {
        for slot in 1..4000 {
            boxes.shift(slot, scatter(7 * slot).with_y(0.0) / 400.0);
        }
        boxes.update();
    }
    let window = Aabb::around([DVec3::new(0.0, -300.0, 0.0), DVec3::new(40.0, 0.0, 40.0)]);
    let tested = boxes.tested_by(&ConvexVolume::around(&window.corners(), None, 0.0));
    assert!(tested < 400, "{tested} of 4000");
}
