//! `DepthPrepass`, also called a z-prepass. It draws the geometry once more, so that a costly shader runs once for each
//! pixel.

use ronder_graph::Diagnostics;
use ronder_graph::node::{Node, NodeKind, Signature, Texture};

use crate::culling::{DepthShader, Draws};
use crate::formats::DEPTH_FORMAT;

pub(crate) struct DepthPrepass;

impl NodeKind for DepthPrepass {
    fn signature(&self) -> Signature {
        Signature::new(
            "DepthPrepass",
            "Draws the depth of the opaque surfaces, so that a later node shades only \
             what is seen.",
        )
        .input::<Draws>("draws", "What to draw.")
        .output::<Texture>(
            "depth",
            "1 at the near plane, falling to 0 where there is nothing.",
        )
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let draws = node.input::<Draws>("draws")?;
        let mut depth = draws.scene.target(node, "depth", DEPTH_FORMAT);
        let shader = DepthShader::load(node, draws.scene)?;
        // The view starts with its `clip_from_world`.
        let pass = node
            .render("")
            .bind("clip_from_world", draws.scene.view_uniform)
            .depth(&mut depth);
        shader.draw(pass, draws, |_| true);
        node.output("depth", depth);
        Ok(())
    }
}
