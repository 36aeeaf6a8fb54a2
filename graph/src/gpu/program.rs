//! Shader modules and pipelines, which all plans on a device share.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, Weak};

use ronder_source::Diagnostic;

use super::context::{Context, catch_errors};
use crate::pass::{PipelineState, Variant};
use crate::sync::lock;
use crate::typed::{LinkedProgram, VertexBuffer};

/// By key. A program lives as long as a plan uses it.
#[derive(Default)]
pub(crate) struct ProgramCache(Mutex<HashMap<u64, Weak<GpuProgram>>>);

impl ProgramCache {
    pub fn forget_unused(&self) {
        lock(&self.0).retain(|_, program| program.strong_count() > 0);
    }

    /// Finds the program, or builds it with the pipelines that it is likely to need.
    pub fn get(
        &self,
        context: &Context,
        linked: &LinkedProgram,
        label: &str,
        effort: Effort,
    ) -> Result<Arc<GpuProgram>, Diagnostic> {
        let known = lock(&self.0).get(&linked.key).and_then(Weak::upgrade);
        if let Some(known) = known {
            if linked.permutations.is_empty() {
                known.pipeline(context, linked, linked.usual_variant)?;
            }
            return Ok(known);
        }
        let program = catch_errors(&context.device, || GpuProgram::new(context, linked, label))?;
        let mut variants = self.variants_of_predecessors(label, linked.name);

        if variants.is_empty() && (linked.permutations.is_empty() || effort == Effort::Thorough) {
            variants.push(linked.usual_variant);
        }
        for variant in variants {
            program.pipeline(context, linked, variant)?;
        }
        let program = Arc::new(program);
        lock(&self.0).insert(linked.key, Arc::downgrade(&program));
        Ok(program)
    }

