//! All meshes in one set of buffers. Positions are apart from the rest, since a depth pass needs nothing else.

use std::sync::Arc;

use glam::{Vec2, Vec4};
use ronder_graph::Diagnostic;
use ronder_graph::node::{Buffer, Program, Task, TaskContext, VertexLayout};
use ronder_graph::wgpu::VertexFormat;
use ronder_scene::{Mesh, MeshData};

const POSITIONS: VertexLayout = VertexLayout::per_vertex(&[("position", VertexFormat::Float32x3)]);
const ATTRIBUTES: VertexLayout = VertexLayout::per_vertex(&[
    ("normal", VertexFormat::Snorm16x4),
    ("tangent", VertexFormat::Snorm16x4),
    ("uv", VertexFormat::Float32x2),
    ("second_uv", VertexFormat::Float32x2),
    ("color", VertexFormat::Unorm16x4),
]);

#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct Attributes {
    normal: [i16; 4],
    tangent: [i16; 4],
    uvs: [Vec2; 2],
    color: [u16; 4],
}

#[derive(Clone, Copy)]
pub(crate) struct MeshBuffers {
    positions: Buffer,
    attributes: Buffer,
    indices: Buffer,
}

/// Where a mesh starts in the buffers.
#[derive(Clone, Copy)]
pub(crate) struct Placement {
    pub first_index: u32,
    pub base_vertex: i32,
}

impl MeshBuffers {
    pub(super) fn declare(task: &mut Task) -> Self {
        let mut buffer = |label| task.buffer(label, ATTRIBUTES.stride());
        Self { positions: buffer("positions"), attributes: buffer("attributes"), indices: buffer("indices") }
    }

    /// Offers the buffers to a program.
    pub fn feed(self, program: Program) -> Program {
        program.vertices(self.positions, POSITIONS).vertices(self.attributes, ATTRIBUTES).indices(self.indices)
    }

    pub(super) fn write(self, context: &mut TaskContext, meshes: &[Arc<Mesh>]) -> Result<Vec<Placement>, Diagnostic> {
        let (mut positions, mut attributes, mut indices, mut placements) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for data in meshes.iter().map(|mesh| mesh.data()) {
            placements.push(Placement { first_index: indices.len() as u32, base_vertex: positions.len() as i32 });
            positions.extend_from_slice(&data.positions);
            attributes.extend((0..data.positions.len()).map(|vertex| pack(data, vertex)));
            indices.extend_from_slice(&data.indices);
        }
        context.write_buffer(self.positions, bytemuck::cast_slice(&positions))?;
        context.write_buffer(self.attributes, bytemuck::cast_slice(&attributes))?;
        context.write_buffer(self.indices, bytemuck::cast_slice(&indices))?;
        Ok(placements)
    }
}

fn pack(data: &MeshData, vertex: usize) -> Attributes {
    let signed = |value: Vec4| value.to_array().map(|part| (part * f32::from(i16::MAX)).round() as i16);
    let tangent =
        data.tangents.get(vertex).map(|tangent| tangent.truncate().normalize_or_zero().extend(tangent.w.signum()));
    Attributes {
        normal: signed(data.normals.get(vertex).map_or(Vec4::ZERO, |normal| normal.normalize_or_zero().extend(0.0))),
        tangent: signed(tangent.unwrap_or_default()),
        uvs: [0, 1].map(|set| data.uvs[set].get(vertex).copied().unwrap_or_default()),
        color: data
            .colors
            .get(vertex)
            .unwrap_or(&Vec4::ONE)
            .to_array()
            .map(|part| (part * f32::from(u16::MAX)).round() as u16),
    }
}
