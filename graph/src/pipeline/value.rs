//! A RON value with no place in a file.

use std::fmt::{self, Display, Formatter};
use std::str::FromStr;

use ronder_source::ron::{Expr, ExprKind};
use ronder_source::{Diagnostic, SourceFile};

/// A node, a parameter or the value of a field. It prints as RON, and parses from it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// `true`.
    Bool(bool),
    /// `12`.
    Int(i64),
    /// `1.5`.
    Float(f64),
    /// `"lit"`: a wire, a path, or a `"$parameter"`.
    Text(String),
    /// `Fxaa`.
    Name(String),
    /// `(1, 2)` or `Scale(0.5)`.
    Tuple(Option<String>, Vec<Value>),
    /// `(a: 1)` or `Cull(scene: "scene")`.
    Record(Option<String>, Vec<(String, Value)>),
    /// `[1, 2]`.
    List(Vec<Value>),
    /// `{"a": 1}`.
    Map(Vec<(Value, Value)>),
}

impl Value {
    /// A bare name, such as a choice.
    pub fn name(name: &str) -> Self {
        Self::Name(name.into())
    }

    /// `Kind()`, to which [`field`](Self::field) adds.
    pub fn kind(name: &str) -> Self {
        Self::Tuple(Some(name.into()), Vec::new())
    }

    /// `Name(a, b)`, as in `Scale(0.5)` or `Previous("sum")`.
    pub fn call<T: Into<Self>>(name: &str, arguments: impl IntoIterator<Item = T>) -> Self {
        let arguments = arguments.into_iter().map(Into::into);
        Self::Tuple(Some(name.into()), arguments.collect())
    }

    /// `[a, b]`.
    pub fn list<T: Into<Self>>(items: impl IntoIterator<Item = T>) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }

    /// `{"name": value}`, as `inputs` and `params` take it.
    pub fn map<'a, T: Into<Self>>(entries: impl IntoIterator<Item = (&'a str, T)>) -> Self {
        let mut pairs = Vec::new();
        for (name, value) in entries {
            pairs.push((name.into(), value.into()));
        }
        Self::Map(pairs)
    }

    /// Sets a field of a record. Any other value becomes a record first, and keeps only its name.
    pub fn field(self, name: &str, value: impl Into<Self>) -> Self {
        let (kind, mut fields) = match self {
            Self::Record(kind, fields) => (kind, fields),
            Self::Tuple(kind, _) => (kind, Vec::new()),
            Self::Name(kind) => (Some(kind), Vec::new()),
            _ => (None, Vec::new()),
        };
        set(&mut fields, name, value.into());
        Self::Record(kind, fields)
    }

    pub(super) fn of(expr: &Expr) -> Self {
        let name_of = |name: &Option<_>| name.as_deref().map(str::to_owned);
        let all = |items: &[Expr]| items.iter().map(Self::of).collect();
        match &expr.kind {
            ExprKind::Bool(flag) => Self::Bool(*flag),
            ExprKind::Int(number) => Self::Int(*number),
            ExprKind::Float(number) => Self::Float(*number),
            ExprKind::Text(text) => Self::Text(text.to_string()),
            ExprKind::Tuple(name, items) => Self::Tuple(name_of(name), all(items)),
            ExprKind::List(items) => Self::List(all(items)),
            ExprKind::Record(name, fields) => {
                let mut pairs = Vec::new();
                for field in fields.iter() {
                    pairs.push((field.name.to_string(), Self::of(&field.value)));
                }
                Self::Record(name_of(name), pairs)
            }
            ExprKind::Map(entries) => {
                let mut pairs = Vec::new();
                for (key, value) in entries.iter() {
                    pairs.push((Self::of(key), Self::of(value)));
                }
                Self::Map(pairs)
            }
            _ => Self::name(expr.name().unwrap_or_default()),
        }
    }
}

/// Replaces the entry of that name where it stands, or else adds one.
pub(super) fn set(entries: &mut Vec<(String, Value)>, name: &str, value: Value) {
    match entries.iter_mut().find(|(known, _)| known == name) {
        Some((_, old)) => *old = value,
        None => entries.push((name.into(), value)),
    }
}

impl FromStr for Value {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        let expr = ronder_source::ron::parse(&SourceFile::new("<value>", text))?;
        Ok(Self::of(&expr))
    }
}

impl Display for Value {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let head = |name: &Option<String>| name.as_deref().map(identifier).unwrap_or_default();
        match self {
            Self::Bool(flag) => write!(f, "{flag}"),
            Self::Int(number) => write!(f, "{number}"),
            Self::Float(number) => write!(f, "{number:?}"),
            Self::Text(text) => f.write_str(&quoted(text)),
            Self::Name(name) => f.write_str(&identifier(name)),
            Self::Tuple(name, items) => write!(f, "{}({})", head(name), joined(items)),
            Self::List(items) => write!(f, "[{}]", joined(items)),
            Self::Record(name, fields) => {
                let fields = fields.iter();
                let fields = fields.map(|(name, value)| format!("{}: {value}", identifier(name)));
                write!(f, "{}({})", head(name), joined(fields))
            }
            Self::Map(entries) => {
                let entries = entries.iter().map(|(key, value)| format!("{key}: {value}"));
                write!(f, "{{{}}}", joined(entries))
            }
        }
    }
}

fn joined(items: impl IntoIterator<Item = impl Display>) -> String {
    let texts: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    texts.join(", ")
}

pub(super) fn quoted(text: &str) -> String {
    ron::to_string(text).unwrap_or_default()
}

/// What is no identifier is quoted. It is then a mistake at its own place, and cannot change the text around it.
fn identifier(name: &str) -> String {
    let is_word = name.chars().all(|c| c.is_alphanumeric() || c == '_');
    if is_word && name.starts_with(|c: char| !c.is_numeric()) {
        name.into()
    } else {
        quoted(name)
    }
}

impl From<bool> for Value {
    fn from(flag: bool) -> Self {
        Self::Bool(flag)
    }
}

impl From<i32> for Value {
    fn from(number: i32) -> Self {
        Self::Int(number.into())
    }
}

impl From<u32> for Value {
    fn from(number: u32) -> Self {
        Self::Int(number.into())
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Float(number)
    }
}

impl From<f32> for Value {
    /// By way of its shortest spelling, so that 0.1 does not become 0.10000000149011612.
    fn from(number: f32) -> Self {
        Self::Float(number.to_string().parse().unwrap_or(number.into()))
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

/// A vector or a colour.
impl<T: Into<Self>, const N: usize> From<[T; N]> for Value {
    fn from(parts: [T; N]) -> Self {
        Self::Tuple(None, parts.into_iter().map(Into::into).collect())
    }
}
