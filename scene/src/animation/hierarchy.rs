//! A model's nodes as its file has them.

use std::collections::BTreeSet;
use std::sync::{Arc, LazyLock};

use glam::{Affine3A, DAffine3, Vec3};

use super::{Clip, Joint, Locals, Overrides, PointerTargets};
use crate::instance::Part;
use crate::{Light, Material, Mesh, ModelCamera};

/// It stands in for a hidden mesh, so that every pose has the same instances.
static NOTHING: LazyLock<Arc<Mesh>> = LazyLock::new(|| Arc::new(Mesh::empty()));

#[derive(Debug, Default)]
pub(crate) struct Hierarchy {
    /// Parents come before their children.
    pub nodes: Vec<RigNode>,
    /// For each node.
    pub names: Vec<Option<String>>,
    pub rest: Locals,
    /// In the order of their nodes.
    pub attachments: Vec<Attachment>,
    pub skins: Vec<Skin>,
    pub clips: Vec<Clip>,
    /// Present if a clip changes a material, a light or a camera.
    pub pointer_targets: Option<Box<dyn PointerTargets>>,
}

#[derive(Debug)]
pub(crate) struct RigNode {
    pub parent: Option<u32>,
    /// A node that has one rests at the identity after it.
    pub matrix: Option<Box<DAffine3>>,
}

/// What a node shows.
#[derive(Debug, Default)]
pub(crate) struct Attachment {
    pub node: usize,
    pub parts: Vec<RigPart>,
    /// Where copies of the parts stand within the node. With none, there is one.
    pub copies: Vec<DAffine3>,
    pub skin: Option<usize>,
    /// With its number in the file.
    pub camera: Option<Box<(usize, ModelCamera)>>,
    /// With its number in the file.
    pub light: Option<Box<(usize, Light)>>,
    /// Whether a clip changes the material of one of its parts.
    pub has_animated_material: bool,
}

#[derive(Debug)]
pub(crate) struct RigPart {
    pub mesh: Arc<Mesh>,
    pub material: Arc<Material>,
    /// That of the material in the file.
    pub material_number: usize,
}

#[derive(Debug)]
pub(crate) struct Skin {
    pub nodes: Vec<u32>,
    /// A node past the end has the identity. Skins of one skeleton share them.
    pub inverse_binds: Arc<[DAffine3]>,
}

/// One pose of a hierarchy.
pub(crate) struct Resolved<'a> {
    locals: &'a Locals,
    /// Of each node, in the model's space.
    pub places: Vec<DAffine3>,
    /// For each node.
    pub is_hidden: Vec<bool>,
    pub overrides: Overrides,
}

impl Hierarchy {
    fn places(&self, locals: &Locals) -> Vec<DAffine3> {
        let mut places = Vec::<DAffine3>::with_capacity(self.nodes.len());
        for (node, joint) in self.nodes.iter().zip(&locals.joints) {
            let mut above = match node.parent {
                Some(parent) => places[parent as usize],
                None => DAffine3::IDENTITY,
            };
            if let Some(matrix) = &node.matrix {
                above *= **matrix;
            }
            places.push(above * joint.affine());
        }
        places
    }

