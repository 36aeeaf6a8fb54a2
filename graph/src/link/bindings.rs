//! Binding by name: finds a source for each resource that a shader uses.

use std::num::NonZeroU64;

use ronder_source::{Code, Diagnostic, suggest};
use wgpu::{BindingType, BufferBindingType, SamplerBindingType};

use super::Linker;
use super::samplers::sampler;
use crate::pass::{Bound, PassSpec, Sampler};
use crate::shader::{
    STANDARD_SHADERS, SampleKind, Stage, Variable, VariableType, scope_of, unscoped,
};
use crate::typed::{Access, BufferSize, LinkedProgram, Shape, Slot, SlotSource};
use crate::value::{Column, Handle};

/// One use of a variable by one stage.
pub(super) struct Usage<'a> {
    pub variable: &'a Variable,
    /// A sampler that blends texels is used on it.
    pub is_filtered: bool,
}

impl Linker<'_> {
    /// Reports each name of the author's that no shader declares. Returns whether there was none.
    pub(super) fn check_bound_names(&mut self, spec: &PassSpec, stages: &[&Stage]) -> bool {
        let variables = || stages.iter().flat_map(|stage| &stage.module.variables);
        let mut is_clean = true;
        for (index, bound) in spec.bound.iter().enumerate() {
            let Some(span) = &bound.span else { continue };
            // A hook's were checked at its own node.
            if scope_of(&bound.name).is_some() {
                continue;
            }
            let error = if spec.bound[..index]
                .iter()
                .any(|earlier| earlier.name == bound.name)
            {
                Diagnostic::error(
                    Code::Duplicate,
                    format!("the variable `{}` is bound twice", bound.name),
                )
                .with_help("give one of them another name, here and in the shader")
            } else if variables().all(|variable| variable.name != *bound.name) {
                let resources = variables()
                    .filter(|variable| !matches!(variable.ty, VariableType::Sampler { .. }));
                let names = resources
                    .map(|variable| variable.name.as_str())
                    .filter(|name| !["params", "frame"].contains(name));
                let shader = stages.last().map_or("the shader".into(), |stage| {
                    format!(
                        "`{}`",
                        stage
                            .span()
                            .file()
                            .path()
                            .file_name()
                            .unwrap_or_default()
                            .display()
                    )
                });
                Diagnostic::error(
                    Code::Binding,
                    format!("{shader} has no variable `{}`", bound.name),
                )
                .with_help(suggest(
                    &bound.name,
                    "shader's textures and buffers",
                    names,
                ))
            } else {
                continue;
            };
            self.report.push(error.at(span));
            is_clean = false;
        }
        is_clean
    }

    pub(super) fn bind_variables(
        &mut self,
        program: &mut LinkedProgram,
        spec: &PassSpec,
        report_lacks: bool,
    ) {
        for stage in program.stages.clone() {
            let visibility = wgpu_naga_bridge::map_naga_stage(stage.entry_point().stage);
            for variable in stage.used_variables() {
                let is_texture = matches!(variable.ty, VariableType::Texture { .. });
                let usage = Usage {
                    variable,
                    is_filtered: is_texture && is_filtered(program, spec, &variable.name),
                };
                let added = match self.slot(&stage, &usage, spec, program, report_lacks) {
                    Ok(Some(slot)) => add_slot(program, Slot { visibility, ..slot }),
                    Ok(None) => Ok(()),
                    Err(error) => Err(error),
                };
                if let Err(error) = added {
                    self.report
                        .push(error.with_note_at(&variable.span, "the shader declares it here"));
                }
            }
        }
    }

    /// `Ok(None)` means that the cause has been reported.
    fn slot(
        &mut self,
        stage: &Stage,
        usage: &Usage,
        spec: &PassSpec,
        program: &mut LinkedProgram,
        report_lacks: bool,
    ) -> Result<Option<Slot>, Diagnostic> {
        let Variable { name, span, .. } = usage.variable;
        let slot = |group, ty, source| {
            Some(Slot {
                name: name.clone(),
                group,
                visibility: wgpu::ShaderStages::NONE,
                ty,
                source,
                span: span.clone(),
            })
        };
        if self.profile.is_opengl() {
            check_for_opengl(stage, usage.variable)?;
        }
        if let Some(bound) = spec.bound.iter().find(|bound| *bound.name == **name) {
            let found = self.resource(usage, bound, stage);
            let Some((ty, handle)) = found.map_err(|error| bound.place(error))? else {
                return Ok(None);
            };
            return Ok(slot(0, ty, SlotSource::Resource(handle)));
        }
        for table in &spec.tables {
            let Shape::Table(columns) = self.graph[table.0].shape else {
                continue;
            };
            let Some(column) = columns.iter().position(|(column, _)| column == name) else {
                continue;
            };
            if !program.tables.contains(&table.0) {
                program.tables.push(table.0);
                self.read(Handle::whole(table.0), Access::Cpu);
            }
            let group = program
                .tables
                .iter()
                .take_while(|&&used| used != table.0)
                .count() as u32
                + 1;
            return Ok(slot(
                group,
                column_type(usage.variable, columns[column].1)?,
                SlotSource::Column(column),
            ));
        }
        match usage.variable.ty {
            VariableType::Uniform { bytes } if ["params", "frame"].contains(&unscoped(name)) => {
                let source =
                    self.packed_uniform(stage, usage.variable, bytes, spec, report_lacks)?;
                Ok(slot(
                    0,
                    buffer_type(BufferBindingType::Uniform, bytes),
                    source,
                ))
            }
            VariableType::Sampler { compares } => {
                if !report_lacks && spec.sampler(name).is_none() {
                    return Ok(None);
                }
                let (ty, sampler) = sampler(spec, name, compares)?;
                Ok(slot(
                    0,
                    BindingType::Sampler(ty),
                    SlotSource::Sampler(sampler),
                ))
            }
            _ if !report_lacks => Ok(None),
            _ => Err(unbound(usage.variable)),
        }
    }

    fn resource(
        &mut self,
        usage: &Usage,
        bound: &Bound,
        stage: &Stage,
    ) -> Result<Option<(BindingType, Handle)>, Diagnostic> {
        let Some(handle) = bound
            .handle
            .or_else(|| self.zero_texture(usage.variable.ty))
        else {
            return Err(Diagnostic::error(
                Code::Unbound,
                format!("`{}` is left unwired", bound.name),
            )
            .with_help("only a sampled texture can be unwired, and then reads as zero"));
        };
        if self.is_unknown(handle) {
            return Ok(None);
        }
        let (ty, handle, access) = match self.graph[handle.value].shape {
            Shape::Buffer(size) => self.buffer_binding(usage.variable, handle, size)?,
            _ => self.texture_binding(usage, handle)?,
        };
        let shader_writes = match ty {
            BindingType::Buffer { ty, .. } => ty == BufferBindingType::Storage { read_only: false },
            BindingType::StorageTexture { access, .. } => {
                access != wgpu::StorageTextureAccess::ReadOnly
            }
            _ => false,
        };
        let error = |message: &str, help: &str| {
            Err(
                Diagnostic::error(Code::Binding, format!("`{}` {message}", bound.name))
                    .with_help(help),
            )
        };
        match (bound.is_written, shader_writes) {
            (false, true) => error(
                "is an input, but the shader may write it",
                "values never change: declare it read-only, or make it an output that \
                    starts `from` the input",
            ),
            (true, false) => error(
                "is an output, but the shader cannot write it",
                "declare it as `texture_storage_2d<…, write>` or `var<storage, read_write>`",
            ),
            (true, true) if stage.entry_point().stage == naga::ShaderStage::Vertex => error(
                "is written by a vertex shader",
                "write it from a fragment or compute shader",
            ),
            (is_written, _) => {
                if !is_written {
                    self.read(handle, access);
                }
                Ok(Some((ty, handle)))
            }
        }
    }

    fn buffer_binding(
        &self,
        variable: &Variable,
        handle: Handle,
        size: BufferSize,
    ) -> Result<(BindingType, Handle, Access), Diagnostic> {
        let name = &variable.name;
        let limits = &self.profile.limits;
        let has = Shape::Buffer(size).bytes();
        let (ty, access, needs, bound_bytes, limit) = match variable.ty {
            VariableType::Uniform { bytes } => (
                BufferBindingType::Uniform,
                Access::Uniform,
                bytes,
                bytes,
                limits.max_uniform_buffer_binding_size,
            ),
            VariableType::Storage {
                least_bytes,
                is_writable,
                ..
            } => {
                let ty = BufferBindingType::Storage {
                    read_only: !is_writable,
                };
                (
                    ty,
                    Access::Storage,
                    least_bytes,
                    has,
                    limits.max_storage_buffer_binding_size,
                )
            }
            _ => {
                return Err(Diagnostic::error(
                    Code::Binding,
                    format!("`{name}` is given a buffer, but the shader does not take one"),
                )
                .with_help("wire a texture to it, or declare it as `var<storage>`"));
            }
        };
        if has < needs && !matches!(size, BufferSize::Follows(_)) {
            return Err(Diagnostic::error(
                Code::Binding,
                format!("`{name}` has {has} bytes, but the shader's type needs {needs}"),
            )
            .with_help("make the buffer larger, or the type smaller"));
        }
        self.check_limit(
            format_args!("bytes in the binding `{name}`"),
            bound_bytes,
            limit,
            "split it over several buffers",
        )?;
        Ok((buffer_type(ty, needs), handle, access))
    }
}

