//! Which faces meet at each edge, for any soup of triangles or polygons.

use std::collections::HashMap;
use std::hash::Hash;

use glam::Vec3;

use super::Faces;

/// The half-edges of a list of faces, with vertices welded by position.
///
/// Half-edge `n` runs from corner `n`, counted through all faces, to the next corner of its face. Any number of them may
/// share an edge, in either direction.
#[derive(Clone, Debug)]
pub struct Adjacency {
    /// For each vertex, the first that has its position.
    welded: Vec<u32>,
    /// With welded vertices. Triangles need no ends.
    faces: Faces,
    /// The face of each half-edge, unless all are triangles.
    owners: Vec<u32>,
    /// The half-edges, with those of one edge together.
    by_edge: Vec<u32>,
}

impl Adjacency {
    /// `indices` are whole triangles, and within `positions`, as those of a [`Mesh`](crate::Mesh) are.
    pub fn new(positions: &[Vec3], indices: &[u32]) -> Self {
        // Adding zero turns −0 into 0.
        let bits = |position: &Vec3| (position + 0.0).to_array().map(f32::to_bits);
        Self::welded_by(positions.iter().map(bits), indices)
    }

    /// Vertices that have the same key are one.
    pub(super) fn welded_by<K: Eq + Hash>(
        keys: impl ExactSizeIterator<Item = K>,
        indices: &[u32],
    ) -> Self {
        let mut firsts = HashMap::with_capacity(keys.len());
        let mut welded = Vec::with_capacity(keys.len());
        for (key, vertex) in keys.zip(0..) {
            welded.push(*firsts.entry(key).or_insert(vertex));
        }
        let faces = Faces {
            corners: indices
                .iter()
                .map(|&vertex| welded[vertex as usize])
                .collect(),
            ends: Vec::new(),
        };
        Self {
            welded,
            faces,
            owners: Vec::new(),
            by_edge: Vec::new(),
        }
        .sorted()
    }

    /// Of faces whose vertices are welded already.
    pub(crate) fn of_faces(faces: &Faces) -> Self {
        let mut owners = Vec::with_capacity(faces.corners.len());
        for (face, &end) in faces.ends.iter().enumerate() {
            owners.resize(end as usize, face as u32);
        }
        Self {
            welded: Vec::new(),
            faces: faces.clone(),
            owners,
            by_edge: Vec::new(),
        }
        .sorted()
    }

    fn sorted(self) -> Self {
        let mut keyed: Vec<_> = (0..self.faces.corners.len() as u32)
            .map(|half_edge| (self.edge_key(half_edge), half_edge))
            .collect();
        keyed.sort_unstable();
        Self {
            by_edge: keyed.into_iter().map(|(_, half_edge)| half_edge).collect(),
            ..self
        }
    }

    /// The first vertex that has the same position.
    pub(crate) fn first_at(&self, vertex: u32) -> u32 {
        self.welded[vertex as usize]
    }

    pub(crate) fn face(&self, half_edge: u32) -> usize {
        self.owners
            .get(half_edge as usize)
            .copied()
            .unwrap_or(half_edge / 3) as usize
    }

    fn around(&self, half_edge: u32) -> std::ops::Range<u32> {
        if self.owners.is_empty() {
            half_edge / 3 * 3..half_edge / 3 * 3 + 3
        } else {
            self.faces.range(self.face(half_edge))
        }
    }

    pub(crate) fn next(&self, half_edge: u32) -> u32 {
        let face = self.around(half_edge);
        if half_edge + 1 == face.end {
            face.start
        } else {
            half_edge + 1
        }
    }

    pub(crate) fn previous(&self, half_edge: u32) -> u32 {
        let face = self.around(half_edge);
        if half_edge == face.start {
            face.end - 1
        } else {
            half_edge - 1
        }
    }

    /// The welded vertices that a half-edge runs from and to.
    pub fn ends(&self, half_edge: u32) -> [u32; 2] {
        [half_edge, self.next(half_edge)].map(|corner| self.faces.corners[corner as usize])
    }

    /// For each edge, its half-edges in rising order.
    pub fn edges(&self) -> impl Iterator<Item = &[u32]> {
        self.by_edge
            .chunk_by(|&a, &b| self.edge_key(a) == self.edge_key(b))
    }

    /// For each half-edge, the one that runs against it, if their edge has no other.
    pub(crate) fn twins(&self) -> Vec<Option<u32>> {
        let mut twins = vec![None; self.by_edge.len()];
        for edge in self.edges() {
            if let &[a, b] = edge
                && self.ends(a) != self.ends(b)
            {
                twins[a as usize] = Some(b);
                twins[b as usize] = Some(a);
            }
        }
        twins
    }

    /// The half-edges that leave each vertex, counter-clockwise. A vertex has one fan for each sheet that touches it.
    pub(crate) fn fans(&self, twins: &[Option<u32>]) -> Vec<Vec<u32>> {
        let all = 0..twins.len() as u32;
        let mut is_taken = vec![false; twins.len()];
        // An open fan must be walked from its boundary.
        let on_boundary = all
            .clone()
            .filter(|&half_edge| twins[half_edge as usize].is_none());
        let mut fans = Vec::new();
        for start in on_boundary.chain(all) {
            let mut fan = Vec::new();
            let mut next = Some(start);
            while let Some(half_edge) = next
                && !is_taken[half_edge as usize]
            {
                is_taken[half_edge as usize] = true;
                fan.push(half_edge);
                next = twins[self.previous(half_edge) as usize];
            }
            if !fan.is_empty() {
                fans.push(fan);
            }
        }
        fans
    }

    /// The vertices of each chain of edges that have one face, in the direction of those faces.
    pub(crate) fn boundaries(&self) -> Vec<Vec<u32>> {
        let mut onward = std::collections::BTreeMap::<u32, Vec<u32>>::new();
        for edge in self.edges() {
            if let &[only] = edge {
                let [from, to] = self.ends(only);
                onward.entry(from).or_default().push(to);
            }
        }
        let mut chains = Vec::new();
        while let Some(&start) = onward.keys().next() {
            let mut chain = vec![start];
            while let Some(ends) = onward.get_mut(&chain[chain.len() - 1])
                && let Some(to) = ends.pop()
                && to != start
            {
                chain.push(to);
            }
            for vertex in &chain {
                if onward.get(vertex).is_some_and(Vec::is_empty) {
                    onward.remove(vertex);
                }
            }
            chains.push(chain);
        }
        chains
    }

    /// Whether each edge is run along as often one way as the other, so that the faces enclose a volume.
    pub fn is_closed(&self) -> bool {
        let direction = |&half_edge: &u32| {
            let [from, to] = self.ends(half_edge);
            from.cmp(&to) as i64
        };
        self.edges()
            .all(|edge| edge.iter().map(direction).sum::<i64>() == 0)
    }

    /// Whether the vertices that were welded are still together after they have moved.
    pub fn holds_for(&self, positions: &[Vec3]) -> bool {
        positions.len() == self.welded.len()
            && positions
                .iter()
                .zip(&self.welded)
                .all(|(position, &first)| *position == positions[first as usize])
    }

    fn edge_key(&self, half_edge: u32) -> u64 {
        let [from, to] = self.ends(half_edge).map(u64::from);
        from.min(to) << 32 | from.max(to)
    }
}
