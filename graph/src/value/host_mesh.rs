//! Vertices that the host keeps in buffers of its own.

use ronder_source::Diagnostic;
use wgpu::{BufferUsages, IndexFormat, VertexFormat};

use crate::misuse::api_error;

/// WebGPU's limit, which every device has.
const LONGEST_STRIDE: u64 = 2048;

/// Where one attribute of each vertex is, in a buffer of the host's.
#[derive(Clone, Debug)]
pub struct VertexStream {
    pub(crate) buffer: wgpu::Buffer,
    pub(crate) offset: u64,
    pub(crate) layout: StreamLayout,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct StreamLayout {
    pub format: VertexFormat,
    pub stride: u64,
}

impl VertexStream {
    /// Tightly packed values, from the start of a buffer.
    pub fn new(buffer: &wgpu::Buffer, format: VertexFormat) -> Self {
        Self {
            buffer: buffer.clone(),
            offset: 0,
            layout: StreamLayout {
                format,
                stride: format.size(),
            },
        }
    }

    /// Sets the byte at which the first vertex's value starts.
    pub fn offset(self, offset: u64) -> Self {
        Self { offset, ..self }
    }

    /// Sets the bytes from one vertex to the next, for a buffer that is interleaved. With 0, all have the same value.
    pub fn stride(mut self, stride: u64) -> Self {
        self.layout.stride = stride;
        self
    }

    fn check(&self, name: &str, vertex_count: u32) -> Result<(), Diagnostic> {
        let StreamLayout { format, stride } = self.layout;
        let fail = |problem: &str, help: &str| Err(api_error(format!("`{name}` {problem}"), help));
        if !self.buffer.usage().contains(BufferUsages::VERTEX) {
            return fail(
                "is in a buffer that lacks a usage flag",
                "create it with `VERTEX`",
            );
        }
        if !is_read_as_float(format) {
            return fail(
                &format!("is `{format:?}`, which a shader does not read as `f32`"),
                "use a format of 16- or 32-bit floats, or a normalised one",
            );
        }
        let is_stride_sound = stride == 0 || (format.size()..=LONGEST_STRIDE).contains(&stride);
        if !(self.offset | stride).is_multiple_of(4) || !is_stride_sound {
            return fail(
                &format!("has an offset of {} and a stride of {stride}", self.offset),
                "make both multiples of four, with a stride from the size of a value up to 2048",
            );
        }
        let last = u64::from(vertex_count.saturating_sub(1)) * stride;
        if self.offset.saturating_add(last + format.size()) > self.buffer.size() {
            return fail(
                &format!("does not have room for {vertex_count} vertices"),
                "check the count, the offset and the stride",
            );
        }
        Ok(())
    }
}

fn is_read_as_float(format: VertexFormat) -> bool {
    let name = format!("{format:?}");
    name.contains("norm") || name.starts_with("Float16") || name.starts_with("Float32")
}

/// Vertices, and perhaps indices, for [`Commands::draw_host_mesh`](crate::node::Commands::draw_host_mesh).
#[derive(Clone, Debug)]
pub struct HostMesh {
    pub(crate) streams: Vec<(&'static str, VertexStream)>,
    pub(crate) vertex_count: u32,
    pub(crate) indices: Option<HostIndices>,
}

#[derive(Clone, Debug)]
pub(crate) struct HostIndices {
    pub buffer: wgpu::Buffer,
    pub format: IndexFormat,
    pub range: std::ops::Range<u32>,
}

impl HostMesh {
    /// So many vertices, with no attributes yet.
    pub fn new(vertex_count: u32) -> Self {
        Self {
            streams: Vec::new(),
            vertex_count,
            indices: None,
        }
    }

    /// Sets the attribute that vertex shaders take by this name.
    pub fn attribute(mut self, name: &'static str, stream: VertexStream) -> Self {
        self.streams.retain(|(known, _)| *known != name);
        self.streams.push((name, stream));
        self
    }

    /// Makes it draw a range of a buffer's indices, and not its vertices in order.
    pub fn indices(
        self,
        buffer: &wgpu::Buffer,
        format: IndexFormat,
        range: std::ops::Range<u32>,
    ) -> Self {
        let buffer = buffer.clone();
        Self {
            indices: Some(HostIndices {
                buffer,
                format,
                range,
            }),
            ..self
        }
    }

    /// The attribute of this name, if it has one.
    pub fn stream(&self, name: &str) -> Option<&VertexStream> {
        let mut streams = self.streams.iter();
        Some(&streams.find(|(known, _)| *known == name)?.1)
    }

    /// Finds what wgpu would refuse in a draw.
    pub fn check(&self) -> Result<(), Diagnostic> {
        for (name, stream) in &self.streams {
            stream.check(name, self.vertex_count)?;
        }
        let Some(indices) = &self.indices else {
            return Ok(());
        };
        if !indices.buffer.usage().contains(BufferUsages::INDEX) {
            let message = "the indices are in a buffer that lacks a usage flag";
            return Err(api_error(message, "create it with `INDEX`"));
        }
        let range = &indices.range;
        let bytes = u64::from(range.end) * indices.format.byte_size() as u64;
        if range.is_empty() || bytes > indices.buffer.size() {
            let message = format!("the indices {range:?} are none, or not all in their buffer");
            return Err(api_error(message, "check the range and the format"));
        }
        Ok(())
    }
}
