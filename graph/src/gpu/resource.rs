//! One texture or buffer on the device, with its views.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use wgpu::{TextureAspect, TextureViewDimension};

use super::context::Context;
use super::tiles::HeldTiles;
use crate::options::InputDesc;
use crate::schedule::Allocation;
use crate::sync::lock;
use crate::typed::Shape;
use crate::value::{Aspects, Region, TextureDesc};

#[derive(Clone)]
pub(crate) struct Resource {
    /// Never used again, so a bind group that was made for it can be recognised.
    pub id: u64,
    object: Object,
    /// Of the bytes that a task last wrote.
    pub content_hash: Option<u64>,
    pub(crate) held_tiles: HeldTiles,
}

#[derive(Clone)]
enum Object {
    Texture(wgpu::Texture, Arc<Mutex<Vec<View>>>),
    Buffer(wgpu::Buffer),
    /// An input that the host has yet to supply.
    Absent,
}

struct View {
    region: Region,
    dimension: TextureViewDimension,
    view: wgpu::TextureView,
}

impl Resource {
    fn new(object: Object) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        Self {
            id: NEXT_ID.fetch_add(1, Ordering::Relaxed),
            object,
            content_hash: None,
            held_tiles: HeldTiles::default(),
        }
    }

    pub fn absent() -> Self {
        Self::new(Object::Absent)
    }

    pub fn of_texture(texture: wgpu::Texture) -> Self {
        Self::new(Object::Texture(texture, Arc::default()))
    }

    pub fn of_buffer(buffer: wgpu::Buffer) -> Self {
        Self::new(Object::Buffer(buffer))
    }

    pub fn create(context: &Context, label: &str, allocation: &Allocation) -> Self {
        match &allocation.shape {
            Shape::Texture(desc) => Self::of_texture(create_texture(
                context,
                label,
                desc,
                allocation.texture_usage,
            )),
            _ => Self::of_buffer(context.buffer(
                label,
                allocation.least_bytes.next_multiple_of(4),
                allocation.buffer_usage,
            )),
        }
    }

    /// Whether it can serve an allocation of its own shape.
    pub fn can_serve(&self, allocation: &Allocation) -> bool {
        match &self.object {
            Object::Texture(texture, _) => texture.usage().contains(allocation.texture_usage),
            Object::Buffer(buffer) => {
                buffer.usage().contains(allocation.buffer_usage)
                    && buffer.size() >= allocation.least_bytes
            }
            Object::Absent => false,
        }
    }

    pub fn desc(&self) -> Option<InputDesc> {
        match &self.object {
            Object::Texture(texture, _) => Some(InputDesc::Texture(TextureDesc::of(texture))),
            Object::Buffer(buffer) => Some(InputDesc::Buffer {
                bytes: buffer.size(),
            }),
            Object::Absent => None,
        }
    }

    pub fn texture(&self) -> Option<&wgpu::Texture> {
        match &self.object {
            Object::Texture(texture, _) => Some(texture),
            _ => None,
        }
    }

    pub fn buffer(&self) -> Option<&wgpu::Buffer> {
        match &self.object {
            Object::Buffer(buffer) => Some(buffer),
            _ => None,
        }
    }

    /// The buffer of a value that the linker has found to be one.
    pub fn linked_buffer(&self) -> &wgpu::Buffer {
        self.buffer()
            .expect("the linker checks that a buffer is bound where one is needed")
    }

    /// A view of a value that the linker has found to be a texture.
    pub fn view(
        &self,
        context: &Context,
        region: Region,
        dimension: TextureViewDimension,
    ) -> wgpu::TextureView {
        let Object::Texture(texture, views) = &self.object else {
            unreachable!("the linker checks that a texture is bound where one is needed");
        };
        let mut views = lock(views);
        for known in views.iter() {
            if known.region == region && known.dimension == dimension {
                return known.view.clone();
            }
        }
        let desc = TextureDesc::of(texture);
        let mips = region.mips.within(desc.mips);
        let layers = region.layers.within(desc.layers);
        let aspect = match region.aspects {
            Aspects::MAIN if desc.format.is_combined_depth_stencil_format() => {
                TextureAspect::DepthOnly
            }
            Aspects::STENCIL => TextureAspect::StencilOnly,
            _ => TextureAspect::All,
        };
        context.create();
        let view = texture.create_view(&wgpu::TextureViewDescriptor {
            dimension: Some(dimension),
            aspect,
            base_mip_level: mips.start,
            mip_level_count: Some(mips.len() as u32),
            base_array_layer: layers.start,
            array_layer_count: Some(layers.len() as u32),
            ..Default::default()
        });
        views.push(View {
            region,
            dimension,
            view: view.clone(),
        });
        view
    }
}

pub(crate) fn create_texture(
    context: &Context,
    label: &str,
    desc: &TextureDesc,
    usage: wgpu::TextureUsages,
) -> wgpu::Texture {
    context.create().create_texture(&wgpu::TextureDescriptor {
        label: Some(label),
        size: desc.extent(0),
        mip_level_count: desc.mips,
        sample_count: desc.samples,
        dimension: desc.dimension(),
        format: desc.format,
        usage,
        view_formats: &[],
    })
}
