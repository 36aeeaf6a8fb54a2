//! Which triangles meet at each edge, for any soup of triangles.

use std::collections::HashMap;

use glam::Vec3;

/// The half-edges of a list of triangles, with vertices welded by position.
///
/// Half-edge `3t + k` runs from corner `k` of triangle `t` to its next corner. Any number of them may share an edge, in
/// either direction.
#[derive(Clone, Debug)]
pub struct Adjacency {
    /// For each vertex, the first that has its position.
    welded: Vec<u32>,
    /// For each half-edge, its welded vertex.
    origins: Vec<u32>,
    /// The half-edges, with those of one edge together.
    by_edge: Vec<u32>,
}

impl Adjacency {
    /// `indices` are whole triangles, and within `positions`, as those of a [`Mesh`](crate::Mesh) are.
    pub fn new(positions: &[Vec3], indices: &[u32]) -> Self {
        let mut firsts = HashMap::with_capacity(positions.len());
        // Adding zero turns −0 into 0.
        let weld = |(position, vertex): (&Vec3, u32)| {
            *firsts.entry((position + 0.0).to_array().map(f32::to_bits)).or_insert(vertex)
        };
        let welded: Vec<_> = positions.iter().zip(0..).map(weld).collect();
        let origins = indices.iter().map(|&vertex| welded[vertex as usize]).collect();
        let mut adjacency = Self { welded, origins, by_edge: Vec::new() };
        let mut keyed: Vec<_> =
            (0..indices.len() as u32).map(|half_edge| (adjacency.edge_key(half_edge), half_edge)).collect();
        keyed.sort_unstable();
        adjacency.by_edge = keyed.into_iter().map(|(_, half_edge)| half_edge).collect();
        adjacency
    }

    /// The first vertex that has the same position.
    pub(crate) fn first_at(&self, vertex: u32) -> u32 {
        self.welded[vertex as usize]
    }

    /// The welded vertices that a half-edge runs from and to.
    pub fn ends(&self, half_edge: u32) -> [u32; 2] {
        [half_edge, half_edge - half_edge % 3 + (half_edge + 1) % 3].map(|corner| self.origins[corner as usize])
    }

    /// For each edge, its half-edges in rising order.
    pub fn edges(&self) -> impl Iterator<Item = &[u32]> {
        self.by_edge.chunk_by(|&a, &b| self.edge_key(a) == self.edge_key(b))
    }

    /// Whether each edge is run along as often one way as the other, so that the triangles enclose a volume.
    pub fn is_closed(&self) -> bool {
        let direction = |&half_edge: &u32| {
            let [from, to] = self.ends(half_edge);
            from.cmp(&to) as i64
        };
        self.edges().all(|edge| edge.iter().map(direction).sum::<i64>() == 0)
    }

    /// Whether the vertices that were welded are still together after they have moved.
    pub fn holds_for(&self, positions: &[Vec3]) -> bool {
        positions.len() == self.welded.len()
            && positions.iter().zip(&self.welded).all(|(position, &first)| *position == positions[first as usize])
    }

    fn edge_key(&self, half_edge: u32) -> u64 {
        let [from, to] = self.ends(half_edge).map(u64::from);
        from.min(to) << 32 | from.max(to)
    }
}
