//! A device of one's own, for tools and tests that have no window. Unlike a [`Renderer`], it submits and waits.

use ronder_source::{Cause, Code, Diagnostic, Diagnostics};

use crate::gpu::{catch_errors, check_not_lost};
use crate::{Options, OutputSlice, Profile, Renderer};

pub use crate::execute::Picture;

/// An adapter with its device and queue.
#[derive(Clone)]
#[non_exhaustive]
pub struct Gpu {
    /// The adapter.
    pub adapter: wgpu::Adapter,
    /// The device, which has all of the adapter's limits.
    pub device: wgpu::Device,
    /// The queue.
    pub queue: wgpu::Queue,
}

impl Gpu {
    /// Opens the best adapter, or the one that `WGPU_BACKEND` and `WGPU_ADAPTER_NAME` pick.
    pub fn new() -> Result<Self, Diagnostic> {
        let descriptor = || {
            let plain = wgpu::InstanceDescriptor::new_without_display_handle();
            wgpu::InstanceDescriptor {
                flags: wgpu::InstanceFlags::VALIDATION_INDIRECT_CALL,
                ..plain
            }
            .with_env()
        };
        // Starting OpenGL takes a while and is seldom the better choice, so it is tried only if nothing else is there.
        let allowed = descriptor().backends;
        let open = |backends| {
            Self::from_instance(
                &wgpu::Instance::new(wgpu::InstanceDescriptor {
                    backends,
                    ..descriptor()
                }),
                None,
            )
        };
        open(allowed & wgpu::Backends::PRIMARY).or_else(|_| open(allowed))
    }

    /// Opens an adapter of `instance` that can present to `surface`.
    pub fn from_instance(
        instance: &wgpu::Instance,
        surface: Option<&wgpu::Surface>,
    ) -> Result<Self, Diagnostic> {
        let adapter = pick_adapter(instance, surface)?;
        let descriptor = wgpu::DeviceDescriptor {
            label: Some("ronder"),
            required_features: adapter.features()
                & (Profile::OPTIONAL_FEATURES | wgpu::Features::TIMESTAMP_QUERY),
            required_limits: adapter.limits(),
            // The allocator keeps its last block even when it is empty, as those for staging soon are. Smaller
            // blocks would lose a third of their room between textures.
            memory_hints: wgpu::MemoryHints::Manual {
                suballocated_device_memory_block_size: 4 << 20..16 << 20,
            },
            ..Default::default()
        };
        let opened = pollster::block_on(adapter.request_device(&descriptor));
        let (device, queue) = opened.map_err(|error| {
            let message = format!("cannot open `{}`: {error}", adapter.get_info().name);
            let help =
                "update its driver, or pick another adapter with WGPU_BACKEND or WGPU_ADAPTER_NAME";
            Diagnostic::error(Code::Device, message)
                .with_help(help)
                .with_cause(Cause::NoAdapter)
        })?;
        Ok(Self {
            adapter,
            device,
            queue,
        })
    }

    /// The default options, with the profile of this device.
    pub fn options(&self) -> Options {
        Options::new().profile(self.profile())
    }

    /// What this device can do.
    pub fn profile(&self) -> Profile {
        Profile::of(&self.adapter, &self.device)
    }

    /// A renderer on this device.
    pub fn renderer(&self) -> Renderer {
        Renderer::new(&self.device, &self.queue)
    }

    /// Records one frame, submits it and waits for it, [again](Renderer::record_again) if it was incomplete.
    pub fn run_frame(&self, renderer: &mut Renderer) -> Result<(), Diagnostics> {
        /// A node that still wants more room after this many tries is chasing its own result.
        const MOST_TRIES: usize = 16;
        self.submit(|encoder| {
            renderer.record(encoder)?;
            if renderer.stats().objects_created > 0 {
                // Finishing the uploads first frees their staging memory before the passes need any.
                self.queue.submit([]);
                self.wait()?;
            }
            Ok::<_, Diagnostics>(())
        })??;
        for _ in 0..MOST_TRIES {
            if renderer.is_settled() || !self.submit(|encoder| renderer.record_again(encoder))?? {
                break;
            }
        }
        Ok(())
    }

