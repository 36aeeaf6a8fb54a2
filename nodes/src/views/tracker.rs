//! Finds what has moved or changed its shape since the frame before, for motion vectors.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use glam::{DAffine3, Vec3, Vec4};
use ronder_scene::spatial::Containment;
use ronder_scene::{Change, Deformation, Instance, Mesh, Scene, Topology};

use crate::scene::{
    Batch, Content, HookRules, InstanceId, InstanceLayout, PAGE_SIZE, Page, Placed, View,
    instance_rows, is_same_mesh, row_count, write_rows,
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

/// One draw.
pub(super) struct Moved {
    pub batch: usize,
    pub instances: Range<u32>,
    pub earlier: Earlier,
}

/// Where an instance's vertices of the frame before are.
#[derive(Clone, Copy, PartialEq)]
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
    pub now: Vec<Vec4>,
    pub before: Vec<[Vec4; 3]>,
    pub positions: Vec<Vec3>,
    pub pages: Vec<Page>,
    pub rows: Vec<Vec4>,
}

/// What a frame's draws are made from.
#[derive(Clone, Copy)]
pub(super) struct Frame<'a> {
    pub content: &'a Content,
    pub view: &'a View,
    pub rules: &'a HookRules,
    pub layout: InstanceLayout,
}

impl Tracker {
    pub fn follow(&mut self, frame: Frame) -> Uploads {
        let mut uploads = Uploads::default();
        self.moved.clear();
        if let Some(before) = self.scene.replace(frame.content.source.clone()) {
            let added = self.add_changed(frame, &before, &mut uploads);
            self.add_displaced(frame, &added, &mut uploads);
        }
        self.posed_vertices = uploads.posed_vertices();
        uploads
    }

    /// Returns those that it has added and that a hook displaces.
    fn add_changed(
        &mut self,
        frame: Frame,
        before: &Scene,
        uploads: &mut Uploads,
    ) -> HashSet<InstanceId> {
        let content = frame.content;
        let volume = frame.view.volume();
        let mut displaced = HashSet::new();
        // Instances that shared a shape share it here too.
        let mut shapes = HashMap::new();
        for (id, earlier) in earlier_instances(before, &content.source) {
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
            let effect = frame.rules.effect_on(batch.tags);
            let bounds = placed.bounds.grown(effect.reach);
            if !can_follow || volume.classify(bounds) == Containment::Outside {
                continue;
            }
            let mut shape = Earlier::Same;
            if !is_rigid && vertex_count(earlier.mesh) > 0 {
                shape = *shapes
                    .entry(Arc::as_ptr(earlier.mesh))
                    .or_insert_with(|| uploads.add_shape(content, batch, earlier.mesh));
            }
            if effect.abilities.displaces {
                displaced.insert(id);
            }
            self.add(frame, placed, earlier.transform, shape, uploads);
        }
        displaced
    }

    /// What a hook displaces may have moved in any frame.
    fn add_displaced(&mut self, frame: Frame, added: &HashSet<InstanceId>, uploads: &mut Uploads) {
        let Frame { content, rules, .. } = frame;
        if !rules.0.iter().any(|rule| rule.abilities.displaces) {
            return;
        }
        let mut found = Vec::new();
        let volume = frame.view.volume().grown(rules.reach());
        content.bvh.query(
            &volume,
            |_| 0.0,
            |entry, _| {
                let batch = &content.batches.all[entry.batch as usize];
                if batch.topology == Topology::Triangles
                    && rules.effect_on(batch.tags).abilities.displaces
                {
                    found.push(&content.instances[entry.slot as usize]);
                }
            },
        );
        found.sort_unstable_by_key(|placed| (placed.batch, placed.id));
        for placed in found {
            if !added.contains(&placed.id) {
                self.add(frame, placed, placed.transform, Earlier::Same, uploads);
            }
        }
    }

    fn add(
        &mut self,
        frame: Frame,
        placed: &Placed,
        before: DAffine3,
        earlier: Earlier,
        uploads: &mut Uploads,
    ) {
        let view = frame.view;
        let rows = |transform| match frame.content.batch_of(placed).facing {
            Some(facing) => instance_rows(facing.turn(&transform, view.orientation), view.eye),
            None => instance_rows(transform, view.eye),
        };
        let instance = uploads.before.len() as u32;
        frame
            .layout
            .push(&mut uploads.now, rows(placed.transform), || placed.id);
        uploads.before.push(rows(before));
        let batch = placed.batch as usize;
        match self.moved.last_mut() {
            Some(last) if last.batch == batch && last.earlier == earlier => last.instances.end += 1,
            _ => self.moved.push(Moved {
                batch,
                instances: instance..instance + 1,
                earlier,
            }),
        }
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
