//! All triangles of a scene in one list, in double precision.

use std::borrow::Cow;
use std::ops::Range;

use glam::{DVec3, Vec3, Vec4};

use crate::geometry::{Smoothing, smooth_normals};
use crate::spatial::Aabb;
use crate::{Instance, MeshData};

/// Single precision serves while it moves no vertex by more than this share of its mesh's mean edge.
const NEGLIGIBLE: f64 = 1e-4;

#[derive(Default)]
pub(super) struct Merged {
    pub indices: Vec<u32>,
    pub positions: Vec<DVec3>,
    pub normals: Vec<Vec3>,
    /// Empty, or one for each vertex.
    pub colors: Vec<Vec4>,
    /// The indices of each instance.
    pieces: Vec<Range<usize>>,
}

/// What single precision does to the mesh that it harms the most.
#[derive(Clone, Copy, Default)]
pub(super) struct Rounding {
    /// The farthest that a vertex moves.
    pub distance: f64,
    /// The same as a share of the mesh's mean edge.
    pub share: f64,
}

impl Merged {
    pub fn append(&mut self, instance: &Instance, has_colors: bool) {
        let data = with_normals(instance.mesh.data());
        let matrix = instance.transform.matrix3;
        let first = self.positions.len() as u32;
        let is_mirrored = matrix.determinant() < 0.0;
        let order = if is_mirrored { [0, 2, 1] } else { [0, 1, 2] };
        let start = self.indices.len();
        for triangle in data.indices.as_chunks::<3>().0 {
            let corners = order.map(|corner| first + triangle[corner]);
            self.indices.extend(corners);
        }
        self.pieces.push(start..self.indices.len());
        let normal_matrix = matrix.inverse_or_zero().transpose();
        for (vertex, position) in data.positions.iter().enumerate() {
            let position = instance.transform.transform_point3(position.as_dvec3());
            self.positions.push(position);
            let normal = data.normals.get(vertex).unwrap_or(&Vec3::ZERO);
            let normal = (normal_matrix * normal.as_dvec3()).normalize_or(DVec3::Y);
            self.normals.push(normal.as_vec3());
            if has_colors {
                let color = data.colors.get(vertex).unwrap_or(&Vec4::ONE);
                self.colors.push(color.saturate());
            }
        }
    }

    pub fn needs_doubles(&self) -> bool {
        self.rounding(DVec3::ZERO).share > NEGLIGIBLE
    }

    /// Its middle if it needs one, and otherwise zero. Single precision holds it exactly, since many readers have no more.
    pub fn origin(&self) -> DVec3 {
        if !self.needs_doubles() {
            return DVec3::ZERO;
        }
        let middle = Aabb::around(self.positions.iter().copied()).center();
        middle.as_vec3().as_dvec3()
    }

    /// For positions that are relative to `origin`.
    pub fn rounding(&self, origin: DVec3) -> Rounding {
        let mut worst = Rounding::default();
        for piece in &self.pieces {
            let mut distance = 0.0_f64;
            let mut edges = 0.0;
            for triangle in self.indices[piece.clone()].as_chunks::<3>().0 {
                let corners = triangle.map(|vertex| self.positions[vertex as usize] - origin);
                for (index, corner) in corners.into_iter().enumerate() {
                    distance = distance.max(corner.distance(corner.as_vec3().as_dvec3()));
                    edges += corner.distance(corners[(index + 1) % 3]);
                }
            }
            let share = distance * piece.len() as f64 / edges;
            if edges > 0.0 && share > worst.share {
                worst = Rounding { distance, share };
            }
        }
        worst
    }
}

fn with_normals(data: &MeshData) -> Cow<'_, MeshData> {
    if !data.normals.is_empty() && !data.normals.contains(&Vec3::ZERO) {
        return Cow::Borrowed(data);
    }
    let mut data = data.clone();
    smooth_normals(&mut data, |_| Smoothing::USUAL);
    Cow::Owned(data)
}