    /// Reads back a wanted output that is a texture.
    pub fn read_picture<'a>(
        &self,
        renderer: &mut Renderer,
        output: impl Into<OutputSlice<'a>>,
    ) -> Result<Picture, Diagnostic> {
        self.submit(|encoder| renderer.read_picture(output, encoder))??
            .take()
    }

    /// Reads back a wanted output that is a buffer.
    pub fn read_buffer(&self, renderer: &Renderer, output: &str) -> Result<Vec<u8>, Diagnostic> {
        self.submit(|encoder| renderer.copy_buffer(output, encoder))??
            .take()
    }

    fn submit<T>(
        &self,
        record: impl FnOnce(&mut wgpu::CommandEncoder) -> T,
    ) -> Result<T, Diagnostic> {
        check_not_lost(&self.device)?;
        let result = catch_errors(&self.device, || {
            let mut encoder = self.device.create_command_encoder(&Default::default());
            let result = record(&mut encoder);
            self.queue.submit([encoder.finish()]);
            result
        })?;
        self.wait().map(|()| result)
    }

    fn wait(&self) -> Result<(), Diagnostic> {
        self.device
            .poll(wgpu::PollType::wait_indefinitely())
            .map(drop)
            .map_err(|error| device_failed(&error))
    }
}

fn device_failed(error: &dyn std::error::Error) -> Diagnostic {
    Diagnostic::error(
        Code::Device,
        format!("the device stopped answering: {error}"),
    )
    .with_help("look for a shader that loops for too long")
    .with_cause(Cause::DeviceLost)
}

fn pick_adapter(
    instance: &wgpu::Instance,
    surface: Option<&wgpu::Surface>,
) -> Result<wgpu::Adapter, Diagnostic> {
    let mut adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
    if let Some(surface) = surface {
        adapters.retain(|adapter| adapter.is_surface_supported(surface));
    }
    if adapters.is_empty() {
        return Err(no_adapter());
    }
    adapters.sort_by_key(|adapter| rank(&adapter.get_info()));
    let wanted = std::env::var("WGPU_ADAPTER_NAME").unwrap_or_default();
    for adapter in &adapters {
        let name = adapter.get_info().name.to_lowercase();
        if name.contains(&wanted.to_lowercase()) {
            return Ok(adapter.clone());
        }
    }
    let names = ronder_source::quoted_list(adapters.iter().map(|adapter| adapter.get_info().name));
    let message = format!("no adapter's name contains `{wanted}`");
    Err(Diagnostic::error(Code::Device, message)
        .with_help(format!(
            "unset WGPU_ADAPTER_NAME, or set it to a part of {names}"
        ))
        .with_cause(Cause::NoAdapter))
}

/// The lowest is the best.
fn rank(info: &wgpu::AdapterInfo) -> impl Ord + use<> {
    let kind = match info.device_type {
        wgpu::DeviceType::DiscreteGpu => 0,
        wgpu::DeviceType::IntegratedGpu => 1,
        wgpu::DeviceType::VirtualGpu => 2,
        wgpu::DeviceType::Other => 3,
        wgpu::DeviceType::Cpu => 4,
    };
    (kind, info.backend == wgpu::Backend::Gl)
}

fn no_adapter() -> Diagnostic {
    let help = "install your GPU's driver, or a software one: `apt install mesa-vulkan-drivers` \
        on Debian and Ubuntu, `dnf install mesa-vulkan-drivers` on Fedora";
    let mut error = Diagnostic::error(Code::Device, "found no graphics adapter")
        .with_help(help)
        .with_cause(Cause::NoAdapter);
    if let Ok(only) = std::env::var("WGPU_BACKEND") {
        error = error.with_note(format!("WGPU_BACKEND allows only `{only}`"));
    }
    error.with_note("`ronder check` and `ronder plan` work without one")
}
