//! What a node kind takes and yields.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;

use ronder_source::ron::{self, Expr};
use ronder_source::{Code, Diagnostic, SourceFile};

use crate::value::Port;

/// What a field holds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum FieldType {
    /// A number. An open end of the range is infinite.
    Float(RangeInclusive<f64>),
    /// A whole number.
    Int(RangeInclusive<i64>),
    /// `true` or `false`.
    Bool,
    /// One of these names.
    Choice(Vec<String>),
    /// Three numbers.
    Vec3,
    /// Linear red, green and blue, none below zero.
    Color,
    /// A file, relative to the file that names it.
    Path,
    /// `Scale(s)`, `Fixed(w, h)` or `Like("node")`, for [`Node::size`](crate::node::Node::size).
    Size,
    /// A texture format, for [`Node::format`](crate::node::Node::format).
    Format,
    /// Another node's output of the named [`Port`] type.
    Input(Arc<str>),
    /// `{"var": "node"}`, for [`Pass::bind_fields`](crate::node::Pass::bind_fields).
    Inputs,
    /// `{"member": value}`, for [`Pass::bind_fields`](crate::node::Pass::bind_fields).
    Params,
    /// `{"var": Texture(…)}` or `Buffer(…)`. Each entry becomes an output of the node.
    Outputs,
    /// How many workgroups run: `Over("var")`, `Threads(…)`, `Groups(…)` or `Indirect("node")`.
    Dispatch,
    /// A stencil test, whose `from` is a wire.
    Stencil,
    /// Any RON, which the node reads itself. The text tells authors its form.
    Custom(String),
    /// Two numbers.
    Vec2,
    /// Four numbers.
    Vec4,
    /// Four columns of four numbers, or all sixteen in that order.
    Mat4,
    /// A `Bool` that, once it is set, is true for one frame.
    Trigger,
    /// A list of wires that are [`Usable`](crate::node::Usable).
    Uses,
    /// A string, such as a tag.
    Text,
}

impl FieldType {
    /// A number in a range.
    pub fn float(range: RangeInclusive<f64>) -> Self {
        Self::Float(range)
    }

    /// A whole number in a range.
    pub fn int(range: RangeInclusive<i64>) -> Self {
        Self::Int(range)
    }

    /// One of `names`.
    pub fn choice(names: &[&str]) -> Self {
        Self::Choice(names.iter().map(|&name| name.to_owned()).collect())
    }

    /// How many numbers a vector, a colour or a matrix has.
    pub(crate) fn components(&self) -> Option<usize> {
        match self {
            Self::Vec2 => Some(2),
            Self::Vec3 | Self::Color => Some(3),
            Self::Vec4 => Some(4),
            Self::Mat4 => Some(16),
            _ => None,
        }
    }

    /// Those of a vector, a colour or a matrix.
    pub(crate) fn numbers(&self, value: &Expr) -> Result<Vec<f64>, Diagnostic> {
        Ok(match self {
            Self::Vec2 => value.read::<[f64; 2]>()?.into(),
            Self::Vec4 => value.read::<[f64; 4]>()?.into(),
            Self::Mat4 => match value.read::<[f64; 16]>() {
                Ok(flat) => flat.into(),
                Err(_) => {
                    let columns = value.read::<[[f64; 4]; 4]>();
                    columns
                        .map_err(|_| value.mismatch("16 numbers, or four columns of four"))?
                        .concat()
                }
            },
            _ => value.read::<[f64; 3]>()?.into(),
        })
    }

    /// Whether [`check`](Self::check) can refuse a value.
    pub(crate) fn is_plain(&self) -> bool {
        !matches!(
            self,
            Self::Size
                | Self::Input(_)
                | Self::Inputs
                | Self::Uses
                | Self::Params
                | Self::Outputs
                | Self::Dispatch
                | Self::Stencil
                | Self::Custom(_)
        )
    }

