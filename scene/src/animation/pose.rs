//! Poses, which a host samples from clips, blends or sets by hand.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DAffine3, DQuat, DVec3, DVec4, FloatExt};
use ronder_source::{Code, Diagnostic};

use super::Rig;
use crate::{Model, Selector};

/// Where each joint of a model is, and the weights of its morph targets. [`Model::pose`] and [`Model::rest_pose`] give one.
#[derive(Clone, Debug)]
pub struct Pose {
    pub(crate) model: Arc<Model>,
    pub(crate) rig: Arc<Rig>,
    pub(crate) locals: Locals,
}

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
}

impl Pose {
    /// The model in this pose, for an [`Object`](crate::Object). It holds still, and shares its meshes with all others.
    pub fn model(&self) -> Arc<Model> {
        Arc::new(self.model.in_pose(&self.rig, &self.locals))
    }

    /// The pose that lies `share` of the way to another pose of the same model.
    pub fn blend(mut self, other: &Self, share: f64) -> Result<Self, Diagnostic> {
        if !Arc::ptr_eq(&self.rig, &other.rig) {
            return Err(
                Diagnostic::error(Code::Api, "the two poses are of different models")
                    .with_help("take both from one model, or from poses of it"),
            );
        }
        for (own, other) in self.locals.joints.iter_mut().zip(&other.locals.joints) {
            own.translation = own.translation.lerp(other.translation, share);
            own.rotation = own.unit_rotation().slerp(other.unit_rotation(), share);
            own.scale = own.scale.lerp(other.scale, share);
        }
        let others = other.locals.weights.values().flatten();
        for (own, &other) in self.locals.weights.values_mut().flatten().zip(others) {
            *own = FloatExt::lerp(*own, other, share);
        }
        Ok(self)
    }

    /// The name of each joint, with parents before their children. A joint is any node that a skin names, a clip moves
    /// or that has morph targets, and any node below one of those.
    pub fn joints(&self) -> impl ExactSizeIterator<Item = Option<&str>> {
        self.rig.joint_names()
    }

    /// Lets a joint be moved. It is chosen by its name, or by its place among the [`joints`](Self::joints).
    pub fn joint_mut(&mut self, joint: impl Into<Selector>) -> Result<&mut Joint, Diagnostic> {
        let node = self.rig.find_joint(&joint.into())?;
        Ok(&mut self.locals.joints[node])
    }

    /// Lets the weights be set of the morph targets that a joint's own mesh has, which may be none.
    pub fn weights_mut(&mut self, joint: impl Into<Selector>) -> Result<&mut [f64], Diagnostic> {
        let node = self.rig.find_joint(&joint.into())?;
        Ok(self
            .locals
            .weights
            .get_mut(&node)
            .map_or(&mut [], Vec::as_mut_slice))
    }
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
    /// Those that are not given become zero.
    pub fn set_weights(&mut self, node: usize, given: &[f64]) {
        let own = self.weights.get_mut(&node).into_iter().flatten();
        for (target, weight) in own.enumerate() {
            *weight = given.get(target).copied().unwrap_or(0.0);
        }
    }
}
