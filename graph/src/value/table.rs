//! The columns and cells of a [`Table`](super::Table).

use super::Pixels;

/// What one column of a [`Table`](super::Table) holds. Shaders bind a column by its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Column {
    /// A filterable `texture_2d<f32>`.
    Texture,
    /// A filterable `texture_3d<f32>`.
    Texture3d,
    /// A `sampler`.
    Sampler,
    /// A `var<uniform>` of this many bytes.
    Uniform(u64),
}

/// One cell of a [`Table`](super::Table).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Entry {
    /// For a [`Column::Texture`] or a [`Column::Texture3d`].
    Texture(Pixels),
    /// For a [`Column::Sampler`].
    Sampler(wgpu::SamplerDescriptor<'static>),
    /// For a [`Column::Uniform`].
    Uniform(Vec<u8>),
    /// A filterable 2D texture of the host's own, for a [`Column::Texture`].
    View(wgpu::TextureView),
}
