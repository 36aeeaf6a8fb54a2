//! The half-edges of each mesh at each level of detail, on the GPU. They are found once, and outlast an animation.

use std::collections::HashMap;
use std::sync::Arc;

use ronder_graph::node::{Buffer, Data, Node};
use ronder_scene::{Adjacency, Mesh, MeshData, Topology};

use crate::culling::Lod;
use crate::scene::ScenePort;

/// A shader walks a ring in one loop. The sum over an edge is the same however its half-edges are grouped.
const LONGEST_RING: usize = 64;

#[derive(Default)]
pub(super) struct Edges {
    /// For each mesh, from the whole one to the coarsest.
    pub levels: Vec<Vec<Level>>,
    meshes: Vec<(Arc<Mesh>, Arc<[Rings]>)>,
}

#[derive(Clone, Copy)]
pub(super) struct Level {
    pub first_half_edge: u32,
    pub triangles: u32,
    /// It is closed, and its front faces are on the outside.
    pub is_solid: bool,
}

struct Rings {
    adjacency: Adjacency,
    half_edges: Vec<HalfEdge>,
    is_solid: bool,
}

/// `HalfEdge` in `shadows/volume_layout.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct HalfEdge {
    vertex: u32,
    next: u32,
}

pub(super) fn declare(node: &mut Node, scene: ScenePort, lod: Lod) -> (Data<Edges>, Buffer) {
    let mut task = node.task("edges").reads(scene.content);
    let buffer = task.buffer("half_edges", 0);
    let edges = task.run(move |context, edges: &mut Edges| {
        let before = std::mem::take(&mut edges.meshes);
        let known: HashMap<_, _> = before.iter().map(|(mesh, rings)| (Arc::as_ptr(mesh), rings)).collect();
        for (number, mesh) in context.data(scene.content)?.meshes.list.iter().enumerate() {
            let (data, simplified) = (mesh.data(), lod.simplified(mesh));
            let whole = if data.topology == Topology::Triangles { &data.indices[..] } else { &[] };
            let posed = || {
                let (old, rings) = before.get(number)?;
                let is_same = old.data().indices == whole && rings.len() == 1 && simplified.is_empty();
                (is_same && rings[0].adjacency.holds_for(&data.positions)).then_some(rings)
            };
            let rings = known.get(&Arc::as_ptr(mesh)).copied().or_else(posed).cloned().unwrap_or_else(|| {
                let levels = std::iter::once(whole).chain(simplified.iter().map(|level| &level.indices[..]));
                levels.map(|indices| Rings::new(data, indices)).collect()
            });
            edges.meshes.push((mesh.clone(), rings));
        }
        if before
            .iter()
            .map(|(_, rings)| Arc::as_ptr(rings))
            .eq(edges.meshes.iter().map(|(_, rings)| Arc::as_ptr(rings)))
        {
            context.unchanged();
            return Ok(());
        }
        let mut all = Vec::<HalfEdge>::new();
        let mut append = |Rings { half_edges, is_solid, .. }: &Rings| {
            let first_half_edge = all.len() as u32;
            all.extend(half_edges);
            Level { first_half_edge, triangles: half_edges.len() as u32 / 3, is_solid: *is_solid }
        };
        edges.levels = edges.meshes.iter().map(|(_, rings)| rings.iter().map(&mut append).collect()).collect();
        context.write_buffer(buffer, bytemuck::cast_slice(&all))
    });
    (edges, buffer)
}

impl Rings {
    fn new(data: &MeshData, indices: &[u32]) -> Self {
        let adjacency = Adjacency::new(&data.positions, indices);
        let mut half_edges = vec![HalfEdge { vertex: 0, next: 0 }; indices.len()];
        for ring in adjacency.edges().flat_map(|edge| edge.chunks(LONGEST_RING)) {
            for (&own, &next) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                half_edges[own as usize] = HalfEdge { vertex: adjacency.ends(own)[0], next };
            }
        }
        let volume = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|vertex| data.positions[vertex as usize].as_dvec3());
            a.dot(b.cross(c))
        };
        let is_solid = adjacency.is_closed() && indices.as_chunks().0.iter().map(volume).sum::<f64>() > 0.0;
        Self { adjacency, half_edges, is_solid }
    }
}
