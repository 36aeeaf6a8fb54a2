//! A value: its shape, and where it comes from.

use std::sync::Arc;

use super::{ProgressId, StepId};
use crate::value::{Column, TextureDesc, ValueId};

pub(crate) struct Value {
    pub label: String,
    /// The same in every plan that has this value.
    pub key: u64,
    pub shape: Shape,
    pub origin: Origin,
    pub keep_requested: bool,
    /// What stands for a multisampled texture where one sample a pixel is wanted.
    pub resolved: Option<ValueId>,
    /// What a blank texture holds in place of zero. Only a colour target can start from it.
    pub clear: wgpu::Color,
    /// What the first words of a buffer count.
    pub counts: &'static [&'static str],
}

impl Value {
    pub fn new(label: String, shape: Shape, origin: Origin) -> Self {
        Self {
            key: crate::hash::fingerprint(&label),
            label,
            shape,
            origin,
            keep_requested: false,
            resolved: None,
            clear: wgpu::Color::TRANSPARENT,
            counts: &[],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    Texture(TextureDesc),
    Buffer(BufferSize),
    Table(&'static [(&'static str, Column)]),
    Data,
}

impl Shape {
    pub fn texture(&self) -> Option<&TextureDesc> {
        match self {
            Shape::Texture(desc) => Some(desc),
            _ => None,
        }
    }

    /// Whether its size is known before frames run.
    pub fn is_fixed(&self) -> bool {
        matches!(
            self,
            Shape::Texture(_) | Shape::Buffer(BufferSize::Fixed(_))
        )
    }

    pub fn is_on_gpu(&self) -> bool {
        matches!(self, Shape::Texture(_) | Shape::Buffer(_))
    }

    /// The memory that is known to be needed before any frame has run.
    pub fn bytes(&self) -> u64 {
        match self {
            Shape::Texture(desc) => desc.bytes(),
            Shape::Buffer(BufferSize::Fixed(bytes) | BufferSize::AtLeast(bytes)) => *bytes,
            _ => 0,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BufferSize {
    Fixed(u64),
    /// Grows with what its task writes.
    AtLeast(u64),
    /// Grows with a `Data<u64>`.
    Follows(ValueId),
}

/// Leaves out the id, which differs from plan to plan.
impl std::hash::Hash for BufferSize {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        (std::mem::discriminant(self), Shape::Buffer(*self).bytes()).hash(state);
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Origin {
    /// Zero everywhere.
    Blank,
    Written(StepId),
    /// One of the pipeline's own inputs.
    Host(Arc<str>),
    /// What a [`Carry`](super::Carry) brought from the frame before.
    History,
    /// What a [`Carry`](super::Carry) brought from the round before.
    State(ProgressId),
    /// Stands in for the result of a mistake, so that the nodes after it can still be checked.
    Unknown,
}
