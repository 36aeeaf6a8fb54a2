//! A scene's objects as instances in stable slots, with a BVH to cull them by. It follows each change of the scene, in
//! time that grows with that change alone.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{DAffine3, Vec3};
use ronder_graph::node::{Data, Node};
use ronder_scene::spatial::{Aabb, Bvh, Cells};
use ronder_scene::volume::Volume;
use ronder_scene::{Change, Instance, Material, Mesh, ObjectId, Scene};
use slab::Slab;

use super::batches::{Batch, BatchKey, Batches};
use super::meshes::MeshBuffers;
use super::placed::{InstanceId, Placed};
use super::slots::{Replaced, next_serial};
use super::source::Source;

#[derive(Default)]
pub(crate) struct Content {
    pub instances: Slab<Placed>,
    pub batches: Batches,
    pub bvh: Bvh,
    /// Never empty, and around the whole of an animation, so that what is fitted to it holds still.
    pub steady_bounds: Aabb,
    pub cells: Arc<Cells>,
    pub volumes: Vec<PlacedVolume>,
    /// New with each change. A counter would repeat itself after a restart, and look unchanged.
    pub revision: u64,
    pub latest: Delta,
    /// The slot of each instance.
    slots: BTreeMap<InstanceId, usize>,
    volume_instances: BTreeSet<InstanceId>,
    materials_with_emission_or_ior: usize,
    anisotropic_materials: usize,
    /// What this was made from.
    source: Scene,
}

/// How the content differs from that of the revision before.
#[derive(Default)]
pub(crate) struct Delta {
    pub since: u64,
    pub moved: Vec<Moved>,
    /// The slots that hold another material, in order.
    pub materials: Vec<usize>,
}

/// An instance that has another place or mesh, with those that it had.
pub(crate) struct Moved {
    pub instance: usize,
    pub transform: DAffine3,
    pub mesh: Arc<Mesh>,
}

pub(crate) struct PlacedVolume {
    pub volume: Volume,
    pub serial: u64,
    pub instances: Vec<usize>,
}

/// What one update has left to do. An instance joins its new batch last, when it is known which slots have no other user.
#[derive(Default)]
struct Edits<'a> {
    joining: Vec<Joining<'a>>,
    /// For the BVH, by slot.
    boxes: Vec<(usize, Aabb)>,
    moved: Vec<Moved>,
}

struct Joining<'a> {
    slot: usize,
    instance: Instance<'a>,
    left: BatchKey,
}

pub(super) fn declare(node: &mut Node, source: Data<Source>) -> (Data<Content>, MeshBuffers) {
    let limits = node.limits();
    let most_bytes = limits
        .max_buffer_size
        .min(limits.max_storage_buffer_binding_size);
    let mut task = node.task("content").reads(source);
    let buffers = MeshBuffers::declare(&mut task, "");
    let content = task.run(move |context, content: &mut Content| {
        let source = context.data(source)?;
        let motion_bounds = source.motion_bounds();
        let scene = source.scene.clone();
        let moved = content.follow(&scene);
        let steady_bounds = content.bvh.bounds().union(motion_bounds).or_unit();
        let is_same =
            steady_bounds == content.steady_bounds && Arc::ptr_eq(&content.cells, &scene.cells);
        if moved.is_none() && is_same {
            context.unchanged();
            return Ok(());
        }
        let have_meshes_moved = content
            .batches
            .meshes
            .upload(context, buffers, most_bytes)?;
        content.batches.settle(have_meshes_moved);
        content.list_volumes();
        content.latest = Delta {
            since: content.revision,
            moved: moved.unwrap_or_default(),
            materials: content.settle_materials(),
        };
        content.revision = next_serial();
        content.cells = scene.cells.clone();
        content.steady_bounds = steady_bounds;
        Ok(())
    });
    (content, buffers)
}

fn needs_emission_texture(material: &Material) -> bool {
    material.emission != Vec3::ZERO
        || material.light_map.is_some()
        || material.ior != Material::default().ior
}

impl Content {
    pub fn batch_of(&self, placed: &Placed) -> &Batch {
        &self.batches.all[placed.batch as usize]
    }

    /// Each instance with its slot, in the order of the scene.
    pub fn in_order(&self) -> impl Iterator<Item = (usize, &Placed)> {
        self.slots
            .values()
            .map(|&slot| (slot, &self.instances[slot]))
    }

    /// Around the objects where they are now, and never empty.
    pub fn bounds(&self) -> Aabb {
        self.bvh.bounds().or_unit()
    }

