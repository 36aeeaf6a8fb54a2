//! Scenes on the CPU: scene files, model importers, geometry and spatial trees. Nothing here knows of a GPU.
//!
//! Space is right-handed with +Y up, angles are in degrees, and colours are linear. Places are `f64`, so that a scene
//! far from the origin loses nothing before it is made relative to a camera.

mod animation;
mod camera;
mod camera_choice;
#[doc(hidden)]
pub mod cutout;
pub mod drawing;
mod export;
mod exposure;
mod file;
mod float_levels;
mod geometry;
mod heights;
mod import;
mod instance;
mod lens;
mod light;
mod load;
mod lobes;
mod map_slots;
mod material;
mod mips;
mod model;
mod modeling;
mod objects;
mod pick;
mod scene;
mod selector;
mod sky;
pub mod spatial;
mod survey;
mod tags;
mod texture;
pub mod volume;

pub use animation::{Clip, Joint};
pub use camera::{Camera, CameraChoice, ModelCamera, Projection};
pub use export::MeshFormat;
#[doc(hidden)]
pub use file::KeyedCamera;
pub use geometry::{Adjacency, Cluster, Mesh, MeshData, Shape, Simplified, Topology};
#[doc(hidden)]
pub use geometry::{Deformation, Deformer, MorphTarget};
pub use glam;
#[doc(hidden)]
pub use instance::Change;
pub use instance::{Detail, Facing, Instance, ObjectId};
pub use lens::Lens;
pub use light::{Light, LightKind};
pub use load::LoadOptions;
pub use lobes::{LobeMap, Lobes};
#[doc(hidden)]
pub use map_slots::MapSlots;
pub use material::{Alpha, Material, Relief};
pub use model::{Model, Object, Pose};
pub use modeling::Curve;
pub use pick::Hit;
pub use scene::{ClipPlane, Scene};
pub use selector::Selector;
pub use sky::Environment;
pub use survey::Survey;
pub use tags::Tags;
pub use texture::{Image, TextureMap, Wrap};
