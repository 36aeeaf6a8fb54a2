//! Shaders together with the fixed state that they run with.

use wgpu::{
    BlendState, ColorWrites, CompareFunction, DepthBiasState, Face, FrontFace, PrimitiveTopology,
    StencilState,
};

use crate::shader::{Shader, StageRequest};
use crate::value::Buffer;

/// How the bytes of a vertex buffer divide into attributes. Vertex shaders take attributes by name.
#[derive(Clone, Copy, Debug)]
pub struct VertexLayout {
    pub(crate) step: wgpu::VertexStepMode,
    pub(crate) attributes: &'static [(&'static str, wgpu::VertexFormat)],
}

impl VertexLayout {
    /// Tightly packed attributes that advance with each vertex.
    pub const fn per_vertex(attributes: &'static [(&'static str, wgpu::VertexFormat)]) -> Self {
        Self {
            step: wgpu::VertexStepMode::Vertex,
            attributes,
        }
    }

    /// Tightly packed attributes that advance with each instance.
    pub const fn per_instance(attributes: &'static [(&'static str, wgpu::VertexFormat)]) -> Self {
        Self {
            step: wgpu::VertexStepMode::Instance,
            attributes,
        }
    }

    /// The bytes from one element to the next.
    pub fn stride(&self) -> u64 {
        self.attributes
            .iter()
            .map(|(_, format)| format.size())
            .sum()
    }
}

#[derive(Clone, Debug, Hash)]
pub(crate) struct PipelineState {
    pub blend: Option<BlendState>,
    /// For the first targets, in place of `blend`.
    pub own_blends: Vec<Option<BlendState>>,
    pub color_writes: ColorWrites,
    pub depth_compare: CompareFunction,
    pub depth_write: bool,
    pub stencil: StencilState,
    pub depth_bias: DepthBiasState,
}

impl PipelineState {
    pub fn blend_of(&self, target: usize) -> Option<BlendState> {
        self.own_blends.get(target).copied().unwrap_or(self.blend)
    }
}

/// One way to draw in a render pass. What differs from draw to draw is a [`Variant`].
#[derive(Clone)]
pub struct Program {
    pub(crate) name: &'static str,
    pub(crate) stages: Vec<StageRequest>,
    pub(crate) vertices: Vec<(Buffer, VertexLayout)>,
    pub(crate) indices: Option<Buffer>,
    pub(crate) permutations: &'static [&'static str],
    pub(crate) state: PipelineState,
    /// What is set whenever the program is picked.
    pub(crate) stencil_reference: Option<u32>,
    /// The one that is built before any draw asks for it.
    pub(crate) usual_variant: Variant,
}

impl Program {
    /// A program with no shaders yet, which neither blends nor tests depth. Draws pick it by `name`.
    pub fn new(name: &'static str) -> Self {
        let state = PipelineState {
            blend: None,
            own_blends: Vec::new(),
            depth_bias: DepthBiasState::default(),
            color_writes: ColorWrites::ALL,
            depth_compare: CompareFunction::Always,
            depth_write: false,
            stencil: StencilState::default(),
        };
        Self {
            name,
            stages: Vec::new(),
            vertices: Vec::new(),
            indices: None,
            permutations: &[],
            state,
            stencil_reference: None,
            usual_variant: Variant::new(),
        }
    }

    /// A program whose three vertices cover the target and give the fragment shader `@location(0) uv`.
    pub fn fullscreen(name: &'static str, fragment: &Shader) -> Self {
        Self::new(name)
            .vertex(Shader::fullscreen_vertex())
            .fragment(fragment)
    }

    /// The same under another name, for a pass that feeds it from several buffers.
    pub fn named(self, name: &'static str) -> Self {
        Self { name, ..self }
    }

    /// Sets the vertex shader.
    pub fn vertex(self, shader: &Shader) -> Self {
        self.stage(naga::ShaderStage::Vertex, shader)
    }

    /// Sets the fragment shader. A program that only draws depth or stencil needs none.
    pub fn fragment(self, shader: &Shader) -> Self {
        self.stage(naga::ShaderStage::Fragment, shader)
    }

    /// Offers a buffer of attributes. It is read only if the vertex shader takes one of them.
    pub fn vertices(mut self, buffer: Buffer, layout: VertexLayout) -> Self {
        self.vertices.push((buffer, layout));
        self
    }

    /// Sets the buffer of 32-bit indices.
    pub fn indices(mut self, buffer: Buffer) -> Self {
        self.indices = Some(buffer);
        self
    }

    /// Names the shaders' `override …: bool` constants, lowest bit first. Each setting of them is a shader permutation, which a draw picks with [`Variant::permutation`].
    pub fn permutations(mut self, names: &'static [&'static str]) -> Self {
        self.permutations = names;
        self
    }

    /// Another name for [`permutations`](Self::permutations).
    pub fn switches(self, names: &'static [&'static str]) -> Self {
        self.permutations(names)
    }

    /// Sets how every colour target is blended.
    pub fn blend(mut self, blend: Option<BlendState>) -> Self {
        self.state.blend = blend;
        self
    }

    /// Limits the colour channels that are written.
    pub fn color_writes(mut self, mask: ColorWrites) -> Self {
        self.state.color_writes = mask;
        self
    }

    /// Tests depth without writing it. Depth starts as zero, so with a reversed projection nearer is `Greater`.
    pub fn depth_test(mut self, compare: CompareFunction) -> Self {
        self.state.depth_compare = compare;
        self
    }

    /// Tests and writes depth.
    pub fn depth_write(mut self, compare: CompareFunction) -> Self {
        self.state.depth_write = true;
        self.depth_test(compare)
    }

    /// Tests or writes the stencil.
    pub fn stencil(mut self, stencil: StencilState) -> Self {
        self.state.stencil = stencil;
        self
    }

    pub(crate) fn stage(mut self, stage: naga::ShaderStage, shader: &Shader) -> Self {
        self.stages.retain(|request| request.stage != stage);
        self.stages.push(StageRequest {
            stage,
            shader: shader.clone(),
        });
        self
    }
}

/// The part of a pipeline that depends on what is drawn. Each variant is built when a draw first asks for it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Variant {
    pub(crate) cull: Option<Face>,
    pub(crate) front_face: FrontFace,
    pub(crate) topology: PrimitiveTopology,
    pub(crate) permutation: u32,
    /// For a mesh of the host's, the number that the device's context has for the layout of its streams.
    pub(crate) host_layout: Option<u16>,
}

impl Variant {
    /// Triangles whose front is counter-clockwise, none culled, in permutation 0.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets which faces are left out.
    pub fn cull(self, cull: Option<Face>) -> Self {
        Self { cull, ..self }
    }

    /// Sets which winding is the front.
    pub fn front_face(self, front_face: FrontFace) -> Self {
        Self { front_face, ..self }
    }

    /// Sets the kind of primitive.
    pub fn topology(self, topology: PrimitiveTopology) -> Self {
        Self { topology, ..self }
    }

    /// Picks a shader permutation: the [constants](Program::permutations) whose bits are set are true.
    pub fn permutation(self, permutation: u32) -> Self {
        Self {
            permutation,
            ..self
        }
    }

    /// Another name for [`permutation`](Self::permutation).
    pub fn switches(self, switches: u32) -> Self {
        self.permutation(switches)
    }
}
