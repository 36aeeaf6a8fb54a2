//! Meshes, and ways to make and complete them.

mod adjacency;
mod clusters;
mod convexity;
mod deform;
mod displace;
mod faces;
mod mapping;
mod mesh;
mod mesh_data;
mod normals;
mod polygon;
mod shapes;
mod simplify;
mod solidity;
mod tangents;
mod terminator;

pub use adjacency::Adjacency;
pub use clusters::Cluster;
pub(crate) use deform::Influence;
pub use deform::{Deformer, MorphTarget};
pub(crate) use displace::displace;
pub(crate) use faces::Faces;
pub(crate) use mapping::{Mapping, Wrapping};
pub use mesh::{Deformation, Mesh};
pub(crate) use mesh_data::check_triangle_count;
pub use mesh_data::{MeshData, Topology};
pub(crate) use normals::{Smoothing, smooth_normals};
pub(crate) use polygon::triangulate;
pub use shapes::Shape;
pub use simplify::Simplified;
pub(crate) use tangents::add_tangents;
