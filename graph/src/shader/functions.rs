//! The plain functions of a shader, which are not entry points.

use naga::{Handle, Type, TypeInner};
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
        let mut blocks = vec![&entry_point.body];
        let mut seen = Vec::new();
        while let Some(block) = blocks.pop() {
            for statement in block {
                match statement {
                    naga::Statement::Call { function, .. } if !seen.contains(function) => {
                        seen.push(*function);
                        blocks.push(&self.naga.functions[*function].body);
                    }
                    naga::Statement::Block(inner) => blocks.push(inner),
                    naga::Statement::If { accept, reject, .. } => blocks.extend([accept, reject]),
                    naga::Statement::Loop {
                        body, continuing, ..
                    } => blocks.extend([body, continuing]),
                    naga::Statement::Switch { cases, .. } => {
                        blocks.extend(cases.iter().map(|case| &case.body))
                    }
                    _ => {}
                }
            }
        }
        seen.into_iter().any(|function| {
            let mangled = self.naga.functions[function].name.as_deref();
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
