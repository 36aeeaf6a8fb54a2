//! The plain functions of a shader, which are not entry points.

use std::collections::HashSet;

use naga::{Expression, Handle, SampleLevel, Statement, Type, TypeInner};
use ronder_source::Span;

use super::Module;

pub(crate) struct Function {
    /// With no names for its parameters, as in `(Point) -> vec3f`.
    pub signature: String,
    pub span: Span,
}

impl Module {
    /// One that the shader's own file declares.
    pub fn own_function(&self, name: &str) -> Option<Function> {
        let names = &self.map.names;
        let (_, function) = self.naga.functions.iter().find(|(_, function)| {
            let mangled = function.name.as_deref().unwrap_or_default();
            names.is_own(mangled) && names.unmangle(mangled) == name
        })?;
        let arguments = function.arguments.iter();
        let types: Vec<_> = arguments.map(|given| self.type_name(given.ty)).collect();
        let mut signature = format!("({})", types.join(", "));
        if let Some(result) = &function.result {
            signature = format!("{signature} -> {}", self.type_name(result.ty));
        }
        Some(Function {
            signature,
            span: self.map.function(name),
        })
    }

    /// Whether an entry point calls a function of this name, itself or through others.
    pub fn calls(&self, entry_point: &naga::Function, name: &str) -> bool {
        let reached = Reached::from(&self.naga, entry_point);
        let mut called = reached.functions.into_iter().skip(1);
        called.any(|function| {
            let mangled = function.name.as_deref();
            self.map.names.unmangle(mangled.unwrap_or_default()) == name
        })
    }

    fn type_name(&self, ty: Handle<Type>) -> String {
        let ty = &self.naga.types[ty];
        let letter = |scalar: naga::Scalar| match scalar {
            naga::Scalar::F32 => 'f',
            naga::Scalar::U32 => 'u',
            naga::Scalar::I32 => 'i',
            _ => '?',
        };
        match (&ty.inner, &ty.name) {
            (TypeInner::Struct { .. }, Some(name)) => self.map.names.unmangle(name).into(),
            (&TypeInner::Vector { size, scalar }, _) => {
                format!("vec{}{}", size as u8, letter(scalar))
            }
            (&TypeInner::Scalar(naga::Scalar::BOOL), _) => "bool".into(),
            (&TypeInner::Scalar(scalar), _) => format!("{}32", letter(scalar)),
            _ => "…".into(),
        }
    }
}

/// What a function comes to, itself or through those that it calls.
pub(super) struct Reached<'a> {
    /// It comes first itself.
    pub functions: Vec<&'a naga::Function>,
    discard: Option<naga::Span>,
}

impl<'a> Reached<'a> {
    pub fn from(module: &'a naga::Module, start: &'a naga::Function) -> Self {
        let mut reached = Self {
            functions: vec![start],
            discard: None,
        };
        let mut seen = HashSet::new();
        let mut blocks = vec![&start.body];
        while let Some(block) = blocks.pop() {
            for (statement, &span) in block.span_iter() {
                match statement {
                    Statement::Call { function, .. } if seen.insert(*function) => {
                        let called = &module.functions[*function];
                        reached.functions.push(called);
                        blocks.push(&called.body);
                    }
                    Statement::Kill => reached.discard = Some(span),
                    Statement::Block(inner) => blocks.push(inner),
                    Statement::If { accept, reject, .. } => blocks.extend([accept, reject]),
                    Statement::Loop {
                        body, continuing, ..
                    } => blocks.extend([body, continuing]),
                    Statement::Switch { cases, .. } => {
                        blocks.extend(cases.iter().map(|case| &case.body))
                    }
                    _ => {}
                }
            }
        }
        reached
    }
}

/// An operation that only a fragment has.
pub(super) enum FragmentOnly {
    Discard,
    Derivative,
    AutomaticLevel,
}

/// One that a function comes to, and its place.
pub(super) fn fragment_only_operation(
    module: &naga::Module,
    start: &naga::Function,
) -> Option<(FragmentOnly, naga::Span)> {
    let reached = Reached::from(module, start);
    if let Some(span) = reached.discard {
        return Some((FragmentOnly::Discard, span));
    }
    for function in reached.functions {
        for (handle, expression) in function.expressions.iter() {
            let operation = match expression {
                Expression::Derivative { .. } => FragmentOnly::Derivative,
                Expression::ImageSample {
                    level: SampleLevel::Auto | SampleLevel::Bias(_),
                    ..
                } => FragmentOnly::AutomaticLevel,
                _ => continue,
            };
            return Some((operation, function.expressions.get_span(handle)));
        }
    }
    None
}
