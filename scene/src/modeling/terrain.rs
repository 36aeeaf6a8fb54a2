//! Surfaces that have one height for each place.

use glam::{DVec3, UVec2, Vec2, Vec3, Vec3Swizzles};
use spade::{DelaunayTriangulation, HasPosition, Point2, Triangulation};

use super::Polygons;
use crate::geometry::{Smoothing, smooth_normals};
use crate::heights::Grid;
use crate::spatial::Aabb;
use crate::{MeshData, Topology};

struct Site(DVec3);

impl HasPosition for Site {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        // Seen from above, counter-clockwise runs from Z to X.
        spade::mitigate_underflow(Point2::new(self.0.z, self.0.x))
    }
}

/// `None` unless some of the points span a triangle when seen from above.
pub(crate) fn delaunay(points: &[DVec3]) -> Option<MeshData> {
    let plane =
        DelaunayTriangulation::<Site>::bulk_load(points.iter().copied().map(Site).collect())
            .ok()?;
    let mut polygons =
        Polygons::of_positions(plane.vertices().map(|vertex| vertex.data().0).collect());
    let bounds = Aabb::around(points.iter().copied());
    for face in plane.inner_faces() {
        polygons.add(face.vertices().map(|vertex| {
            let share = (vertex.data().0 - bounds.min) / (bounds.max - bounds.min);
            (vertex.index() as u32, share.xz().as_vec2())
        }));
    }
    if plane.num_inner_faces() > 0 {
        Some(polygons.into_mesh(Smoothing::Group(0)))
    } else {
        None
    }
}

/// Heights, in units of `size.y`, on a grid of at least 2 × 2, with its first row at −Z.
pub(crate) struct HeightField {
    pub heights: Grid,
    pub size: Vec3,
}

impl HeightField {
    fn vertices(&self) -> MeshData {
        let last = UVec2::from(self.heights.dimensions()) - 1;
        let mut data = MeshData::default();
        for (x, y, height) in self.heights.enumerate_pixels() {
            let uv = Vec2::new(x as f32, y as f32) / last.as_vec2();
            data.positions
                .push(Vec3::new(uv.x - 0.5, height[0], uv.y - 0.5) * self.size);
            data.uvs[0].push(uv);
        }
        data
    }

    /// The vertices that have a neighbour to their right, in the first so many rows.
    fn steps(&self, rows: u32) -> impl Iterator<Item = u32> {
        let width = self.heights.width();
        (0..rows * width).filter(move |vertex| vertex % width + 1 < width)
    }

    pub fn surface(&self) -> MeshData {
        let mut data = self.vertices();
        let (width, height) = self.heights.dimensions();
        for corner in self.steps(height - 1) {
            data.add_face(&[corner, corner + width, corner + width + 1, corner + 1]);
        }
        smooth_normals(&mut data, |_| Smoothing::Group(0));
        data
    }

    /// A line along each row, and the walls under those lines, which hide what lies behind.
    pub fn ridges(&self) -> [MeshData; 2] {
        let mut lines = self.vertices();
        let mut walls = self.vertices();
        let rows = self.heights.height();
        lines.topology = Topology::Lines;
        lines.indices = self
            .steps(rows)
            .flat_map(|vertex| [vertex, vertex + 1])
            .collect();
        let count = walls.positions.len() as u32;
        for vertex in 0..count {
            let foot = walls.duplicate(vertex);
            walls.positions[foot as usize].y = -0.1 * self.size.y;
        }
        for corner in self.steps(rows) {
            walls.add_face(&[corner, corner + count, corner + count + 1, corner + 1]);
        }
        walls.is_unlined = true;
        [lines, walls]
    }
}
