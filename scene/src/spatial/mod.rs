//! Boxes, convex volumes, and a tree that finds which boxes are in a volume.

mod aabb;
mod bvh;
mod volume;

pub use aabb::Aabb;
pub use bvh::Bvh;
pub use volume::{Containment, ConvexVolume};
