//! What an author's pass gets from a scene, shadows or a G-buffer in its `uses`: all that the standard shader modules read.

use ronder_graph::Diagnostics;
use ronder_graph::node::{Bindings, Node, Usable};

use super::shading::{LIGHT_FEATURES, shade_bindings};
use crate::culling::Draws;
use crate::geometry::GBuffer;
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

impl Usable for GBuffer {
    fn bindings(&self, node: &mut Node) -> Result<Bindings, Diagnostics> {
        let own = self.texture_bindings().param("is_anisotropic", true);
        Ok(own.and(self.scene.lighting(node, None)?))
    }
}

impl ScenePort {
    /// All that `ronder::lighting::shade` reads: the view, the lights, the sky and any shadows. An error is put at
    /// the node's input `shadows`.
    pub fn lighting(
        &self,
        node: &mut Node,
        shadows: Option<Shadows>,
    ) -> Result<Bindings, Diagnostics> {
        let mut bindings = shade_bindings(node, *self, shadows)?.bind("view", self.view_uniform);
        // Such a pass has one shader permutation, which must serve any lights.
        for feature in LIGHT_FEATURES {
            bindings = bindings.param(feature, true);
        }
        Ok(bindings)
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
    scene.lighting(node, shadows)
}
