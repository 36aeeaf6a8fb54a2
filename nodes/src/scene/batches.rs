//! Batches: the instances that can be drawn together.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use glam::{DAffine3, DMat3};
use ronder_graph::node::Variant;
use ronder_graph::wgpu::{Face, FrontFace, PrimitiveTopology};
use ronder_scene::{Alpha, Facing, Instance, Material, Mesh, Topology};
use slab::Slab;

use super::mesh_heap::{Meshes, Placement};
use super::placed::Placed;
use super::slots::Slots;
use super::{Permutation, materials};

/// What instances must have in common to be drawn together.
pub(crate) struct Batch {
    pub mesh: Arc<Mesh>,
    pub mesh_number: usize,
    pub mesh_serial: u64,
    pub material_serial: u64,
    pub placement: Placement,
    /// The number of the volume that the mesh stands for.
    pub volume: Option<usize>,
    /// The row of the material table.
    pub material: usize,
    pub permutation: Permutation,
    pub is_double_sided: bool,
    /// A mirrored instance has its front faces wound clockwise.
    pub is_mirrored: bool,
    pub facing: Option<Facing>,
    pub is_transparent: bool,
    pub casts_shadows: bool,
    instances: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct BatchKey {
    mesh: usize,
    material: usize,
    is_mirrored: bool,
    facing: Option<Facing>,
}

/// The batches of a scene, with the meshes and the materials that they use.
pub(crate) struct Batches {
    pub all: Slab<Batch>,
    pub meshes: Meshes,
    pub materials: Slots<Material>,
    by_key: HashMap<BatchKey, usize>,
    /// Those that have been made, changed or emptied since they were last settled.
    unsettled: Vec<usize>,
}

impl Default for Batches {
    fn default() -> Self {
        Self {
            all: Slab::new(),
            meshes: Meshes::default(),
            materials: Slots::new(Material::default()),
            by_key: HashMap::new(),
            unsettled: Vec::new(),
        }
    }
}

impl Batches {
    /// Whether an instance belongs in a batch.
    pub(super) fn suits(&self, batch: usize, instance: &Instance) -> bool {
        let batch = &self.all[batch];
        Arc::ptr_eq(&batch.mesh, instance.mesh)
            && Arc::ptr_eq(&self.materials.list[batch.material], instance.material)
            && batch.is_mirrored == is_mirrored(instance)
            && batch.facing == instance.facing
    }

    /// Takes an instance out of a batch, and returns what that was.
    pub(super) fn leave(&mut self, index: usize) -> BatchKey {
        let batch = &mut self.all[index];
        batch.instances -= 1;
        if batch.instances == 0 {
            self.unsettled.push(index);
        }
        self.meshes.slots.release(batch.mesh_number);
        self.materials.release(batch.material);
        batch.key()
    }

    /// Puts an instance into its batch. `left` is the one that it was in, whose slots it may take over.
    pub(super) fn join(&mut self, instance: &Instance, left: Option<BatchKey>) -> usize {
        let key = BatchKey {
            mesh: self
                .meshes
                .slots
                .claim(instance.mesh, left.map(|left| left.mesh)),
            material: self
                .materials
                .claim(instance.material, left.map(|left| left.material)),
            is_mirrored: is_mirrored(instance),
            facing: instance.facing,
        };
        let index = match self.by_key.get(&key) {
            Some(&known) if self.all[known].instances > 0 => known,
            known => {
                // The slots of an empty batch may hold other things by now.
                if let Some(&empty) = known {
                    self.all.remove(empty);
                }
                let index = self.all.insert(self.new_batch(key));
                self.by_key.insert(key, index);
                self.unsettled.push(index);
                index
            }
        };
        self.all[index].instances += 1;
        index
    }

    /// Drops the empty batches, and tells the others where their meshes are, once those have been uploaded.
    pub(super) fn settle(&mut self, have_meshes_moved: bool) {
        if have_meshes_moved {
            self.unsettled
                .extend(self.all.iter().map(|(index, _)| index));
        }
        for index in std::mem::take(&mut self.unsettled) {
            match self.all.get_mut(index) {
                Some(batch) if batch.instances > 0 => {
                    batch.placement = self.meshes.placements[batch.mesh_number]
                }
                Some(_) => drop(self.by_key.remove(&self.all.remove(index).key())),
                None => {}
            }
        }
    }

    fn new_batch(&self, key: BatchKey) -> Batch {
        let mesh = &self.meshes.slots.list[key.mesh];
        let material = &self.materials.list[key.material];
        Batch {
            mesh: mesh.clone(),
            mesh_number: key.mesh,
            mesh_serial: self.meshes.slots.serials[key.mesh],
            material_serial: self.materials.serials[key.material],
            placement: Placement::default(),
            volume: None,
            material: key.material,
            permutation: Permutation::of(material, mesh),
            is_double_sided: material.double_sided,
            is_mirrored: key.is_mirrored,
            facing: key.facing,
            is_transparent: material.alpha == Alpha::Blend || material.transmission > 0.0,
            casts_shadows: materials::casts_shadows(material, mesh),
            instances: 0,
        }
    }
}

fn is_mirrored(instance: &Instance) -> bool {
    instance.facing.is_none() && instance.transform.matrix3.determinant() < 0.0
}

impl Batch {
    fn key(&self) -> BatchKey {
        BatchKey {
            mesh: self.mesh_number,
            material: self.material,
            is_mirrored: self.is_mirrored,
            facing: self.facing,
        }
    }

    /// The topology, and which faces are drawn.
    pub fn variant(&self) -> Variant {
        let topology = match self.mesh.data().topology {
            Topology::Lines => PrimitiveTopology::LineList,
            Topology::Points => PrimitiveTopology::PointList,
            _ => PrimitiveTopology::TriangleList,
        };
        let cull = if self.is_double_sided {
            None
        } else {
            Some(Face::Back)
        };
        let front_face = if self.is_mirrored {
            FrontFace::Cw
        } else {
            FrontFace::Ccw
        };
        Variant::new()
            .topology(topology)
            .cull(cull)
            .front_face(front_face)
    }

    /// The whole mesh's place in the index buffer.
    pub fn indices(&self) -> Range<u32> {
        let first = self.placement.first_index;
        first..first + self.mesh.data().indices.len() as u32
    }

    /// A billboard turns to face a camera that has this orientation.
    pub fn transform_of(&self, placed: &Placed, orientation: DMat3) -> DAffine3 {
        match self.facing {
            Some(facing) => facing.turn(&placed.transform, orientation),
            None => placed.transform,
        }
    }
}
