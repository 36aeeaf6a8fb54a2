//! All meshes in one set of buffers. Positions are apart from the rest, since a depth pass needs nothing else.

use glam::{Vec2, Vec3, Vec4};
use ronder_graph::Diagnostic;
use ronder_graph::node::{
    Buffer, Commands, Data, Export, Pass, Program, Render, Task, TaskContext, VertexLayout,
};
use ronder_graph::wgpu::VertexFormat;
use ronder_graph::wgpu::util::DrawIndexedIndirectArgs;
use ronder_scene::MeshData;

pub(crate) const POSITIONS: VertexLayout =
    VertexLayout::per_vertex(&[("position", VertexFormat::Float32x3)]);
pub(crate) const ATTRIBUTES: VertexLayout = VertexLayout::per_vertex(&[
    ("normal", VertexFormat::Snorm16x4),
    ("tangent", VertexFormat::Snorm16x4),
    ("uv", VertexFormat::Float32x2),
    ("second_uv", VertexFormat::Float32x2),
    ("color", VertexFormat::Unorm16x4),
]);

#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
pub(super) struct Attributes {
    normal: [i16; 4],
    tangent: [i16; 4],
    uvs: [Vec2; 2],
    color: [u16; 4],
}

#[derive(Clone, Copy)]
pub(crate) struct MeshBuffers {
    pub positions: Buffer,
    pub attributes: Buffer,
    pub indices: Buffer,
    pub posed: Option<PosedBuffers>,
    pub generated: Option<Generated>,
}

/// The vertices that the GPU has posed. They use the indices of their mesh at rest.
#[derive(Clone, Copy)]
pub(crate) struct PosedBuffers {
    pub positions: Buffer,
    pub attributes: Buffer,
}

/// The surfaces that the GPU has made for the volumes. Their vertices follow the others in the same buffers.
#[derive(Clone, Copy)]
pub(crate) struct Generated {
    /// Zero where they are not used.
    pub indices: Buffer,
    /// `Totals` in `volumes/grid.wgsl`.
    pub draws: Buffer,
    pub capacity: Data<Capacity>,
}

/// What the buffers have room for.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Capacity {
    /// The scene's own vertices come first.
    pub vertices: u64,
    pub triangles: u64,
}

impl Generated {
    pub fn arguments_offset(volume: usize) -> u64 {
        const HEADER_BYTES: usize = 32;
        (HEADER_BYTES + volume * size_of::<DrawIndexedIndirectArgs>()) as u64
    }
}

impl MeshBuffers {
    /// `prefix` starts the buffers' labels.
    pub fn declare(task: &mut Task, prefix: &str) -> Self {
        let mut buffer = |label| task.buffer(&format!("{prefix}{label}"), ATTRIBUTES.stride());
        Self {
            positions: buffer("positions"),
            attributes: buffer("attributes"),
            indices: buffer("indices"),
            posed: None,
            generated: None,
        }
    }

    /// Lets a pass draw the posed meshes and the generated surfaces too.
    pub fn read_by<'n, 'a>(self, mut pass: Pass<'n, 'a, Render>) -> Pass<'n, 'a, Render> {
        if let Some(posed) = self.posed {
            pass = pass.vertices(posed.positions).vertices(posed.attributes);
        }
        match self.generated {
            Some(generated) => pass.indirect(generated.draws).indices(generated.indices),
            None => pass,
        }
    }

    /// Makes the program that is set take the posed vertices, or else those at rest.
    pub fn select(self, commands: &mut Commands, is_posed: bool) -> Result<(), Diagnostic> {
        self.select_from(commands, is_posed, 0)
    }

    /// The same, with those before `first_vertex` left out.
    pub fn select_from(
        self,
        commands: &mut Commands,
        is_posed: bool,
        first_vertex: u64,
    ) -> Result<(), Diagnostic> {
        let positions = first_vertex * POSITIONS.stride();
        let attributes = first_vertex * ATTRIBUTES.stride();
        if is_posed && let Some(posed) = self.posed {
            commands.set_vertices(self.positions, posed.positions, positions)?;
            return commands.set_vertices(self.attributes, posed.attributes, attributes);
        }
        commands.set_vertex_offset(self.positions, positions);
        commands.set_vertex_offset(self.attributes, attributes);
        Ok(())
    }

    /// Adds what only the GPU has.
    pub fn add_to(self, export: Export) -> Export {
        let Some(generated) = self.generated else {
            return export;
        };
        export
            .resource("positions", self.positions)
            .resource("attributes", self.attributes)
            .resource("indices", generated.indices)
            .resource("draws", generated.draws)
    }

    /// Offers the buffers to a program.
    pub fn feed(self, program: Program) -> Program {
        program
            .vertices(self.positions, POSITIONS)
            .vertices(self.attributes, ATTRIBUTES)
            .indices(self.indices)
    }

    pub fn write_vertices<'a>(
        self,
        context: &mut TaskContext,
        meshes: impl IntoIterator<Item = &'a MeshData>,
    ) -> Result<(), Diagnostic> {
        let mut positions = Vec::<Vec3>::new();
        let mut packed = Vec::new();
        for data in meshes {
            positions.extend(&data.positions);
            packed.extend(attributes(data));
        }
        context.write_buffer(self.positions, bytemuck::cast_slice(&positions))?;
        context.write_buffer(self.attributes, bytemuck::cast_slice(&packed))
    }
}

pub(super) fn attributes(data: &MeshData) -> impl Iterator<Item = Attributes> {
    (0..data.positions.len()).map(|vertex| Attributes::of(data, vertex))
}

/// A vertex's colour, or else its third and fourth sets of coordinates, as `geometry/material.wgsl` unpacks them.
pub(crate) fn color_attribute(data: &MeshData, vertex: usize) -> Vec4 {
    if let Some(&color) = data.colors.get(vertex) {
        return color;
    }
    if data.more_uvs.iter().all(Vec::is_empty) {
        return Vec4::ONE;
    }
    let [third, fourth] =
        [0, 1].map(|set| data.more_uvs[set].get(vertex).copied().unwrap_or_default());
    let (low, high) = MeshData::MORE_UVS_RANGE.into_inner();
    (Vec4::from((third, fourth)) - low) / (high - low)
}

impl Attributes {
    fn of(data: &MeshData, vertex: usize) -> Self {
        let snorm = |part: f32| (part * f32::from(i16::MAX)).round() as i16;
        let unorm = |part: f32| (part * f32::from(u16::MAX)).round() as u16;
        let normal = data.normals.get(vertex).unwrap_or(&Vec3::ZERO);
        let tangent = match data.tangents.get(vertex) {
            Some(tangent) => tangent
                .truncate()
                .normalize_or_zero()
                .extend(tangent.w.signum()),
            None => Vec4::ZERO,
        };
        let uv = data.uvs[0].get(vertex).unwrap_or(&Vec2::ZERO);
        let second_uv = data.uvs[1].get(vertex).unwrap_or(uv);
        let color = color_attribute(data, vertex);
        Self {
            normal: normal.normalize_or_zero().extend(0.0).to_array().map(snorm),
            tangent: tangent.to_array().map(snorm),
            uvs: [*uv, *second_uv],
            color: color.to_array().map(unorm),
        }
    }
}
