//! The flat graph: only nodes written in Rust, with plain values. Imports, selects and repeats have become wires.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use ronder_source::Span;
use ronder_source::ron::{Expr, ExprKind};

use super::Via;
use crate::catalog::RustKind;
use crate::document::Document;
use crate::expression::Type;
use crate::field_check::FieldCheck;
use crate::formula::{Formula, ParamId};
use crate::signature::{FieldType, PortSpec};

#[derive(Default)]
pub(crate) struct FlatGraph {
    pub nodes: Vec<FlatNode>,
    pub wires: Vec<Wire>,
    /// The ports of every node, select, repeat and import, by its whole name such as `bloom/blur#2`.
    pub names: HashMap<Arc<str>, Ports>,
    pub outputs: Vec<FlatOutput>,
    /// The rounds of each `Accumulate`.
    pub accumulations: Vec<u32>,
    /// The value of each parameter of the top file.
    pub params: Vec<Option<Expr>>,
    /// The parameters that decide a `Select` or a `Repeat`.
    pub deciding_params: BTreeSet<ParamId>,
    /// Each field that follows a parameter, once.
    pub checks: Vec<FieldCheck>,
    /// The wires that name a node with no ports. Nearly always, that node is a mistake that has been reported.
    pub dead_ends: Vec<Span>,
    /// Every file that was used, once.
    pub documents: Vec<Arc<Document>>,
}

/// An output of the top file.
pub(crate) struct FlatOutput {
    pub name: Arc<str>,
    pub span: Span,
    pub wire: WireId,
}

pub(crate) type Ports = Arc<[(Arc<str>, WireId)]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct WireId(pub usize);

pub(crate) enum Wire {
    Port {
        node: usize,
        port: usize,
    },
    Host {
        name: Arc<str>,
        ty: Arc<str>,
    },
    /// A name as the author wrote it, and the wire that it stands for.
    Named(Span, WireId),
    Previous(Box<Previous>),
    Select(Box<Select>),
    /// A wire that enters an imported file, where its type is checked.
    Entering(Box<Link>),
    /// Nothing. The span is the `None` or the input that allows it.
    Unwired(Span),
    /// A mistake that has been reported.
    Broken,
}

/// A value of the frame before.
pub(crate) struct Previous {
    pub span: Span,
    pub of: WireId,
    pub start: Option<Start>,
    /// The history begins again while this is true.
    pub reset: Option<Formula>,
    /// With one, the value is that of its round before.
    pub accumulation: Option<AccumulationId>,
}

/// The place of an `Accumulate` among those of the graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct AccumulationId(pub usize);

/// What a history holds when it begins.
#[derive(Clone)]
pub(crate) struct Start {
    pub wire: WireId,
    pub span: Span,
}

pub(crate) struct Select {
    pub chosen: WireId,
    pub cases: Vec<Case>,
    /// The top file's parameter that decides, if one does.
    pub root_param: Option<Arc<str>>,
}

pub(crate) struct Case {
    pub value: String,
    pub span: Span,
    pub wire: WireId,
}

/// The end of a wire at a node.
#[derive(Clone)]
pub(crate) struct Link {
    pub role: LinkRole,
    pub wire: WireId,
    pub span: Span,
    /// `None` takes a texture or a buffer.
    pub ty: Option<Arc<str>>,
    pub is_optional: bool,
}

impl Link {
    pub fn is_for(&self, field: &str) -> bool {
        matches!(&self.role, LinkRole::Field(name) if &**name == field)
    }
}

