//! Puts the triangles within each blended mesh in order, from back to front.
//!
//! A convex mesh needs none, since its backs and then its fronts are in order already.

use std::collections::HashMap;
use std::ops::Range;

use glam::{DAffine3, DVec4, Vec3};
use ronder_graph::node::{Buffer, Data, Node};
use ronder_scene::spatial::Bsp;
use ronder_scene::{MeshData, Topology};

use crate::culling::{Draw, Draws};
use crate::scene::{Batch, View};

/// For each view, nearest first. Meshes past it only have their backs drawn before their fronts.
const MOST_SORTED_TRIANGLES: usize = 500_000;
/// A mesh up to this size gets an exact order from a BSP tree, if that splits no triangle.
const MOST_EXACT_TRIANGLES: usize = 96;

#[derive(Clone, Copy)]
pub(super) struct SortedTriangles {
    pub ranges: Data<Ranges>,
    pub indices: Buffer,
}

#[derive(Default)]
pub(super) struct Ranges {
    /// By the draw's place in its list.
    by_draw: HashMap<usize, Range<u32>>,
    /// By the serial of the mesh, for those that were last in view.
    trees: HashMap<u64, Option<Bsp>>,
}

impl Ranges {
    pub fn of_draw(&self, index: usize) -> Option<Range<u32>> {
        self.by_draw.get(&index).cloned()
    }
}

pub(super) fn declare(node: &mut Node, draws: Draws, can_refract: bool) -> SortedTriangles {
    let scene = draws.scene;
    let mut task = node
        .task("sort")
        .reads(scene.content)
        .reads(scene.view)
        .reads(draws.visible);
    let indices = task.buffer("sorted_indices", 0);
    let ranges = task.run(move |context, ranges: &mut Ranges| {
        let content = context.data(scene.content)?;
        let view = context.data(scene.view)?;
        let visible = context.data(draws.visible)?;
        let mut before = std::mem::take(ranges);
        let mut sorted = Vec::new();
        for index in visible.transparent.clone().rev() {
            let draw = &visible.list.draws[index];
            let batch = &content.batches.all[draw.batch];
            let count = (sorted.len() + draw.indices.len()) / 3;
            if count > MOST_SORTED_TRIANGLES || !needs_sorting(draw, batch, can_refract) {
                continue;
            }
            let serial = batch.mesh_serial;
            let tree = ranges.trees.entry(serial).or_insert_with(|| {
                before
                    .trees
                    .remove(&serial)
                    .unwrap_or_else(|| exact_tree(batch.mesh.data()))
            });
            let transform =
                batch.transform_of(&content.instances[draw.first_placed], view.orientation);
            let start = sorted.len() as u32;
            add_in_order(
                batch.mesh.data(),
                tree.as_ref(),
                view,
                transform,
                &mut sorted,
            );
            ranges.by_draw.insert(index, start..sorted.len() as u32);
        }
        if sorted.is_empty() && before.by_draw.is_empty() {
            context.unchanged();
            return Ok(());
        }
        context.reserve_buffer(indices, size_of_val(&sorted[..]).next_power_of_two() as u64)?;
        context.update_buffer(indices, 0, bytemuck::cast_slice(&sorted))
    });
    SortedTriangles { ranges, indices }
}

/// Glass that only tints is the same in any order.
fn needs_sorting(draw: &Draw, batch: &Batch, can_refract: bool) -> bool {
    let is_whole = draw.indices == batch.indices() && !draw.indices.is_empty();
    is_whole
        && batch.topology == Topology::Triangles
        && !batch.permutation.tints(can_refract)
        && !batch.mesh.is_convex()
}

fn exact_tree(data: &MeshData) -> Option<Bsp> {
    let triangles = data.indices.as_chunks::<3>().0;
    if triangles.len() > MOST_EXACT_TRIANGLES {
        return None;
    }
    let corners =
        |triangle: &[u32; 3]| triangle.map(|vertex| data.positions[vertex as usize].as_dvec3());
    let tree = Bsp::new(
        &Vec::from_iter(triangles.iter().map(corners)),
        triangles.len(),
    )?;
    let is_unsplit = tree
        .pieces()
        .iter()
        .all(|piece| piece.corners == glam::DVec3::AXES);
    if is_unsplit { Some(tree) } else { None }
}

fn add_in_order(
    data: &MeshData,
    tree: Option<&Bsp>,
    view: &View,
    transform: DAffine3,
    sorted: &mut Vec<u32>,
) {
    let triangles = data.indices.as_chunks::<3>().0;
    if let Some(tree) = tree {
        let viewpoint: DVec4 = glam::DMat4::from(transform.inverse()) * view.viewpoint();
        for piece in tree.back_to_front(viewpoint) {
            sorted.extend(triangles[tree.pieces()[piece].triangle]);
        }
        return;
    }
    let linear = transform.matrix3.as_mat3();
    let from_eye = (transform.translation - view.eye).as_vec3();
    let ray = view.middle_ray().as_vec3();
    let mut keyed = Vec::with_capacity(triangles.len());
    for &triangle in triangles {
        let sum: Vec3 = triangle
            .iter()
            .map(|&vertex| data.positions[vertex as usize])
            .sum();
        let centroid = linear * (sum / 3.0) + from_eye;
        let distance = if view.is_parallel() {
            centroid.dot(ray)
        } else {
            centroid.length_squared()
        };
        keyed.push((-distance, triangle));
    }
    radsort::sort_by_key(&mut keyed, |&(nearness, _)| nearness);
    sorted.extend(keyed.into_iter().flat_map(|(_, triangle)| triangle));
}
