//! Things that change with time. Posing a model moves its joints alone: vertices follow when a renderer or a query needs them.

mod clip;
mod hierarchy;
mod motion;
mod pose;
mod rig;
mod track;

pub use clip::Clip;
pub(crate) use clip::{Channel, Keyframes, Property};
pub(crate) use hierarchy::{Attachment, Hierarchy, RigNode, RigPart, Skin};
pub(crate) use motion::{CameraMotion, LightMotion, Motion, Rotation};
pub(crate) use pose::Locals;
pub use pose::{Joint, Pose};
pub(crate) use rig::{Posed, Rig, Run};
pub(crate) use track::{Interpolation, Keyed, Track};
