//! Morph targets and linear blend skinning. `geometry/pose.wgsl` does the same on the GPU.

use std::sync::Arc;

use glam::{Affine3A, Mat3A, Vec3, Vec3A};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::spatial::Aabb;
use crate::{Mesh, MeshData};

/// What can move the vertices of a mesh.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Deformer {
    /// The morph targets.
    pub targets: Vec<MorphTarget>,
    /// Sets of four joints, each set with an entry for each vertex.
    pub influences: Vec<Vec<Influence>>,
    /// For each joint, around the vertices that it moves.
    joint_bounds: Vec<Aabb>,
    /// Around the vertices that no joint moves.
    unskinned_bounds: Aabb,
    /// For each target, around its offsets.
    offset_bounds: Vec<Aabb>,
}

/// Offsets. Each list is empty, or has an entry for each vertex.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MorphTarget {
    /// Of the positions.
    pub positions: Vec<Vec3>,
    /// Of the normals.
    pub normals: Vec<Vec3>,
    /// Of the tangents.
    pub tangents: Vec<Vec3>,
}

/// Four of the joints that move a vertex.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Influence {
    /// Places in the skin's list.
    pub joints: [u16; 4],
    /// None is negative.
    pub weights: [f32; 4],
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

impl Deformer {
    pub(crate) fn new(
        positions: &[Vec3],
        targets: Vec<MorphTarget>,
        influences: Vec<Vec<Influence>>,
    ) -> Self {
        let mut deformer = Self {
            offset_bounds: targets.iter().map(MorphTarget::bounds).collect(),
            targets,
            influences,
            joint_bounds: Vec::new(),
            unskinned_bounds: Aabb::EMPTY,
        };
        let mut joint_bounds = Vec::new();
        for (vertex, position) in positions.iter().enumerate() {
            let point = Aabb::around([position.as_dvec3()]);
            for (joint, _) in deformer.joints_of(vertex) {
                if joint >= joint_bounds.len() {
                    joint_bounds.resize(joint + 1, Aabb::EMPTY);
                }
                joint_bounds[joint] = joint_bounds[joint].union(point);
            }
            if deformer.joints_of(vertex).next().is_none() {
                deformer.unskinned_bounds = deformer.unskinned_bounds.union(point);
            }
        }
        deformer.joint_bounds = joint_bounds;
        deformer
    }

    /// The same for two vertices that are always moved alike.
    pub(super) fn hash_of(&self, vertex: usize) -> u64 {
        let mut sum = 0_u64;
        for (joint, weight) in self.joints_of(vertex) {
            sum = sum.wrapping_add(xxh3_64_with_seed(&weight.to_le_bytes(), joint as u64));
        }
        for target in &self.targets {
            if let Some(offset) = target.positions.get(vertex) {
                // Adding zero turns −0 into 0.
                sum = xxh3_64_with_seed(bytemuck::bytes_of(&(offset + 0.0)), sum);
            }
        }
        sum
    }

    /// Those that have any weight, with that weight.
    fn joints_of(&self, vertex: usize) -> impl Iterator<Item = (usize, f32)> {
        self.influences
            .iter()
            .flat_map(move |set| set[vertex].joints.into_iter().zip(set[vertex].weights))
            .filter(|&(_, weight)| weight > 0.0)
            .map(|(joint, weight)| (usize::from(joint), weight))
    }

    fn blend(&self, vertex: usize, joints: &[Affine3A]) -> Affine3A {
        let mut matrix = Mat3A::ZERO;
        let mut translation = Vec3A::ZERO;
        let mut total = 0.0;
        for (joint, weight) in self.joints_of(vertex) {
            if let Some(joint) = joints.get(joint) {
                matrix += joint.matrix3 * weight;
                translation += joint.translation * weight;
                total += weight;
            }
        }
        if total > 0.0 {
            Affine3A {
                matrix3: matrix / total,
                translation: translation / total,
            }
        } else {
            Affine3A::IDENTITY
        }
    }
}

