//! Finds what has moved or changed its shape since the frame before, for motion vectors.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use glam::{Vec3, Vec4};
use ronder_scene::spatial::Containment;
use ronder_scene::{Change, Deformation, Instance, Mesh, Scene, Topology};

use crate::scene::{
    Batch, Content, InstanceId, PAGE_SIZE, Page, View, instance_rows, is_same_mesh, row_count,
    write_rows,
};

/// The frame before, and what differs from it.
#[derive(Default)]
pub(super) struct Tracker {
    pub view: Option<View>,
    pub moved: Vec<Moved>,
    /// The room that the earlier poses take.
    pub posed_vertices: u64,
    /// Other viewports may have changed the content since, so its own changes would not do.
    scene: Option<Scene>,
}

pub(super) struct Moved {
    pub indices: Range<u32>,
    pub first_vertex: u64,
    pub is_posed: bool,
    pub earlier: Earlier,
}

/// Where an instance's vertices of the frame before are.
#[derive(Clone, Copy)]
pub(super) enum Earlier {
    /// It has not changed its shape.
    Same,
    /// From this one on among the uploaded positions.
    Uploaded(u64),
    /// From this one on among those that the GPU poses.
    Posed(u64),
}

#[derive(Default)]
pub(super) struct Uploads {
    pub now: Vec<[Vec4; 3]>,
    pub before: Vec<[Vec4; 3]>,
    pub positions: Vec<Vec3>,
    pub pages: Vec<Page>,
    pub rows: Vec<Vec4>,
}

impl Tracker {
    pub fn follow(&mut self, content: &Content, view: &View) -> Uploads {
        let mut uploads = Uploads::default();
        self.moved.clear();
        let Some(before) = self.scene.replace(content.source.clone()) else {
            return uploads;
        };
        let volume = view.volume();
        // Instances that shared a shape share it here too.
        let mut shapes = HashMap::new();
        for (id, earlier) in earlier_instances(&before, &content.source) {
            let Some(placed) = content.find(id) else {
                continue;
            };
            let batch = content.batch_of(placed);
            let is_rigid = is_same_mesh(earlier.mesh, &batch.mesh);
            if is_rigid && earlier.transform == placed.transform {
                continue;
            }
            let vertex_count = |mesh: &Mesh| mesh.at_rest().data().positions.len();
            let can_follow = batch.topology == Topology::Triangles
                && earlier.conservative_bounds().radius().is_finite()
                && vertex_count(&batch.mesh) == vertex_count(earlier.mesh);
            if !can_follow || volume.classify(placed.bounds) == Containment::Outside {
                continue;
            }
            let mut shape = Earlier::Same;
            if !is_rigid {
                shape = *shapes
                    .entry(Arc::as_ptr(earlier.mesh))
                    .or_insert_with(|| uploads.add_shape(content, batch, earlier.mesh));
            }
            self.moved.push(Moved {
                indices: batch.indices(),
                first_vertex: batch.placement.base_vertex as u64,
                is_posed: batch.is_posed(),
                earlier: shape,
            });
            uploads.now.push(instance_rows(placed.transform, view.eye));
            uploads
                .before
                .push(instance_rows(earlier.transform, view.eye));
        }
        self.posed_vertices = uploads.posed_vertices();
        uploads
    }
}

/// Those of the scene before that may be otherwise now.
fn earlier_instances<'a>(before: &'a Scene, now: &Scene) -> Vec<(InstanceId, Instance<'a>)> {
    let mut instances = Vec::new();
    before.for_each_change(now, |change| {
        if let Change::Instance(place, instance) = change {
            let object = instance.object;
            instances.push((InstanceId { object, place }, instance));
        }
    });
    instances
}

impl Uploads {
    fn posed_vertices(&self) -> u64 {
        self.pages.len() as u64 * u64::from(PAGE_SIZE)
    }

    fn add_shape(&mut self, content: &Content, batch: &Batch, earlier: &Mesh) -> Earlier {
        if let Some(deformation) = earlier.deformation()
            && std::ptr::eq(earlier.at_rest(), batch.mesh.at_rest())
            && let Some(source) = content.batches.poses.source_of(batch.mesh_number)
        {
            return self.add_pose(deformation, source);
        }
        let first = self.positions.len() as u64;
        self.positions.extend(&earlier.data().positions);
        Earlier::Uploaded(first)
    }

    fn add_pose(&mut self, deformation: &Deformation, source: u32) -> Earlier {
        let first_vertex = self.posed_vertices();
        let first_row = self.rows.len();
        self.rows
            .resize(first_row + row_count(deformation), Vec4::ZERO);
        write_rows(deformation, &mut self.rows[first_row..]);
        self.pages
            .extend(Page::first(deformation, source, first_row as u32).all());
        Earlier::Posed(first_vertex)
    }
}
