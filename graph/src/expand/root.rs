//! The top file's fields, which come from the host and not from a node.

use std::path::Path;

use ronder_source::{Cause, Code, Diagnostic, Diagnostics, suggest};

use super::arguments::Given;
use super::{Argument, Expander, FieldValue, Link, LinkRole, Wire};
use crate::Options;
use crate::document::Document;
use crate::formula::{Formula, ParamId};
use crate::options::InputDesc;
use crate::signature::{FieldSpec, FieldType};

impl Expander<'_> {
    pub(super) fn root_fields(
        &mut self,
        document: &Document,
        options: &Options,
        report: &mut Diagnostics,
    ) -> Given {
        let mut given = Given::default();
        for (field, span) in document.fields.iter().zip(&document.field_spans) {
            if let FieldType::Input(ty) = &field.ty {
                if let Some(&desc) = options.inputs.get(&*field.name) {
                    let checked = check_description(&field.name, ty, desc);
                    report.keep(checked.map_err(|error| error.at(span)));
                }
                if field.is_required() || options.inputs.contains_key(&*field.name) {
                    let wire = self.add_wire(Wire::Host {
                        name: field.name.clone(),
                        ty: ty.clone(),
                    });
                    let role = LinkRole::Field(field.name.clone());
                    let is_optional = !field.is_required();
                    given.links.push(Link {
                        role,
                        wire,
                        span: span.clone(),
                        ty: Some(ty.clone()),
                        is_optional,
                    });
                }

                continue;
            }
            let value = match options.params.get(&*field.name) {
                Some(text) => report.keep(field.read_setting(text)),
                None => field.default().cloned(),
            };
            let formula = Formula::Param(ParamId(self.graph.params.len()));
            self.graph.params.push(value.clone());
            given.written.push(field.name.clone());
            if let Some(value) = value {
                let argument = Argument {
                    formula,
                    ..Argument::fixed(value)
                };
                given.arguments.push(FieldValue {
                    name: field.name.clone(),
                    argument,
                });
            }
        }

        for name in options.params.keys() {
            if document.params().all(|param| *param.name != **name) {
                report.push(unknown_param(document.path(), name, document.params()));
            }
        }
        let inputs: Vec<_> = given.links.iter().map(|link| link.role.name()).collect();
        for name in options.inputs.keys() {
            if inputs.iter().all(|input| **input != **name) {
                let message =
                    format!("the host describes `{name}`, but the pipeline has no such input");
                report.push(
                    Diagnostic::error(Code::Api, message)
                        .in_file(document.path())
                        .with_help(suggest(name, "inputs", &inputs))
                        .with_cause(Cause::MissingInput { name: name.clone() }),
                );
            }
        }
        given
    }
}

fn check_description(name: &str, ty: &str, desc: InputDesc) -> Result<(), Diagnostic> {
    let (message, help) = match desc {
        _ if desc.ty() != ty => (
            format!(
                "the host describes `{name}` as a `{}`, but it is a `{ty}`",
                desc.ty()
            ),
            "use `Options::input` for a texture, and `Options::input_buffer` for a buffer",
        ),
        InputDesc::Buffer { bytes } if bytes == 0 || !bytes.is_multiple_of(4) => (
            format!("the host describes `{name}` as a buffer of {bytes} bytes"),
            "make it a multiple of four bytes, and not empty",
        ),
        _ => return Ok(()),
    };
    Err(Diagnostic::error(Code::Api, message).with_help(help))
}

pub(crate) fn unknown_param<'a>(
    file: &Path,
    name: &str,
    known: impl Iterator<Item = &'a FieldSpec>,
) -> Diagnostic {
    let message = format!("cannot set `{name}`: the pipeline has no such parameter");
    Diagnostic::error(Code::UnknownParam, message)
        .in_file(file)
        .with_help(suggest(name, "parameters", known))
}
