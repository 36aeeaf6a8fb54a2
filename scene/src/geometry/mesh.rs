//! Indexed meshes.

use std::any::Any;
use std::sync::{Arc, OnceLock};

use glam::{Affine3A, Vec3};
use ronder_source::Diagnostic;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::{
    Adjacency, Cluster, Deformer, MeshData, Simplified, Topology, clusters, convexity, simplify,
    solidity, terminator,
};
use crate::spatial::Aabb;
use crate::volume::Volume;

/// A mesh that has been checked, and sorted into clusters that can be culled one by one.
#[derive(Clone)]
pub struct Mesh {
    form: Form,
    conservative_bounds: Aabb,
}

#[derive(Clone)]
enum Form {
    Fixed(Box<Arrays>),
    /// A renderer poses it on the GPU, so the arrays are made only if something asks for them.
    Posed(Deformation, OnceLock<Box<Arrays>>),
}

/// One pose of a mesh that has a [`Deformer`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Deformation {
    /// The mesh before it is moved.
    pub rest: Arc<Mesh>,
    /// The skinning matrices. There are none if it is only morphed.
    pub joints: Vec<Affine3A>,
    /// One for each morph target.
    pub weights: Vec<f32>,
}

impl PartialEq for Deformation {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.rest, &other.rest)
            && self.joints == other.joints
            && self.weights == other.weights
    }
}

#[derive(Clone)]
struct Arrays {
    data: MeshData,
    bounds: Aabb,
    clusters: Vec<Cluster>,
    simplified: OnceLock<Vec<Simplified>>,
    is_solid: OnceLock<bool>,
    is_convex: OnceLock<bool>,
    terminator_bias: OnceLock<f32>,
    deformer: Option<Box<Deformer>>,
    volume: Option<Box<Volume>>,
    external: Option<Arc<dyn Any + Send + Sync>>,
}

impl Mesh {
    /// Checks the arrays. It may change the order of the primitives.
    pub fn new(data: MeshData) -> Result<Self, Diagnostic> {
        data.check()?;
        Ok(Self::of_checked(data))
    }

    /// Stands for a volume and the surface that a pipeline may find in it. It has the volume's bounds and no triangles.
    pub fn of_volume(volume: Volume) -> Self {
        Self::of_arrays(Arrays {
            bounds: volume.bounds(),
            volume: Some(Box::new(volume)),
            ..Arrays::empty()
        })
    }

    /// Stands for vertices that are kept elsewhere, in `external`. It has their bounds, and no arrays.
    #[doc(hidden)]
    pub fn of_external(
        external: Arc<dyn Any + Send + Sync>,
        topology: Topology,
        bounds: Aabb,
    ) -> Self {
        let mut arrays = Arrays {
            bounds,
            external: Some(external),
            ..Arrays::empty()
        };
        arrays.data.topology = topology;
        Self::of_arrays(arrays)
    }

    /// What it [stands for](Self::of_external), if anything.
    #[doc(hidden)]
    pub fn external(&self) -> Option<&Arc<dyn Any + Send + Sync>> {
        self.at_rest().arrays().external.as_ref()
    }

    /// A mesh with no vertices.
    #[doc(hidden)]
    pub fn empty() -> Self {
        Self::of_arrays(Arrays::empty())
    }

    pub(crate) fn of_checked(data: MeshData) -> Self {
        Self::of_arrays(Arrays::sorted(data))
    }

    pub(crate) fn of_deformable(data: MeshData, deformer: Deformer) -> Self {
        Self::of_arrays(Arrays {
            deformer: Some(Box::new(deformer)),
            ..Arrays::sorted(data)
        })
    }

    fn of_arrays(arrays: Arrays) -> Self {
        Self {
            conservative_bounds: arrays.bounds,
            form: Form::Fixed(Box::new(arrays)),
        }
    }

    /// The mesh as some morph weights and skinning matrices move it.
    pub(crate) fn posed(self: &Arc<Self>, weights: &[f64], joints: Vec<Affine3A>) -> Arc<Self> {
        let Some(deformer) = self.deformer() else {
            return self.clone();
        };
        let mut weights: Vec<_> = weights.iter().map(|&weight| weight as f32).collect();
        weights.resize(deformer.targets.len(), 0.0);
        if joints.is_empty() && weights.iter().all(|&weight| weight == 0.0) {
            return self.clone();
        }
        let conservative_bounds = deformer.conservative_bounds(&weights, &joints);
        let deformation = Deformation {
            rest: self.clone(),
            joints,
            weights,
        };
        Arc::new(Self {
            conservative_bounds,
            form: Form::Posed(deformation, OnceLock::new()),
        })
    }

    /// The volume that it stands for, if any.
    pub fn volume(&self) -> Option<&Volume> {
        self.at_rest().arrays().volume.as_deref()
    }

    /// Its skin and its morph targets, if it has either and is at rest.
    #[doc(hidden)]
    pub fn deformer(&self) -> Option<&Deformer> {
        match &self.form {
            Form::Fixed(arrays) => arrays.deformer.as_deref(),
            Form::Posed(..) => None,
        }
    }

    /// How it comes from a mesh at rest, if it is a pose of one.
    #[doc(hidden)]
    pub fn deformation(&self) -> Option<&Deformation> {
        match &self.form {
            Form::Fixed(_) => None,
            Form::Posed(deformation, _) => Some(deformation),
        }
    }

