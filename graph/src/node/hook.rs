//! Shader hooks: functions that an author writes for one node, and that the shaders of later nodes call.
//!
//! A hook's files get a scope of their own in each shader, so its `params` and its variables clash with no others.

use std::path::PathBuf;

use ronder_source::{Code, Diagnostic, Diagnostics};

use super::Node;
use super::authored::{Authored, read_samplers};
use crate::pass::{HookFields, PassSpec};
use crate::shader::{LinkedModule, ROOT_SCOPE};
use crate::signature::{FieldType, Signature};
use crate::value::Hook;

impl Hook {
    /// Adds `shader`, which is described so, and `inputs`, `params` and `samplers`.
    pub fn add_fields(signature: Signature, shader: &str) -> Signature {
        Authored::add_value_fields(signature.required_field("shader", FieldType::Path, shader))
    }

    /// Whether its file declares a function. It is an error if that has other types than `signature`, which is
    /// written as in `(Point) -> vec3f`.
    pub fn declares(self, node: &Node, name: &str, signature: &str) -> Result<bool, Diagnostic> {
        let function = node.session.hook(self).shader.module.own_function(name);
        node.depend_on(function.is_some());
        match function {
            Some(function) if function.signature != signature => {
                let message = format!("`{name}` has the types `{}`", function.signature);
                Err(Diagnostic::error(Code::EntryPoint, message)
                    .at(&function.span)
                    .with_help(format!("make them `{signature}`")))
            }
            _ => Ok(function.is_some()),
        }
    }

    /// Whether a word such as `discard` is in the code of its file, or of the author's files that it imports.
    pub fn mentions(self, node: &Node, word: &str) -> bool {
        let fields = node.session.hook(self);
        let is_mentioned = fields.shader.module.scoped_words.contains(word);
        node.depend_on(is_mentioned);
        is_mentioned
    }
}

impl Node<'_> {
    /// Reads the fields of [`Hook::add_fields`]. Hand the result on in a [`Port`](super::Port), to a node that
    /// [links](super::Bindings::hook) it into its shaders.
    pub fn hook(&mut self) -> Result<Hook, Diagnostics> {
        let path = self.get::<PathBuf>("shader")?;
        let root = LinkedModule {
            name: ROOT_SCOPE,
            path: &path,
            is_scoped: true,
        };
        let span = self.span("shader").clone();
        let shader = self
            .load_shader(&path, &[root])
            .map_err(|errors| errors.map(|error| error.or_at(&span)))?;
        let mut report = Diagnostics::new();
        let mut given = PassSpec {
            samplers: read_samplers(self, &mut report),
            ..PassSpec::default()
        };
        self.add_given_bindings(&mut given);
        let fields = HookFields {
            path,
            shader,
            given,
        };
        fields.check_names(&mut report);
        if !report.has_errors() {
            fields.check_variables(&mut report);
        }
        report.into_result()?;
        Ok(self.session.add_hook(fields))
    }
}
