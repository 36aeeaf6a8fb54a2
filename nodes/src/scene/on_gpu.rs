//! Meshes and textures that a host already has on the GPU, as parts of a scene. Nothing is copied or read back.

use std::ops::Range;
use std::sync::Arc;

use ronder_graph::node::{HostMesh, VertexStream};
use ronder_graph::wgpu::util::{BufferInitDescriptor, DeviceExt};
use ronder_graph::wgpu::{self, VertexFormat};
use ronder_graph::{Code, Diagnostic};
use ronder_scene::spatial::Aabb;
use ronder_scene::{Image, Mesh, Topology};

/// Describes a mesh in the host's own buffers, which need the usage `VERTEX`. It is culled, lit and shadowed like any
/// other, and what needs its triangles on the CPU leaves it out.
#[derive(Clone, Debug)]
pub struct GpuMesh {
    pub(crate) buffers: HostMesh,
    bounds: Aabb,
    topology: Topology,
    pub(super) has_normals: bool,
    pub(super) has_colors: bool,
}

impl GpuMesh {
    /// Triangles of vertices in order. `bounds` must hold all positions.
    pub fn new(vertex_count: u32, positions: VertexStream, bounds: Aabb) -> Self {
        Self {
            buffers: HostMesh::new(vertex_count).attribute("position", positions),
            bounds,
            topology: Topology::Triangles,
            has_normals: false,
            has_colors: false,
        }
    }

    /// Gives it normals. Without them, each face is flat.
    pub fn normals(mut self, normals: VertexStream) -> Self {
        self.has_normals = true;
        self.with("normal", normals)
    }

    /// Gives it the tangents that a normal map needs, with the handedness in w.
    pub fn tangents(self, tangents: VertexStream) -> Self {
        self.with("tangent", tangents)
    }

    /// Gives it texture coordinates.
    pub fn uvs(self, uvs: VertexStream) -> Self {
        self.with("uv", uvs)
    }

    /// Gives it a second set, as for a light map.
    pub fn second_uvs(self, uvs: VertexStream) -> Self {
        self.with("second_uv", uvs)
    }

    /// Gives it linear vertex colours.
    pub fn colors(mut self, colors: VertexStream) -> Self {
        self.has_colors = true;
        self.with("color", colors)
    }

    /// Makes it draw a range of a buffer's indices. That needs the usage `INDEX`.
    pub fn indices(
        mut self,
        buffer: &wgpu::Buffer,
        format: wgpu::IndexFormat,
        range: Range<u32>,
    ) -> Self {
        self.buffers = self.buffers.indices(buffer, format, range);
        self
    }

    /// Makes it lines or points.
    pub fn topology(self, topology: Topology) -> Self {
        Self { topology, ..self }
    }

    /// Checks it, and makes the mesh for a [`Model`](ronder_scene::Model). After writing to the buffers, give its
    /// objects a new `Arc` of their material, so that they are drawn again.
    pub fn build(mut self, device: &wgpu::Device) -> Result<Mesh, Diagnostic> {
        self.buffers.check()?;
        if self.bounds.is_empty() || !self.bounds.radius().is_finite() {
            let error = Diagnostic::error(
                Code::Api,
                "the bounds of a `GpuMesh` are empty or not finite",
            );
            return Err(error.with_help("give a box around its positions"));
        }
        let constants = device.create_buffer_init(&BufferInitDescriptor {
            label: Some("absent attributes"),
            contents: bytemuck::bytes_of(&[[0.0_f32; 4], [1.0; 4]]),
            usage: wgpu::BufferUsages::VERTEX,
        });
        let zero = VertexStream::new(&constants, VertexFormat::Float32x4).stride(0);
        let white = zero.clone().offset(VertexFormat::Float32x4.size());
        let uvs = self.buffers.stream("uv").unwrap_or(&zero).clone();
        for (name, stand_in) in [
            ("normal", &zero),
            ("tangent", &zero),
            ("uv", &zero),
            ("second_uv", &uvs),
            ("color", &white),
        ] {
            if self.buffers.stream(name).is_none() {
                self = self.with(name, stand_in.clone());
            }
        }
        let Self {
            topology, bounds, ..
        } = self;
        Ok(Mesh::of_external(Arc::new(self), topology, bounds))
    }

    pub(crate) fn of(mesh: &Mesh) -> Option<Arc<Self>> {
        mesh.external()?.clone().downcast().ok()
    }

    fn with(mut self, name: &'static str, stream: VertexStream) -> Self {
        self.buffers = self.buffers.attribute(name, stream);
        self
    }
}

/// A picture for a material's map, from a 2D texture of the host's, with its mip levels. It needs one layer, the
/// usage `TEXTURE_BINDING`, and a format that can be filtered, which says whether it is sRGB. Rays see it as white.
///
/// After writing to the texture, give its objects a new `Arc` of their material, so that they are drawn again.
pub fn gpu_image(texture: &wgpu::Texture) -> Result<Image, Diagnostic> {
    let filterable = Some(wgpu::TextureSampleType::Float { filterable: true });
    let help = if !texture
        .usage()
        .contains(wgpu::TextureUsages::TEXTURE_BINDING)
    {
        "create it with `TEXTURE_BINDING`"
    } else if texture.dimension() != wgpu::TextureDimension::D2 || texture.sample_count() > 1 {
        "use a 2D texture with one sample"
    } else if texture.depth_or_array_layers() > 1 {
        "use a texture with one layer: OpenGL cannot read one layer of several as a 2D texture"
    } else if texture.format().sample_type(None, None) != filterable {
        "use a format that every device can filter, such as `Rgba8UnormSrgb` or `Rgba16Float`"
    } else {
        return Ok(Image::of_external(Box::new(
            texture.create_view(&Default::default()),
        )));
    };
    Err(Diagnostic::error(Code::Api, "a material cannot read this texture").with_help(help))
}

pub(super) fn view_of(image: &Image) -> Option<&wgpu::TextureView> {
    image.external()?.downcast_ref()
}
