//! Poses, which a host samples from clips, blends or sets by hand.

use std::sync::Arc;

use ronder_source::{Code, Diagnostic};

use super::Model;
use super::rig::Rig;
use crate::Selector;
use crate::animation::{Joint, Locals};

/// Where each joint of a model is, and the weights of its morph targets. [`Model::pose`] and [`Model::rest_pose`] give one.
#[derive(Clone, Debug)]
pub struct Pose {
    pub(super) model: Arc<Model>,
    pub(super) rig: Arc<Rig>,
    pub(super) locals: Locals,
}

impl Pose {
    /// The model in this pose, for an [`Object`](crate::Object). It holds still, and shares its meshes with all others.
    pub fn model(&self) -> Arc<Model> {
        Arc::new(self.model.in_pose(&self.rig, &self.locals))
    }

    /// The pose that lies `share` of the way to another pose of the same model. Past 0 and 1 it extrapolates.
    pub fn blend(mut self, other: &Self, share: f64) -> Result<Self, Diagnostic> {
        if !Arc::ptr_eq(&self.rig, &other.rig) {
            return Err(
                Diagnostic::error(Code::Api, "the two poses are of different models")
                    .with_help("take both from one model or from poses of it, and not from two loads of a file"),
            );
        }
        check_finite("share", share)?;
        self.locals.blend(&other.locals, share);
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

    /// Lets the weights be set of the morph targets that a joint's own mesh has.
    pub fn weights_mut(&mut self, joint: impl Into<Selector>) -> Result<&mut [f64], Diagnostic> {
        let node = self.rig.find_joint(&joint.into())?;
        match self.locals.weights.get_mut(&node) {
            Some(weights) => Ok(weights),
            None => Err(
                Diagnostic::error(Code::Api, "the joint has no morph targets")
                    .with_help("name the node that has the mesh"),
            ),
        }
    }
}

pub(super) fn check_finite(name: &str, number: f64) -> Result<(), Diagnostic> {
    if number.is_finite() {
        return Ok(());
    }
    Err(
        Diagnostic::error(Code::BadValue, format!("the {name} is {number}"))
            .with_help("give a finite number"),
    )
}