    /// Works out what some locals come to.
    pub fn resolve<'a>(&self, locals: &'a Locals) -> Resolved<'a> {
        let overrides = match &self.pointer_targets {
            Some(targets) => targets.overrides(&locals.pointers),
            None => Overrides::default(),
        };
        Resolved {
            locals,
            places: self.places(locals),
            is_hidden: self.hidden_nodes(&locals.hidden),
            overrides,
        }
    }

    /// For each node, whether it is one of `hidden` or below one.
    pub fn hidden_nodes(&self, hidden: &BTreeSet<usize>) -> Vec<bool> {
        let mut is_hidden = vec![false; self.nodes.len()];
        for &node in hidden {
            is_hidden[node] = true;
        }
        self.hand_down(&mut is_hidden);
        is_hidden
    }

    /// Sets the flag of each node that hangs from one which has it.
    fn hand_down(&self, flags: &mut [bool]) {
        for (index, node) in self.nodes.iter().enumerate() {
            if let Some(parent) = node.parent {
                flags[index] |= flags[parent as usize];
            }
        }
    }

    pub fn add_parts(&self, attachment: &Attachment, pose: &Resolved, parts: &mut Vec<Part>) {
        let Resolved { locals, places, .. } = pose;
        let weights = locals.weights.get(&attachment.node);
        let weights = weights.map_or(&[][..], Vec::as_slice);
        for part in &attachment.parts {
            let mesh = if pose.is_hidden[attachment.node] {
                &NOTHING
            } else {
                &part.mesh
            };
            let animated = pose.overrides.materials.get(&part.material_number);
            let material = animated.unwrap_or(&part.material);
            let has_influences = mesh
                .deformer()
                .is_some_and(|own| !own.influences.is_empty());
            let mut joints = match attachment.skin {
                Some(skin) if has_influences => self.skins[skin].matrices(places),
                _ => Vec::new(),
            };
            // Joints alone place a skinned mesh.
            let place = if joints.is_empty() {
                places[attachment.node]
            } else {
                factor_out_mirror(mesh, &mut joints)
            };
            let mesh = mesh.posed(weights, joints);
            for copy in attachment.copies() {
                parts.push(Part {
                    mesh: mesh.clone(),
                    material: material.clone(),
                    transform: place * *copy,
                });
            }
        }
    }

    /// For each node, whether a clip or a host can move it: it is animated, is a joint of a skin, has morph targets, or
    /// hangs from such a node.
    pub fn movable_nodes(&self) -> Vec<bool> {
        let mut is_movable = vec![false; self.nodes.len()];
        for channel in self.clips.iter().flat_map(Clip::channels) {
            is_movable[channel.node as usize] = true;
        }
        for &node in self.skins.iter().flat_map(|skin| &skin.nodes) {
            is_movable[node as usize] = true;
        }
        for &node in self.rest.weights.keys() {
            is_movable[node] = true;
        }
        self.hand_down(&mut is_movable);
        is_movable
    }

    /// Drops all nodes but the movable ones, those that show something and those above them. Returns the new places of
    /// the movable ones.
    pub fn drop_idle_nodes(&mut self, is_movable: &[bool]) -> Vec<usize> {
        let mut is_needed = is_movable.to_vec();
        for attachment in &self.attachments {
            is_needed[attachment.node] = true;
        }
        for (index, node) in self.nodes.iter().enumerate().rev() {
            if let Some(parent) = node.parent {
                is_needed[parent as usize] |= is_needed[index];
            }
        }
        let mut new_index = Vec::new();
        let mut movable = Vec::new();
        let mut count = 0;
        for (&is_needed, &is_movable) in is_needed.iter().zip(is_movable) {
            new_index.push(count);
            if is_movable {
                movable.push(count as usize);
            }
            count += u32::from(is_needed);
        }
        retain(&mut self.nodes, &is_needed);
        retain(&mut self.names, &is_needed);
        retain::<Joint>(&mut self.rest.joints, &is_needed);
        self.renumber(&new_index);
        movable
    }

    fn renumber(&mut self, new_index: &[u32]) {
        let renumber = |node: &mut u32| *node = new_index[*node as usize];
        for node in &mut self.nodes {
            if let Some(parent) = &mut node.parent {
                renumber(parent);
            }
        }
        for node in self.skins.iter_mut().flat_map(|skin| &mut skin.nodes) {
            renumber(node);
        }
        for keyframes in self.clips.iter_mut().flat_map(|clip| &mut clip.keyframes) {
            for channel in &mut keyframes.channels {
                renumber(&mut channel.node);
            }
        }
        for attachment in &mut self.attachments {
            attachment.node = new_index[attachment.node] as usize;
        }
        for (node, weights) in std::mem::take(&mut self.rest.weights) {
            self.rest.weights.insert(new_index[node] as usize, weights);
        }
        for node in std::mem::take(&mut self.rest.hidden) {
            self.rest.hidden.insert(new_index[node] as usize);
        }
    }
}

/// Returns the transform that the instance needs after the joints. Fronts, normals and tangents follow a mirror only if
/// it is there.
fn factor_out_mirror(mesh: &Mesh, joints: &mut [Affine3A]) -> DAffine3 {
    if !mesh
        .deformer()
        .is_some_and(|own| own.is_mirrored_by(joints))
    {
        return DAffine3::IDENTITY;
    }
    let mirror = Affine3A::from_scale(Vec3::new(-1.0, 1.0, 1.0));
    for joint in joints {
        *joint = mirror * *joint;
    }
    mirror.as_daffine3()
}

fn retain<T>(list: &mut Vec<T>, is_kept: &[bool]) {
    let mut verdicts = is_kept.iter();
    list.retain(|_| verdicts.next() == Some(&true));
    list.shrink_to_fit();
}

impl Attachment {
    pub fn instance_count(&self) -> usize {
        self.parts.len() * self.copies().len()
    }

    pub fn is_empty(&self) -> bool {
        self.parts.is_empty() && self.camera.is_none() && self.light.is_none()
    }

    fn copies(&self) -> &[DAffine3] {
        if self.copies.is_empty() {
            &[DAffine3::IDENTITY]
        } else {
            &self.copies
        }
    }
}

impl Skin {
    fn matrices(&self, places: &[DAffine3]) -> Vec<Affine3A> {
        let mut matrices = Vec::with_capacity(self.nodes.len());
        for (joint, &node) in self.nodes.iter().enumerate() {
            let inverse_bind = self.inverse_binds.get(joint).unwrap_or(&DAffine3::IDENTITY);
            matrices.push((places[node as usize] * *inverse_bind).as_affine3a());
        }
        matrices
    }
}