    /// Checks a plain value. Wires, and values that only the node understands, pass.
    pub(crate) fn check(&self, field: &str, value: &Expr) -> Result<(), Diagnostic> {
        let in_range = match self {
            Self::Float(range) => range.contains(&value.read()?),
            Self::Int(range) => range.contains(&value.read()?),
            Self::Color => value
                .read::<[f64; 3]>()?
                .iter()
                .all(|&channel| channel >= 0.0),
            Self::Bool | Self::Trigger => return value.read::<bool>().map(drop),
            Self::Vec2 | Self::Vec3 | Self::Vec4 | Self::Mat4 => {
                return self.numbers(value).map(drop);
            }
            Self::Path => return value.read::<PathBuf>().map(drop),
            Self::Text => return value.text().map(drop),
            Self::Format => return crate::format::read(value).map(drop),
            Self::Choice(names) => {
                let name = value.choose(&names.iter().map(String::as_str).collect::<Vec<_>>())?;
                return match value.kind {
                    ron::ExprKind::Name(_) => Ok(()),
                    _ => Err(value.mismatch(&format!("just `{name}`"))),
                };
            }
            _ => true,
        };
        if in_range {
            return Ok(());
        }
        Err(Diagnostic::error(
            Code::OutOfRange,
            format!("{} is out of range for `{field}`", shown(value)),
        )
        .at(&value.span)
        .with_help(format!(
            "`{field}` takes {}",
            self.range().unwrap_or("no negative numbers".into())
        )))
    }

    fn range(&self) -> Option<String> {
        let (min, max) = match self {
            Self::Float(range) => {
                let written = |bound: f64| match bound.abs() {
                    0.0 | 1e-6..1e12 => bound.to_string(),
                    _ => format!("{bound:e}"),
                };
                let bound = |bound: f64| {
                    if bound.is_finite() {
                        Some(written(bound))
                    } else {
                        None
                    }
                };
                (bound(*range.start()), bound(*range.end()))
            }
            Self::Int(range) => {
                let bound = |bound: &i64| {
                    if ![i64::MIN, i64::MAX].contains(bound) {
                        Some(bound.to_string())
                    } else {
                        None
                    }
                };
                (bound(range.start()), bound(range.end()))
            }
            _ => return None,
        };
        match (min, max) {
            (Some(min), Some(max)) => Some(format!("{min} to {max}")),
            (Some(min), None) => Some(format!("{min} or more")),
            (None, Some(max)) => Some(format!("{max} or less")),
            (None, None) => None,
        }
    }
}

impl std::fmt::Display for FieldType {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Float(_) => f.write_str("Float"),
            Self::Int(_) => f.write_str("Int"),
            Self::Choice(names) => f.write_str(&names.join(" | ")),
            Self::Input(port) => f.write_str(port),
            Self::Inputs => f.write_str("{\"var\": \"node\"}"),
            Self::Uses => f.write_str("[\"node\"]"),
            Self::Params => f.write_str("{\"member\": value}"),
            Self::Outputs => f.write_str("{\"var\": Texture(…) | Buffer(…)}"),
            Self::Dispatch => f.write_str(
                "Over(\"var\") | Threads(x, y, z) | Groups(x, y, z) | Indirect(\"node\")",
            ),
            Self::Stencil => f.write_str("(from, test, value, pass, fail, depth_fail, back)"),
            Self::Custom(form) => f.write_str(form),
            plain => write!(f, "{plain:?}"),
        }?;
        self.range().map_or(Ok(()), |range| write!(f, ", {range}"))
    }
}

/// What happens when a field is left out.
#[derive(Clone, Debug)]
pub(crate) enum Fallback {
    Required,
    Absent,
    Value(Expr),
    /// The default is itself a mistake.
    Broken(Diagnostic),
}

/// One field of a [`Signature`]: an input or a parameter.
#[derive(Clone, Debug)]
pub struct FieldSpec {
    pub(crate) name: Arc<str>,
    pub(crate) description: String,
    pub(crate) ty: FieldType,
    pub(crate) fallback: Fallback,
    pub(crate) key: Option<&'static str>,
}

