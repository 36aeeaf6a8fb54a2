//! From instances to sorted, instanced draws.

use std::ops::Range;
use std::sync::Arc;

use glam::{DVec2, Vec4};
use ronder_graph::wgpu::util::DrawIndexedIndirectArgs;
use ronder_scene::Topology;
use ronder_scene::spatial::Containment;

use super::sort::{by_kind, by_kind_and_distance, kind};
use super::{Found, Search};
use crate::scene::{GpuMesh, InstanceId, instance_rows};

/// A GPU draws a point as one pixel, which is easy to miss. Up to this many are drawn nine times, as a square. A denser
/// cloud fills the picture by itself.
const MOST_LARGE_POINTS: usize = 100_000;

#[derive(Default)]
pub(crate) struct DrawList {
    pub draws: Vec<Draw>,
    /// The rows of all instances.
    pub(super) instances: Vec<Vec4>,
    /// Where it was last uploaded to.
    pub(super) start: Start,
    /// It has not changed since then.
    pub(super) is_uploaded: bool,
    /// If it has, these are the instances that the buffer holds.
    pub(super) uploaded_instances: Vec<Vec4>,
}

/// Where a list starts in its buffers.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Start {
    pub instance: u32,
    pub draw: u32,
}

pub(crate) struct Draw {
    pub batch: usize,
    pub indices: Range<u32>,
    pub base_vertex: i32,
    pub instances: Range<u32>,
    /// The slot of the first of them.
    pub first_placed: usize,
    pub is_occluder: bool,
    /// Its vertices are among the posed ones.
    pub is_posed: bool,
    /// Present if its vertices are in buffers of the host's.
    pub on_gpu: Option<Arc<GpuMesh>>,
    /// It draws this volume's surface, if a node has made one.
    pub volume: Option<usize>,
    /// It draws more of the same instances as the draw before it.
    pub is_continuation: bool,
    distance: f64,
    /// It settles a tie between two draws.
    first_id: InstanceId,
}

impl Draw {
    /// The surface of a volume has indices and arguments of its own, and so has a mesh of the host's.
    pub(super) fn has_own_buffers(&self) -> bool {
        self.volume.is_some() || self.on_gpu.is_some()
    }

    pub(super) fn shares_buffers_with(&self, other: &Self) -> bool {
        self.is_posed == other.is_posed && !self.has_own_buffers() && !other.has_own_buffers()
    }

    /// For a list that starts at `first_instance`.
    pub(super) fn arguments(&self, first_instance: u32) -> DrawIndexedIndirectArgs {
        DrawIndexedIndirectArgs {
            index_count: self.indices.len() as u32,
            instance_count: self.instances.len() as u32,
            first_index: self.indices.start,
            base_vertex: self.base_vertex,
            first_instance: first_instance + self.instances.start,
        }
    }
}

impl DrawList {
    pub fn clear(&mut self) {
        if std::mem::take(&mut self.is_uploaded) {
            std::mem::swap(&mut self.instances, &mut self.uploaded_instances);
        }
        self.draws.clear();
        self.instances.clear();
    }

    pub fn instance_bytes(&self) -> &[u8] {
        bytemuck::cast_slice(&self.instances)
    }

    /// Adds draws of at most `longest_run` instances, and returns where they are in the list.
    ///
    /// Solid draws come first and near ones before far ones, so that the depth test spares the most shading.
    pub fn add_nearest_first(
        &mut self,
        search: &Search,
        found: &[Found],
        longest_run: usize,
    ) -> Range<usize> {
        self.add_sorted(search, &by_kind_and_distance(search, found), longest_run)
    }

    /// The same for passes whose result does not depend on the order. The instances of a draw keep that of the search.
    pub fn add_as_found(&mut self, search: &Search, found: &[Found]) {
        self.add_sorted(search, &by_kind(found), usize::MAX);
    }

