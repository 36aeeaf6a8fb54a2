//! What an author's pass gets from a scene or shadows in its `uses`: all that the standard shader modules read.

use ronder_graph::Diagnostics;
use ronder_graph::node::{Bindings, Node, Usable};

use super::shading::{LIGHT_FEATURES, shade_bindings};
use crate::culling::Draws;
use crate::scene::ScenePort;
use crate::shadows::Shadows;

impl Usable for ScenePort {
    fn bindings(&self, node: &mut Node) -> Result<Bindings, Diagnostics> {
        scene_bindings(node, *self, None)
    }
}

impl Usable for Shadows {
    fn bindings(&self, node: &mut Node) -> Result<Bindings, Diagnostics> {
        scene_bindings(node, self.scene, Some(self.clone()))
    }
}

fn scene_bindings(
    node: &mut Node,
    scene: ScenePort,
    shadows: Option<Shadows>,
) -> Result<Bindings, Diagnostics> {
    // A `Draw` has a view of its own, which its vertices and its lighting must agree on.
    let scene = match node.optional_input::<Draws>("draws") {
        Some(draws) => draws.scene,
        None => scene,
    };
    let mut bindings = shade_bindings(node, scene, shadows)?.bind("view", scene.view_uniform);
    // An author's pass has one shader permutation, which must serve any lights.
    for feature in LIGHT_FEATURES {
        bindings = bindings.param(feature, true);
    }
    Ok(bindings)
}
