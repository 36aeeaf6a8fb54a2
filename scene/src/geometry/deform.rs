//! Morph targets and linear blend skinning. `geometry/pose.wgsl` does the same on the GPU.

use glam::{Affine3A, DVec3, Mat3A, Vec3, Vec3A};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::MeshData;
use crate::spatial::Aabb;

/// What can move the vertices of a mesh.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Deformer {
    /// The morph targets.
    pub targets: Vec<MorphTarget>,
    /// Sets of four joints, each set with an entry for each vertex.
    pub(crate) influences: Vec<Vec<Influence>>,
    /// The most that move one vertex.
    pub most_joints: usize,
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
pub(crate) struct Influence {
    /// Places in the skin's list.
    pub joints: [u16; 4],
    /// None is negative.
    pub weights: [f32; 4],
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
            most_joints: 0,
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
            let count = deformer.joints_of(vertex).count();
            deformer.most_joints = deformer.most_joints.max(count);
            if count == 0 {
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

    /// The joints that have any weight at a vertex, with that weight.
    pub fn joints_of(&self, vertex: usize) -> impl Iterator<Item = (usize, f32)> {
        self.influences
            .iter()
            .flat_map(move |set| set[vertex].joints.into_iter().zip(set[vertex].weights))
            .filter(|&(_, weight)| weight > 0.0)
            .map(|(joint, weight)| (usize::from(joint), weight))
    }

    /// Whether most of the joints that move its vertices turn them inside out.
    pub(crate) fn is_mirrored_by(&self, joints: &[Affine3A]) -> bool {
        let mut balance = 0.0;
        for (bounds, joint) in self.joint_bounds.iter().zip(joints) {
            if !bounds.is_empty() {
                balance += joint.matrix3.determinant().signum();
            }
        }
        balance < 0.0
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

    /// Poses each vertex.
    pub(super) fn apply(&self, data: &mut MeshData, weights: &[f32], joints: &[Affine3A]) {
        for (target, &weight) in self.targets.iter().zip(weights) {
            if weight != 0.0 {
                target.apply(data, weight);
            }
        }
        if !joints.is_empty() {
            self.skin(data, joints);
        }
        for position in &mut data.positions {
            if !position.is_finite() {
                *position = Vec3::ZERO;
            }
        }
    }

    fn skin(&self, data: &mut MeshData, joints: &[Affine3A]) {
        for vertex in 0..data.positions.len() {
            let blend = self.blend(vertex, joints);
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
    pub(super) fn conservative_bounds(&self, weights: &[f32], joints: &[Affine3A]) -> Aabb {
        /// A vertex is posed in single precision.
        const ROUNDING: f64 = 1e-6;
        let mut offsets = Aabb::around([DVec3::ZERO]);
        for (own, &weight) in self.offset_bounds.iter().zip(weights) {
            let weight = f64::from(weight);
            offsets = sum(offsets, Aabb::around([own.min * weight, own.max * weight]));
        }
        let mut bounds = sum(self.unskinned_bounds, offsets);
        for (joint, &own) in self.joint_bounds.iter().enumerate() {
            let mut moved = sum(own, offsets);
            if let Some(matrix) = joints.get(joint) {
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
