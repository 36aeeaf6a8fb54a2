//! Handles to values.

use std::marker::PhantomData;

use super::Region;

/// A value's place in the typed graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ValueId(pub usize);

/// A texture, or some of its mip levels and layers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Texture(pub(crate) Handle);

impl Texture {
    /// One mip level, counted from the first that this handle covers.
    pub fn mip(mut self, level: u32) -> Self {
        self.0.region.mips = self.0.region.mips.only(level);
        self
    }

    /// One layer or cube face, counted from the first that this handle covers.
    pub fn layer(mut self, layer: u32) -> Self {
        self.0.region.layers = self.0.region.layers.only(layer);
        self
    }

    /// All levels and layers of the same value. After a pass has written one level, this is the updated chain.
    pub fn whole(self) -> Self {
        Self(Handle::whole(self.0.value))
    }
}

/// Bytes on the GPU.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Buffer(pub(crate) Handle);

/// Rows of textures, samplers and uniforms that a [`Task`](crate::node::Task) fills and that draws choose between, as they
/// do between materials.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Table(pub(crate) ValueId);

/// An author's WGSL file with its own `params` and `inputs`, which the shaders of later nodes import. See
/// [`Node::hook`](crate::node::Node::hook).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hook(pub(crate) usize);

/// A `T` on the CPU, which a [`Task`](crate::node::Task) makes while frames run.
pub struct Data<T>(pub(crate) ValueId, pub(crate) PhantomData<fn() -> T>);

impl<T> Clone for Data<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Data<T> {}

/// A value, or a part of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Handle {
    pub(crate) value: ValueId,
    pub(crate) region: Region,
}

impl Handle {
    pub(crate) fn whole(value: ValueId) -> Self {
        Self {
            value,
            region: Region::ALL,
        }
    }
}

mod sealed {
    pub trait Sealed {
        fn handle(&mut self) -> &mut super::Handle;
    }
}

/// A [`Texture`] or a [`Buffer`].
pub trait Resource: sealed::Sealed + Copy {}

impl Resource for Texture {}

impl Resource for Buffer {}

impl sealed::Sealed for Texture {
    fn handle(&mut self) -> &mut Handle {
        &mut self.0
    }
}

impl sealed::Sealed for Buffer {
    fn handle(&mut self) -> &mut Handle {
        &mut self.0
    }
}
