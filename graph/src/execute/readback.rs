//! Reads outputs back with no waiting.

use std::sync::{Arc, Mutex};

use ronder_source::{Cause, Code, Diagnostic};
use wgpu::{BufferUsages, CommandEncoder, TextureFormat, TextureUsages};

use super::outputs::lacks_usage;
use super::{OutputSlice, Renderer};
use crate::gpu::{check_not_lost, create_texture, read_on_submit};
use crate::misuse::api_error;
use crate::sync::lock;
use crate::value::TextureDesc;

/// It holds the bits of floats, which not every device can draw into.
const FORMAT: TextureFormat = TextureFormat::Rgba32Uint;
const PIXEL_BYTES: u32 = 16;
/// A large picture is past the limit for one buffer, so it comes in strips.
const STRIP_BYTES: u32 = 32 << 20;

/// A texture's values, read back.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Picture {
    /// Width and height.
    pub size: [u32; 2],
    /// Red, green, blue and alpha as a shader reads them, top row first. Depth is given as grey.
    pub pixels: Vec<[f32; 4]>,
}

impl Picture {
    /// The pixel in column `x` of row `y`.
    pub fn pixel(&self, x: u32, y: u32) -> [f32; 4] {
        self.pixels[(y * self.size[0] + x) as usize]
    }
}

/// An output on its way from the GPU. It arrives in a `queue.submit` or a `device.poll` after the device has finished
/// with the encoder.
#[must_use = "`try_take` gives the result"]
pub struct Readback<T> {
    device: wgpu::Device,
    parts: Arc<Mutex<Vec<Part>>>,
    /// `None` once the result has been taken.
    assemble: Option<Box<Assemble<T>>>,
}

type Assemble<T> = dyn FnOnce(Vec<Vec<u8>>) -> T + Send + Sync;

enum Part {
    Awaited,
    Arrived(Vec<u8>),
    Lost,
}

impl<T> Readback<T> {
    /// The result, or `None` if it has not arrived yet. It never waits, and gives the result once.
    pub fn try_take(&mut self) -> Result<Option<T>, Diagnostic> {
        let mut parts = lock(&self.parts);
        if parts.iter().any(|part| matches!(part, Part::Awaited)) {
            return Ok(None);
        }
        if parts.iter().any(|part| matches!(part, Part::Lost)) {
            drop(parts);
            check_not_lost(&self.device)?;
            return Err(api_error(
                "the encoder of this readback was dropped",
                "read the output again, and submit that encoder",
            ));
        }
        let Some(assemble) = self.assemble.take() else {
            return Err(api_error(
                "the result of this readback has been taken",
                "read the output again",
            ));
        };
        let mut arrived = Vec::new();
        for part in parts.drain(..) {
            if let Part::Arrived(bytes) = part {
                arrived.push(bytes);
            }
        }
        Ok(Some(assemble(arrived)))
    }

    /// For a caller that has waited for the device.
    pub(crate) fn take(mut self) -> Result<T, Diagnostic> {
        self.try_take()?.ok_or_else(|| {
            Diagnostic::error(Code::Device, "the device did not send an output back")
                .with_help("look for a shader that loops for too long")
                .with_cause(Cause::DeviceLost)
        })
    }

    fn new(
        device: &wgpu::Device,
        assemble: impl FnOnce(Vec<Vec<u8>>) -> T + Send + Sync + 'static,
    ) -> Self {
        Self {
            device: device.clone(),
            parts: Arc::default(),
            assemble: Some(Box::new(assemble)),
        }
    }

    /// `fill` records a copy into the buffer that it is given.
    fn add_part(
        &self,
        encoder: &mut CommandEncoder,
        bytes: u64,
        fill: impl FnOnce(&mut CommandEncoder, &wgpu::Buffer),
    ) {
        let buffer = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some("readback"),
            size: bytes,
            usage: BufferUsages::MAP_READ | BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        fill(encoder, &buffer);
        let parts = self.parts.clone();
        let index = lock(&parts).len();
        lock(&parts).push(Part::Awaited);
        read_on_submit(encoder, &buffer, move |bytes| {
            lock(&parts)[index] = bytes.map_or(Part::Lost, Part::Arrived);
        });
    }
}

impl Renderer {
    /// Records a copy of a wanted output that is a texture, as it is after the last [`record`](Self::record).
    pub fn read_picture<'a>(
        &mut self,
        output: impl Into<OutputSlice<'a>>,
        encoder: &mut CommandEncoder,
    ) -> Result<Readback<Picture>, Diagnostic> {
        let output = output.into();
        let size @ [width, height] = self.slice_size(output)?;
        let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::COPY_SRC;
        let desc = TextureDesc::new(FORMAT, size);
        let texture = create_texture(&self.context, "readback", &desc, usage);
        // It is no part of the next frame.
        self.context.take_created();
        let target = texture.create_view(&Default::default());
        self.draw_output(output, encoder, &target, FORMAT)?;

        let row_bytes = (width * PIXEL_BYTES).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let readback = Readback::new(&self.context.device, move |strips| {
            join_strips(strips, size, row_bytes)
        });
        let strip_rows = (STRIP_BYTES / row_bytes).max(1);
        for top in (0..height).step_by(strip_rows as usize) {
            let source = wgpu::TexelCopyTextureInfo {
                origin: wgpu::Origin3d { x: 0, y: top, z: 0 },
                ..texture.as_image_copy()
            };
            let layout = wgpu::TexelCopyBufferLayout {
                offset: 0,
                bytes_per_row: Some(row_bytes),
                rows_per_image: None,
            };
            let extent = wgpu::Extent3d {
                height: strip_rows.min(height - top),
                ..desc.extent(0)
            };
            let bytes = u64::from(row_bytes * extent.height);
            readback.add_part(encoder, bytes, |encoder, buffer| {
                let target = wgpu::TexelCopyBufferInfo { buffer, layout };
                encoder.copy_texture_to_buffer(source, target, extent);
            });
        }
        Ok(readback)
    }

    /// The same for a wanted output that is a buffer.
    pub fn read_buffer(
        &mut self,
        output: &str,
        encoder: &mut CommandEncoder,
    ) -> Result<Readback<Vec<u8>>, Diagnostic> {
        self.undo_dropped_frame();
        self.copy_buffer(output, encoder)
    }

    pub(crate) fn copy_buffer(
        &self,
        output: &str,
        encoder: &mut CommandEncoder,
    ) -> Result<Readback<Vec<u8>>, Diagnostic> {
        let source = self.output_buffer(output)?;
        if !source.usage().contains(BufferUsages::COPY_SRC) {
            return Err(lacks_usage(output, "COPY_SRC"));
        }
        let readback = Readback::new(&self.context.device, |mut parts| parts.swap_remove(0));
        readback.add_part(encoder, source.size(), |encoder, buffer| {
            encoder.copy_buffer_to_buffer(source, 0, buffer, 0, None)
        });
        Ok(readback)
    }
}

fn join_strips(strips: Vec<Vec<u8>>, size: [u32; 2], row_bytes: u32) -> Picture {
    let [width, height] = size.map(|side| side as usize);
    let mut pixels = Vec::with_capacity(width * height);
    for strip in strips {
        for row in strip.chunks_exact(row_bytes as usize) {
            let texels = row.chunks_exact(PIXEL_BYTES as usize).take(width);
            pixels.extend(texels.map(bytemuck::pod_read_unaligned::<[f32; 4]>));
        }
    }
    Picture { size, pixels }
}
