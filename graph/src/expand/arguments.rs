//! A node's fields: values have their `"$name"` replaced and are checked, and wires become links.

use std::sync::Arc;

use ronder_source::ron::{Expr, ExprKind, Field, Fields};
use ronder_source::{Code, Diagnostic, Diagnostics, Span};

use super::values::{check_whole, substitute};
use super::{Argument, Expander, FieldValue, Link, LinkRole, Scope, Wire, WireId};
use crate::field_check::{FieldCheck, Rule};
use crate::formula::Formula;
use crate::signature::{Fallback, FieldSpec, FieldType, PortSpec, like_arguments};

/// What a node was given for the fields of its kind.
#[derive(Default)]
pub(super) struct Given {
    /// The values among them. One that is a mistake is left out.
    pub arguments: Vec<FieldValue>,
    pub links: Vec<Link>,
    /// The ports that an `Outputs` field adds.
    pub extra_ports: Vec<Extra>,
    /// The fields that the author gave.
    pub written: Vec<Arc<str>>,
    pub is_broken: bool,
}

pub(super) struct Extra {
    port: PortSpec,
    span: Span,
}

impl Given {
    /// Those of the kind that this node has, and then those that its `outputs` add.
    pub fn ports(&self, of_kind: &Arc<[PortSpec]>, report: &mut Diagnostics) -> Arc<[PortSpec]> {
        let is_written = |field: &&str| self.written.iter().any(|written| **written == **field);
        let mut ports = of_kind.to_vec();
        ports.retain(|port| port.only_with.is_empty() || port.only_with.iter().any(is_written));
        for Extra { port, span } in &self.extra_ports {
            if of_kind.iter().all(|own| own.name != port.name) {
                ports.push(port.clone());
            } else if port.name != of_kind[0].name || port.ty != of_kind[0].ty {
                let message = format!("this kind has a port `{}` of its own", port.name);
                let help = "give the output another name, here and in the shader";
                report.push(
                    Diagnostic::error(Code::Duplicate, message)
                        .at(span)
                        .with_help(help),
                );
            }
        }
        ports.into()
    }
}

/// The inputs that a loop feeds.
pub(super) struct Carried {
    pub inputs: Vec<CarriedInput>,
    /// The node's wired inputs, for the message if one of those is not among them. `None` if the node is a mistake.
    pub wired_inputs: Option<Vec<Arc<str>>>,
}

pub(super) struct CarriedInput {
    pub name: Arc<str>,
    pub span: Span,
    /// The output that it gets. With `None`, that is the first.
    pub port: Option<Arc<str>>,
    pub port_span: Span,
    /// The wire that the author gave, once it is found.
    pub original: Option<WireId>,
    /// What this round gets in its place. `None` in the first round.
    pub handed: Option<WireId>,
}

impl CarriedInput {
    pub fn new(name: Arc<str>, span: Span) -> Self {
        Self {
            name,
            port: None,
            port_span: span.clone(),
            span,
            original: None,
            handed: None,
        }
    }
}

