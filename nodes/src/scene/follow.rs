//! Applies a scene's changes to the instances, their batches and the BVH.

use ronder_scene::{Change, Instance, ObjectId, Scene};

use super::Content;
use super::batches::BatchKey;
use super::delta::Delta;
use super::placed::{InstanceId, Placed};

/// What one update has left to do. An instance joins its new batch last, when it is known which slots have no other user.
#[derive(Default)]
struct Edits<'a> {
    joining: Vec<Joining<'a>>,
    /// Those that have been filled, changed or emptied.
    slots: Vec<usize>,
    delta: Delta,
}

struct Joining<'a> {
    slot: usize,
    instance: Instance<'a>,
    left: BatchKey,
}

impl Content {
    pub(super) fn follow(&mut self, scene: &Scene) -> Delta {
        let before = std::mem::replace(&mut self.source, scene.clone());
        let is_first = self.instances.is_empty();
        let mut edits = Edits::default();
        scene.for_each_change(&before, |change| match change {
            Change::Fewer(object, count) => self.truncate(object, count, &mut edits),
            Change::Instance(place, instance) => self.set(place, instance, &mut edits),
            _ => {}
        });
        for joining in edits.joining {
            let batch = self.batches.join(&joining.instance, Some(joining.left));
            self.instances[joining.slot].batch = batch as u32;
        }
        self.bvh.update(&self.instances, &edits.slots);
        if is_first {
            edits.delta.is_everywhere = !edits.slots.is_empty();
        } else {
            let changed = edits
                .slots
                .iter()
                .filter_map(|&slot| self.instances.get(slot));
            edits
                .delta
                .boxes
                .extend(changed.map(|placed| placed.bounds));
        }
        edits.delta
    }

    fn truncate(&mut self, object: ObjectId, count: usize, edits: &mut Edits) {
        let id = |place| InstanceId { object, place };
        while let Some(&gone) = self.unplaced.range(id(count)..=id(usize::MAX)).next() {
            self.unplaced.remove(&gone);
        }
        while let Some((&gone, _)) = self.slots.range(id(count)..=id(usize::MAX)).next() {
            self.remove(gone, edits);
        }
    }

    fn remove(&mut self, id: InstanceId, edits: &mut Edits) {
        if let Some(slot) = self.slots.remove(&id) {
            let placed = self.instances.remove(slot);
            self.batches.leave(placed.batch as usize);
            self.volume_instances.remove(&id);
            edits.slots.push(slot);
            edits.delta.boxes.push(placed.bounds);
        }
    }

    fn set<'a>(&mut self, place: usize, instance: Instance<'a>, edits: &mut Edits<'a>) {
        let id = InstanceId {
            object: instance.object,
            place,
        };
        let bounds = instance.conservative_bounds();
        self.unplaced.remove(&id);
        if !bounds.radius().is_finite() {
            if !instance.mesh.at_rest().bounds().is_empty() {
                self.unplaced.insert(id);
            }
            return self.remove(id, edits);
        }
        if instance.mesh.volume().is_some() {
            self.volume_instances.insert(id);
        } else {
            self.volume_instances.remove(&id);
        }
        let placed = |batch| Placed {
            id,
            transform: instance.transform,
            bounds,
            batch,
            detail: instance.detail.map(Box::new),
        };
        let slot = *self.slots.entry(id).or_insert(self.instances.vacant_key());
        let Some(known) = self.instances.get(slot) else {
            let batch = self.batches.join(&instance, None);
            self.instances.insert(placed(batch as u32));
            edits.slots.push(slot);
            return;
        };

        let batch = known.batch;
        let keeps_batch = self.batches.suits(batch as usize, &instance);
        let has_same_detail = known.detail.as_deref() == instance.detail.as_ref();
        if keeps_batch && known.transform == instance.transform && has_same_detail {
            return;
        }
        edits.delta.boxes.push(known.bounds);
        if !keeps_batch {
            edits.joining.push(Joining {
                slot,
                instance,
                left: self.batches.leave(batch as usize),
            });
        }
        self.instances[slot] = placed(batch);
        edits.slots.push(slot);
    }
}
