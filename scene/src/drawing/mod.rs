//! Line drawings: which edges of a mesh to draw, and which parts of them can be seen.

mod edges;
mod hidden;
mod strokes;

pub use edges::{EdgeChoice, Edges};
pub use strokes::{Drawing, Stroke};
