//! What a host program can hand to the graph and get back, and what becomes of its mistakes.

mod frames;
mod gpu_meshes;
mod host_pass;
mod inputs;
mod pipelines;

use ronder_graph::wgpu::util::{BufferInitDescriptor, DeviceExt};
use ronder_graph::wgpu::{self, BufferUsages};

use crate::support::Run;

fn buffer<T: bytemuck::Pod>(run: &Run, contents: &[T], usage: BufferUsages) -> wgpu::Buffer {
    run.gpu.device.create_buffer_init(&BufferInitDescriptor {
        label: None,
        contents: bytemuck::cast_slice(contents),
        usage: usage | BufferUsages::COPY_DST,
    })
}

/// A square of sRGB texels.
fn texture(run: &Run, texels: &[[u8; 4]]) -> wgpu::Texture {
    let side = texels.len().isqrt() as u32;
    let descriptor = wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d {
            width: side,
            height: side,
            depth_or_array_layers: 1,
        },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: wgpu::TextureFormat::Rgba8UnormSrgb,
        usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
        view_formats: &[],
    };
    let gpu = &run.gpu;
    gpu.device.create_texture_with_data(
        &gpu.queue,
        &descriptor,
        Default::default(),
        texels.as_flattened(),
    )
}

fn encoder(run: &Run) -> wgpu::CommandEncoder {
    run.gpu.device.create_command_encoder(&Default::default())
}

fn submit_and_wait(run: &Run, encoder: wgpu::CommandEncoder) {
    run.gpu.queue.submit([encoder.finish()]);
    run.gpu
        .device
        .poll(wgpu::PollType::wait_indefinitely())
        .unwrap();
}
