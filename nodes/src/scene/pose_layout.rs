//! Skins, morph targets and poses as `geometry/pose.wgsl` reads them.

use glam::{Mat4, Vec3, Vec4};
use ronder_scene::{Deformation, Deformer, Mesh};

use super::meshes::attributes;

/// The vertices that one workgroup poses.
pub(crate) const PAGE_SIZE: u32 = 64;

/// `Page` in the shader.
#[repr(C)]
#[derive(Clone, Copy, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
pub(crate) struct Page {
    source: u32,
    vertex_count: u32,
    first_vertex: u32,
    pose: u32,
    joint_count: u32,
    influence_count: u32,
    target_count: u32,
    target_words: u32,
}

impl Page {
    /// The first page of a posed mesh, whose rest starts at `source` and whose rows at `pose`.
    pub fn first(deformation: &Deformation, source: u32, pose: u32) -> Self {
        let deformer = deformation.rest.deformer();
        Self {
            source,
            vertex_count: deformation.rest.data().positions.len() as u32,
            first_vertex: 0,
            pose,
            joint_count: deformation.joints.len() as u32,
            influence_count: deformer.map_or(0, |deformer| deformer.most_joints as u32),
            target_count: deformation.weights.len() as u32,
            target_words: 3 * deformer.map_or(0, offsets_to_a_vertex) as u32,
        }
    }

    /// This first page and all that follow it.
    pub fn all(self) -> impl ExactSizeIterator<Item = Self> {
        let starts = (0..self.vertex_count).step_by(PAGE_SIZE as usize);
        starts.map(move |first_vertex| Self {
            first_vertex,
            ..self
        })
    }
}

pub(crate) fn row_count(deformation: &Deformation) -> usize {
    3 * deformation.joints.len() + deformation.weights.len().div_ceil(4)
}

/// `rows` has the [`row_count`].
pub(crate) fn write_rows(deformation: &Deformation, rows: &mut [Vec4]) {
    let (joints, weights) = rows.split_at_mut(3 * deformation.joints.len());
    for (own, joint) in joints.as_chunks_mut().0.iter_mut().zip(&deformation.joints) {
        let transposed = Mat4::from(*joint).transpose();
        *own = [transposed.x_axis, transposed.y_axis, transposed.z_axis];
    }
    let weights: &mut [f32] = bytemuck::cast_slice_mut(weights);
    weights[..deformation.weights.len()].copy_from_slice(&deformation.weights);
}

/// All that the shader needs of a mesh at rest.
pub(super) fn source_words(mesh: &Mesh) -> Vec<u32> {
    let data = mesh.data();
    let mut words = Vec::from(bytemuck::cast_slice(&data.positions));
    for packed in attributes(data) {
        words.extend(bytemuck::cast::<_, [u32; 10]>(packed));
    }
    let Some(deformer) = mesh.deformer() else {
        return words;
    };
    for index in 0..deformer.most_joints {
        for vertex in 0..data.positions.len() {
            let (joint, weight) = deformer.joints_of(vertex).nth(index).unwrap_or((0, 0.0));
            words.extend([joint as u32, weight.to_bits()]);
        }
    }
    let offset_count = offsets_to_a_vertex(deformer);
    for target in &deformer.targets {
        // An offset to an attribute that the mesh lacks must not make one up.
        let lists = [
            &target.positions[..],
            &target.normals[..target.normals.len().min(data.normals.len())],
            &target.tangents[..target.tangents.len().min(data.tangents.len())],
        ];
        for vertex in 0..data.positions.len() {
            for list in &lists[..offset_count] {
                let offset = list.get(vertex).unwrap_or(&Vec3::ZERO);
                words.extend(offset.to_array().map(f32::to_bits));
            }
        }
    }
    words
}

/// That of the position, and perhaps those of the normal and the tangent.
fn offsets_to_a_vertex(deformer: &Deformer) -> usize {
    let targets = || deformer.targets.iter();
    if targets().any(|target| !target.tangents.is_empty()) {
        3
    } else if targets().any(|target| !target.normals.is_empty()) {
        2
    } else {
        1
    }
}
