//! Wires that bring their own bindings and shader modules to an author's pass, through its field `uses`.

use std::collections::BTreeMap;

use ronder_source::{Code, Diagnostic, Diagnostics, Span, quoted_list};

use super::{Node, Wired};
use crate::expand::LinkRole;
use crate::pass::Bindings;
use crate::value::Port;

/// A port type that an author can name in `uses`, once it is [registered](crate::Compiler::register_usable).
pub trait Usable: Port {
    /// What the pass of `node` gets from this value. Only what its shaders use is read.
    fn bindings(&self, node: &mut Node) -> Result<Bindings, Diagnostics>;
}

/// Gets the bindings of one of a node's links.
type Provider = fn(&mut Node, usize) -> Result<Bindings, Diagnostics>;

/// By the name of the port type.
#[derive(Clone, Default)]
pub(crate) struct Usables(BTreeMap<&'static str, Provider>);

impl Usables {
    pub fn add<T: Usable>(&mut self) {
        self.0
            .insert(T::TYPE, |node, link| match node.input_at::<T>(link) {
                Some(value) => value.bindings(node),
                None => Ok(Bindings::new()),
            });
    }

    fn refusal(&self, ty: &str, wire: &Span) -> Diagnostic {
        let help = match ty {
            "Texture" | "Buffer" => "wire it to a variable in `inputs`".into(),
            _ if self.0.is_empty() => {
                "remove it: no type that this program knows brings any".into()
            }
            _ => format!(
                "name a node that yields one of {}",
                quoted_list(self.0.keys())
            ),
        };
        let message = format!("{} is a `{ty}`, which brings no bindings", wire.text());
        Diagnostic::error(Code::WrongType, message)
            .at(wire)
            .with_help(help)
    }

    /// All that the wires in a node's `uses` bring.
    pub fn bindings(&self, node: &mut Node) -> Result<Bindings, Diagnostics> {
        let mut all = Bindings::new();
        for (index, link) in node.flat.links.iter().enumerate() {
            let (LinkRole::Used, Wired::Value(offered)) = (&link.role, &node.inputs[index]) else {
                continue;
            };
            let ty = offered.value.ty;
            let provide = self.0.get(ty).ok_or_else(|| self.refusal(ty, &link.span))?;
            let brought = provide(node, index)
                .map_err(|errors| errors.map(|error| error.or_at(&link.span)))?;
            all = all.and(brought);
        }
        Ok(all)
    }
}
