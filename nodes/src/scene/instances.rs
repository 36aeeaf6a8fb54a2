//! An instance as shaders get it.

use glam::{DAffine3, DVec3, Vec4};
use ronder_graph::node::VertexLayout;
use ronder_graph::wgpu::VertexFormat;

use super::InstanceId;

const ATTRIBUTES: [(&str, VertexFormat); 4] = [
    ("transform_x", VertexFormat::Float32x4),
    ("transform_y", VertexFormat::Float32x4),
    ("transform_z", VertexFormat::Float32x4),
    ("numbers", VertexFormat::Uint32x4),
];

/// `Instance` in `geometry/vertex.wgsl`. Only a scene with hooks pays for the row that says which one it is.
#[derive(Clone, Copy, Default)]
pub(crate) struct InstanceLayout {
    is_numbered: bool,
}

impl InstanceLayout {
    pub fn new(is_numbered: bool) -> Self {
        Self { is_numbered }
    }

    pub fn rows(self) -> usize {
        3 + usize::from(self.is_numbered)
    }

    pub fn stride(self) -> u64 {
        (self.rows() * size_of::<Vec4>()) as u64
    }

    pub fn vertices(self) -> VertexLayout {
        VertexLayout::per_instance(&ATTRIBUTES[..self.rows()])
    }

    #[inline]
    pub fn push(self, list: &mut Vec<Vec4>, transform: [Vec4; 3], id: impl FnOnce() -> InstanceId) {
        list.extend_from_slice(&transform);
        if self.is_numbered {
            let InstanceId { object, place } = id();
            list.push(bytemuck::cast([object.index() as u32, place as u32, 0, 0]));
        }
    }
}

/// The rows of a transform, for positions that are relative to `origin`.
pub(crate) fn instance_rows(transform: DAffine3, origin: DVec3) -> [Vec4; 3] {
    [0, 1, 2].map(|row| {
        transform
            .matrix3
            .row(row)
            .extend(transform.translation[row] - origin[row])
            .as_vec4()
    })
}