impl Deformation {
    /// Poses each vertex.
    pub(super) fn apply(&self) -> MeshData {
        let mut data = self.rest.data().clone();
        let Some(deformer) = self.rest.deformer() else {
            return data;
        };
        for (target, &weight) in deformer.targets.iter().zip(&self.weights) {
            if weight != 0.0 {
                target.apply(&mut data, weight);
            }
        }
        if !self.joints.is_empty() {
            self.skin(deformer, &mut data);
        }
        for position in &mut data.positions {
            if !position.is_finite() {
                *position = Vec3::ZERO;
            }
        }
        data
    }

    fn skin(&self, deformer: &Deformer, data: &mut MeshData) {
        for vertex in 0..data.positions.len() {
            let blend = deformer.blend(vertex, &self.joints);
            data.positions[vertex] = blend.transform_point3(data.positions[vertex]);
            if let Some(normal) = data.normals.get_mut(vertex) {
                *normal = cofactors(blend.matrix3) * *normal;
            }
            if let Some(tangent) = data.tangents.get_mut(vertex) {
                let direction = blend.transform_vector3(tangent.truncate());
                *tangent = direction.extend(tangent.w);
            }
        }
    }

    /// A box around the pose, found without posing a vertex. A skinned vertex is a mean of the places that its joints
    /// give it, so it lies within the box around those.
    pub(super) fn conservative_bounds(&self) -> Aabb {
        /// A vertex is posed in single precision.
        const ROUNDING: f64 = 1e-6;
        let Some(deformer) = self.rest.deformer() else {
            return self.rest.bounds();
        };
        let mut offsets = Aabb::around([glam::DVec3::ZERO]);
        for (own, &weight) in deformer.offset_bounds.iter().zip(&self.weights) {
            let weight = f64::from(weight);
            offsets = sum(offsets, Aabb::around([own.min * weight, own.max * weight]));
        }
        let mut bounds = sum(deformer.unskinned_bounds, offsets);
        for (joint, &own) in deformer.joint_bounds.iter().enumerate() {
            let mut moved = sum(own, offsets);
            if let Some(matrix) = self.joints.get(joint) {
                moved = moved.transformed(&matrix.as_daffine3());
            }
            bounds = bounds.union(moved);
        }
        let margin = ROUNDING * bounds.min.abs().max(bounds.max.abs()).max_element();
        Aabb {
            min: bounds.min - margin,
            max: bounds.max + margin,
        }
    }

    /// Whether a joint turns a part of it inside out.
    pub(super) fn is_mirrored(&self) -> bool {
        self.joints
            .iter()
            .any(|joint| joint.matrix3.determinant() < 0.0)
    }
}

impl MorphTarget {
    fn bounds(&self) -> Aabb {
        let offsets = self.positions.iter().chain([&Vec3::ZERO]);
        Aabb::around(offsets.map(|offset| offset.as_dvec3()))
    }

    fn apply(&self, data: &mut MeshData, weight: f32) {
        for (position, offset) in data.positions.iter_mut().zip(&self.positions) {
            *position += offset * weight;
        }
        for (normal, offset) in data.normals.iter_mut().zip(&self.normals) {
            *normal += offset * weight;
        }
        for (tangent, offset) in data.tangents.iter_mut().zip(&self.tangents) {
            *tangent += offset.extend(0.0) * weight;
        }
    }
}

/// The Minkowski sum, which is empty if either is.
fn sum(a: Aabb, b: Aabb) -> Aabb {
    Aabb {
        min: a.min + b.min,
        max: a.max + b.max,
    }
}

/// Transforms normals as the inverse transpose does, and exists for a flattened mesh too.
fn cofactors(matrix: Mat3A) -> Mat3A {
    Mat3A::from_cols(
        matrix.y_axis.cross(matrix.z_axis),
        matrix.z_axis.cross(matrix.x_axis),
        matrix.x_axis.cross(matrix.y_axis),
    )
}