impl FieldSpec {
    /// Checks a plain value. `None` suits a field that may be left out, or whose default it is.
    pub(crate) fn check(&self, value: &Expr) -> Result<(), Diagnostic> {
        let may_be_none =
            matches!(self.fallback, Fallback::Absent) || self.default().is_some_and(is_none);
        if may_be_none && is_none(value) {
            Ok(())
        } else {
            self.ty.check(&self.name, value)
        }
    }

    /// Reads a value that was set from outside. Shells dislike quotes and brackets, so strings and vectors may go without.
    pub(crate) fn read_setting(&self, text: &str) -> Result<Expr, Diagnostic> {
        let is_bare = !text.trim_start().starts_with(['(', '[']) && text != "None";
        let text = match self.ty.components() {
            Some(_) if is_bare => format!("({text})"),
            _ => text.to_owned(),
        };
        let file = SourceFile::new(["<value for ", &self.name, ">"].concat(), text);
        let is_string = matches!(self.ty, FieldType::Path | FieldType::Text);
        let is_bare_string = is_string && !file.text().starts_with('"') && file.text() != "None";
        let value = if let Some(kind) = plain_value(file.text())
            && !is_string
        {
            Expr {
                kind,
                span: file.span(0..file.text().len()),
            }
        } else if is_bare_string {
            Expr {
                kind: ron::ExprKind::Text(file.text().into()),
                span: file.span(0..file.text().len()),
            }
        } else {
            let help = || match self.ty {
                FieldType::Vec3 | FieldType::Color => {
                    format!("`{}` takes three numbers, as in `1, 0.5, 0`", self.name)
                }
                _ if let Some(count) = self.ty.components() => format!(
                    "`{}` takes {count} numbers, with commas between them",
                    self.name
                ),
                _ => format!("`{}` takes {}", self.name, self.ty),
            };
            ron::parse(&file).map_err(|error| error.with_help(help()))?
        };
        self.check(&value)?;
        Ok(value)
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it is for.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// What it holds.
    pub fn ty(&self) -> &FieldType {
        &self.ty
    }

    /// The key that fires a `Trigger`, or makes a `Bool` true while it is held: a capital letter, a digit, `Space`,
    /// `Enter`, `Backspace`, `Left`, `Right`, `Up` or `Down`.
    pub fn key(&self) -> Option<&str> {
        self.key
    }

    /// Whether leaving it out is a mistake.
    pub fn is_required(&self) -> bool {
        matches!(self.fallback, Fallback::Required)
    }

    /// The value that it has when it is left out.
    pub fn default(&self) -> Option<&Expr> {
        match &self.fallback {
            Fallback::Value(value) => Some(value),
            _ => None,
        }
    }
}

impl AsRef<str> for FieldSpec {
    fn as_ref(&self) -> &str {
        &self.name
    }
}

/// One output of a [`Signature`].
#[derive(Clone, Debug)]
pub struct PortSpec {
    pub(crate) name: Arc<str>,
    pub(crate) description: Arc<str>,
    pub(crate) ty: Arc<str>,
    pub(crate) is_exported: bool,
    /// A node has the port only if it gives one of these fields. With none, it always has.
    pub(crate) only_with: &'static [&'static str],
}

impl PortSpec {
    pub(crate) fn new(name: Arc<str>, ty: Arc<str>, description: String) -> Self {
        Self {
            name,
            description: description.into(),
            ty,
            is_exported: false,
            only_with: &[],
        }
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it holds.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// The name of its [`Port`] type.
    pub fn ty(&self) -> &str {
        &self.ty
    }
}

/// A node kind's name, fields and outputs, each with a description for the reference.
#[derive(Clone, Debug)]
pub struct Signature {
    pub(crate) name: Arc<str>,
    pub(crate) description: String,
    pub(crate) fields: Vec<FieldSpec>,
    pub(crate) outputs: Vec<PortSpec>,
}

impl Signature {
    /// A kind with no fields or outputs yet.
    pub fn new(name: &str, description: &str) -> Self {
        Self {
            name: name.into(),
            description: description.into(),
            fields: Vec::new(),
            outputs: Vec::new(),
        }
    }

