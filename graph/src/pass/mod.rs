//! A pass as its node describes it, before it is checked against its shaders.

mod bindings;
mod blend;
mod hook_fields;
pub(crate) mod names;
mod program;
mod sampler;
mod spec;

pub use bindings::Bindings;
pub(crate) use blend::{BLEND_FORM, named_blend, read_blend};
pub(crate) use hook_fields::HookFields;
pub(crate) use program::PipelineState;
pub use program::{Program, Variant, VertexLayout};
pub(crate) use sampler::Sampler;
pub use spec::Dispatch;
pub(crate) use spec::{Bound, OwnSampler, Param, PassSpec};
