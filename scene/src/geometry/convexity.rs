//! Whether a mesh lies on its own convex hull.

use super::MeshData;
use crate::spatial::Aabb;

/// The most pairs of a triangle and a vertex that are tried. A larger mesh counts as not convex.
const MOST_PAIRS: usize = 1 << 26;

/// Whether no vertex lies in front of any triangle.
pub(super) fn is_convex(data: &MeshData, bounds: Aabb) -> bool {
    let triangles = data.indices.as_chunks::<3>().0;
    if triangles.len().saturating_mul(data.positions.len()) > MOST_PAIRS {
        return false;
    }
    let slack = 1e-4 * bounds.radius() as f32;
    for triangle in triangles {
        let [a, b, c] = triangle.map(|vertex| data.positions[vertex as usize]);
        let normal = (b - a).cross(c - a).normalize_or_zero();
        if data
            .positions
            .iter()
            .any(|&position| normal.dot(position - a) > slack)
        {
            return false;
        }
    }
    true
}