    /// Whether any material needs the G-buffer's `emission` texture.
    pub fn has_emission_or_ior(&self) -> bool {
        self.materials_with_emission_or_ior > 0
    }

    pub fn has_anisotropy(&self) -> bool {
        self.anisotropic_materials > 0
    }

    /// See [`Scene::corrected_files`].
    pub fn corrected_files(&self) -> Vec<PathBuf> {
        let files = self.source.corrected_files();
        files.into_iter().map(Path::to_path_buf).collect()
    }

    /// Brings the instances and the BVH up to date. Returns those that have moved, or `None` if none has changed at all.
    fn follow(&mut self, scene: &Scene) -> Option<Vec<Moved>> {
        let before = std::mem::replace(&mut self.source, scene.clone());
        let mut edits = Edits::default();
        scene.for_each_change(&before, |change| match change {
            Change::Fewer(object, count) => self.truncate(object, count, &mut edits),
            Change::Instance(place, instance) => self.set(place, instance, &mut edits),
            _ => {}
        });
        if edits.boxes.is_empty() {
            return None;
        }
        for Joining {
            slot,
            instance,
            left,
        } in edits.joining
        {
            self.instances[slot].batch = self.batches.join(&instance, Some(left)) as u32;
        }
        self.bvh.update(&edits.boxes);
        Some(edits.moved)
    }

    fn truncate(&mut self, object: ObjectId, count: usize, edits: &mut Edits) {
        let id = |place| InstanceId { object, place };
        while let Some((&gone, _)) = self.slots.range(id(count)..=id(usize::MAX)).next() {
            self.remove(gone, edits);
        }
    }

    fn remove(&mut self, id: InstanceId, edits: &mut Edits) {
        if let Some(slot) = self.slots.remove(&id) {
            self.batches
                .leave(self.instances.remove(slot).batch as usize);
            self.volume_instances.remove(&id);
            edits.boxes.push((slot, Aabb::EMPTY));
        }
    }

    fn set<'a>(&mut self, place: usize, instance: Instance<'a>, edits: &mut Edits<'a>) {
        let id = InstanceId {
            object: instance.object,
            place,
        };
        let bounds = instance.bounds();
        if !bounds.radius().is_finite() {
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
            self.instances
                .insert(placed(self.batches.join(&instance, None) as u32));
            edits.boxes.push((slot, bounds));
            return;
        };

        let batch = known.batch;
        let keeps_batch = self.batches.suits(batch as usize, &instance);
        let mesh = &self.batch_of(known).mesh;
        if known.transform != instance.transform || !Arc::ptr_eq(mesh, instance.mesh) {
            edits.moved.push(Moved {
                instance: slot,
                transform: known.transform,
                mesh: mesh.clone(),
            });
        } else if keeps_batch && known.detail.as_deref() == instance.detail.as_ref() {
            return;
        }
        if !keeps_batch {
            let left = self.batches.leave(batch as usize);
            edits.joining.push(Joining {
                slot,
                instance,
                left,
            });
        }
        self.instances[slot] = placed(batch);
        edits.boxes.push((slot, bounds));
    }

    /// Returns the slots that hold another material now.
    fn settle_materials(&mut self) -> Vec<usize> {
        let mut slots = Vec::new();
        for Replaced { slot, before } in self.batches.materials.settle() {
            let now = &self.batches.materials.list[slot];
            self.materials_with_emission_or_ior += usize::from(needs_emission_texture(now));
            self.materials_with_emission_or_ior -= usize::from(needs_emission_texture(&before));
            self.anisotropic_materials += usize::from(now.anisotropy > 0.0);
            self.anisotropic_materials -= usize::from(before.anisotropy > 0.0);
            slots.push(slot);
        }
        slots
    }

    /// In the order in which the scene first has them.
    fn list_volumes(&mut self) {
        self.volumes.clear();
        let mut numbers = BTreeMap::new();
        for id in &self.volume_instances {
            let slot = self.slots[id];
            let batch = &mut self.batches.all[self.instances[slot].batch as usize];
            let Some(volume) = batch.mesh.volume() else {
                continue;
            };
            let number = *numbers
                .entry(batch.mesh_serial)
                .or_insert(self.volumes.len());
            if number == self.volumes.len() {
                self.volumes.push(PlacedVolume {
                    volume: volume.clone(),
                    serial: batch.mesh_serial,
                    instances: Vec::new(),
                });
            }
            self.volumes[number].instances.push(slot);
            batch.volume = Some(number);
        }
    }
}
