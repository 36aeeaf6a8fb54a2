//! A binary space partition (BSP) of a scene's transparent triangles, which splits them where they cross and puts them
//! in order for the camera (Fuchs, Kedem and Naylor, "On Visible Surface Generation by A Priori Tree Structures").
//!
//! The CPU builds the tree whenever an object moves, and traverses it whenever the camera does.

use std::iter::Sum;
use std::ops::{Mul, Range};

use glam::DVec3;
use ronder_graph::node::{Buffer, Data, Node, Program};
use ronder_graph::{Code, Diagnostic, Diagnostics};
use ronder_scene::spatial::Bsp;
use ronder_scene::{MeshData, Topology};

use crate::scene::{
    Batch, Content, InstanceLayout, MeshBuffers, Placed, ScenePort, color_attribute, instance_rows,
};

const PIECE_LIMIT: usize = 2_000_000;

#[derive(Clone, Copy)]
pub(super) struct Pieces {
    /// Farthest first.
    pub runs: Data<Vec<Run>>,
    meshes: MeshBuffers,
    instances: Buffer,
    layout: InstanceLayout,
}

/// Consecutive pieces of one instance.
pub(super) struct Run {
    pub batch: usize,
    pub indices: Range<u32>,
    pub instance: u32,
}

#[derive(Default)]
struct Tree {
    bsp: Bsp,
    /// Places in the scene's list.
    instances: Vec<usize>,
    triangles: Vec<Triangle>,
}

struct Triangle {
    /// A place in the tree's list.
    instance: usize,
    corners: [u32; 3],
}

/// What changes with the camera cannot be in a tree.
pub(super) fn holds(placed: &Placed, batch: &Batch) -> bool {
    batch.is_transparent
        && batch.volume.is_none()
        && batch.on_gpu.is_none()
        && batch.facing.is_none()
        && placed.detail.is_none()
        && batch.topology == Topology::Triangles
}

impl Pieces {
    pub fn feed(self, program: Program) -> Program {
        self.meshes
            .feed(program)
            .vertices(self.instances, self.layout.vertices())
    }
}

/// The tree and the vertices of its pieces, which all views share.
fn declare_tree(
    node: &mut Node,
    content: Data<Content>,
) -> Result<(Data<Tree>, MeshBuffers), Diagnostics> {
    let mut task = node.task("split").reads(content);
    let meshes = MeshBuffers::declare(&mut task, "split_");
    let tree = task.run(move |context, tree: &mut Tree| {
        let content = context.data(content)?;
        *tree = Tree::new(content)?;
        let vertices = tree.vertices(content);
        meshes.write_vertices(context, [&vertices])
    });
    Ok((tree, meshes))
}

pub(super) fn declare(node: &mut Node, scene: ScenePort) -> Result<Pieces, Diagnostics> {
    let (tree, mut meshes) = node.shared("split", scene.content, declare_tree)?;

    let mut task = node
        .task("order")
        .reads(scene.content)
        .reads(scene.view)
        .reads(tree);
    let order = task.buffer("order", 0);
    let layout = scene.instance_layout();
    let instances = task.buffer("instances", layout.stride());
    let runs = task.run(move |context, runs: &mut Vec<Run>| {
        let content = context.data(scene.content)?;
        let view = context.data(scene.view)?;
        let tree = context.data(tree)?;
        let pieces = tree.bsp.back_to_front(view.viewpoint());
        runs.clear();
        let mut indices = Vec::with_capacity(3 * pieces.len());
        for &piece in &pieces {
            let instance = tree.triangles[tree.bsp.pieces()[piece].triangle].instance;
            let start = indices.len() as u32;
            indices.extend([0, 1, 2].map(|corner| 3 * piece as u32 + corner));
            let end = indices.len() as u32;
            match runs.last_mut() {
                Some(run) if run.instance == instance as u32 => run.indices.end = end,
                _ => runs.push(Run {
                    batch: content.instances[tree.instances[instance]].batch as usize,
                    indices: start..end,
                    instance: instance as u32,
                }),
            }
        }
        let mut rows = Vec::new();
        for &slot in &tree.instances {
            let placed = &content.instances[slot];
            layout.push(&mut rows, instance_rows(placed.transform, view.eye), || {
                placed.id
            });
        }
        context.write_buffer(order, bytemuck::cast_slice(&indices))?;
        context.write_buffer(instances, bytemuck::cast_slice(&rows))
    });
    meshes.indices = order;
    Ok(Pieces {
        runs,
        meshes,
        instances,
        layout,
    })
}

impl Tree {
    fn new(content: &Content) -> Result<Self, Diagnostic> {
        let mut tree = Self::default();
        let mut placed_corners = Vec::new();
        let too_many = || {
            Diagnostic::error(
                Code::Limit,
                format!("the transparent surfaces split into more than {PIECE_LIMIT} triangles"),
            )
            .with_help("use `order: Distance`, or coarser meshes")
        };
        for (index, placed) in content.in_order() {
            let batch = content.batch_of(placed);
            if !holds(placed, batch) {
                continue;
            }
            let data = batch.mesh.data();
            for &corners in data.indices.as_chunks::<3>().0 {
                tree.triangles.push(Triangle {
                    instance: tree.instances.len(),
                    corners,
                });
                placed_corners.push(corners.map(|vertex| {
                    placed
                        .transform
                        .transform_point3(data.positions[vertex as usize].as_dvec3())
                }));
            }
            tree.instances.push(index);
            if tree.triangles.len() > PIECE_LIMIT {
                return Err(too_many());
            }
        }
        Ok(Self {
            bsp: Bsp::new(&placed_corners, PIECE_LIMIT).ok_or_else(too_many)?,
            ..tree
        })
    }

    /// Three for each piece, in the space of its own mesh.
    fn vertices(&self, content: &Content) -> MeshData {
        let mut all = MeshData::default();
        for piece in self.bsp.pieces() {
            let Triangle { instance, corners } = self.triangles[piece.triangle];
            let placed = &content.instances[self.instances[instance]];
            let data = content.batch_of(placed).mesh.data();
            for barycentrics in piece.corners {
                all.positions
                    .push(blend(&data.positions, corners, barycentrics));
                all.normals
                    .push(blend(&data.normals, corners, barycentrics));
                all.tangents
                    .push(blend(&data.tangents, corners, barycentrics));
                let colors = corners.map(|vertex| color_attribute(data, vertex as usize));
                all.colors.push(blend(&colors, [0, 1, 2], barycentrics));
                for (all, uvs) in all.uvs.iter_mut().zip(&data.uvs) {
                    all.push(blend(uvs, corners, barycentrics));
                }
            }
        }
        all
    }
}

/// Zero where the mesh lacks the attribute.
fn blend<T: Copy + Sum + Mul<f32, Output = T>>(
    values: &[T],
    corners: [u32; 3],
    barycentrics: DVec3,
) -> T {
    let weighted = |corner: usize| {
        let value = values.get(corners[corner] as usize)?;
        Some(*value * barycentrics[corner] as f32)
    };
    (0..3).filter_map(weighted).sum()
}
