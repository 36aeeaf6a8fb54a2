//! Nodes that draw the culled scene from its camera.

mod depth;
mod draw;
mod edit;
mod gbuffer;
mod gbuffer_port;
mod surfaces;

pub(crate) use depth::DepthPrepass;
pub(crate) use draw::Draw;
pub(crate) use edit::EditGBuffer;
pub(crate) use gbuffer::GBufferNode;
pub use gbuffer_port::{GBuffer, GBufferTextures};
pub(crate) use surfaces::{
    OPAQUE, TRANSPARENT, record_opaque, record_some_opaque, record_some_transparent, set_material,
};
