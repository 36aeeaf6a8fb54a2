//! The one compute pass that poses all meshes, for every later pass and every view.

use ronder_graph::Diagnostics;
use ronder_graph::node::{Data, Dispatch, Node};

use super::meshes::PosedBuffers;
use super::{ATTRIBUTES, Content, POSITIONS, PoseInputs};
use crate::steps::condition;

pub(crate) const POSE_SHADER: &str = "ronder:/shaders/geometry/pose.wgsl";

pub(super) fn declare(
    node: &mut Node,
    content: Data<Content>,
    inputs: PoseInputs,
) -> Result<PosedBuffers, Diagnostics> {
    let has_poses = condition(node, "has_poses", content, |content| {
        content.batches.poses.slots.count() > 0
    });
    let mut positions = node.growing_buffer("posed_positions", content, |content| {
        content.batches.poses.vertex_count() * POSITIONS.stride()
    });
    let mut attributes = node.growing_buffer("posed_attributes", content, |content| {
        content.batches.poses.vertex_count() * ATTRIBUTES.stride()
    });
    let shader = node.shader(POSE_SHADER)?.entry_point("pose_vertices");
    inputs
        .bind(node.compute("pose"))
        .only_if(has_poses)
        .write("positions", &mut positions)
        .write("attributes", &mut attributes)
        .dispatch(&shader, Dispatch::Indirect(inputs.work, 0));
    Ok(PosedBuffers {
        positions,
        attributes,
    })
}
