//! An instance as the renderer keeps it.

use glam::DAffine3;
use ronder_scene::spatial::Aabb;
use ronder_scene::{Detail, ObjectId};

pub(crate) struct Placed {
    pub id: InstanceId,
    pub transform: DAffine3,
    pub bounds: Aabb,
    pub batch: u32,
    pub detail: Option<Box<Detail>>,
}

/// Unlike a slot, it does not depend on how the scene came to be. Instances are ordered by it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct InstanceId {
    pub object: ObjectId,
    /// Among those of the object.
    pub place: usize,
}

impl Placed {
    /// False for an authored level of detail that stands in for a finer one.
    pub fn is_finest(&self) -> bool {
        self.detail.as_ref().is_none_or(|detail| detail.is_finest())
    }
}