    /// The mesh that it is a pose of, or else itself. It has the same indices and the same kinds of attribute.
    #[doc(hidden)]
    pub fn at_rest(&self) -> &Self {
        match self.deformation() {
            Some(deformation) => &deformation.rest,
            None => self,
        }
    }

    /// A box that holds its [bounds](Self::bounds), and is known without posing a vertex.
    #[doc(hidden)]
    pub fn conservative_bounds(&self) -> Aabb {
        self.conservative_bounds
    }

    /// Of some of its triangles. Vertices that a pose can part are not welded.
    #[doc(hidden)]
    pub fn adjacency(&self, indices: &[u32]) -> Adjacency {
        let arrays = self.arrays();
        let vertices = 0..arrays.data.positions.len();
        Adjacency::welded_by(vertices.map(|vertex| arrays.hash_of(vertex)), indices)
    }

    /// Ever coarser versions of the mesh. They are made the first time that they are asked for.
    pub fn simplified(&self) -> &[Simplified] {
        match &self.form {
            Form::Fixed(arrays) => arrays
                .simplified
                .get_or_init(|| simplify::levels(&arrays.data)),
            // One frame of an animation is not worth it.
            Form::Posed(..) => &[],
        }
    }

    /// Whether each of its connected parts is closed and faces outward, so that from outside its fronts hide all of its backs.
    pub fn is_solid(&self) -> bool {
        match &self.form {
            Form::Fixed(arrays) => *arrays.is_solid.get_or_init(|| {
                arrays.data.topology == Topology::Triangles
                    && self.bounds_solid(&arrays.data.indices)
            }),
            Form::Posed(deformation, _) => {
                let is_mirrored = |joint: &Affine3A| joint.matrix3.determinant() < 0.0;
                deformation.rest.is_solid() && !deformation.joints.iter().any(is_mirrored)
            }
        }
    }

    /// Whether some triangles of its vertices are [solid](Self::is_solid).
    #[doc(hidden)]
    pub fn bounds_solid(&self, indices: &[u32]) -> bool {
        let arrays = self.arrays();
        solidity::is_solid(&arrays.data.positions, indices, |vertex| {
            arrays.hash_of(vertex)
        })
    }

    /// Whether it is known to be flat or convex, so that no front hides a front, and no back a back. No pose is.
    #[doc(hidden)]
    pub fn is_convex(&self) -> bool {
        match &self.form {
            Form::Fixed(arrays) => *arrays
                .is_convex
                .get_or_init(|| convexity::is_convex(&arrays.data, arrays.bounds)),
            Form::Posed(..) => false,
        }
    }

    /// How far along a ray from a light its own facets may shade a point that its smooth normals call lit.
    #[doc(hidden)]
    pub fn terminator_bias(&self) -> f32 {
        let arrays = self.at_rest().arrays();
        *arrays
            .terminator_bias
            .get_or_init(|| terminator::bias(&arrays.data, arrays.bounds))
    }

    /// The arrays.
    pub fn data(&self) -> &MeshData {
        &self.arrays().data
    }

    /// A box around the vertices that are used.
    pub fn bounds(&self) -> Aabb {
        self.arrays().bounds
    }

    /// Runs of indices that cover the mesh in order. Neighbours in the list are mostly neighbours in space.
    pub fn clusters(&self) -> &[Cluster] {
        &self.arrays().clusters
    }

    fn arrays(&self) -> &Arrays {
        match &self.form {
            Form::Fixed(arrays) => arrays,
            Form::Posed(deformation, arrays) => arrays.get_or_init(|| {
                let rest = deformation.rest.arrays();
                let mut data = rest.data.clone();
                if let Some(deformer) = &rest.deformer {
                    deformer.apply(&mut data, &deformation.weights, &deformation.joints);
                }
                Box::new(rest.with_moved_vertices(data))
            }),
        }
    }
}

impl std::fmt::Debug for Mesh {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let data = self.at_rest().data();
        let count = data.indices.len() / data.topology.corners();
        write!(f, "Mesh({count} {:?})", data.topology)
    }
}

impl Arrays {
    fn empty() -> Self {
        Self {
            simplified: OnceLock::from(Vec::new()),
            ..Self::of_clusters(MeshData::default(), Vec::new())
        }
    }

    fn sorted(mut data: MeshData) -> Self {
        data.polygons.drop_if_triangles();
        let clusters = clusters::sort_into_clusters(&mut data);
        Self::of_clusters(data, clusters)
    }

    /// `data` is their own, with other positions.
    fn with_moved_vertices(&self, data: MeshData) -> Self {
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
        Self::of_clusters(data, clusters)
    }

    fn of_clusters(data: MeshData, clusters: Vec<Cluster>) -> Self {
        let mut bounds = Aabb::EMPTY;
        for cluster in &clusters {
            bounds = bounds.union(cluster.bounds);
        }
        Self {
            data,
            bounds,
            clusters,
            simplified: OnceLock::new(),
            is_solid: OnceLock::new(),
            is_convex: OnceLock::new(),
            terminator_bias: OnceLock::new(),
            deformer: None,
            volume: None,
            external: None,
        }
    }

    /// The same for two vertices that are in one place in every pose.
    fn hash_of(&self, vertex: usize) -> u64 {
        // Adding zero turns −0 into 0.
        let position = self.data.positions[vertex] + Vec3::ZERO;
        let motion = self
            .deformer
            .as_ref()
            .map(|deformer| deformer.hash_of(vertex));
        xxh3_64_with_seed(bytemuck::bytes_of(&position), motion.unwrap_or(0))
    }
}