    fn add_sorted(
        &mut self,
        search: &Search,
        sorted: &[&Found],
        longest_run: usize,
    ) -> Range<usize> {
        let start = self.draws.len();
        let runs = sorted.chunk_by(|a, b| kind(a) == kind(b) && !a.is_cut && !b.is_cut);
        for alike in runs {
            let first = self.draws.len();
            for run in alike.chunks(longest_run) {
                self.add_run(search, run);
            }
            self.keep_together(first);
        }
        let is_cut_out = |draw: &Draw| {
            let batch = &search.content.batches.all[draw.batch];
            batch.permutation.is_cut_out() || search.rules.effect_on(batch.tags).abilities.cuts
        };
        self.draws[start..].sort_by(|a, b| {
            is_cut_out(a)
                .cmp(&is_cut_out(b))
                .then(a.distance.total_cmp(&b.distance))
                .then(a.first_id.cmp(&b.first_id))
        });
        start..self.draws.len()
    }

    /// Adds a draw for each instance, in the order that blending needs.
    pub fn add_farthest_first(&mut self, search: &Search, mut found: Vec<Found>) -> Range<usize> {
        let start = self.draws.len();
        let depth = |found: &Found| found.entry.bounds.center().dot(search.view.forward());
        let id = |found: &Found| search.placed(found).id;
        found.sort_unstable_by(|a, b| {
            depth(b)
                .total_cmp(&depth(a))
                .then_with(|| id(a).cmp(&id(b)))
        });
        for mut found in found {
            found.is_cut = false;
            self.add_run(search, &[&found]);
        }
        start..self.draws.len()
    }

    /// Makes the draws from `start` on sort as the first of them does, so that they can be one multi-draw call.
    fn keep_together(&mut self, start: usize) {
        if let [first, others @ ..] = &mut self.draws[start..] {
            for draw in others {
                draw.distance = first.distance;
                draw.first_id = first.first_id;
            }
        }
    }

    fn add_run(&mut self, search: &Search, run: &[&Found]) {
        let batch = run[0].batch;
        let start = self.draws.len();
        let is_few = batch.on_gpu.is_none() && batch.indices().len() <= MOST_LARGE_POINTS;
        if batch.topology == Topology::Points && is_few {
            for down in [-1.0, 0.0, 1.0] {
                for across in [-1.0, 0.0, 1.0] {
                    let nudge = search.view.nudge(DVec2::new(across, down));
                    self.add_placed(search, run, |found| {
                        instance_rows(nudge * search.transform(found), search.origin)
                    });
                }
            }
        } else {
            self.add_placed(search, run, |found| search.rows(found));
        }
        for draw in self.draws.iter_mut().skip(start + 1) {
            draw.is_continuation = true;
        }
    }

    fn add_placed(
        &mut self,
        search: &Search,
        run: &[&Found],
        rows_of: impl Fn(&Found) -> [Vec4; 3],
    ) {
        let Found {
            entry,
            batch,
            level,
            distance,
            is_cut,
            is_occluder,
        } = run[0];
        let layout = search.instance_layout();
        let first = (self.instances.len() / layout.rows()) as u32;
        self.instances.reserve(run.len() * layout.rows());
        for found in run {
            layout.push(&mut self.instances, rows_of(found), || {
                search.placed(found).id
            });
        }
        let whole = search.levels.indices(batch, usize::from(*level));
        let start = self.draws.len();
        let draw = |indices| Draw {
            batch: entry.batch as usize,
            indices,
            base_vertex: batch.placement.base_vertex,
            instances: first..first + run.len() as u32,
            first_placed: entry.slot as usize,
            is_occluder: *is_occluder,
            is_posed: batch.is_posed(),
            on_gpu: batch.on_gpu.clone(),
            volume: batch.volume,
            is_continuation: false,
            distance: *distance,
            first_id: search.placed(run[0]).id,
        };
        if !is_cut {
            self.draws.push(draw(whole));
            return;
        }
        let reached = search.volume_within(search.reach_of(batch));
        let local = reached.before(&search.transform(run[0]));
        for cluster in batch.mesh.clusters() {
            if local.classify(cluster.bounds) == Containment::Outside {
                continue;
            }
            let indices = whole.start + cluster.indices.start..whole.start + cluster.indices.end;
            match self.draws[start..].last_mut() {
                Some(last) if last.indices.end == indices.start => last.indices.end = indices.end,
                _ => self.draws.push(draw(indices)),
            }
        }
    }
}
