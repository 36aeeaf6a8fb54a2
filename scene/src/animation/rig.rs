//! A model's hierarchy of nodes, with the animations that move it.

use std::sync::Arc;

use glam::{Affine3A, DAffine3, DQuat, DVec3, DVec4};

use super::{Deformable, Track};
use crate::instance::Part;
use crate::{Camera, Light, Material};

#[derive(Debug, Default)]
pub(crate) struct Rig {
    /// Parents come before their children.
    pub nodes: Vec<RigNode>,
    pub skins: Vec<Vec<Joint>>,
    pub channels: Vec<Channel>,
}

#[derive(Debug, Default)]
pub(crate) struct RigNode {
    pub parent: Option<usize>,
    /// One of these two is the identity.
    pub matrix: DAffine3,
    pub rest: Trs,
    pub weights: Vec<f64>,
    pub parts: Vec<RigPart>,
    /// Where copies of the parts stand within the node. With none, there is one.
    pub copies: Vec<DAffine3>,
    pub skin: Option<usize>,
    pub camera: Option<Camera>,
    pub light: Option<Light>,
}

#[derive(Debug)]
pub(crate) struct RigPart {
    pub mesh: Arc<Deformable>,
    pub material: Arc<Material>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Trs {
    pub translation: DVec3,
    /// A quaternion of any length.
    pub rotation: DVec4,
    pub scale: DVec3,
}

#[derive(Debug)]
pub(crate) struct Joint {
    pub node: usize,
    pub inverse_bind: DAffine3,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Property {
    Translation,
    Rotation,
    Scale,
    Weights,
}

#[derive(Debug)]
pub(crate) struct Channel {
    pub node: usize,
    pub property: Property,
    pub track: Track,
    /// The length of its animation, after which that starts again.
    pub period: f64,
}

/// What a rig shows at one time.
#[derive(Default)]
pub(crate) struct Pose {
    pub parts: Vec<Part>,
    pub lights: Vec<Light>,
    pub camera: Option<Camera>,
}

impl Default for Trs {
    fn default() -> Self {
        Self {
            translation: DVec3::ZERO,
            rotation: DVec4::W,
            scale: DVec3::ONE,
        }
    }
}

impl Trs {
    pub fn affine(self) -> DAffine3 {
        DAffine3::from_scale_rotation_translation(
            self.scale,
            DQuat::from_vec4(self.rotation.normalize_or(DVec4::W)),
            self.translation,
        )
    }
}

impl Rig {
    /// The length of the longest animation, if there is one.
    pub fn end(&self) -> Option<f64> {
        self.channels
            .iter()
            .map(|channel| channel.period)
            .reduce(f64::max)
    }

    pub fn pose(&self, time: f64) -> Pose {
        let states = self.sample(time);
        let places = self.places(&states);

        let mut pose = Pose::default();
        for (index, node) in self.nodes.iter().enumerate() {
            let place = &places[index];
            let joints = self.joint_matrices(node, &places);
            node.add_parts(place, &states[index].weights, &joints, &mut pose.parts);
            if let Some(light) = node.light {
                pose.lights.push(light.transformed(place));
            }
            if pose.camera.is_none()
                && let Some(camera) = node.camera
            {
                // A camera's node may be scaled, which does not change what it sees.
                pose.camera = Some(camera.transformed(place).projection(camera.projection));
            }
        }
        pose
    }

    /// Takes out the meshes that no animation moves, and then the nodes that are no longer needed.
    pub fn take_still_parts(&mut self) -> Vec<Part> {
        let moves = self.moving_nodes();
        let states = self.sample(0.0);
        let places = self.places(&states);
        let mut parts = Vec::new();
        for (index, state) in states.iter().enumerate() {
            let node = &self.nodes[index];
            let has_moving_joint = self.joints(node).iter().any(|joint| moves[joint.node]);
            if !moves[index] && !has_moving_joint {
                let joints = self.joint_matrices(node, &places);
                node.add_parts(&places[index], &state.weights, &joints, &mut parts);
                self.nodes[index].parts.clear();
            }
        }
        self.drop_idle_nodes();
        parts
    }

