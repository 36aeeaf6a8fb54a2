//! KHR_node_visibility.

use super::extensions::{Extensions, VISIBILITY};
use crate::animation::{Clip, Hierarchy, Property};

pub(super) fn is_hidden(node: Option<&Extensions>) -> bool {
    let own = node.and_then(|extensions| extensions.get(VISIBILITY));
    own.is_some_and(|own| own["visible"] == false)
}

/// Returns, for each node, whether no clip can ever show it. The rest pose keeps only the hidden nodes that one can.
pub(super) fn settle(hierarchy: &mut Hierarchy) -> Vec<bool> {
    let mut for_good = std::mem::take(&mut hierarchy.rest.hidden);
    for channel in hierarchy.clips.iter().flat_map(Clip::channels) {
        let node = channel.node as usize;
        if channel.property == Property::Visible && for_good.remove(&node) {
            hierarchy.rest.hidden.insert(node);
        }
    }
    hierarchy.hidden_nodes(&for_good)
}
