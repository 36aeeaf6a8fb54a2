//! Curved and generated shapes.

mod bezier;
mod curve;
mod patches;
mod platonic;
mod polygons;
mod prisms;
mod subdivide;
mod surfaces;
mod sweep;
mod terrain;
mod weld;

pub(crate) use bezier::{Bezier, Knots, weighted};
pub use curve::Curve;
pub(crate) use patches::{Patch, tessellate};
pub(crate) use platonic::Platonic;
pub(crate) use polygons::{Polygons, close_up};
pub(crate) use prisms::{Outline, Overlap};
pub(crate) use subdivide::Scheme;
pub(crate) use surfaces::{loft, spherical_product, tensor_product};
pub(crate) use sweep::Sweep;
pub(crate) use terrain::{HeightField, delaunay};
