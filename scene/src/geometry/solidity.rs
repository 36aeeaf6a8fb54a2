//! Whether triangles bound a solid, so that from outside their fronts hide all of their backs.

use std::collections::HashMap;

use glam::{DVec3, Vec3};
use petgraph::unionfind::UnionFind;

/// Whether each connected part is closed and faces outward. Vertices with the same `hash_of` are one.
pub(super) fn is_solid(
    positions: &[Vec3],
    indices: &[u32],
    hash_of: impl Fn(usize) -> u64,
) -> bool {
    let hashes: Vec<_> = (0..positions.len()).map(hash_of).collect();
    let triangles = indices.as_chunks::<3>().0;
    if triangles.is_empty() || !is_closed(&hashes, triangles) {
        return false;
    }
    let mut parts = UnionFind::<u32>::new(positions.len());
    let mut firsts = HashMap::with_capacity(positions.len());
    for (&hash, vertex) in hashes.iter().zip(0..) {
        parts.union(*firsts.entry(hash).or_insert(vertex), vertex);
    }
    for &[a, b, c] in triangles {
        parts.union(a, b);
        parts.union(a, c);
    }
    let position = |vertex: u32| -> DVec3 { positions[vertex as usize].as_dvec3() };
    let mut volumes = vec![0.0; positions.len()];
    for triangle in triangles {
        let part = parts.find_mut(triangle[0]);
        let [a, b, c] = triangle.map(|vertex| position(vertex) - position(part));
        volumes[part as usize] += a.dot(b.cross(c));
    }
    // A part with no volume has a front for each back, which is as good.
    volumes.iter().all(|&volume| volume >= 0.0) && volumes.iter().any(|&volume| volume > 0.0)
}

/// In a closed mesh each edge is run along once each way, so hashes that change sign with the direction cancel. That
/// needs no table of edges.
fn is_closed(hashes: &[u64], triangles: &[[u32; 3]]) -> bool {
    let mut sum = 0_u64;
    for triangle in triangles {
        let [a, b, c] = triangle.map(|vertex| hashes[vertex as usize]);
        for [from, to] in [[a, b], [b, c], [c, a]] {
            sum = sum.wrapping_add(from.wrapping_mul(to.rotate_left(31)));
            sum = sum.wrapping_sub(to.wrapping_mul(from.rotate_left(31)));
        }
    }
    sum == 0
}