    /// The draws will ask for what they asked of the program that a new one replaces.
    fn variants_of_predecessors(&self, label: &str, name: &str) -> Vec<Variant> {
        let mut variants = Vec::new();
        for other in lock(&self.0).values().filter_map(Weak::upgrade) {
            if other.label == label && other.name == name {
                variants.extend(lock(&other.pipelines).keys());
            }
        }
        variants
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Effort {
    Needed,
    /// Also builds a pipeline for each program whose variants are not known yet.
    Thorough,
}

#[derive(Clone)]
pub(crate) enum Pipeline {
    Render(wgpu::RenderPipeline),
    Compute(wgpu::ComputePipeline),
}

pub(crate) struct GpuProgram {
    label: String,
    name: &'static str,
    pub key: u64,
    pub group_layouts: Vec<wgpu::BindGroupLayout>,
    layout: wgpu::PipelineLayout,
    pipelines: Mutex<HashMap<Variant, Pipeline>>,
    /// Those that a builder was asked for, each with whether it is still at work.
    requested: Mutex<HashMap<Variant, bool>>,
}

impl GpuProgram {
    fn new(context: &Context, linked: &LinkedProgram, label: &str) -> Self {
        let mut group_layouts = Vec::new();
        for group in 0..=linked.tables.len() as u32 {
            let mut entries = Vec::new();
            for (slot, binding) in linked.slots.iter().zip(0..) {
                if slot.group == group {
                    entries.push(wgpu::BindGroupLayoutEntry {
                        binding,
                        visibility: slot.visibility,
                        ty: slot.ty,
                        count: None,
                    });
                }
            }
            let descriptor = wgpu::BindGroupLayoutDescriptor {
                label: Some(label),
                entries: &entries,
            };
            group_layouts.push(context.device.create_bind_group_layout(&descriptor));
        }
        let descriptor = wgpu::PipelineLayoutDescriptor {
            label: Some(label),
            bind_group_layouts: &group_layouts.iter().map(Some).collect::<Vec<_>>(),
            immediate_size: 0,
        };
        let layout = context.device.create_pipeline_layout(&descriptor);
        Self {
            label: label.into(),
            name: linked.name,
            key: linked.key,
            group_layouts,
            layout,
            pipelines: Mutex::default(),
            requested: Mutex::default(),
        }
    }

    pub(super) fn is_built(&self, variant: Variant) -> bool {
        lock(&self.pipelines).contains_key(&variant)
    }

    pub(super) fn was_requested(&self, variant: Variant) -> bool {
        lock(&self.requested).contains_key(&variant)
    }

    pub(super) fn is_building(&self, variant: Variant) -> bool {
        lock(&self.requested).get(&variant) == Some(&true)
    }

    pub(super) fn set_building(&self, variant: Variant, is_building: bool) {
        lock(&self.requested).insert(variant, is_building);
    }

    /// The built variant that is most like one that is not. It is better to lack a feature than to have one too many.
    pub(super) fn nearest_built(&self, wanted: Variant) -> Option<Variant> {
        let difference = |built: &Variant| {
            let extra = built.permutation & !wanted.permutation;
            let missing = wanted.permutation & !built.permutation;
            let shows_other_faces =
                built.cull != wanted.cull || built.front_face != wanted.front_face;
            (
                shows_other_faces,
                extra.count_ones(),
                missing.count_ones(),
                built.permutation,
            )
        };
        let pipelines = lock(&self.pipelines);
        let fitting = pipelines.keys().filter(|built| {
            built.topology == wanted.topology && built.host_layout == wanted.host_layout
        });
        fitting.copied().min_by_key(difference)
    }

    pub fn pipeline(
        &self,
        context: &Context,
        linked: &LinkedProgram,
        variant: Variant,
    ) -> Result<Pipeline, Diagnostic> {
        if let Some(pipeline) = lock(&self.pipelines).get(&variant) {
            return Ok(pipeline.clone());
        }
        let pipeline = catch_errors(&context.device, || self.build(context, linked, variant))??;
        lock(&self.pipelines).insert(variant, pipeline.clone());
        Ok(pipeline)
    }

    fn build(
        &self,
        context: &Context,
        linked: &LinkedProgram,
        variant: Variant,
    ) -> Result<Pipeline, Diagnostic> {
        let label = Some(self.label.as_str());
        let module = |kind| {
            let Some(stage) = linked.stage(kind) else {
                return Ok(None);
            };
            let (module, _) = linked.specialize(stage, variant.permutation)?;
            let source = wgpu::ShaderSource::Naga(Cow::Owned(module));
            let descriptor = wgpu::ShaderModuleDescriptor { label, source };
            Ok::<_, Diagnostic>(Some(context.device.create_shader_module(descriptor)))
        };
        if let Some(module) = module(naga::ShaderStage::Compute)? {
            let descriptor = wgpu::ComputePipelineDescriptor {
                label,
                layout: Some(&self.layout),
                module: &module,
                entry_point: None,
                compilation_options: Default::default(),
                cache: None,
            };
            return Ok(Pipeline::Compute(
                context.create().create_compute_pipeline(&descriptor),
            ));
        }
        let vertex = module(naga::ShaderStage::Vertex)?
            .expect("the linker refuses a program with no vertex shader");
        let fragment = module(naga::ShaderStage::Fragment)?;
        let pipeline = self.render_pipeline(context, linked, variant, &vertex, fragment.as_ref());
        Ok(Pipeline::Render(pipeline))
    }

    fn render_pipeline(
        &self,
        context: &Context,
        linked: &LinkedProgram,
        variant: Variant,
        vertex: &wgpu::ShaderModule,
        fragment: Option<&wgpu::ShaderModule>,
    ) -> wgpu::RenderPipeline {
        let state = &linked.state;
        let vertices = vertex_buffers(context, linked, variant);
        let buffers = vertices.iter().map(|buffer| {
            Some(wgpu::VertexBufferLayout {
                array_stride: buffer.stride,
                step_mode: buffer.step,
                attributes: &buffer.attributes,
            })
        });
        let targets = linked
            .targets
            .colors
            .iter()
            .enumerate()
            .map(|(index, &format)| {
                Some(wgpu::ColorTargetState {
                    format,
                    blend: state.blend_of(index),
                    write_mask: state.color_writes,
                })
            });
        let buffers: Vec<_> = buffers.collect();
        let targets: Vec<_> = targets.collect();
        let is_indexed_strip = variant.topology.is_strip() && linked.indices.is_some();
        let strip_index_format = if is_indexed_strip {
            Some(wgpu::IndexFormat::Uint32)
        } else {
            None
        };
        context
            .create()
            .create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: Some(&self.label),
                layout: Some(&self.layout),
                vertex: wgpu::VertexState {
                    module: vertex,
                    entry_point: None,
                    compilation_options: Default::default(),
                    buffers: &buffers,
                },
                primitive: wgpu::PrimitiveState {
                    topology: variant.topology,
                    strip_index_format,
                    front_face: variant.front_face,
                    cull_mode: variant.cull,
                    ..Default::default()
                },
                depth_stencil: linked
                    .targets
                    .depth
                    .map(|format| depth_stencil(format, state, variant)),
                multisample: wgpu::MultisampleState {
                    count: linked.targets.samples,
                    ..Default::default()
                },
                fragment: fragment.map(|module| wgpu::FragmentState {
                    module,
                    entry_point: None,
                    compilation_options: Default::default(),
                    targets: &targets,
                }),
                multiview_mask: None,
                cache: None,
            })
    }
}

/// For a mesh of the host's, the buffers of instances come first, and then one for each attribute of a vertex.
fn vertex_buffers(
    context: &Context,
    linked: &LinkedProgram,
    variant: Variant,
) -> Vec<VertexBuffer> {
    let mut buffers = linked.vertices.clone();
    let Some(number) = variant.host_layout else {
        return buffers;
    };
    let Some(own) = linked.vertices.iter().find(|own| !own.is_per_instance()) else {
        return buffers;
    };
    buffers.retain(VertexBuffer::is_per_instance);
    let streams = context.host_layout(number);
    for (name, shader_location) in linked.vertex_attributes() {
        if let Some((_, layout)) = streams.iter().find(|(known, _)| *known == name) {
            buffers.push(VertexBuffer {
                stride: layout.stride,
                attributes: vec![wgpu::VertexAttribute {
                    format: layout.format,
                    offset: 0,
                    shader_location,
                }],
                ..own.clone()
            });
        }
    }
    buffers
}

fn depth_stencil(
    format: wgpu::TextureFormat,
    state: &PipelineState,
    variant: Variant,
) -> wgpu::DepthStencilState {
    let mut depth_stencil = wgpu::DepthStencilState {
        format,
        depth_write_enabled: None,
        depth_compare: None,
        stencil: state.stencil.clone(),
        bias: Default::default(),
    };
    if format.has_depth_aspect() {
        depth_stencil.depth_write_enabled = Some(state.depth_write);
        depth_stencil.depth_compare = Some(state.depth_compare);
    }
    // wgpu refuses a bias for points and lines, which a scene may hold among its triangles.
    if variant.topology.is_triangles() {
        depth_stencil.bias = state.depth_bias;
    }
    depth_stencil
}
