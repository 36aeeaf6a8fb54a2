//! All that a clip can set: above all, the local transform and the morph weights of each node.

use std::collections::{BTreeMap, BTreeSet};

use glam::{DAffine3, DQuat, DVec3, DVec4, FloatExt};

use super::PointerValues;

/// The place of a joint, relative to its parent.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Joint {
    /// It applies last.
    pub translation: DVec3,
    /// It need not be normalised.
    pub rotation: DQuat,
    /// It applies first.
    pub scale: DVec3,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Locals {
    /// For each node.
    pub joints: Vec<Joint>,
    /// By node, for those that have morph targets.
    pub weights: BTreeMap<usize, Vec<f64>>,
    /// The nodes that hide themselves and all below them.
    pub hidden: BTreeSet<usize>,
    pub pointers: PointerValues,
}

impl Joint {
    pub(crate) const IDENTITY: Self = Self {
        translation: DVec3::ZERO,
        rotation: DQuat::IDENTITY,
        scale: DVec3::ONE,
    };

    pub(crate) fn affine(&self) -> DAffine3 {
        DAffine3::from_scale_rotation_translation(
            self.scale,
            self.unit_rotation(),
            self.translation,
        )
    }

    fn unit_rotation(&self) -> DQuat {
        DQuat::from_vec4(DVec4::from(self.rotation).normalize_or(DVec4::W))
    }
}

impl Locals {
    /// Moves `share` of the way to others of the same hierarchy.
    pub fn blend(&mut self, other: &Self, share: f64) {
        for (own, other) in self.joints.iter_mut().zip(&other.joints) {
            own.translation = own.translation.lerp(other.translation, share);
            own.rotation = own.unit_rotation().slerp(other.unit_rotation(), share);
            own.scale = own.scale.lerp(other.scale, share);
        }
        let others = other.weights.values().flatten();
        for (own, &other) in self.weights.values_mut().flatten().zip(others) {
            *own = FloatExt::lerp(*own, other, share);
        }
        // What cannot be mixed is taken from the nearer of the two.
        let mut pointers = self.pointers.clone();
        if share >= 0.5 {
            self.hidden.clone_from(&other.hidden);
            pointers.clone_from(&other.pointers);
        }
        for (pointer, own) in &self.pointers {
            if let Some(other) = other.pointers.get(pointer) {
                let mix = |(&own, &other): (&f64, &f64)| FloatExt::lerp(own, other, share);
                pointers.insert(*pointer, own.iter().zip(other).map(mix).collect());
            }
        }
        self.pointers = pointers;
    }

    pub fn set_visible(&mut self, node: usize, is_visible: bool) {
        if is_visible {
            self.hidden.remove(&node);
        } else {
            self.hidden.insert(node);
        }
    }

    pub fn set_weight(&mut self, node: usize, target: usize, weight: f64) {
        let weights = self.weights.get_mut(&node);
        if let Some(own) = weights.and_then(|weights| weights.get_mut(target)) {
            *own = weight;
        }
    }

    /// Those that are not given become zero.
    pub fn set_weights(&mut self, node: usize, given: &[f64]) {
        let own = self.weights.get_mut(&node).into_iter().flatten();
        for (target, weight) in own.enumerate() {
            *weight = given.get(target).copied().unwrap_or(0.0);
        }
    }
}
