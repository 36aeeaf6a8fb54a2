//! Scenes on the CPU: scene files, model importers, geometry and spatial trees. Nothing here knows of a GPU.
//!
//! Space is right-handed with +Y up, angles are in degrees, and colours are linear. Places are `f64`, so that a scene
//! far from the origin loses nothing before it is made relative to a camera.

mod camera;
mod file;
mod geometry;
mod import;
mod light;
mod material;
mod model;
mod scene;
pub mod spatial;
mod texture;

pub use camera::{Camera, Projection};
pub use geometry::{Cluster, Mesh, MeshData, Shape, Topology};
pub use glam;
pub use light::{Environment, Light, LightKind};
pub use material::{Alpha, Material};
pub use model::{Instance, Model, Object};
pub use scene::{ObjectId, Scene};
pub use texture::{Image, TextureMap, Wrap};
