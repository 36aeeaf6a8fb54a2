//! A scene's objects as instances in stable slots, with a BVH to cull them by. It follows each change of the scene, in
//! time that grows with that change alone.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use glam::Vec3;
use ronder_graph::node::{Data, Node, TaskContext};
use ronder_graph::{Code, Diagnostic};
use ronder_scene::spatial::{Aabb, Cells};
use ronder_scene::volume::Volume;
use ronder_scene::{Material, ObjectId, Scene};
use slab::Slab;

use super::batches::{Batch, Batches};
use super::bvh::InstanceBvh;
use super::delta::{Delta, NO_CHANGE};
use super::meshes::MeshBuffers;
use super::placed::{InstanceId, Placed};
use super::poses::PoseInputs;
use super::slots::{Replaced, next_serial};
use super::source::{Given, Source};

#[derive(Default)]
pub(crate) struct Content {
    pub instances: Slab<Placed>,
    pub batches: Batches,
    pub bvh: InstanceBvh,
    /// Never empty, and around the whole of an animation, so that what is fitted to it holds still.
    pub steady_bounds: Aabb,
    pub cells: Arc<Cells>,
    pub volumes: Vec<PlacedVolume>,
    /// New with each change. A counter would repeat itself after a restart, and look unchanged.
    pub revision: u64,
    /// The one before, or 0 if there was none.
    earlier_revision: u64,
    latest: Delta,
    /// The slot of each instance.
    pub(super) slots: BTreeMap<InstanceId, usize>,
    pub(super) volume_instances: BTreeSet<InstanceId>,
    /// Those that are left out, because their place is not finite.
    pub(super) unplaced: BTreeSet<InstanceId>,
    materials_with_emission_or_ior: usize,
    anisotropic_materials: usize,
    exact_bounds: OnceLock<Aabb>,
    /// What this was made from.
    pub source: Scene,
    given: Arc<Given>,
}

pub(crate) struct PlacedVolume {
    pub volume: Volume,
    pub serial: u64,
    pub instances: Vec<usize>,
}

/// What the task fills.
#[derive(Clone, Copy)]
pub(super) struct Buffers {
    pub meshes: MeshBuffers,
    pub poses: PoseInputs,
    /// The limit for one that a shader writes.
    most_bytes: u64,
}

pub(super) fn declare(node: &mut Node, source: Data<Source>) -> (Data<Content>, Buffers) {
    let limits = node.limits();
    let most_bytes = limits
        .max_buffer_size
        .min(limits.max_storage_buffer_binding_size);
    let mut task = node
        .task("content")
        .shared_by_viewports("ronder content")
        .reads(source);
    let meshes = MeshBuffers::declare(&mut task, "");
    let sources = task.buffer("rest_vertices", 0);
    let buffers = Buffers {
        meshes,
        poses: PoseInputs::declare(&mut task, sources),
        most_bytes,
    };
    let content = task.run(move |context, content: &mut Content| {
        let source = context.data(source)?.clone();
        let was_empty = content.revision == 0;
        let mut result = content.update(context, buffers, &source);
        // The buffers may be full of gaps that nothing fits into.
        if result.is_err() && !was_empty {
            *content = Content::default();
            result = content.update(context, buffers, &source);
        }
        if result.is_err() && content.batches.poses.slots.count() > 0 {
            *content = Content::default();
            content.batches.poses_on_cpu = true;
            result = content.update(context, buffers, &source);
        }
        if let Some(first) = content.unplaced.first() {
            context.warn(not_finite(first.object));
        }
        result
    });
    (content, buffers)
}

