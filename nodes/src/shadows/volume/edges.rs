//! The half-edges of each mesh at each level of detail, on the GPU. They are found once, and outlast an animation.

use std::collections::HashMap;
use std::sync::Arc;

use ronder_graph::Diagnostics;
use ronder_graph::node::{Buffer, Data, Dispatch, Node};
use ronder_scene::{Adjacency, Mesh, MeshData, Topology};

use crate::culling::Lod;
use crate::scene::{Generated, ScenePort};

/// A shader walks a ring in one loop. The sum over an edge is the same however its half-edges are grouped.
const LONGEST_RING: usize = 64;

#[derive(Default)]
pub(super) struct Edges {
    /// For each mesh, from the whole one to the coarsest.
    pub levels: Vec<Vec<Level>>,
    /// All the room for the surfaces of volumes, which follows the meshes.
    pub generated: Level,
    meshes: Vec<MeshRings>,
}

struct MeshRings {
    mesh: Arc<Mesh>,
    levels: Arc<[Rings]>,
}

#[derive(Clone, Copy, Default)]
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
        let before = std::mem::take(&mut edges.meshes);
        edges.meshes = find_rings(
            &context.data(scene.content)?.batches.meshes.slots.list,
            &before,
            lod,
        );
        let triangles = match capacity {
            Some(capacity) => context.data(capacity)?.triangles as u32,
            None => 0,
        };
        let address = |mesh: &MeshRings| Arc::as_ptr(&mesh.levels);
        let has_same_rings = before
            .iter()
            .map(address)
            .eq(edges.meshes.iter().map(address));
        if has_same_rings && triangles == edges.generated.triangles {
            context.unchanged();
            return Ok(());
        }

        let mut all = Vec::<HalfEdge>::new();
        edges.levels.clear();
        for mesh in &edges.meshes {
            let mut levels = Vec::new();
            for rings in mesh.levels.iter() {
                levels.push(Level {
                    first_half_edge: all.len() as u32,
                    triangles: rings.half_edges.len() as u32 / 3,
                    is_solid: rings.is_solid,
                });
                all.extend(&rings.half_edges);
            }
            edges.levels.push(levels);
        }
        edges.generated = Level {
            first_half_edge: all.len() as u32,
            triangles,
            is_solid: false,
        };
        context.write_buffer(buffer, bytemuck::cast_slice(&all))
    });
    (edges, buffer)
}

/// Takes over the rings of each mesh that was there before, or has only changed its pose.
fn find_rings(meshes: &[Arc<Mesh>], before: &[MeshRings], lod: Lod) -> Vec<MeshRings> {
    let mut known = HashMap::new();
    for old in before {
        known.insert(Arc::as_ptr(&old.mesh), old);
    }
    let mut all = Vec::new();
    for (number, mesh) in meshes.iter().enumerate() {
        let data = mesh.data();
        let simplified = lod.simplified(mesh);
        let whole = if data.topology == Topology::Triangles {
            &data.indices[..]
        } else {
            &[]
        };
        let levels = if let Some(old) = known.get(&Arc::as_ptr(mesh)) {
            old.levels.clone()
        } else if let Some(old) = before.get(number)
            && simplified.is_empty()
            && old.holds_for(data, whole)
        {
            old.levels.clone()
        } else {
            let mut levels = vec![Rings::new(data, whole)];
            for level in simplified {
                levels.push(Rings::new(data, &level.indices));
            }
            levels.into()
        };
        all.push(MeshRings {
            mesh: mesh.clone(),
            levels,
        });
    }
    all
}

impl MeshRings {
    /// Whether `data` is the same mesh in another pose.
    fn holds_for(&self, data: &MeshData, indices: &[u32]) -> bool {
        let [whole] = &self.levels[..] else {
            return false;
        };
        self.mesh.data().indices == indices && whole.adjacency.holds_for(&data.positions)
    }
}

impl Rings {
    fn new(data: &MeshData, indices: &[u32]) -> Self {
        let adjacency = Adjacency::new(&data.positions, indices);
        let mut half_edges = vec![HalfEdge { vertex: 0, next: 0 }; indices.len()];
        for ring in adjacency.edges().flat_map(|edge| edge.chunks(LONGEST_RING)) {
            for (&own, &next) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                half_edges[own as usize] = HalfEdge {
                    vertex: adjacency.ends(own)[0],
                    next,
                };
            }
        }
        let volume = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|vertex| data.positions[vertex as usize].as_dvec3());
            a.dot(b.cross(c))
        };
        let is_solid =
            adjacency.is_closed() && indices.as_chunks().0.iter().map(volume).sum::<f64>() > 0.0;
        Self {
            adjacency,
            half_edges,
            is_solid,
        }
    }
}
