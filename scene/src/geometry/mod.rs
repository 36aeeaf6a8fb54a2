//! Meshes, and ways to make and complete them.

mod adjacency;
mod clusters;
mod mesh;
mod normals;
mod polygon;
mod shapes;
mod simplify;
mod tangents;

pub use adjacency::Adjacency;
pub use clusters::Cluster;
pub use mesh::{Mesh, MeshData, Topology};
pub(crate) use normals::{Smoothing, smooth_normals};
pub(crate) use polygon::triangulate;
pub use shapes::Shape;
pub use simplify::Simplified;
pub(crate) use tangents::add_tangents;