fn not_finite(object: ObjectId) -> Diagnostic {
    let message = format!(
        "object {} is left out, since its place or its pose is not finite",
        object.index()
    );
    Diagnostic::warning(Code::BadValue, message)
        .with_help("look for a NaN or an infinity in its transform, joints or weights")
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

    pub fn find(&self, id: InstanceId) -> Option<&Placed> {
        Some(&self.instances[*self.slots.get(&id)?])
    }

    /// Each instance with its slot, in the order of the scene.
    pub fn in_order(&self) -> impl Iterator<Item = (usize, &Placed)> {
        self.slots
            .values()
            .map(|&slot| (slot, &self.instances[slot]))
    }

    /// What has changed since a revision, or `None` if that is too long ago to tell.
    pub fn changes_since(&self, revision: u64) -> Option<&Delta> {
        match revision {
            0 => None,
            _ if revision == self.revision => Some(&NO_CHANGE),
            _ if revision == self.earlier_revision => Some(&self.latest),
            _ => None,
        }
    }

    /// Around the objects where they are now, and never empty. It is a little larger than a posed mesh.
    pub fn bounds(&self) -> Aabb {
        self.bvh.bounds().or_unit()
    }

    /// Around the objects that move, over their whole animation.
    pub fn motion_bounds(&self) -> Aabb {
        self.given.motion_bounds
    }

    /// The same as [`bounds`](Self::bounds) with no room to spare, for what frames the scene. This poses each posed mesh on the CPU.
    pub fn exact_bounds(&self) -> Aabb {
        self.exact_bounds_or_empty().or_unit()
    }

    /// Exact steady bounds. Rays start relative to their middle, and so does the fingerprint of baked light.
    pub fn traced_bounds(&self) -> Aabb {
        let animation = self.given.animation_bounds().unwrap_or_default();
        self.exact_bounds_or_empty().union(animation).or_unit()
    }

    fn exact_bounds_or_empty(&self) -> Aabb {
        if self.batches.poses.slots.count() == 0 && !self.batches.poses_on_cpu {
            return self.bvh.bounds();
        }
        *self.exact_bounds.get_or_init(|| {
            let mut bounds = Aabb::EMPTY;
            self.source.for_each_instance(|instance| {
                if instance.conservative_bounds().radius().is_finite() {
                    bounds = bounds.union(instance.bounds());
                }
            });
            bounds
        })
    }

    /// Whether any material needs the G-buffer's `emission` texture.
    pub fn has_emission_or_ior(&self) -> bool {
        self.materials_with_emission_or_ior > 0
    }

    pub fn has_anisotropy(&self) -> bool {
        self.anisotropic_materials > 0
    }

    /// See [`Scene::corrected_files`]. The maps that baked light depends on count too.
    pub fn corrected_files(&self) -> Vec<PathBuf> {
        let mut files = self.source.corrected_files();
        for material in &self.batches.materials.list {
            for map in material.color_map.iter().chain(&material.emission_map) {
                files.extend(map.image.corrected_file());
            }
        }
        files.sort();
        files.dedup();
        files.into_iter().map(Path::to_path_buf).collect()
    }

    fn update(
        &mut self,
        context: &mut TaskContext,
        buffers: Buffers,
        source: &Source,
    ) -> Result<(), Diagnostic> {
        let mut delta = self.follow(&source.scene);
        delta.is_everywhere |= !Arc::ptr_eq(&self.cells, &source.scene.cells);
        self.given = source.given.clone();
        let steady_bounds = self.bvh.bounds().union(self.given.motion_bounds).or_unit();
        if delta.boxes.is_empty() && !delta.is_everywhere && steady_bounds == self.steady_bounds {
            context.unchanged();
            return Ok(());
        }
        let Batches { meshes, poses, .. } = &mut self.batches;
        delta.meshes = meshes.upload(context, buffers.meshes)?;
        poses.forget_sources(&delta.meshes)?;
        poses.upload(context, buffers.poses, &meshes.slots, buffers.most_bytes)?;
        self.batches.settle();
        delta.is_everywhere |= self.list_volumes();
        delta.materials = self.settle_materials();
        self.latest = delta;
        self.earlier_revision = std::mem::replace(&mut self.revision, next_serial());
        self.cells = source.scene.cells.clone();
        self.steady_bounds = steady_bounds;
        self.exact_bounds = OnceLock::new();
        Ok(())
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

    /// Lists them in the order in which the scene first has them, and returns whether that has changed.
    fn list_volumes(&mut self) -> bool {
        let before = std::mem::take(&mut self.volumes);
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
        let serial = |volume: &PlacedVolume| volume.serial;
        !before
            .iter()
            .map(serial)
            .eq(self.volumes.iter().map(serial))
    }
}
