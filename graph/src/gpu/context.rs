//! The device, and the objects that all plans on it share.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use ronder_source::{Cause, Code, Diagnostic};

use super::growth::Growths;
use super::receipt::{Beacon, Receipt};
use super::uniforms::{UniformPool, UniformSlot};
use crate::sync::lock;
use crate::value::{HostMesh, StreamLayout};

pub(super) type HostLayout = Vec<(&'static str, StreamLayout)>;

pub(crate) struct Context {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub growths: Growths,
    beacon: Mutex<Beacon>,
    uniforms: UniformPool,
    samplers: Mutex<Vec<(wgpu::SamplerDescriptor<'static>, wgpu::Sampler)>>,
    zeros: Mutex<Option<wgpu::Buffer>>,
    /// Those of the host's meshes. A program has a pipeline for each that it draws.
    host_layouts: Mutex<Vec<HostLayout>>,
    created: AtomicU64,
}

impl Context {
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        Self {
            device: device.clone(),
            queue: queue.clone(),
            growths: Growths::default(),
            beacon: Mutex::default(),
            uniforms: UniformPool::default(),
            samplers: Mutex::default(),
            zeros: Mutex::default(),
            host_layouts: Mutex::default(),
            created: AtomicU64::new(0),
        }
    }

    /// The device, for making one object. All are counted, to show that a steady frame makes none.
    pub fn create(&self) -> &wgpu::Device {
        self.created.fetch_add(1, Ordering::Relaxed);
        &self.device
    }

    pub fn take_created(&self) -> u64 {
        self.created.swap(0, Ordering::Relaxed)
    }

    pub fn buffer(&self, label: &str, size: u64, usage: wgpu::BufferUsages) -> wgpu::Buffer {
        self.create().create_buffer(&wgpu::BufferDescriptor {
            label: Some(label),
            size,
            usage,
            mapped_at_creation: false,
        })
    }

    /// Whether the host still has the encoder of the latest frame, of any viewport.
    pub fn is_frame_held(&self) -> bool {
        lock(&self.beacon).is_held()
    }

    /// Records the copies that tasks have asked for, and follows the encoder.
    pub fn begin_commands(&self, encoder: &mut wgpu::CommandEncoder) -> Receipt {
        self.growths.record(encoder);
        lock(&self.beacon).follow(&self.device, encoder)
    }

    /// For a buffer that a task fills.
    pub fn write_buffer(&self, buffer: &wgpu::Buffer, offset: u64, bytes: &[u8]) {
        self.growths.write(&self.queue, buffer, offset, bytes);
    }

    pub fn uniform_slot(&self, bytes: u64) -> UniformSlot {
        let usage = wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST;
        self.uniforms
            .take(bytes, |size| self.buffer("uniforms", size, usage))
    }

    pub fn sampler(&self, descriptor: &wgpu::SamplerDescriptor<'static>) -> wgpu::Sampler {
        let mut samplers = lock(&self.samplers);
        if let Some((_, sampler)) = samplers.iter().find(|(known, _)| known == descriptor) {
            return sampler.clone();
        }
        let sampler = self.create().create_sampler(descriptor);
        samplers.push((descriptor.clone(), sampler.clone()));
        sampler
    }

    /// The same number for all meshes whose streams are laid out alike.
    pub fn host_layout_of(&self, mesh: &HostMesh) -> u16 {
        let own = || {
            mesh.streams
                .iter()
                .map(|(name, stream)| (*name, stream.layout))
        };
        let mut layouts = lock(&self.host_layouts);
        let known = layouts
            .iter()
            .position(|known| known.iter().copied().eq(own()));
        if known.is_none() {
            layouts.push(own().collect());
        }
        known.unwrap_or(layouts.len() - 1) as u16
    }

    pub(super) fn host_layout(&self, number: u16) -> HostLayout {
        lock(&self.host_layouts)[usize::from(number)].clone()
    }

    /// A buffer of at least `bytes` zeros to copy from.
    pub fn zeros(&self, bytes: u64) -> wgpu::Buffer {
        let mut zeros = lock(&self.zeros);
        zeros.take_if(|buffer| buffer.size() < bytes);
        zeros
            .get_or_insert_with(|| self.buffer("zeros", bytes, wgpu::BufferUsages::COPY_SRC))
            .clone()
    }
}

/// Runs `work`, and turns what wgpu would have raised on this thread into an error.
pub(crate) fn catch_errors<T>(
    device: &wgpu::Device,
    work: impl FnOnce() -> T,
) -> Result<T, Diagnostic> {
    let filters = [
        wgpu::ErrorFilter::Validation,
        wgpu::ErrorFilter::Internal,
        wgpu::ErrorFilter::OutOfMemory,
    ];
    let scopes = filters.map(|filter| device.push_error_scope(filter));
    let result = work();
    let mut first_error = None;
    for scope in scopes.into_iter().rev() {
        let error = pollster::block_on(scope.pop());
        first_error = first_error.or(error);
    }
    check_not_lost(device)?;
    match first_error {
        None => Ok(result),
        Some(wgpu::Error::OutOfMemory { .. }) => {
            let help = "use a smaller size: `ronder plan` shows what takes the memory";
            Err(Diagnostic::error(Code::Device, "the GPU is out of memory")
                .with_help(help)
                .with_cause(Cause::OutOfMemory))
        }
        Some(error) => {
            let help = "run `ronder check` with the profile of this back end, which may say more";
            Err(
                Diagnostic::error(Code::Device, "the device refused this work")
                    .with_note(error.to_string().trim())
                    .with_help(help),
            )
        }
    }
}

/// The one callback for a lost device is the host's. But such a device raises no errors, so it is the only kind that
/// lets a buffer with no usage pass.
pub(crate) fn check_not_lost(device: &wgpu::Device) -> Result<(), Diagnostic> {
    let scope = device.push_error_scope(wgpu::ErrorFilter::Validation);
    let _refused = device.create_buffer(&wgpu::BufferDescriptor {
        label: Some("is the device lost?"),
        size: 0,
        usage: wgpu::BufferUsages::empty(),
        mapped_at_creation: false,
    });
    if pollster::block_on(scope.pop()).is_some() {
        return Ok(());
    }
    Err(Diagnostic::error(Code::Device, "the device is lost")
        .with_help("open a new device, and make a new renderer on it")
        .with_cause(Cause::DeviceLost))
}
