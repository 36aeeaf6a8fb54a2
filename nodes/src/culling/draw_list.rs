//! From a volume to instanced draws.

use std::ops::Range;

use glam::{DVec3, Vec4};
use ronder_graph::node::{Commands, VertexLayout};
use ronder_graph::wgpu::VertexFormat;
use ronder_scene::spatial::{Aabb, Containment, ConvexVolume};

use crate::scene::{Batch, Content};

/// `Instance` in `geometry/vertex.wgsl`.
pub(crate) const INSTANCES: VertexLayout = VertexLayout::per_instance(&[
    ("transform_x", VertexFormat::Float32x4),
    ("transform_y", VertexFormat::Float32x4),
    ("transform_z", VertexFormat::Float32x4),
]);

/// A mesh with fewer clusters is drawn whole, and instanced: culling them would save less than the draws cost.
const LEAST_CLUSTERS_TO_CULL: usize = 4;

#[derive(Default)]
pub(crate) struct DrawList {
    pub draws: Vec<Draw>,
    instances: Vec<[Vec4; 3]>,
    /// Kept for its memory.
    found: Vec<Found>,
}

pub(crate) struct Draw {
    pub batch: usize,
    /// Within the batch's mesh.
    indices: Range<u32>,
    instances: Range<u32>,
    distance: f64,
}

struct Found {
    batch: u32,
    distance: f64,
    instance: usize,
    is_cut: bool,
}

impl Draw {
    pub fn record(&self, commands: &mut Commands, batch: &Batch) {
        let first = batch.placement.first_index;
        commands.draw_indexed(
            first + self.indices.start..first + self.indices.end,
            batch.placement.base_vertex,
            self.instances.clone(),
        );
    }
}

impl DrawList {
    pub fn clear(&mut self) {
        self.draws.clear();
        self.instances.clear();
    }

    pub fn instance_bytes(&self) -> &[u8] {
        bytemuck::cast_slice(&self.instances)
    }

    /// Adds draws for what is in `volume`, placed relative to `origin`, and returns where they are in the list.
    ///
    /// Solid draws come first and near ones before far ones, so that the depth test spares the most shading.
    pub fn add(
        &mut self,
        content: &Content,
        volume: &ConvexVolume,
        origin: DVec3,
        distance_to: impl Fn(Aabb) -> f64,
    ) -> Range<usize> {
        let (mut found, start) = (std::mem::take(&mut self.found), self.draws.len());
        found.clear();
        content.tree.query(volume, |instance, containment| {
            let placed = &content.instances[instance];
            let is_large = content.batches[placed.batch as usize].mesh.clusters().len() >= LEAST_CLUSTERS_TO_CULL;
            found.push(Found {
                batch: placed.batch,
                distance: distance_to(placed.bounds),
                instance,
                is_cut: is_large && containment == Containment::Crossing,
            });
        });
        found.sort_unstable_by(|a, b| {
            a.batch.cmp(&b.batch).then(a.distance.total_cmp(&b.distance)).then(a.instance.cmp(&b.instance))
        });

        for run in found.chunk_by(|a, b| a.batch == b.batch && !a.is_cut && !b.is_cut) {
            let Found { batch, distance, instance, is_cut } = run[0];
            let (batch, first) = (batch as usize, self.instances.len() as u32);
            self.instances.extend(run.iter().map(|found| {
                let transform = &content.instances[found.instance].transform;
                [0, 1, 2]
                    .map(|row| transform.matrix3.row(row).extend(transform.translation[row] - origin[row]).as_vec4())
            }));
            let (mesh, instances) = (&content.batches[batch].mesh, first..self.instances.len() as u32);
            if !is_cut {
                self.draws.push(Draw { batch, indices: 0..mesh.data().indices.len() as u32, instances, distance });
                continue;
            }
            let local = volume.before(&content.instances[instance].transform);
            for cluster in
                mesh.clusters().iter().filter(|cluster| local.classify(cluster.bounds) != Containment::Outside)
            {
                match self
                    .draws
                    .last_mut()
                    .filter(|last| last.instances == instances && last.indices.end == cluster.indices.start)
                {
                    Some(last) => last.indices.end = cluster.indices.end,
                    None => self.draws.push(Draw {
                        batch,
                        indices: cluster.indices.clone(),
                        instances: instances.clone(),
                        distance,
                    }),
                }
            }
        }
        let is_cut_out = |draw: &Draw| content.batches[draw.batch].switches.is_cut_out();
        self.draws[start..].sort_by(|a, b| is_cut_out(a).cmp(&is_cut_out(b)).then(a.distance.total_cmp(&b.distance)));
        self.found = found;
        start..self.draws.len()
    }
}
