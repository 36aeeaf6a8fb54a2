//! What can travel along a wire.

use std::any::Any;
use std::sync::Arc;

use super::{Buffer, Data, Handle, Resource, Texture};

/// What an output can hold: a [`Texture`], a [`Buffer`], or any struct of handles and facts that belong together.
///
/// A pass depends only on the handles that it uses, so unused parts of a struct cost nothing.
pub trait Port: Clone + Send + Sync + 'static {
    /// The name that pipelines and messages use for the type.
    const TYPE: &'static str;

    /// Whether a host can ask for a value of this type, which then needs an [`export`](Self::export). Textures and
    /// buffers need neither.
    const IS_EXPORTED: bool = false;

    /// What a host gets when it asks for this value.
    fn export(&self) -> Option<Export> {
        None
    }
}

/// The parts of a [`Port`] that leave the pipeline. Of the output `name`, the host finds the first under that name, and
/// the others as `name#part`.
#[derive(Clone)]
pub struct Export {
    pub(crate) first: Handle,
    pub(crate) parts: Vec<(&'static str, Handle)>,
}

impl Export {
    /// Starts with a task's result, for [`Renderer::output_data`](crate::Renderer::output_data).
    pub fn of<T>(data: Data<T>) -> Self {
        Self {
            first: Handle::whole(data.0),
            parts: Vec::new(),
        }
    }

    /// Adds another task's result.
    pub fn data<T>(mut self, part: &'static str, data: Data<T>) -> Self {
        self.parts.push((part, Handle::whole(data.0)));
        self
    }

    /// Adds a texture or a buffer.
    pub fn resource(mut self, part: &'static str, mut resource: impl Resource) -> Self {
        self.parts.push((part, *resource.handle()));
        self
    }
}

impl Port for Texture {
    const TYPE: &'static str = "Texture";
}

impl Port for Buffer {
    const TYPE: &'static str = "Buffer";
}

#[derive(Clone)]
pub(crate) struct PortValue {
    value: Arc<dyn Any + Send + Sync>,
    pub ty: &'static str,
    pub export: Option<Export>,
}

impl PortValue {
    pub fn new<T: Port>(value: T) -> Self {
        Self {
            ty: T::TYPE,
            export: value.export(),
            value: Arc::new(value),
        }
    }

    /// `None` unless it is a texture or a buffer.
    pub fn handle(&self) -> Option<Handle> {
        if let Some(texture) = self.downcast_ref::<Texture>() {
            return Some(texture.0);
        }
        Some(self.downcast_ref::<Buffer>()?.0)
    }

    pub fn downcast_ref<T: 'static>(&self) -> Option<&T> {
        self.value.downcast_ref()
    }
}
