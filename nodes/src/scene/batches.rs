//! Batches: the instances that can be drawn together.

use std::collections::hash_map::Entry;
use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use std::sync::Arc;

use glam::{DAffine3, DMat3};
use ronder_graph::node::Variant;
use ronder_graph::wgpu::{Face, FrontFace, PrimitiveTopology};
use ronder_scene::{Alpha, Facing, Instance, Material, Mesh, Tags, Topology};
use slab::Slab;

use super::mesh_heap::{Meshes, Placement};
use super::placed::Placed;
use super::poses::Poses;
use super::slots::Slots;
use super::{GpuMesh, Permutation, materials};

/// A mesh with fewer clusters is drawn whole, and instanced: culling them would save less than the draws cost.
const LEAST_CLUSTERS_TO_CULL: usize = 4;

/// What instances must have in common to be drawn together.
pub(crate) struct Batch {
    /// Asking a posed one for its arrays poses it on the CPU.
    pub mesh: Arc<Mesh>,
    /// The slot of the mesh whose indices it uses.
    pub mesh_number: usize,
    /// Its slot among the poses, if the GPU poses it.
    pose: Option<usize>,
    /// Present if the host keeps its vertices.
    pub on_gpu: Option<Arc<GpuMesh>>,
    pub mesh_serial: u64,
    pub topology: Topology,
    index_count: u32,
    /// Whether a part of it can be left out.
    pub has_many_clusters: bool,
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
    pub tags: Tags,
    pub is_transparent: bool,
    pub casts_shadows: bool,
    pub terminator_bias: f32,
    instances: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct BatchKey {
    mesh: usize,
    pose: Option<usize>,
    material: usize,
    is_mirrored: bool,
    facing: Option<Facing>,
    tags: Tags,
}

/// The batches of a scene, with the meshes and the materials that they use.
pub(crate) struct Batches {
    pub all: Slab<Batch>,
    pub meshes: Meshes,
    pub poses: Poses,
    /// The posed vertices are past the limit for a buffer, so each pose is a mesh like any other.
    pub poses_on_cpu: bool,
    pub materials: Slots<Material>,
    by_key: HashMap<BatchKey, usize>,
    /// How many batches have each set of tags.
    tag_users: HashMap<Tags, usize>,
    /// Those that have been made, changed or emptied since they were last settled.
    unsettled: Vec<usize>,
}

impl Default for Batches {
    fn default() -> Self {
        Self {
            all: Slab::new(),
            meshes: Meshes::default(),
            poses: Poses::default(),
            poses_on_cpu: false,
            materials: Slots::new(Material::default()),
            by_key: HashMap::new(),
            tag_users: HashMap::new(),
            unsettled: Vec::new(),
        }
    }
}

impl Batches {
    /// Each that any instance has.
    pub fn tag_names(&self) -> BTreeSet<&'static str> {
        self.tag_users.keys().flat_map(|tags| tags.iter()).collect()
    }

    /// Whether an instance belongs in a batch.
    pub(super) fn suits(&self, batch: usize, instance: &Instance) -> bool {
        let batch = &self.all[batch];
        is_same_mesh(&batch.mesh, instance.mesh)
            && Arc::ptr_eq(&self.materials.list[batch.material], instance.material)
            && batch.is_mirrored == is_mirrored(instance)
            && batch.facing == instance.facing
            && batch.tags == instance.tags
    }

    /// Takes an instance out of a batch, and returns what that was.
    pub(super) fn leave(&mut self, index: usize) -> BatchKey {
        let batch = &mut self.all[index];
        batch.instances -= 1;
        if batch.instances == 0 {
            self.unsettled.push(index);
            if let Entry::Occupied(mut users) = self.tag_users.entry(batch.tags) {
                *users.get_mut() -= 1;
                if *users.get() == 0 {
                    users.remove();
                }
            }
        }
        self.meshes.slots.release(batch.mesh_number);
        if let Some(pose) = batch.pose {
            self.poses.slots.release(pose);
        }
        self.materials.release(batch.material);
        batch.key()
    }