#[derive(Clone)]
pub(crate) enum LinkRole {
    Field(Arc<str>),
    /// An entry of an `Inputs` field.
    Variable {
        name: Arc<str>,
        name_span: Span,
    },
    /// A wire inside another value, as in `Like("node")`. The node finds it by its span.
    Nested(&'static str),
    /// The `from` of an entry of `outputs`.
    From(Arc<str>),
    /// An entry of `uses`, whose type only the node can judge.
    Used,
}

impl LinkRole {
    pub fn name(&self) -> Arc<str> {
        match self {
            Self::Field(name) | Self::From(name) | Self::Variable { name, .. } => name.clone(),
            Self::Nested(name) => (*name).into(),
            Self::Used => "uses".into(),
        }
    }
}

pub(crate) struct FlatNode {
    pub name: Arc<str>,
    pub kind: Arc<RustKind>,
    /// The kind's name in the file.
    pub span: Span,
    pub via: Via,
    /// The values that the author gave.
    pub arguments: Vec<FieldValue>,
    /// Those of its kind, which all its nodes share.
    pub defaults: Arc<[FieldValue]>,
    pub links: Vec<Link>,
    pub ports: Arc<[PortSpec]>,

    /// The fields that the author gave.
    pub written: Vec<Arc<str>>,
    /// That of the innermost `Repeat` with an index around it, or else 0.
    pub round: u32,
    /// The `Accumulate` that it is in.
    pub accumulation: Option<AccumulationId>,
    /// A field is a mistake, so the node cannot be declared.
    pub is_broken: bool,
}

pub(crate) struct FieldValue {
    pub name: Arc<str>,

    pub argument: Argument,
}

impl FlatGraph {
    /// The name of the top file's parameter that a value is, if it is exactly one.
    pub fn root_param(&self, formula: &Formula) -> Option<Arc<str>> {
        let Formula::Param(id) = formula else {
            return None;
        };
        Some(self.documents[0].params().nth(id.0)?.name.clone())
    }
}

impl FlatNode {
    pub fn argument(&self, field: &str) -> Option<&Argument> {
        let mut values = self.arguments.iter().chain(self.defaults.iter());
        Some(&values.find(|value| &*value.name == field)?.argument)
    }

    /// Whether the author gives the field.
    pub fn is_written(&self, field: &str) -> bool {
        self.written.iter().any(|written| &**written == field)
    }

    pub fn shader_params(&self) -> impl Iterator<Item = &Argument> {
        let fields = &self.kind.signature.fields;
        let params = fields.iter().filter(|spec| spec.ty == FieldType::Params);
        params.filter_map(|spec| self.argument(&spec.name))
    }
}

#[derive(Clone)]
pub(crate) struct Argument {
    pub value: Expr,
    pub formula: Formula,
    /// What it is in an expression, if it can stand in one.
    pub ty: Option<Type>,
    pub bulk: Bulk,
    /// Where the node gives it. The value's own span is elsewhere when it came through a parameter.
    pub written_at: Option<Span>,
}

/// How large a value would be if every name in it were written out.
#[derive(Clone, Copy)]
pub(crate) struct Bulk {
    pub bytes: usize,
    pub depth: usize,
}

impl Bulk {
    pub fn enclose(&mut self, part: Self) {
        self.bytes = self.bytes.saturating_add(part.bytes);
        self.depth = self.depth.max(part.depth + 1);
    }
}

impl Argument {
    pub fn fixed(value: Expr) -> Self {
        Self {
            formula: Formula::Fixed(value.clone()),
            ty: literal_type(&value),
            bulk: Bulk {
                bytes: value.span.text().len(),
                depth: 0,
            },
            value,
            written_at: None,
        }
    }

    pub fn whole_number(number: i64, span: &Span) -> Self {
        Self::fixed(Expr {
            kind: ExprKind::Int(number),
            span: span.clone(),
        })
    }
}

fn literal_type(value: &Expr) -> Option<Type> {
    let is_number = |part: &Expr| matches!(part.kind, ExprKind::Int(_) | ExprKind::Float(_));
    match &value.kind {
        ExprKind::Int(_) => Some(Type::Int),
        ExprKind::Float(_) => Some(Type::Float),
        ExprKind::Bool(_) => Some(Type::Bool),
        ExprKind::Name(name) => Some(Type::Choice([name.to_string()].into())),
        ExprKind::Tuple(None, parts)
            if (2..=4).contains(&parts.len()) && parts.iter().all(is_number) =>
        {
            Some(Type::Vector(parts.len()))
        }
        _ => None,
    }
}
