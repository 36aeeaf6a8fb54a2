//! The fields of every kind that runs an author's shader.

use ronder_source::ron::{Expr, Field};
use ronder_source::{Code, Diagnostic, Diagnostics};

use super::outputs::Written;
use super::{Node, Pass};
use crate::expand::LinkRole;
use crate::pass::{Bindings, Bound, Dispatch, OwnSampler, Param, PassSpec, Sampler};
use crate::shader::{Shader, UniformValue};
use crate::signature::{FieldType, Signature};
use crate::value::TextureDesc;

pub(crate) struct Authored {
    /// With the function that `entry` names picked, if it names one.
    pub shader: Shader,
    /// The entries of `outputs` that have not been declared yet.
    pub(super) outputs: Vec<Field>,
    samplers: Vec<OwnSampler>,
    /// What the wires in `uses` bring.
    used: Bindings,
    storage: Vec<Written>,
}

impl Authored {
    pub const BINDING_FIELDS: &[&str] = &["entry", "inputs", "params", "samplers", "uses"];

    /// `shader` describes that field. The kind adds `outputs` itself.
    pub fn add_fields(signature: Signature, shader: &str) -> Signature {
        Self::add_binding_fields(signature.required_field("shader", FieldType::Path, shader))
    }

    /// For a kind that has added `shader` itself.
    pub fn add_binding_fields(signature: Signature) -> Signature {
        let uses =
            "Wires that bring their own bindings and shader modules, such as a scene or shadows.";
        let signature = signature.optional_field(
            "entry",
            FieldType::Custom("String".into()),
            "Which function to run, where the file has several.",
        );
        Self::add_value_fields(signature).optional_field("uses", FieldType::Uses, uses)
    }

    /// `inputs`, `params` and `samplers`.
    pub fn add_value_fields(signature: Signature) -> Signature {
        let samplers = "Samplers beyond the named ones. Each has any of `filter`, `mip_filter`, `wrap`, \
            `anisotropy` and `compare`.";
        signature
            .optional_field(
                "inputs",
                FieldType::Inputs,
                "What the shader's read-only textures and buffers are.",
            )
            .optional_field(
                "params",
                FieldType::Params,
                "The members of `var<uniform> params`, and `override` constants.",
            )
            .optional_field(
                "samplers",
                FieldType::Custom("{\"var\": (filter, wrap, …)}".into()),
                samplers,
            )
    }

    pub fn read(node: &mut Node) -> Result<Self, Diagnostics> {
        let mut report = Diagnostics::new();
        let used = node.used.clone();
        let shader = report.keep(node.bound_shader_field("shader", &used));
        let mut outputs = Vec::new();
        if let Some(map) = node.get_optional::<Expr>("outputs")? {
            outputs = map.entries(&mut report);
        }
        let samplers = read_samplers(node, &mut report);
        let entry = report.keep(node.get_optional::<String>("entry")).flatten();
        let Some(mut shader) = shader else {
            return Err(report);
        };
        report.into_result()?;
        if let Some(entry) = entry {
            shader = shader.entry_point(&entry);
        }
        Ok(Self {
            shader,
            outputs,
            samplers,
            used,
            storage: Vec::new(),
        })
    }

    /// Declares the rest of `outputs` as storage textures and buffers.
    pub(super) fn declare_storage(
        &mut self,
        node: &mut Node,
        default: TextureDesc,
    ) -> Result<(), Diagnostics> {
        let mut report = Diagnostics::new();
        for entry in std::mem::take(&mut self.outputs) {
            let Some(written) = report.keep(Written::declare(node, &entry, &self.shader, default))
            else {
                continue;
            };
            for (field, given) in [("blend", &written.blend), ("clear", &written.clear)] {
                if let Some(given) = given {
                    let message = format!(
                        "`{}` is no target of a fragment shader, so it can have no `{field}`",
                        entry.name
                    );
                    let error = Diagnostic::error(Code::UnknownField, message).at(&given.span);
                    report.push(error.with_help(format!("remove `{field}`")));
                }
            }
            self.storage.push(written);
        }
        report.into_result().map(drop)
    }

    pub fn bind<'n, 'a, Kind>(&'n mut self, pass: Pass<'n, 'a, Kind>) -> Pass<'n, 'a, Kind> {
        let mut pass = pass.bind_fields().samplers(&self.samplers);
        for written in &mut self.storage {
            pass = pass.write_at(
                &written.name,
                &mut written.handle,
                Some(written.span.clone()),
            );
        }
        // These come last, so that the author's own names win.
        pass.bind_all(&self.used)
    }

    pub(super) fn publish(&self, node: &mut Node) {
        for written in &self.storage {
            written.publish(node);
        }
    }

    /// Runs it as a compute shader, and sets the node's outputs.
    pub fn dispatch(mut self, node: &mut Node, dispatch: Dispatch) -> Result<(), Diagnostics> {
        if self.outputs.is_empty() {
            let error = Diagnostic::error(Code::MissingField, "the node has no outputs");
            let help =
                "add what the shader writes, as in `{\"result\": Texture(format: Rgba16Float)}`";
            return Err(error.at(node.span("outputs")).with_help(help).into());
        }
        let default = TextureDesc::new(wgpu::TextureFormat::Rgba16Float, node.frame_size());
        self.declare_storage(node, default)?;
        let shader = self.shader.clone();
        self.bind(node.compute("")).dispatch(&shader, dispatch);
        self.publish(node);
        Ok(())
    }
}

pub(super) fn read_samplers(node: &Node, report: &mut Diagnostics) -> Vec<OwnSampler> {
    let mut samplers = Vec::new();
    let Some(map) = report.keep(node.get_optional::<Expr>("samplers")).flatten() else {
        return samplers;
    };
    for entry in map.entries(report) {
        if let Some(sampler) = report.keep(Sampler::read(&entry.value)) {
            samplers.push(OwnSampler {
                name: entry.name,
                sampler,
                span: entry.name_span,
            });
        }
    }
    samplers
}

impl Node<'_> {
    /// Adds all that the author gave in the node's `Inputs` and `Params` fields.
    pub(super) fn add_given_bindings(&mut self, spec: &mut PassSpec) {
        for (link, input) in self.flat.links.iter().zip(&self.inputs) {
            if let LinkRole::Variable { name, name_span } = &link.role {
                spec.bound.push(Bound {
                    name: name.clone(),
                    handle: input.handle(),
                    is_written: false,
                    span: Some(name_span.clone()),
                });
            }
        }
        for map in self.flat.shader_params() {
            for entry in map.value.entries(&mut self.report) {
                let read = self.report.keep(entry.value.read());
                let mut value = read.unwrap_or(UniformValue::BROKEN);
                if let Some(formula) = map.formula.entry(&entry.name) {
                    value = value.following(formula);
                }
                spec.params.push(Param {
                    name: entry.name,
                    value,
                    span: Some(entry.name_span),
                });
            }
        }
    }
}
