//! How a host gets at a plan's results.

use ronder_source::{Cause, Code, Diagnostic, suggest};
use wgpu::TextureUsages;

use super::running::Running;
use super::{Renderer, no_plan};
use crate::gpu::Resource;
use crate::misuse::api_error;
use crate::value::{Handle, Texture, TextureDesc};

/// A wanted output, or one level and layer of it. A plain `&str` converts to the first of each.
#[derive(Clone, Copy, Debug)]
pub struct OutputSlice<'a> {
    name: &'a str,
    mip: u32,
    layer: u32,
}

impl<'a> From<&'a str> for OutputSlice<'a> {
    fn from(name: &'a str) -> Self {
        Self {
            name,
            mip: 0,
            layer: 0,
        }
    }
}

impl OutputSlice<'_> {
    /// Picks a mip level.
    pub fn mip(self, mip: u32) -> Self {
        Self { mip, ..self }
    }

    /// Picks a layer, a cube face, or a slice of a 3D texture.
    pub fn layer(self, layer: u32) -> Self {
        Self { layer, ..self }
    }
}

impl Renderer {
    /// The texture that holds a wanted output. It can be another one after each frame.
    pub fn output_texture(&self, name: &str) -> Result<&wgpu::Texture, Diagnostic> {
        let (resource, _) = find(self.running.as_ref(), name)?;
        resource.texture().ok_or_else(|| {
            Diagnostic::error(
                Code::WrongType,
                format!("the output `{name}` is a buffer, which has no picture"),
            )
            .with_help("show a texture, or draw the buffer with a `Fullscreen` node")
        })
    }

    /// The buffer that holds a wanted output. It can be another one after each frame.
    pub fn output_buffer(&self, name: &str) -> Result<&wgpu::Buffer, Diagnostic> {
        let (resource, _) = find(self.running.as_ref(), name)?;
        resource.buffer().ok_or_else(|| {
            api_error(
                format!("`{name}` is not a buffer"),
                "ask for an output that is one",
            )
        })
    }

    /// A task's result that a wanted output [exports](crate::node::Port::export).
    pub fn output_data<T: 'static>(&self, name: &str) -> Result<&T, Diagnostic> {
        let (running, handle) = find_handle(self.running.as_ref(), name)?;
        running.loaded.store.data(handle.value).ok_or_else(|| {
            api_error(
                format!("`{name}` does not hold this type"),
                "run a frame, and ask for what the node exports",
            )
        })
    }

    /// The shape of a wanted output that is a texture.
    pub fn output_desc(&self, name: &str) -> Result<TextureDesc, Diagnostic> {
        let whole = TextureDesc::of(self.output_texture(name)?);
        Ok(whole.part(find(self.running.as_ref(), name)?.1.region))
    }

    /// Records a copy of a wanted output into the host's own target, scaled to fit with no filtering.
    ///
    /// The values are written as a shader reads them, so give an sRGB view to show them on a screen. A target of
    /// `Rgba32Uint` gets the bits of 32-bit floats, which some devices cannot draw into. The target needs
    /// `RENDER_ATTACHMENT` and one sample, and `format` is that of its view.
    pub fn draw_output<'a>(
        &mut self,
        output: impl Into<OutputSlice<'a>>,
        encoder: &mut wgpu::CommandEncoder,
        target: &wgpu::TextureView,
        format: wgpu::TextureFormat,
    ) -> Result<(), Diagnostic> {
        let output = output.into();
        self.undo_dropped_frame();
        self.slice_size(output)?;
        check_target(target.texture(), format)?;
        let source = self.output_texture(output.name)?;
        if !source.usage().contains(TextureUsages::TEXTURE_BINDING) {
            return Err(lacks_usage(output.name, "TEXTURE_BINDING"));
        }
        let (resource, handle) = find(self.running.as_ref(), output.name)?;
        self.blitter.draw(
            &self.context,
            encoder,
            resource,
            Texture(handle).mip(output.mip).layer(output.layer).0.region,
            target,
            format,
        )
    }

    pub(crate) fn slice_size(&self, output: OutputSlice) -> Result<[u32; 2], Diagnostic> {
        let OutputSlice { name, mip, layer } = output;
        let desc = self.output_desc(name)?;
        if mip >= desc.mips || layer >= desc.extent(mip).depth_or_array_layers {
            let message = format!("`{name}` has no level {mip}, layer {layer}");
            return Err(api_error(message, format!("it is {desc}")));
        }
        let extent = desc.extent(mip);
        Ok([extent.width, extent.height])
    }
}

/// wgpu does not tell a view's format, which can differ from its texture's only in being sRGB.
fn check_target(target: &wgpu::Texture, format: wgpu::TextureFormat) -> Result<(), Diagnostic> {
    let help = if !target.usage().contains(TextureUsages::RENDER_ATTACHMENT) {
        "create it with `RENDER_ATTACHMENT`".to_owned()
    } else if target.sample_count() > 1 {
        "give a target with one sample".to_owned()
    } else if target.format().remove_srgb_suffix() != format.remove_srgb_suffix() {
        format!(
            "it is {:?}, so give that in place of {format:?}",
            target.format()
        )
    } else {
        return Ok(());
    };
    Err(api_error(
        "an output cannot be drawn into this target",
        help,
    ))
}

/// For an output that is one of the host's own inputs.
pub(super) fn lacks_usage(output: &str, usage: &str) -> Diagnostic {
    api_error(
        format!("the output `{output}` is an input that cannot be read"),
        format!("create that input with `{usage}`"),
    )
}

fn find<'a>(
    running: Option<&'a Running>,
    name: &str,
) -> Result<(&'a Resource, Handle), Diagnostic> {
    let (running, handle) = find_handle(running, name)?;
    if !running.plan.graph[handle.value].shape.is_on_gpu() {
        return Err(Diagnostic::error(
            Code::WrongType,
            format!("the output `{name}` is not a picture"),
        )
        .with_help(
            "show a texture, or write it to a file of its own kind, such as .stl for geometry",
        ));
    }
    Ok((running.loaded.store.resource(handle.value), handle))
}

fn find_handle<'a>(
    running: Option<&'a Running>,
    name: &str,
) -> Result<(&'a Running, Handle), Diagnostic> {
    let running = running.ok_or_else(no_plan)?;
    for output in &running.plan.graph.outputs {
        if output.name == name {
            return Ok((running, output.handle));
        }
    }
    let help = suggest(name, "outputs that were asked for", running.plan.outputs());
    let cause = Cause::MissingOutput { name: name.into() };
    Err(api_error(format!("the plan does not make `{name}`"), help).with_cause(cause))
}
