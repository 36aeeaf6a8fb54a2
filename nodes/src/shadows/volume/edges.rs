//! The half-edges of each mesh at each level of detail, on the GPU. They are found once, and outlast an animation.

use std::ops::Range;
use std::sync::Arc;

use ronder_graph::node::{Buffer, Data, Dispatch, Node};
use ronder_graph::{Diagnostic, Diagnostics};
use ronder_scene::{Adjacency, Mesh, Topology};

use crate::culling::Lod;
use crate::scene::{Generated, Heap, Patches, ScenePort, warn_of_gpu_meshes};

/// A shader walks a ring in one loop. The sum over an edge is the same however its half-edges are grouped.
const LONGEST_RING: usize = 64;

#[derive(Default)]
pub(super) struct Edges {
    /// All the room for the surfaces of volumes, which follows the meshes.
    pub generated: Level,
    /// For each slot.
    meshes: Vec<MeshEdges>,
    heap: Heap,
    revision: u64,
}

#[derive(Default)]
struct MeshEdges {
    /// From the whole mesh to the coarsest.
    levels: Vec<Level>,
    half_edges: Range<u32>,
    /// Present if it has no other level, so that a mesh which has only moved its vertices can take over.
    whole: Option<(Arc<Mesh>, Adjacency)>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Level {
    pub first_half_edge: u32,
    pub triangles: u32,
    /// It is closed, and its front faces are on the outside.
    pub is_solid: bool,
}

/// `HalfEdge` in `shadows/volume_layout.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct HalfEdge {
    vertex: u32,
    next: u32,
}

pub(super) fn declare(
    node: &mut Node,
    scene: ScenePort,
    lod: Lod,
) -> Result<(Data<Edges>, Buffer), Diagnostics> {
    let (edges, own) = declare_meshes(node, scene, lod);
    let half_edges = match scene.meshes.generated {
        Some(generated) => declare_generated(node, edges, own, generated)?,
        None => own,
    };
    Ok((edges, half_edges))
}

fn declare_generated(
    node: &mut Node,
    edges: Data<Edges>,
    own: Buffer,
    generated: Generated,
) -> Result<Buffer, Diagnostics> {
    let mut task = node.task("link_sizes").reads(edges);
    let sizes = task.buffer("link_sizes", 32);
    task.run(move |context, (): &mut ()| {
        let Level {
            first_half_edge,
            triangles,
            ..
        } = context.data(edges)?.generated;
        let groups = super::groups_for(first_half_edge.max(3 * triangles));
        context.write_buffer(
            sizes,
            bytemuck::cast_slice(&[&groups[..], &[first_half_edge, 3 * triangles]].concat()),
        )
    });
    let mut heads = node.growing_buffer("heads", generated.capacity, |capacity| {
        4 * capacity.vertices
    });
    let mut links = node.growing_buffer("links", generated.capacity, |capacity| {
        12 * capacity.triangles
    });
    let mut all = node.growing_buffer("all_half_edges", edges, |Edges { generated, .. }| {
        size_of::<HalfEdge>() as u64
            * (u64::from(generated.first_half_edge) + 3 * u64::from(generated.triangles))
    });
    let shader = node.shader("ronder:/shaders/shadows/volume_link.wgsl")?;
    for step in ["list", "close"] {
        node.compute(step)
            .bind("sizes", sizes)
            .bind("own_half_edges", own)
            .bind("indices", generated.indices)
            .write("heads", &mut heads)
            .write("links", &mut links)
            .write("half_edges", &mut all)
            .dispatch(&shader.entry_point(step), Dispatch::Indirect(sizes, 0));
    }
    Ok(all)
}

fn declare_meshes(node: &mut Node, scene: ScenePort, lod: Lod) -> (Data<Edges>, Buffer) {
    let capacity = scene.meshes.generated.map(|generated| generated.capacity);
    let mut task = node.task("edges").reads(scene.content);
    if let Some(capacity) = capacity {
        task = task.reads(capacity);
    }
    let buffer = task.buffer("half_edges", 0);
    let edges = task.run(move |context, edges: &mut Edges| {
        warn_of_gpu_meshes(context, scene.content, "shadow volumes")?;
        let content = context.data(scene.content)?;
        let meshes = &content.batches.meshes.slots.list;
        let changed = match content.changes_since(edges.revision) {
            Some(delta) => delta.meshes.clone(),
            None => {
                *edges = Edges::default();
                (0..meshes.len()).collect()
            }
        };
        edges.revision = content.revision;
        edges.meshes.resize_with(meshes.len(), MeshEdges::default);
        let mut patches = Patches::new();
        for &slot in &changed {
            edges.replace(slot, &meshes[slot], lod, &mut patches)?;
        }
        let triangles = match capacity {
            Some(capacity) => context.data(capacity)?.triangles as u32,
            None => 0,
        };
        if changed.is_empty() && triangles == edges.generated.triangles {
            context.unchanged();
        }
        edges.generated = Level {
            first_half_edge: edges.heap.end(),
            triangles,
            is_solid: false,
        };
        patches.upload(context, buffer)
    });
    (edges, buffer)
}

impl Edges {
    pub fn level(&self, mesh: usize, level: usize) -> Level {
        self.meshes[mesh].levels[level]
    }

    fn replace(
        &mut self,
        slot: usize,
        mesh: &Arc<Mesh>,
        lod: Lod,
        patches: &mut Patches<HalfEdge>,
    ) -> Result<(), Diagnostic> {
        let own = &mut self.meshes[slot];
        let data = mesh.data();
        let mut lists = vec![match data.topology {
            Topology::Triangles => &data.indices[..],
            _ => &[],
        }];
        lists.extend(lod.simplified(mesh).iter().map(|level| &level.indices[..]));
        if let [whole] = lists[..]
            && let Some((before, adjacency)) = &own.whole
            && before.data().indices == whole
            && mesh.deformer().is_none()
            && adjacency.holds_for(&data.positions)
        {
            own.levels[0].is_solid = mesh.is_solid();
            return Ok(());
        }

        let count = lists.iter().map(|indices| indices.len()).sum();
        self.heap.reallocate(&mut own.half_edges, count)?;
        own.levels.clear();
        own.whole = None;
        let mut first_half_edge = own.half_edges.start;
        for indices in &lists {
            let adjacency = mesh.adjacency(indices);
            own.levels.push(Level {
                first_half_edge,
                triangles: indices.len() as u32 / 3,
                is_solid: mesh.bounds_solid(indices),
            });
            patches.add(first_half_edge, rings(&adjacency, indices.len()));
            first_half_edge += indices.len() as u32;
            if lists.len() == 1 && data.topology == Topology::Triangles {
                own.whole = Some((mesh.clone(), adjacency));
            }
        }
        Ok(())
    }
}

fn rings(adjacency: &Adjacency, count: usize) -> Vec<HalfEdge> {
    let mut half_edges = vec![HalfEdge { vertex: 0, next: 0 }; count];
    for ring in adjacency.edges().flat_map(|edge| edge.chunks(LONGEST_RING)) {
        for (&own, &next) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            half_edges[own as usize] = HalfEdge {
                vertex: adjacency.ends(own)[0],
                next,
            };
        }
    }
    half_edges
}
