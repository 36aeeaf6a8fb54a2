//! The arrays of a mesh, while they can still be changed.

use std::borrow::Cow;

use glam::{Vec2, Vec3, Vec4};
use ronder_source::{Code, Diagnostic};

use super::{Faces, triangulate};
use crate::spatial::Aabb;

/// The most triangles that one shape of a scene file may make.
const TRIANGLE_LIMIT: f64 = 4e6;

pub(crate) fn check_triangle_count(count: f64, remedy: &str) -> Result<(), Diagnostic> {
    if count <= TRIANGLE_LIMIT {
        return Ok(());
    }
    let message = format!(
        "this would make {count:.0} triangles, past the limit of {TRIANGLE_LIMIT} for a shape"
    );
    Err(Diagnostic::error(Code::Limit, message).with_help(remedy))
}

/// What a mesh's indices describe.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Topology {
    /// Three indices each, counter-clockwise from the front.
    #[default]
    Triangles,
    /// Two indices each.
    Lines,
    /// One index each.
    Points,
}

impl Topology {
    pub(crate) fn corners(self) -> usize {
        match self {
            Self::Triangles => 3,
            Self::Lines => 2,
            Self::Points => 1,
        }
    }
}

/// The arrays of a mesh. Each attribute is empty, or has one entry for each position.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MeshData {
    /// What the indices describe.
    pub topology: Topology,
    /// Places in the vertex arrays.
    pub indices: Vec<u32>,
    /// The vertices.
    pub positions: Vec<Vec3>,
    /// Where one is missing or zero, faces are flat.
    pub normals: Vec<Vec3>,
    /// The direction of growing u, and in `w` the sign of the bitangent. Normal maps need them.
    pub tangents: Vec<Vec4>,
    /// Two sets of texture coordinates, with (0, 0) at the top left.
    pub uvs: [Vec<Vec2>; 2],
    /// A third and a fourth set, within [`MORE_UVS_RANGE`](Self::MORE_UVS_RANGE). On the GPU they take the place of
    /// `colors`, so a mesh that has those uses its second set instead.
    pub more_uvs: [Vec<Vec2>; 2],
    /// Linear colour and alpha.
    pub colors: Vec<Vec4>,
    /// If an importer fills this, it tells afterwards which vertex each was split from.
    pub(crate) sources: Vec<u32>,
    /// What the triangles were made from. It is empty if they are all that is known.
    pub(crate) polygons: Faces,
    /// In a line drawing it hides, and has no lines of its own.
    pub(crate) is_unlined: bool,
}

impl MeshData {
    /// The values that [`more_uvs`](Self::more_uvs) can have, in 65,535 steps.
    pub const MORE_UVS_RANGE: std::ops::RangeInclusive<f32> = -1.5..=2.5;

    /// Triangles with no other attribute.
    pub fn triangles(positions: Vec<Vec3>, indices: Vec<u32>) -> Self {
        Self {
            positions,
            indices,
            ..Self::default()
        }
    }

