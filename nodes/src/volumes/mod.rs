//! Nodes that show the scene's volumes: as surfaces, or as a medium that rays pass through.

mod cases;
mod isosurface;
mod packed;
mod render;
mod sampled;
mod solids;
mod transfer;

use ronder_graph::node::{Data, Node};

use crate::scene::Content;
pub(crate) use isosurface::{MarchingCubes, Room};
pub(crate) use render::VolumeRender;

/// The voxels in the two forms that nodes need. They belong to `Scene`, so that a parameter of those nodes can change
/// without an upload.
#[derive(Clone, Copy)]
pub(crate) struct VolumesOnGpu {
    packed: packed::Packed,
    sampled: Data<sampled::AllSampled>,
}

impl VolumesOnGpu {
    pub fn declare(node: &mut Node, content: Data<Content>) -> Self {
        Self { packed: packed::declare(node, content), sampled: sampled::declare(node, content) }
    }
}
