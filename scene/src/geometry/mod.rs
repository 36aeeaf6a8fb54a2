//! Meshes, and ways to make and complete them.

mod adjacency;
mod clusters;
mod displace;
mod faces;
mod mapping;
mod mesh;
mod normals;
mod polygon;
mod shapes;
mod simplify;
mod survey;
mod tangents;

pub use adjacency::Adjacency;
pub use clusters::Cluster;
pub(crate) use displace::displace;
pub(crate) use faces::Faces;
pub(crate) use mapping::{Mapping, Wrapping};
pub(crate) use mesh::check_triangle_count;
pub use mesh::{Mesh, MeshData, Topology};
pub(crate) use normals::{Smoothing, smooth_normals};
pub(crate) use polygon::triangulate;
pub use shapes::Shape;
pub use simplify::Simplified;
pub use survey::Survey;
pub(crate) use tangents::add_tangents;
