//! A program that is known to fit its pass: all that is needed to make its wgpu objects.

use std::sync::Arc;

use ronder_source::{Diagnostic, Span};
use wgpu::{BindingType, ShaderStages, TextureFormat};

use super::LiveMember;
use crate::hash::fingerprint;
use crate::pass::{PipelineState, Sampler, Variant};
use crate::shader::{Scalar, Stage};
use crate::value::{Handle, ValueId};

#[derive(Clone)]
pub(crate) struct LinkedProgram {
    pub name: &'static str,
    /// Equal for programs whose pipelines are interchangeable.
    pub key: u64,
    /// No mistake was found in it.
    pub is_sound: bool,
    pub stages: Vec<Stage>,
    pub slots: Vec<Slot>,
    /// The table of each bind group after the first.
    pub tables: Vec<ValueId>,
    pub vertices: Vec<VertexBuffer>,
    pub indices: Option<ValueId>,
    pub constants: Vec<(String, f64)>,
    pub permutations: &'static [&'static str],
    pub state: PipelineState,
    pub stencil_reference: Option<u32>,
    pub usual_variant: Variant,
    pub targets: Targets,
}

#[derive(Clone, Default, Hash)]
pub(crate) struct Targets {
    pub colors: Vec<TextureFormat>,
    pub depth: Option<TextureFormat>,
    pub samples: u32,
}

#[derive(Clone)]
pub(crate) struct VertexBuffer {
    pub value: ValueId,
    pub stride: u64,
    pub step: wgpu::VertexStepMode,
    pub attributes: Vec<wgpu::VertexAttribute>,
    /// For each attribute.
    pub names: Vec<&'static str>,
}

impl VertexBuffer {
    pub fn is_per_instance(&self) -> bool {
        self.step == wgpu::VertexStepMode::Instance
    }
}

/// One entry of a bind group. Its binding number is its place in the program's list.
#[derive(Clone)]
pub(crate) struct Slot {
    pub name: String,
    pub group: u32,
    pub visibility: ShaderStages,
    pub ty: BindingType,
    pub source: SlotSource,
    /// The shader's declaration.
    pub span: Span,
}

#[derive(Clone)]
pub(crate) enum SlotSource {
    Resource(Handle),
    /// `params` or `frame`: bytes that the compiler has packed, with places to fill in each frame.
    Uniform {
        bytes: Arc<[u8]>,
        clocks: Vec<(Clock, Scalar)>,
        live: Vec<Arc<LiveMember>>,
        /// The shader gets what it would have got in the frame before.
        is_earlier: bool,
    },
    Sampler(Sampler),
    /// A column of the group's table.
    Column(usize),
}

/// A member of `frame` that changes while frames run.
#[derive(Clone, Copy, Debug, Hash)]
pub(crate) enum Clock {
    Time,
    Delta,
    FrameNumber,
    Age,
    Round,
    PointerU,
    PointerV,
    Buttons,
}

impl LinkedProgram {
    pub fn stage(&self, kind: naga::ShaderStage) -> Option<&Stage> {
        self.stages
            .iter()
            .find(|stage| stage.entry_point().stage == kind)
    }

    /// The attributes that advance with each vertex, with their locations.
    pub fn vertex_attributes(&self) -> impl Iterator<Item = (&'static str, u32)> {
        let buffers = self
            .vertices
            .iter()
            .filter(|buffer| !buffer.is_per_instance());
        buffers.flat_map(|buffer| {
            let locations = buffer.attributes.iter().map(|own| own.shader_location);
            buffer.names.iter().copied().zip(locations)
        })
    }

    /// The textures and buffers of the graph that it binds, in the order of its slots.
    pub fn resources(&self) -> impl Iterator<Item = Handle> {
        self.slots.iter().filter_map(|slot| match slot.source {
            SlotSource::Resource(handle) => Some(handle),
            _ => None,
        })
    }

    /// Whether a uniform may have to be written in any frame.
    pub fn has_clocks(&self) -> bool {
        self.slots.iter().any(
            |slot| matches!(&slot.source, SlotSource::Uniform { clocks, is_earlier, .. } if *is_earlier || !clocks.is_empty()),
        )
    }

    /// The bytes of `params`, with zero for each member that follows a parameter of the pipeline.
    pub fn fixed_uniforms(&self) -> Vec<u8> {
        let Some(Slot {
            source: SlotSource::Uniform { bytes, live, .. },
            ..
        }) = self.slots.iter().find(|slot| slot.name == "params")
        else {
            return Vec::new();
        };
        let mut fixed = bytes.to_vec();
        for scalar in live.iter().flat_map(|member| &member.scalars) {
            scalar.write(0.0, &mut fixed);
        }
        fixed
    }

    /// One stage as a module of its own, in one permutation.
    pub fn specialize(
        &self,
        stage: &Stage,
        permutation: u32,
    ) -> Result<(naga::Module, naga::valid::ModuleInfo), Diagnostic> {
        let mut constants = Vec::new();
        for (bit, &name) in self.permutations.iter().enumerate() {
            constants.push((name.to_owned(), f64::from(permutation >> bit & 1)));
        }
        constants.extend(self.constants.iter().cloned());
        stage.specialize(&constants, |name| {
            let index = self.slots.iter().position(|slot| slot.name == name)?;
            Some(naga::ResourceBinding {
                group: self.slots[index].group,
                binding: index as u32,
            })
        })
    }

    pub fn compute_key(&self) -> u64 {
        let stages: Vec<_> = self
            .stages
            .iter()
            .map(|stage| (stage.module.hash, &stage.entry_point().name))
            .collect();
        let slots: Vec<_> = self
            .slots
            .iter()
            .map(|slot| (&slot.name, slot.group, slot.visibility, slot.ty))
            .collect();
        let vertices: Vec<_> = self
            .vertices
            .iter()
            .map(|buffer| (buffer.stride, buffer.step, &buffer.attributes))
            .collect();
        let constants: Vec<_> = self
            .constants
            .iter()
            .map(|(name, value)| (name, value.to_bits()))
            .collect();
        // A bind group is reused for as long as its program is, and holds the samplers.
        let samplers: Vec<_> = self
            .slots
            .iter()
            .map(|slot| match slot.source {
                SlotSource::Sampler(sampler) => Some(sampler),
                _ => None,
            })
            .collect();
        fingerprint((
            stages,
            slots,
            samplers,
            vertices,
            constants,
            self.permutations,
            &self.state,
            &self.targets,
        ))
    }
}