/// Whether any stage samples the texture with a sampler that blends texels.
fn is_filtered(program: &LinkedProgram, spec: &PassSpec, name: &str) -> bool {
    let blends = |variable: &Variable| {
        spec.sampler(&variable.name)
            .is_none_or(Sampler::is_filtering)
    };
    for stage in &program.stages {
        for texture in stage.used_variables() {
            if texture.name == name && stage.samplers_of(texture).any(blends) {
                return true;
            }
        }
    }
    false
}

/// What naga translates to GLSL with no complaint, and the driver then refuses or misreads.
fn check_for_opengl(stage: &Stage, variable: &Variable) -> Result<(), Diagnostic> {
    let is_plain = |sampler: &Variable| sampler.ty == VariableType::Sampler { compares: false };
    let (problem, help) = match variable.ty {
        VariableType::Uniform { .. } if stage.module.has_two_row_matrix(variable) => (
            "would misread the matrix of two rows in",
            "pass it as vectors, or as a `mat3x3f`",
        ),
        VariableType::Texture {
            kind: SampleKind::Depth,
            ..
        } if stage.samplers_of(variable).any(is_plain) => (
            "can only compare with the depth texture",
            "declare it as `texture_2d<f32>`, which works on every back end",
        ),
        _ => return Ok(()),
    };
    Err(Diagnostic::error(
        Code::Unsupported,
        format!("OpenGL {problem} `{}`", variable.name),
    )
    .with_help(help))
}

