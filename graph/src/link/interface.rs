//! From vertex buffers to the vertex shader, and from there to the fragment shader.

use std::sync::Arc;

use ronder_source::{Code, Diagnostic, suggest};

use super::Linker;
use crate::pass::Program;
use crate::shader::{Location, SampleKind, Shader, Stage};
use crate::typed::{Access, LinkedProgram, VertexBuffer};

impl Linker<'_> {
    /// Returns whether the fragment shader gets all that it takes.
    pub(super) fn connect_stages(&mut self, linked: &mut LinkedProgram, program: &Program) -> bool {
        let fragment = linked.stage(naga::ShaderStage::Fragment).cloned();
        let Some(vertex) = linked.stage(naga::ShaderStage::Vertex).cloned() else {
            self.report.push(
                Diagnostic::error(Code::Api, "a program has no vertex shader")
                    .with_help("give it one"),
            );
            return false;
        };
        let at = |stage: &Stage, error: Diagnostic| {
            error.with_note_at(&stage.span(), "the shader's function is here")
        };
        match self.vertex_buffers(&vertex, program) {
            Ok(buffers) => linked.vertices = buffers,
            Err(error) => self.report.push(at(&vertex, error)),
        }
        let outputs = vertex.outputs();
        let highest = outputs
            .iter()
            .map(|output| u64::from(output.index) + 1)
            .max()
            .unwrap_or(0);
        let checked = self.check_limit(
            "locations between stages",
            highest,
            self.profile.limits.max_inter_stage_shader_variables,
            "number them from 0, and pack them",
        );
        self.report
            .keep(checked.map_err(|error| at(&vertex, error)));
        let Some(fragment) = fragment else {
            return true;
        };
        for input in fragment.inputs() {
            let Err(mut error) = check_varying(&input, &outputs) else {
                continue;
            };
            if Arc::ptr_eq(&vertex.module, &Shader::fullscreen_vertex().module) {
                error = error.with_note("a shader for meshes belongs in a `Draw` node");
            }
            self.report.push(at(&fragment, error));
            return false;
        }
        true
    }

    fn vertex_buffers(
        &mut self,
        vertex: &Stage,
        program: &Program,
    ) -> Result<Vec<VertexBuffer>, Diagnostic> {
        let offered = || {
            program
                .vertices
                .iter()
                .flat_map(|(_, layout)| layout.attributes)
        };
        let inputs = vertex.inputs();
        for input in &inputs {
            let error = |message: String, help: String| {
                Err(Diagnostic::error(Code::Target, message).with_help(help))
            };
            match offered()
                .find(|(name, _)| *name == input.name)
                .map(|&(_, format)| attribute_kind(format))
            {
                None => {
                    let help = match offered().next() {
                        Some(_) => {
                            suggest(&input.name, "attributes", offered().map(|(name, _)| name))
                        }
                        None => {
                            "read a buffer of `inputs` at `@builtin(vertex_index)` instead".into()
                        }
                    };
                    return error(
                        format!("there is no vertex attribute `{}`", input.name),
                        help,
                    );
                }
                Some(kind) if kind != input.kind() => {
                    let message = format!(
                        "the vertex attribute `{}` is not `{}`",
                        input.name,
                        input.wgsl()
                    );
                    return error(message, format!("declare it with `{}`", kind.wgsl()));
                }
                Some(_) => {}
            }
            let limit = self.profile.limits.max_vertex_attributes;
            self.check_limit(
                "vertex attribute locations",
                u64::from(input.index) + 1,
                limit,
                "number them from 0",
            )?;
        }

        let mut buffers = Vec::new();
        for (buffer, layout) in &program.vertices {
            let mut offset = 0;
            let mut attributes = Vec::new();
            let mut names = Vec::new();
            for &(name, format) in layout.attributes {
                let takers = inputs.iter().filter(|input| input.name == name);
                attributes.extend(takers.map(|input| wgpu::VertexAttribute {
                    format,
                    offset,
                    shader_location: input.index,
                }));
                names.resize(attributes.len(), name);
                offset += format.size();
            }
            if !attributes.is_empty() {
                self.read(buffer.0, Access::Vertex);
                buffers.push(VertexBuffer {
                    value: buffer.0.value,
                    stride: offset,
                    step: layout.step,
                    attributes,
                    names,
                });
            }
        }
        self.check_limit(
            "vertex buffers",
            buffers.len() as u64,
            self.profile.limits.max_vertex_buffers,
            "interleave some",
        )?;
        Ok(buffers)
    }
}

fn attribute_kind(format: wgpu::VertexFormat) -> SampleKind {
    use wgpu::VertexFormat::*;
    match format {
        Uint8 | Uint8x2 | Uint8x4 | Uint16 | Uint16x2 | Uint16x4 | Uint32 | Uint32x2 | Uint32x3
        | Uint32x4 => SampleKind::Uint,
        Sint8 | Sint8x2 | Sint8x4 | Sint16 | Sint16x2 | Sint16x4 | Sint32 | Sint32x2 | Sint32x3
        | Sint32x4 => SampleKind::Sint,
        _ => SampleKind::Float,
    }
}

fn check_varying(input: &Location, outputs: &[Location]) -> Result<(), Diagnostic> {
    let describe = |location: &Location| {
        format!(
            "`@location({}) {}: {}`",
            location.index,
            location.name,
            location.wgsl()
        )
    };
    let namesake = outputs
        .iter()
        .find(|output| output.name == input.name && output.index != input.index);
    let message = match outputs.iter().find(|output| output.index == input.index) {
        _ if let Some(namesake) = namesake => format!(
            "the fragment shader takes {}, but `{}` is at location {}",
            describe(input),
            input.name,
            namesake.index
        ),
        None => format!(
            "the fragment shader takes {}, which the vertex shader does not give",
            describe(input)
        ),
        Some(output) if (output.scalar, output.components) != (input.scalar, input.components) => {
            format!(
                "the fragment shader takes {}, but the vertex shader gives `{}`",
                describe(input),
                output.wgsl()
            )
        }
        Some(output) if output.interpolation != input.interpolation => {
            format!(
                "the two stages give {} different `@interpolate` attributes",
                describe(input)
            )
        }
        Some(_) => return Ok(()),
    };
    let given: Vec<_> = outputs.iter().map(describe).collect();
    let given = if given.is_empty() {
        "only `@builtin(position)`".into()
    } else {
        given.join(", ")
    };
    Err(Diagnostic::error(Code::Target, message)
        .with_help(format!("the vertex shader gives {given}")))
}