    /// Adds an input that must be wired.
    pub fn input<T: Port>(self, name: &str, description: &str) -> Self {
        self.required_field(name, FieldType::Input(T::TYPE.into()), description)
    }

    /// Adds an input that may be left out.
    pub fn optional_input<T: Port>(self, name: &str, description: &str) -> Self {
        self.optional_field(name, FieldType::Input(T::TYPE.into()), description)
    }

    /// Adds a field whose `default` is written in RON.
    pub fn field(self, name: &str, ty: FieldType, default: &str, description: &str) -> Self {
        let value = ron::parse(&SourceFile::new(
            format!("<default of {}.{name}>", self.name),
            default,
        ));
        let fallback = match value.and_then(|value| ty.check(name, &value).map(|()| value)) {
            Ok(value) => Fallback::Value(value),
            Err(error) => Fallback::Broken(error),
        };
        self.with_field(name, ty, fallback, description)
    }

    /// Adds a field that must be given.
    pub fn required_field(self, name: &str, ty: FieldType, description: &str) -> Self {
        self.with_field(name, ty, Fallback::Required, description)
    }

    /// Adds a field that has no value when it is left out.
    pub fn optional_field(self, name: &str, ty: FieldType, description: &str) -> Self {
        self.with_field(name, ty, Fallback::Absent, description)
    }

    /// Adds an output. The first is the one that a bare `"node"` means.
    pub fn output<T: Port>(mut self, name: &str, description: &str) -> Self {
        let port = PortSpec::new(name.into(), T::TYPE.into(), description.into());
        self.outputs.push(PortSpec {
            is_exported: T::IS_EXPORTED,
            ..port
        });
        self
    }

    /// Gives the last output only to the nodes that have one of these fields.
    pub(crate) fn only_with(mut self, fields: &'static [&'static str]) -> Self {
        if let Some(port) = self.outputs.last_mut() {
            port.only_with = fields;
        }
        self
    }

    /// The kind's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What the kind does.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// The inputs and parameters.
    pub fn fields(&self) -> &[FieldSpec] {
        &self.fields
    }

    /// The outputs that every node of this kind has.
    pub fn outputs(&self) -> &[PortSpec] {
        &self.outputs
    }

    pub(crate) fn with_field(
        mut self,
        name: &str,
        ty: FieldType,
        fallback: Fallback,
        description: &str,
    ) -> Self {
        self.fields.push(FieldSpec {
            name: name.into(),
            description: description.into(),
            ty,
            fallback,
            key: None,
        });
        self
    }
}

pub(crate) fn is_none(value: &Expr) -> bool {
    matches!(&value.kind, ronder_source::ron::ExprKind::Name(name) if &**name == "None")
}

/// The wire of a `Like`, and its factor if it has one.
pub(crate) fn like_arguments(size: &Expr) -> Result<(&Expr, Option<&Expr>), Diagnostic> {
    let scaled = size
        .arguments("")
        .map(|[other, factor]| (other, Some(factor)));
    scaled.or_else(|_| {
        size.arguments("Like(\"node\")")
            .map(|[other]| (other, None))
    })
}

/// A decimal number as Rust prints it. Hosts set these in every frame, and the whole parser costs ten times as much.
fn plain_value(text: &str) -> Option<ron::ExprKind> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    let is_number =
        |part: &str| !part.is_empty() && part.bytes().all(|digit| digit.is_ascii_digit());
    match digits.split_once('.') {
        Some((whole, fraction)) if is_number(whole) && is_number(fraction) => {
            text.parse().ok().map(ron::ExprKind::Float)
        }
        None if is_number(digits) => text.parse().ok().map(ron::ExprKind::Int),
        _ => None,
    }
}

/// A value as it is written, or as it comes out if it is an expression's.
fn shown(value: &Expr) -> String {
    let text = value.span.text();
    match value.kind {
        ron::ExprKind::Int(number) if text.ends_with('"') => number.to_string(),
        ron::ExprKind::Float(number) if text.ends_with('"') => number.to_string(),
        _ => text.to_owned(),
    }
}