    fn moving_nodes(&self) -> Vec<bool> {
        let mut moves = vec![false; self.nodes.len()];
        for channel in &self.channels {
            moves[channel.node] = true;
        }
        for (index, node) in self.nodes.iter().enumerate() {
            moves[index] |= node.parent.is_some_and(|parent| moves[parent]);
        }
        moves
    }

    fn drop_idle_nodes(&mut self) {
        let shows = |node: &RigNode| {
            !node.parts.is_empty() || node.light.is_some() || node.camera.is_some()
        };
        let mut is_needed: Vec<_> = self.nodes.iter().map(shows).collect();
        let joints = self.skins.iter().flatten().map(|joint| joint.node);
        for node in joints.chain(self.channels.iter().map(|channel| channel.node)) {
            is_needed[node] = true;
        }
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if let Some(parent) = node.parent {
                is_needed[parent] |= is_needed[index];
            }
        }

        let mut new_index = Vec::new();
        for (mut node, is_needed) in std::mem::take(&mut self.nodes).into_iter().zip(is_needed) {
            new_index.push(self.nodes.len());
            if is_needed {
                node.parent = node.parent.map(|parent| new_index[parent]);
                self.nodes.push(node);
            }
        }
        for joint in self.skins.iter_mut().flatten() {
            joint.node = new_index[joint.node];
        }
        for channel in &mut self.channels {
            channel.node = new_index[channel.node];
        }
    }

    /// Of each node, in the model's space.
    fn places(&self, states: &[NodeState]) -> Vec<DAffine3> {
        let mut places = Vec::<DAffine3>::with_capacity(self.nodes.len());
        for (node, state) in self.nodes.iter().zip(states) {
            let parent = node
                .parent
                .map_or(DAffine3::IDENTITY, |parent| places[parent]);
            places.push(parent * node.matrix * state.trs.affine());
        }
        places
    }

    fn joints(&self, node: &RigNode) -> &[Joint] {
        node.skin.map_or(&[], |skin| &self.skins[skin])
    }

    fn sample(&self, time: f64) -> Vec<NodeState> {
        let mut states = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            states.push(NodeState {
                trs: node.rest,
                weights: node.weights.clone(),
            });
        }
        for channel in &self.channels {
            let own_time = if channel.period > 0.0 {
                time.rem_euclid(channel.period)
            } else {
                0.0
            };
            let sample = channel.track.sample(own_time);
            let NodeState { trs, weights } = &mut states[channel.node];
            match (channel.property, &sample[..]) {
                (Property::Translation, &[x, y, z]) => trs.translation = DVec3::new(x, y, z),
                (Property::Scale, &[x, y, z]) => trs.scale = DVec3::new(x, y, z),
                (Property::Rotation, &[x, y, z, w]) => trs.rotation = DVec4::new(x, y, z, w),
                (Property::Weights, _) => *weights = sample,
                _ => {}
            }
        }
        states
    }

    fn joint_matrices(&self, node: &RigNode, places: &[DAffine3]) -> Vec<Affine3A> {
        let matrix = |joint: &Joint| (places[joint.node] * joint.inverse_bind).as_affine3a();
        self.joints(node).iter().map(matrix).collect()
    }
}

/// What the channels make of a node at one time.
struct NodeState {
    trs: Trs,
    weights: Vec<f64>,
}

impl RigNode {
    fn add_parts(
        &self,
        place: &DAffine3,
        weights: &[f64],
        joints: &[Affine3A],
        parts: &mut Vec<Part>,
    ) {
        let copies = if self.copies.is_empty() {
            &[DAffine3::IDENTITY]
        } else {
            &self.copies[..]
        };
        for RigPart { mesh, material } in &self.parts {
            // Joints alone place a skinned mesh.
            let is_skinned = !joints.is_empty() && !mesh.influences.is_empty();
            let place = if is_skinned {
                DAffine3::IDENTITY
            } else {
                *place
            };
            let mesh = mesh.pose(weights, joints);
            for copy in copies {
                parts.push(Part {
                    mesh: mesh.clone(),
                    material: material.clone(),
                    transform: place * *copy,
                });
            }
        }
    }
}
