//! Nodes that light surfaces. Their time grows with pixels times the lights that reach them. Without `indirect`, light
//! arrives directly, or from the ambient light and the sky, which nothing shadows.

mod deferred;
mod forward;
mod model;
mod shading;
mod transparent;
mod unlit;
mod usable;

pub(crate) use deferred::Lighting;
pub(crate) use forward::Forward;
pub(crate) use model::Model;
pub(crate) use shading::{LIGHT_FEATURES, LOBES_SHADER, Shading, light_permutation};
pub(crate) use transparent::Transparent;
pub(crate) use unlit::Unlit;
