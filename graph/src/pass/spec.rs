//! What a pass binds, draws into and runs.

use std::sync::Arc;

use ronder_source::{Code, Diagnostic, Span, suggest};

use super::{Program, Sampler};
use crate::shader::{Module, SampleKind, Scalar, UniformValue, unscoped};
use crate::value::{Buffer, Handle, Table, ValueId};

/// How many workgroups a compute pass runs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Dispatch {
    /// Enough for one invocation for each texel, or array element, of the named shader variable.
    Over(String),
    /// Enough for this many invocations.
    Invocations([u32; 3]),
    /// Exactly these.
    Groups([u32; 3]),
    /// The three `u32` at this offset in a buffer.
    Indirect(Buffer, u64),
}

/// A resource that is offered to the shader variable of the same name.
#[derive(Clone)]
pub(crate) struct Bound {
    pub name: Arc<str>,
    /// `None` for an input that a `Select` left unwired.
    pub handle: Option<Handle>,
    pub is_written: bool,
    /// Where the author wrote it. A name that a node's code offers need not be in the shader; an author's must.
    pub span: Option<Span>,
}

#[derive(Clone)]
pub(crate) struct Param {
    pub name: Arc<str>,
    pub value: UniformValue,
    pub span: Option<Span>,
}

/// An entry of an author's `samplers`.
#[derive(Clone)]
pub(crate) struct OwnSampler {
    pub name: Arc<str>,
    pub sampler: Sampler,
    pub span: Span,
}

/// A pass as its node describes it, before it is checked against its shaders.
#[derive(Default)]
pub(crate) struct PassSpec {
    pub label: String,
    pub bound: Vec<Bound>,
    pub params: Vec<Param>,
    pub samplers: Vec<OwnSampler>,
    /// The scopes whose `params` and `frame` hold what they held in the frame before.
    pub earlier_scopes: Vec<String>,
    pub tables: Vec<Table>,
    pub data: Vec<ValueId>,
    pub atlas: Option<ValueId>,
    pub condition: Option<ValueId>,
    pub draw_condition: Option<ValueId>,
    /// For a dispatch: the names of its permutation's constants, and the task that sets them.
    pub permutations: Option<(&'static [&'static str], ValueId)>,
    pub indirect: Vec<Buffer>,
    pub indices: Vec<Buffer>,
    pub vertices: Vec<Buffer>,
    pub colors: Vec<Handle>,
    pub depth: Option<Handle>,
    pub programs: Vec<Program>,
    /// The host draws in it, and may use all that is bound, and write depth and stencil, in any way.
    pub is_open: bool,
}

impl Bound {
    /// Puts an error where the author wrote the name, if they did.
    pub fn place(&self, error: Diagnostic) -> Diagnostic {
        match &self.span {
            Some(span) => error.at(span),
            None => error,
        }
    }
}

impl PassSpec {
    pub fn sampler(&self, name: &str) -> Option<Sampler> {
        match self.samplers.iter().find(|own| &*own.name == name) {
            Some(own) => Some(own.sampler),
            None => Sampler::named(unscoped(name)),
        }
    }

    pub fn param(&self, name: &str) -> Option<&Param> {
        self.params.iter().find(|param| &*param.name == name)
    }
}

impl Param {
    /// An author's must be among those that the shader has.
    pub fn check_name(&self, known: &[String]) -> Result<(), Diagnostic> {
        let name = &self.name;
        let Some(span) = &self.span else {
            return Ok(());
        };
        if known.iter().any(|known| **known == **name) {
            return Ok(());
        }
        let help = if known.is_empty() {
            "declare it in a struct, as a member of `var<uniform> params`".into()
        } else {
            suggest(name, "shader's parameters", known)
        };
        let message = format!("the shader has no parameter `{name}`");
        Err(Diagnostic::error(Code::Uniform, message)
            .at(span)
            .with_help(help))
    }

    /// One number for each of `kinds`. `Ok(None)` means that the value's mistake has been reported.
    pub fn numbers(
        &self,
        kinds: &[naga::ScalarKind],
        module: &Module,
        declared_at: &Span,
    ) -> Result<Option<Vec<f64>>, Diagnostic> {
        let name = unscoped(&self.name);
        let error = |message: String, help: &str| {
            let error = Diagnostic::error(Code::Uniform, message)
                .with_help(help)
                .with_note_at(declared_at, "the shader declares it here");
            match &self.span {
                Some(span) => Err(error.at(span)),
                None => Err(error),
            }
        };
        let numbers = match self.value.numbers(module) {
            Ok(Some(numbers)) => numbers,
            Ok(None) => return Ok(None),
            Err(choice) => {
                let message =
                    format!("the shader gives the choice `{choice}` of `{name}` no number");
                return error(
                    message,
                    &format!(
                        "add `const {choice} = …u;` to the shader, with a number that no other choice has"
                    ),
                );
            }
        };
        if numbers.len() != kinds.len() {
            let takes = count_of_numbers(kinds.len());
            let given = count_of_numbers(numbers.len());
            let message = format!("`{name}` takes {takes}, but is given {given}");
            return error(message, "change the value, or its type in the shader");
        }
        for (&number, &kind) in numbers.iter().zip(kinds) {
            if !Scalar::holds(kind, number) {
                let ty = match kind {
                    naga::ScalarKind::Bool => "bool",
                    _ => SampleKind::of_scalar(kind).wgsl(),
                };
                let message = format!("`{name}` is of type `{ty}`, which cannot hold {number}");
                return error(message, "change the value, or declare it as `f32`");
            }
        }
        Ok(Some(numbers))
    }
}

fn count_of_numbers(count: usize) -> String {
    match count {
        1 => "one number".into(),
        _ => format!("{count} numbers"),
    }
}
