//! Things that change with time. Posing a model moves its joints alone: vertices follow when a renderer or a query needs them.

mod clip;
mod hierarchy;
mod locals;
mod motion;
mod overrides;
mod track;

pub use clip::Clip;
pub(crate) use clip::{Channel, Keyframes, PointerChannel, Property};
pub(crate) use hierarchy::{Attachment, Hierarchy, RigNode, RigPart, Skin};
pub use locals::Joint;
pub(crate) use locals::Locals;
pub(crate) use motion::{CameraMotion, LightMotion, Motion, Rotation};
pub(crate) use overrides::{Overrides, PointerTargets, PointerValues};
pub(crate) use track::{Interpolation, Keyed, Track};