    pub(crate) fn faces(&self) -> Cow<'_, Faces> {
        if self.polygons.ends.is_empty() {
            Cow::Owned(Faces::of_triangles(&self.indices))
        } else {
            Cow::Borrowed(&self.polygons)
        }
    }

    /// Adds a polygon and its triangles, without any corner that lies on the next.
    pub(crate) fn add_face(&mut self, corners: &[u32]) {
        let position = |vertex: &u32| self.positions[*vertex as usize];
        let mut kept = Vec::new();
        let mut positions = Vec::new();
        for (index, own) in corners.iter().enumerate() {
            let next = &corners[(index + 1) % corners.len()];
            if position(own) != position(next) {
                kept.push(*own);
                positions.push(position(own));
            }
        }
        if kept.len() < 3 {
            return;
        }
        for corner in triangulate(&positions) {
            self.indices.push(kept[corner]);
        }
        self.polygons.push(kept);
    }

    /// What closed triangles enclose. It is negative if their fronts face inward.
    pub(crate) fn volume(&self) -> f64 {
        let middle =
            Aabb::around(self.positions.iter().map(|position| position.as_dvec3())).center();
        let cone = |triangle: &[u32; 3]| {
            let [a, b, c] =
                triangle.map(|vertex| self.positions[vertex as usize].as_dvec3() - middle);
            a.dot(b.cross(c)) / 6.0
        };
        self.indices.as_chunks().0.iter().map(cone).sum()
    }

    /// Swaps fronts and backs.
    pub(crate) fn turn_over(&mut self) {
        for triangle in self.indices.chunks_mut(3) {
            triangle.reverse();
        }
        for normal in &mut self.normals {
            *normal = -*normal;
        }
        let ranges: Vec<_> = self.polygons.ranges().collect();
        for face in ranges {
            self.polygons.corners[face.start as usize..face.end as usize].reverse();
        }
    }

    pub(crate) fn check(&self) -> Result<(), Diagnostic> {
        let count = self.positions.len();
        let lengths = [
            self.normals.len(),
            self.tangents.len(),
            self.uvs[0].len(),
            self.uvs[1].len(),
            self.more_uvs[0].len(),
            self.more_uvs[1].len(),
            self.colors.len(),
        ];
        let problem = if lengths.iter().any(|&length| length != 0 && length != count) {
            "its attributes have different lengths".into()
        } else if let Some(index) = self.indices.iter().find(|&&index| index as usize >= count) {
            format!("it uses vertex {index}, but has only {count}")
        } else if !self.indices.len().is_multiple_of(self.topology.corners()) {
            "its last primitive is cut off".into()
        } else if !self.positions.iter().all(|position| position.is_finite()) {
            "a position is not a finite number".into()
        } else {
            return Ok(());
        };
        Err(
            Diagnostic::error(Code::BadFile, format!("a mesh is broken: {problem}"))
                .with_help("export it again"),
        )
    }

    /// Appends a copy of a vertex, and returns its index.
    pub(crate) fn duplicate(&mut self, vertex: u32) -> u32 {
        fn repeat<T: Copy>(attribute: &mut Vec<T>, vertex: u32) {
            if let Some(&value) = attribute.get(vertex as usize) {
                attribute.push(value);
            }
        }
        repeat(&mut self.positions, vertex);
        repeat(&mut self.normals, vertex);
        repeat(&mut self.tangents, vertex);
        repeat(&mut self.colors, vertex);
        repeat(&mut self.sources, vertex);
        for uvs in self.uvs.iter_mut().chain(&mut self.more_uvs) {
            repeat(uvs, vertex);
        }
        self.positions.len() as u32 - 1
    }

    /// Gives each corner its own value of an attribute, and splits only the vertices whose corners disagree.
    pub(crate) fn set_by_corner<T: Copy + PartialEq + Default>(
        &mut self,
        values: &[T],
        attribute: fn(&mut Self) -> &mut Vec<T>,
    ) {
        *attribute(self) = vec![T::default(); self.positions.len()];
        let mut is_set = vec![false; self.positions.len()];
        let mut next_copy: Vec<Option<u32>> = vec![None; self.positions.len()];
        for (corner, &value) in values.iter().enumerate() {
            let mut vertex = self.indices[corner];
            while is_set[vertex as usize] && attribute(self)[vertex as usize] != value {
                if let Some(copy) = next_copy[vertex as usize] {
                    vertex = copy;
                    continue;
                }
                let copy = self.duplicate(vertex);
                next_copy[vertex as usize] = Some(copy);
                next_copy.push(None);
                is_set.push(false);
                vertex = copy;
            }
            is_set[vertex as usize] = true;
            attribute(self)[vertex as usize] = value;
            self.indices[corner] = vertex;
        }
    }
}
