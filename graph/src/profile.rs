//! What a class of devices can do.

use std::collections::HashMap;
use std::sync::Arc;

use ronder_source::{Code, Diagnostic};
use wgpu::{
    Backend, DownlevelFlags, Features, Limits, TextureFormat, TextureFormatFeatures, TextureUsages,
};

use crate::value::TextureDesc;

/// The limits, features and formats that a plan may use, and the back ends that its shaders must translate for.
#[derive(Clone, Debug)]
pub struct Profile {
    name: String,
    pub(crate) limits: Limits,
    pub(crate) features: Features,
    pub(crate) downlevel: DownlevelFlags,
    pub(crate) backends: Vec<Backend>,
    /// Formats that do more or less than WebGPU guarantees.
    formats: Arc<HashMap<TextureFormat, TextureFormatFeatures>>,
}

impl Profile {
    /// What WebGPU guarantees everywhere, on Vulkan, Metal and Direct3D 12.
    pub fn webgpu() -> Self {
        Self {
            name: "the `webgpu` profile".into(),
            limits: Limits::defaults(),
            features: Features::empty(),
            downlevel: DownlevelFlags::all(),
            backends: vec![Backend::Vulkan, Backend::Metal, Backend::Dx12],
            formats: Arc::default(),
        }
    }

    /// What recent desktop GPUs have on Vulkan, Metal and Direct3D 12.
    pub fn native() -> Self {
        Self {
            name: "the `native` profile".into(),
            limits: Limits {
                max_texture_dimension_2d: 16384,
                max_texture_array_layers: 2048,
                max_sampled_textures_per_shader_stage: 64,
                max_storage_buffers_per_shader_stage: 16,
                max_storage_textures_per_shader_stage: 8,
                max_storage_buffer_binding_size: 1 << 30,
                max_buffer_size: 1 << 30,
                max_color_attachment_bytes_per_sample: 64,
                max_compute_workgroup_storage_size: 32768,
                max_compute_invocations_per_workgroup: 1024,
                max_compute_workgroup_size_x: 1024,
                max_compute_workgroup_size_y: 1024,
                ..Limits::defaults()
            },
            features: Self::OPTIONAL_FEATURES,
            ..Self::webgpu()
        }
    }

    /// What wgpu can do on OpenGL 4.5.
    pub fn opengl() -> Self {
        let lacking = [
            (TextureFormat::R32Float, TextureUsages::RENDER_ATTACHMENT),
            (TextureFormat::Rgba32Float, TextureUsages::RENDER_ATTACHMENT),
            (
                TextureFormat::Rg32Float,
                TextureUsages::RENDER_ATTACHMENT | TextureUsages::STORAGE_BINDING,
            ),
            (TextureFormat::Rg32Uint, TextureUsages::STORAGE_BINDING),
            (TextureFormat::Rg32Sint, TextureUsages::STORAGE_BINDING),
        ];
        let formats = lacking.map(|(format, usage)| {
            let features = format.guaranteed_format_features(Features::empty());
            (
                format,
                TextureFormatFeatures {
                    allowed_usages: features.allowed_usages - usage,
                    ..features
                },
            )
        });
        Self {
            name: "the `opengl` profile".into(),
            downlevel: DownlevelFlags::all()
                - DownlevelFlags::READ_ONLY_DEPTH_STENCIL
                - DownlevelFlags::DEPTH_TEXTURE_AND_BUFFER_COPIES
                - DownlevelFlags::MULTISAMPLED_SHADING
                - DownlevelFlags::DEPTH_BIAS_CLAMP
                - DownlevelFlags::CUBE_ARRAY_TEXTURES,
            backends: vec![Backend::Gl],
            formats: Arc::new(formats.into()),
            ..Self::webgpu()
        }
    }

    /// The features that pipelines can make use of. Ask a device for those of them that its adapter has.
    pub const OPTIONAL_FEATURES: Features = Features::FLOAT32_FILTERABLE
        .union(Features::DEPTH32FLOAT_STENCIL8)
        .union(Features::RG11B10UFLOAT_RENDERABLE)
        .union(Features::TEXTURE_FORMAT_16BIT_NORM)
        .union(Features::INDIRECT_FIRST_INSTANCE)
        .union(Features::SHADER_F16)
        .union(Features::SUBGROUP);

