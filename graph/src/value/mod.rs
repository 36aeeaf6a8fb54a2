//! The plain types that every stage shares: handles to values, their shapes and their content.

mod atlas;
mod handle;
mod host_mesh;
mod pixels;
mod port;
mod region;
mod table;
mod texture;

pub use atlas::{Atlas, StaleTile, Tile};
pub use handle::{Buffer, Data, Hook, Resource, Table, Texture};
pub(crate) use handle::{Handle, ValueId};

pub(crate) use host_mesh::StreamLayout;
pub use host_mesh::{HostMesh, VertexStream};
pub(crate) use pixels::Identity;
pub use pixels::Pixels;
pub(crate) use port::PortValue;
pub use port::{Export, Port};
pub(crate) use region::{Aspects, Region, Run};
pub use table::{Column, Entry};
pub use texture::TextureDesc;
