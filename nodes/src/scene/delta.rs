//! How a scene's content differs from that of the revision before.

use ronder_scene::spatial::{Aabb, Containment, ConvexVolume};

#[derive(Default)]
pub(crate) struct Delta {
    /// The slots that hold another mesh, in order.
    pub meshes: Vec<usize>,
    /// The slots that hold another material, in order.
    pub materials: Vec<usize>,
    /// Around each instance that has changed in any way, where it was and where it is.
    pub(super) boxes: Vec<Aabb>,
    /// Instances that have not changed may be drawn otherwise: the cells are new, or the volumes have other numbers.
    pub(super) is_everywhere: bool,
}

pub(super) static NO_CHANGE: Delta = Delta {
    meshes: Vec::new(),
    materials: Vec::new(),
    boxes: Vec::new(),
    is_everywhere: false,
};

impl Delta {
    pub fn touches(&self, volume: &ConvexVolume) -> bool {
        let is_inside = |&bounds: &Aabb| volume.classify(bounds) != Containment::Outside;
        self.is_everywhere || self.boxes.iter().any(is_inside)
    }
}