impl Expander<'_> {
    pub(super) fn read_fields(
        &mut self,
        scope: &mut Scope,
        node: &Expr,
        specs: &[FieldSpec],
        carried: Option<&mut Carried>,
    ) -> Given {
        let fields = Fields::new(node, specs, &mut scope.report);
        let mut given = Given::default();
        for spec in specs {
            let written = if spec.is_required() {
                fields.require_expr(&spec.name, &mut scope.report)
            } else {
                fields.expr(&spec.name)
            };
            let argument = match (written, &spec.fallback) {
                (Some(expr), _) => self.read_field(scope, spec, expr, &mut given),
                (None, Fallback::Value(_) | Fallback::Absent) => None,
                (None, fallback) => {
                    if let Fallback::Broken(mistake) = fallback {
                        scope.report.push(mistake.clone());
                    }
                    given.is_broken = true;
                    None
                }
            };
            if written.is_some() {
                given.written.push(spec.name.clone());
            }
            if let Some(argument) = argument {
                given.arguments.push(FieldValue {
                    name: spec.name.clone(),
                    argument,
                });
            }
        }
        // A misspelt field leaves the node without what its author meant it to have.
        given.is_broken |= fields.has_strays();
        let mentions = std::mem::take(&mut scope.carried_mentions);
        let handed = carried.map(|carried| {
            self.add_unwritten_carries(carried, specs, &mut given);
            feed(carried, &mut given)
        });
        for (wire, span) in mentions {
            match handed {
                Some(Some(handed)) => self.graph.wires[wire.0] = Wire::Named(span, handed),
                Some(None) => {}
                None => {
                    let message =
                        "`Carried` is what a round is handed, and this node is in no loop";
                    let help = "name a node in quotes, or put this one in a `Repeat`";
                    scope.report.push(
                        Diagnostic::error(Code::BadValue, message)
                            .at(&span)
                            .with_help(help),
                    );
                }
            }
        }
        given
    }

    /// A loop can carry an output, or an optional input, that its author has not wired. It then starts as zero.
    fn add_unwritten_carries(
        &mut self,
        carried: &mut Carried,
        specs: &[FieldSpec],
        given: &mut Given,
    ) {
        for input in &mut carried.inputs {
            let name = &input.name;
            if given.links.iter().any(|link| link.role.name() == *name) {
                continue;
            }
            let output = given
                .extra_ports
                .iter()
                .find(|extra| extra.port.name == *name);
            let field = specs
                .iter()
                .find(|spec| spec.name == *name && !spec.is_required());
            let (role, ty) = match (output, field.map(|field| &field.ty)) {
                (Some(output), _) => {
                    input.port.get_or_insert_with(|| name.clone());
                    (LinkRole::From(name.clone()), output.port.ty.clone())
                }
                (None, Some(FieldType::Input(ty))) => (LinkRole::Field(name.clone()), ty.clone()),
                _ => continue,
            };
            given.links.push(Link {
                role,
                wire: self.add_wire(Wire::Unwired(input.span.clone())),
                span: input.span.clone(),
                ty: Some(ty),
                is_optional: true,
            });
        }
    }

    fn read_field(
        &mut self,
        scope: &mut Scope,
        spec: &FieldSpec,
        expr: &Expr,
        given: &mut Given,
    ) -> Option<Argument> {
        let errors_before = scope.report.error_count();
        match &spec.ty {
            FieldType::Input(ty) => {
                given.links.push(self.link(
                    scope,
                    LinkRole::Field(spec.name.clone()),
                    expr,
                    Some(ty),
                    !spec.is_required(),
                ));
                return None;
            }
            FieldType::Inputs => {
                for Field {
                    name,
                    name_span,
                    value,
                } in expr.entries(&mut scope.report)
                {
                    given.links.push(self.link(
                        scope,
                        LinkRole::Variable { name, name_span },
                        &value,
                        None,
                        true,
                    ));
                }
                given.is_broken |= scope.report.error_count() > errors_before;
                return None;
            }
            FieldType::Uses => {
                let wires = scope.report.keep(expr.list());
                for wire in wires.unwrap_or_default() {
                    given
                        .links
                        .push(self.link(scope, LinkRole::Used, wire, None, true));
                }
                given.is_broken |= wires.is_none();
                return None;
            }
            FieldType::Outputs => self.read_outputs(scope, expr, given),
            FieldType::Size => self.link_size(scope, expr, given),
            FieldType::Dispatch if expr.name() == Some("Indirect") => {
                if let Ok([wire]) = expr.arguments("") {
                    let role = LinkRole::Nested("dispatch");
                    given
                        .links
                        .push(self.link(scope, role, wire, Some(&"Buffer".into()), false));
                }
            }
            FieldType::Stencil => {
                if let ExprKind::Record(_, fields) = &expr.kind
                    && let Some(from) = fields.iter().find(|field| &*field.name == "from")
                {
                    let role = LinkRole::Field(spec.name.clone());
                    given.links.push(self.link(
                        scope,
                        role,
                        &from.value,
                        Some(&"Texture".into()),
                        true,
                    ));
                }
            }
            _ => {}
        }
        let argument = substitute(scope, expr);
        if let Some(argument) = &argument
            && let Err(error) = check_argument(scope, spec, expr, &argument.value)
        {
            scope.report.push(error);
            given.is_broken = true;
            return None;
        }
        if let Some(argument) = &argument {
            self.note_check(spec, &argument.formula, expr);
        }
        given.is_broken |= argument.is_none() || scope.report.error_count() > errors_before;
        argument
    }

    fn note_check(&mut self, spec: &FieldSpec, formula: &Formula, written: &Expr) {
        if formula.is_fixed() || !spec.ty.is_plain() {
            return;
        }
        // Each round of a `Repeat` passes the same parameter to the same field.
        if let Formula::Param(id) = formula
            && !self.checked.insert((written.span.clone(), *id))
        {
            return;
        }
        self.graph.checks.push(FieldCheck {
            rule: Rule::Spec(Arc::new(spec.clone())),
            formula: formula.clone(),
            written_at: written.span.clone(),
        });
    }

    fn read_outputs(&mut self, scope: &mut Scope, map: &Expr, given: &mut Given) {
        for entry in map.entries(&mut scope.report) {
            let ty = scope
                .report
                .keep(entry.value.choose(&["Texture", "Buffer"]));
            given.is_broken |= ty.is_none();
            let ty: Arc<str> = ty.unwrap_or("Texture").into();
            if let ExprKind::Record(_, fields) = &entry.value.kind {
                for field in fields.iter() {
                    match &*field.name {
                        "size" => self.link_size(scope, &field.value, given),
                        "from" => {
                            let role = LinkRole::From(entry.name.clone());
                            given
                                .links
                                .push(self.link(scope, role, &field.value, Some(&ty), true));
                        }
                        _ => {}
                    }
                }
            }
            given.extra_ports.push(Extra {
                port: PortSpec::new(entry.name, ty, String::new()),
                span: entry.name_span,
            });
        }
    }

    fn link_size(&mut self, scope: &mut Scope, size: &Expr, given: &mut Given) {
        if size.name() == Some("Like")
            && let Ok((other, _)) = like_arguments(size)
        {
            given.links.push(self.link(
                scope,
                LinkRole::Nested("size"),
                other,
                Some(&"Texture".into()),
                false,
            ));
        }
    }

    fn link(
        &mut self,
        scope: &mut Scope,
        role: LinkRole,
        expr: &Expr,
        ty: Option<&Arc<str>>,
        is_optional: bool,
    ) -> Link {
        Link {
            role,
            wire: self.wire(scope, expr),
            span: expr.span.clone(),
            ty: ty.cloned(),
            is_optional,
        }
    }
}

