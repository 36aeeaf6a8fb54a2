//! Boxes, convex volumes, and the structures that find what is visible and in which order.

mod aabb;
mod bsp;
mod bvh;
mod cells;
mod clipping;
mod volume;

pub use aabb::Aabb;
pub use bsp::{Bsp, Piece};
pub use bvh::Bvh;
pub use cells::{Cells, VisibleCells};
#[doc(hidden)]
pub use clipping::clip_polygon;
pub use volume::{Containment, ConvexVolume};
