//! The shadow terminator problem: near the edge of its own shadow, a coarse mesh with smooth normals is shaded by its
//! own facets, where the curved surface that it stands for is lit.

use super::{MeshData, Topology};
use crate::spatial::Aabb;

/// So many triangles stand for all.
const SAMPLES: usize = 64;
/// The cosines between two normals of an edge that follows a curve. A sharper turn is a corner that was smoothed over.
const CURVED: std::ops::Range<f32> = 0.45..0.9999;

/// See [`Mesh::terminator_bias`](super::Mesh::terminator_bias).
pub(super) fn bias(data: &MeshData, bounds: Aabb) -> f32 {
    if data.topology != Topology::Triangles || data.normals.is_empty() {
        return 0.0;
    }
    let triangles = data.indices.as_chunks::<3>().0;
    let count = triangles.len().min(SAMPLES);
    let mut chords = Vec::new();
    for sample in 0..count {
        chords.extend(chord(data, triangles[sample * triangles.len() / count]));
    }
    if chords.len() <= count / 4 {
        return 0.0;
    }
    // Thin things must keep their shadows.
    chords.sort_by(f32::total_cmp);
    let thickness = 2.0 * bounds.half_size().min_element() as f32;
    (chords[chords.len() / 2] / 2.0).min(thickness / 4.0)
}

/// The length of the edge that turns fastest, if any is curved.
fn chord(data: &MeshData, [a, b, c]: [u32; 3]) -> Option<f32> {
    let mut chord = None;
    let mut fastest = 0.0;
    for edge in [[a, b], [b, c], [c, a]] {
        let [from, to] = edge.map(|vertex| data.normals[vertex as usize].normalize_or_zero());
        let [start, end] = edge.map(|vertex| data.positions[vertex as usize]);
        let length = start.distance(end);
        let curvature = from.distance(to) / length;
        if CURVED.contains(&from.dot(to)) && curvature > fastest {
            fastest = curvature;
            chord = Some(length);
        }
    }
    chord
}
