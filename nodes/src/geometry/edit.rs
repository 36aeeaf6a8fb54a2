//! `EditGBuffer`: a G-buffer with some of its textures replaced, as after decals. It runs no pass.

use ronder_graph::Diagnostics;
use ronder_graph::node::{Node, NodeKind, Signature, Texture};

use super::gbuffer_port::{GBuffer, PARTS};

pub(crate) struct EditGBuffer;

impl NodeKind for EditGBuffer {
    fn signature(&self) -> Signature {
        let mut signature = Signature::new(
            "EditGBuffer",
            "Replaces some textures of a G-buffer with your own, which later nodes then \
             light. With none, it gives the textures of a `GBuffer` wire.",
        )
        .input::<GBuffer>("gbuffer", "The G-buffer.");
        for (name, _) in PARTS {
            let description = format!("Takes the place of its `{name}`.");
            signature = signature.optional_input::<Texture>(name, &description);
        }
        GBuffer::add_outputs(signature)
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let mut gbuffer = node.input::<GBuffer>("gbuffer")?;
        let mut is_edited = false;
        for (name, texture) in gbuffer.textures.parts() {
            if let Some(own) = node.optional_input(name) {
                *texture = own;
                is_edited = true;
            }
        }
        if is_edited {
            let draws = gbuffer.draws;
            gbuffer = GBuffer::new(node, gbuffer.scene, gbuffer.textures)?;
            if node.optional_input::<Texture>("depth").is_none() {
                gbuffer.draws = draws;
            }
        }
        gbuffer.set_outputs(node);
        Ok(())
    }
}