/// Holds a value to its field's type and range. `written` is the value as the node gives it.
fn check_argument(
    scope: &Scope,
    spec: &FieldSpec,
    written: &Expr,
    value: &Expr,
) -> Result<(), Diagnostic> {
    let Err(error) = spec.check(value) else {
        return Ok(());
    };
    if value.span != written.span {
        return Err(error
            .at(&written.span)
            .with_note_at(&value.span, "the value comes from here"));
    }
    if let FieldType::Int(_) = spec.ty {
        check_whole(written, value)?;
    }
    match written.text() {
        Ok(name) if scope.has_value(name) => {
            Err(error.with_help(format!("for the parameter, write \"${name}\"")))
        }
        _ => Err(error),
    }
}

/// Wires what the round is handed, and returns that of the first carried input.
fn feed(carried: &mut Carried, given: &mut Given) -> Option<WireId> {
    let names = given.links.iter().map(|link| link.role.name());
    carried.wired_inputs = if given.is_broken {
        None
    } else {
        Some(names.collect())
    };
    for input in &mut carried.inputs {
        let is_input = |link: &&mut Link| link.role.name() == input.name;
        if let Some(link) = given.links.iter_mut().find(is_input) {
            input.original = Some(link.wire);
            link.wire = input.handed.unwrap_or(link.wire);
        }
    }
    let first = &carried.inputs[0];
    first.handed.or(first.original)
}
