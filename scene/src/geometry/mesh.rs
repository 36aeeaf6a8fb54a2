//! Indexed meshes.

use std::sync::OnceLock;

use glam::Vec3;
use ronder_source::Diagnostic;
use xxhash_rust::xxh3::xxh3_64;

use super::{Cluster, MeshData, Simplified, Topology, clusters, simplify};
use crate::spatial::Aabb;
use crate::volume::Volume;

/// A mesh that has been checked, and sorted into clusters that can be culled one by one.
#[derive(Clone)]
pub struct Mesh {
    data: MeshData,
    bounds: Aabb,
    clusters: Vec<Cluster>,
    simplified: OnceLock<Vec<Simplified>>,
    is_solid: OnceLock<bool>,
    volume: Option<Box<Volume>>,
}

impl Mesh {
    /// Checks the arrays. It may change the order of the primitives.
    pub fn new(data: MeshData) -> Result<Self, Diagnostic> {
        data.check()?;
        Ok(Self::of_checked(data))
    }

    /// Stands for a volume and the surface that a pipeline may find in it. It has the volume's bounds and no triangles.
    pub fn of_volume(volume: Volume) -> Self {
        Self {
            bounds: volume.bounds(),
            volume: Some(Box::new(volume)),
            ..Self::empty()
        }
    }

    /// A mesh with no vertices.
    pub fn empty() -> Self {
        Self::of_clusters(MeshData::default(), Vec::new(), OnceLock::from(Vec::new()))
    }

    /// The volume that it stands for, if any.
    pub fn volume(&self) -> Option<&Volume> {
        self.volume.as_deref()
    }

    pub(crate) fn of_checked(mut data: MeshData) -> Self {
        data.polygons.drop_if_triangles();
        let clusters = clusters::sort_into_clusters(&mut data);
        Self::of_clusters(data, clusters, OnceLock::new())
    }

    /// `data` is this mesh's own, with other positions. It is one frame of an animation, and not worth simplifying.
    pub(crate) fn with_moved_vertices(&self, data: MeshData) -> Self {
        let refit = |Cluster { indices, .. }: &Cluster| {
            let corners = data.indices[indices.start as usize..indices.end as usize].iter();
            Cluster {
                indices: indices.clone(),
                bounds: Aabb::around(
                    corners.map(|&vertex| data.positions[vertex as usize].as_dvec3()),
                ),
            }
        };
        let clusters = self.clusters.iter().map(refit).collect();
        Self::of_clusters(data, clusters, OnceLock::from(Vec::new()))
    }

    fn of_clusters(
        data: MeshData,
        clusters: Vec<Cluster>,
        simplified: OnceLock<Vec<Simplified>>,
    ) -> Self {
        let mut bounds = Aabb::EMPTY;
        for cluster in &clusters {
            bounds = bounds.union(cluster.bounds);
        }
        Self {
            bounds,
            clusters,
            data,
            simplified,
            is_solid: OnceLock::new(),
            volume: None,
        }
    }

    /// Ever coarser versions of the mesh. They are made the first time that they are asked for.
    pub fn simplified(&self) -> &[Simplified] {
        self.simplified.get_or_init(|| simplify::levels(&self.data))
    }

    /// Whether it is closed and faces outward, so that from outside its fronts hide all of its backs.
    pub fn is_solid(&self) -> bool {
        *self.is_solid.get_or_init(|| {
            self.data.topology == Topology::Triangles
                && is_closed(&self.data)
                && self.data.volume() > 0.0
        })
    }

    /// The arrays.
    pub fn data(&self) -> &MeshData {
        &self.data
    }

    /// A box around the vertices that are used.
    pub fn bounds(&self) -> Aabb {
        self.bounds
    }

    /// Runs of indices that cover the mesh in order. Neighbours in the list are mostly neighbours in space.
    pub fn clusters(&self) -> &[Cluster] {
        &self.clusters
    }
}

impl std::fmt::Debug for Mesh {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "Mesh({} {:?})",
            self.data.indices.len() / self.data.topology.corners(),
            self.data.topology
        )
    }
}

/// In a closed mesh each edge is run along once each way, so hashes that change sign with the direction cancel. That
/// needs no table of edges.
fn is_closed(data: &MeshData) -> bool {
    let hash = |vertex: u32| {
        // Adding zero turns −0 into 0.
        let position = data.positions[vertex as usize] + Vec3::ZERO;
        xxh3_64(bytemuck::bytes_of(&position))
    };
    let mut sum = 0_u64;
    for triangle in data.indices.as_chunks::<3>().0 {
        let [a, b, c] = triangle.map(hash);
        for [from, to] in [[a, b], [b, c], [c, a]] {
            sum = sum.wrapping_add(from.wrapping_mul(to.rotate_left(31)));
            sum = sum.wrapping_sub(to.wrapping_mul(from.rotate_left(31)));
        }
    }
    sum == 0
}