    /// Puts an instance into its batch. `left` is the one that it was in, whose slots it may take over.
    pub(super) fn join(&mut self, instance: &Instance, left: Option<BatchKey>) -> usize {
        let mut mesh = instance.mesh;
        let mut pose = None;
        if !self.poses_on_cpu
            && let Some(deformation) = mesh.deformation()
        {
            pose = Some(
                self.poses
                    .slots
                    .claim(mesh, left.and_then(|left| left.pose)),
            );
            mesh = &deformation.rest;
        }
        let key = BatchKey {
            mesh: self.meshes.slots.claim(mesh, left.map(|left| left.mesh)),
            pose,
            material: self
                .materials
                .claim(instance.material, left.map(|left| left.material)),
            is_mirrored: is_mirrored(instance),
            facing: instance.facing,
            tags: instance.tags,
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
                *self.tag_users.entry(key.tags).or_default() += 1;
                self.unsettled.push(index);
                index
            }
        };
        self.all[index].instances += 1;
        index
    }

    /// Drops the empty batches, and tells the others where their meshes are, once those have been uploaded.
    pub(super) fn settle(&mut self) {
        for index in self.unsettled.drain(..) {
            let Some(batch) = self.all.get_mut(index) else {
                continue;
            };
            if batch.instances == 0 {
                self.by_key.remove(&self.all.remove(index).key());
                continue;
            }
            batch.placement = self.meshes.placement(batch.mesh_number);
            if let Some(pose) = batch.pose {
                batch.placement.base_vertex = self.poses.base_vertex(pose);
            }
        }
    }

    fn new_batch(&self, key: BatchKey) -> Batch {
        let (slots, slot) = match key.pose {
            Some(pose) => (&self.poses.slots, pose),
            None => (&self.meshes.slots, key.mesh),
        };
        let mesh = &self.meshes.slots.list[key.mesh];
        let material = &self.materials.list[key.material];
        Batch {
            mesh: slots.list[slot].clone(),
            mesh_number: key.mesh,
            pose: key.pose,
            on_gpu: GpuMesh::of(mesh),
            mesh_serial: slots.serials[slot],
            topology: mesh.data().topology,
            index_count: mesh.data().indices.len() as u32,
            has_many_clusters: key.pose.is_none()
                && mesh.clusters().len() >= LEAST_CLUSTERS_TO_CULL,
            material_serial: self.materials.serials[key.material],
            placement: Placement::default(),
            volume: None,
            material: key.material,
            permutation: Permutation::of(material, mesh),
            is_double_sided: material.double_sided,
            is_mirrored: key.is_mirrored,
            facing: key.facing,
            tags: key.tags,
            is_transparent: material.alpha == Alpha::Blend || material.transmission > 0.0,
            casts_shadows: materials::casts_shadows(material, mesh),
            terminator_bias: mesh.terminator_bias(),
            instances: 0,
        }
    }
}

/// Two poses that are equal count as one, so that a clip which holds still costs nothing more.
pub(crate) fn is_same_mesh(a: &Arc<Mesh>, b: &Arc<Mesh>) -> bool {
    Arc::ptr_eq(a, b) || a.deformation().is_some() && a.deformation() == b.deformation()
}

fn is_mirrored(instance: &Instance) -> bool {
    instance.facing.is_none() && instance.transform.matrix3.determinant() < 0.0
}

impl Batch {
    fn key(&self) -> BatchKey {
        BatchKey {
            mesh: self.mesh_number,
            pose: self.pose,
            material: self.material,
            is_mirrored: self.is_mirrored,
            facing: self.facing,
            tags: self.tags,
        }
    }

    /// Whether its vertices are among the posed ones.
    pub fn is_posed(&self) -> bool {
        self.pose.is_some()
    }

    /// The topology, and which faces are drawn.
    pub fn variant(&self) -> Variant {
        let topology = match self.topology {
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
        first..first + self.index_count
    }

    /// A billboard turns to face a camera that has this orientation.
    pub fn transform_of(&self, placed: &Placed, orientation: DMat3) -> DAffine3 {
        match self.facing {
            Some(facing) => facing.turn(&placed.transform, orientation),
            None => placed.transform,
        }
    }
}