/// Two stages share a slot when they use the same name.
fn add_slot(program: &mut LinkedProgram, slot: Slot) -> Result<(), Diagnostic> {
    let Some(earlier) = program
        .slots
        .iter_mut()
        .find(|earlier| earlier.name == slot.name)
    else {
        program.slots.push(slot);
        return Ok(());
    };
    if earlier.ty != slot.ty || earlier.visibility.contains(slot.visibility) {
        return Err(Diagnostic::error(
            Code::Binding,
            format!("`{}` is declared twice, in different ways", slot.name),
        )
        .with_note_at(&earlier.span, "it is also declared here")
        .with_help("declare it in one file and import it, or rename one of them"));
    }
    earlier.visibility |= slot.visibility;
    Ok(())
}

fn buffer_type(ty: BufferBindingType, bytes: u64) -> BindingType {
    BindingType::Buffer {
        ty,
        has_dynamic_offset: false,
        min_binding_size: NonZeroU64::new(bytes),
    }
}

fn column_type(variable: &Variable, column: Column) -> Result<BindingType, Diagnostic> {
    let view_dimension = if column == Column::Texture3d {
        wgpu::TextureViewDimension::D3
    } else {
        wgpu::TextureViewDimension::D2
    };
    let plain = VariableType::Texture {
        dimension: view_dimension,
        kind: SampleKind::Float,
        is_multisampled: false,
    };
    let expected = match (column, variable.ty) {
        (Column::Texture | Column::Texture3d, ty) if ty == plain => {
            let sample_type = wgpu::TextureSampleType::Float { filterable: true };
            return Ok(BindingType::Texture {
                sample_type,
                view_dimension,
                multisampled: false,
            });
        }
        (Column::Sampler, VariableType::Sampler { compares: false }) => {
            return Ok(BindingType::Sampler(SamplerBindingType::Filtering));
        }
        (Column::Uniform(has), VariableType::Uniform { bytes }) if bytes <= has => {
            return Ok(buffer_type(BufferBindingType::Uniform, bytes));
        }
        (Column::Texture, _) => "a `texture_2d<f32>`".into(),
        (Column::Texture3d, _) => "a `texture_3d<f32>`".into(),
        (Column::Sampler, _) => "a `sampler`".into(),
        (Column::Uniform(has), _) => format!("a `var<uniform>` of at most {has} bytes"),
    };
    Err(Diagnostic::error(
        Code::Binding,
        format!("the node supplies `{}` as {expected}", variable.name),
    )
    .with_help("import the standard declaration, or use another name"))
}

fn unbound(variable: &Variable) -> Diagnostic {
    let name = &variable.name;
    let help = match variable.ty {
        _ if variable.span.file().path().starts_with(STANDARD_SHADERS) => {
            format!(
                "name the node that brings it in `uses`, or add `\"{name}\": \"node.port\"` to `inputs`"
            )
        }
        VariableType::StorageTexture { format, .. } => {
            format!("add `\"{name}\": Texture(format: {format:?})` to `outputs`")
        }
        VariableType::Storage {
            is_writable: true, ..
        } => format!("add `\"{name}\": Buffer(count: …)` to `outputs`"),
        VariableType::Uniform { .. } => {
            format!(
                "call it `params` or `frame`, or add a buffer `\"{name}\": \"node\"` to `inputs`"
            )
        }
        VariableType::Unsupported => "this type of resource cannot be bound".into(),
        _ => format!("add `\"{name}\": \"node\"` to `inputs`"),
    };
    Diagnostic::error(
        Code::Unbound,
        format!("the shader uses `{name}`, but nothing supplies it"),
    )
    .with_help(help)
}