    /// Exactly what `device`, which was made from `adapter`, can do.
    pub fn of(adapter: &wgpu::Adapter, device: &wgpu::Device) -> Self {
        let info = adapter.get_info();
        let downlevel = adapter.get_downlevel_capabilities().flags;
        let features = device.features();
        // The rule by which wgpu itself picks between the adapter's word and WebGPU's guarantee.
        let asks_adapter = features.contains(Features::TEXTURE_ADAPTER_SPECIFIC_FORMAT_FEATURES)
            || !downlevel.contains(DownlevelFlags::WEBGPU_TEXTURE_FORMAT_SUPPORT);
        let mut formats = HashMap::new();
        if asks_adapter {
            for &format in crate::format::FORMATS {
                formats.insert(format, adapter.get_texture_format_features(format));
            }
        }
        Self {
            name: format!("this device ({} on {})", info.name, info.backend),
            limits: device.limits(),
            features,
            downlevel,
            backends: vec![info.backend],
            formats: Arc::new(formats),
        }
    }

    /// The limits, for making a device that allows just as much.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// The features, for making a device that allows just as much.
    pub fn features(&self) -> Features {
        self.features
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn format(&self, format: TextureFormat) -> TextureFormatFeatures {
        self.formats
            .get(&format)
            .copied()
            .unwrap_or_else(|| format.guaranteed_format_features(self.features))
    }

    pub(crate) fn zeroes_by_drawing(&self, desc: &TextureDesc) -> bool {
        desc.depth.is_none() && self.is_renderable(desc.format)
    }

    pub(crate) fn copies_by_drawing(&self, desc: &TextureDesc) -> bool {
        desc.format.is_depth_stencil_format()
            && !self
                .downlevel
                .contains(DownlevelFlags::DEPTH_TEXTURE_AND_BUFFER_COPIES)
    }

    /// OpenGL copies through a framebuffer, and depth only as a shader can read and write it.
    pub(crate) fn can_copy(&self, desc: &TextureDesc) -> bool {
        if self.copies_by_drawing(desc) {
            let is_plain = *desc == TextureDesc::new(desc.format, desc.size);
            return is_plain && !desc.format.has_stencil_aspect();
        }
        if !self.is_opengl() {
            return true;
        }
        let usages = desc
            .format
            .guaranteed_format_features(self.features)
            .allowed_usages;
        desc.samples == 1 && usages.contains(TextureUsages::RENDER_ATTACHMENT)
    }

    pub(crate) fn is_renderable(&self, format: TextureFormat) -> bool {
        self.format(format)
            .allowed_usages
            .contains(TextureUsages::RENDER_ATTACHMENT)
    }

    pub(crate) fn is_opengl(&self) -> bool {
        self.backends.contains(&Backend::Gl)
    }

    pub(crate) fn shader_capabilities(&self) -> naga::valid::Capabilities {
        wgpu_naga_bridge::features_to_naga_capabilities(self.features, self.downlevel)
    }
}

impl std::fmt::Display for Profile {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.name)
    }
}

impl Profile {
    pub(crate) fn check_texture(&self, desc: &TextureDesc) -> Result<(), Diagnostic> {
        let limits = &self.limits;
        let format = desc.format;
        let side_limit = if desc.depth.is_some() {
            limits.max_texture_dimension_3d
        } else {
            limits.max_texture_dimension_2d
        };
        let (message, help) = if desc
            .size
            .iter()
            .chain(&desc.depth)
            .any(|side| !(1..=side_limit).contains(side))
        {
            (
                format!("a texture of {desc} is past the limit of {self}"),
                format!("keep each side from 1 to {side_limit}"),
            )
        } else if !(1..=limits.max_texture_array_layers).contains(&desc.layers) {
            (
                format!("a texture of {desc} is past the limit of {self}"),
                format!("use 1 to {} layers", limits.max_texture_array_layers),
            )
        } else if !self.features.contains(format.required_features()) {
            (
                format!("{self} lacks the format `{format:?}`"),
                "use another format, such as `Rgba16Float`".into(),
            )
        } else if !self
            .format(format)
            .flags
            .sample_count_supported(desc.samples)
        {
            (
                format!("{self} cannot give `{format:?}` {} samples", desc.samples),
                "use 1 or 4 samples, or another format".into(),
            )
        } else if desc.samples > 1 && (desc.mips > 1 || desc.layers > 1 || desc.depth.is_some()) {
            (
                format!("there is no such texture as {desc}"),
                "a multisampled texture has one level and one layer".into(),
            )
        } else {
            return Ok(());
        };
        Err(Diagnostic::error(Code::Unsupported, message).with_help(help))
    }
}
