//! Wires that bring their own bindings and shader modules to an author's pass, through its field `uses`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use ronder_source::{Code, Diagnostic, Diagnostics, Span, quoted_list};

use super::{Node, Pass, Wired};
use crate::expand::LinkRole;
use crate::shader::UniformValue;
use crate::value::{Handle, Port, Resource};

/// A port type that an author can name in `uses`, once it is [registered](crate::Compiler::register_usable).
pub trait Usable: Port {
    /// What the pass of `node` gets from this value. Only what its shaders use is read.
    fn bindings(&self, node: &mut Node) -> Result<Bindings, Diagnostics>;
}

/// Resources, parameters and modules for a shader, each by name. Of two with one name, the first counts.
#[derive(Clone, Default)]
pub struct Bindings {
    resources: Vec<(String, Handle)>,
    params: Vec<(String, UniformValue)>,
    modules: Vec<(String, PathBuf)>,
    fallback_modules: Vec<(String, PathBuf)>,
}

impl Bindings {
    /// None yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lets the shaders read a texture or buffer.
    pub fn bind(mut self, name: &str, mut resource: impl Resource) -> Self {
        self.resources.push((name.into(), *resource.handle()));
        self
    }

    /// Sets an `override` constant, or a member of `var<uniform> params`.
    pub fn param(mut self, name: &str, value: impl Into<UniformValue>) -> Self {
        self.params.push((name.into(), value.into()));
        self
    }

    /// Makes `import linked::{name}::…` stand for a file.
    pub fn module(mut self, name: &str, path: impl Into<PathBuf>) -> Self {
        self.modules.push((name.into(), path.into()));
        self
    }

    /// The same, unless any other bindings have a module of that name.
    pub fn fallback_module(mut self, name: &str, path: impl Into<PathBuf>) -> Self {
        self.fallback_modules.push((name.into(), path.into()));
        self
    }

    /// Adds all of `more`.
    pub fn and(mut self, more: Self) -> Self {
        self.resources.extend(more.resources);
        self.params.extend(more.params);
        self.modules.extend(more.modules);
        self.fallback_modules.extend(more.fallback_modules);
        self
    }

    /// The modules, for [`Node::linked_shader`].
    pub fn modules(&self) -> Vec<(&str, &Path)> {
        let all = self.modules.iter().chain(&self.fallback_modules);
        all.map(|(name, path)| (&**name, &**path)).collect()
    }
}

impl<Kind> Pass<'_, '_, Kind> {
    /// Binds the resources and sets the parameters.
    pub fn bind_all(mut self, bindings: &Bindings) -> Self {
        for (name, handle) in &bindings.resources {
            self = self.bind_handle(name, *handle);
        }
        for (name, value) in &bindings.params {
            self = self.param(name, value.clone());
        }
        self
    }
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
}

impl Node<'_> {
    /// All that the wires in `uses` bring.
    pub(super) fn used_bindings(&mut self) -> Result<Bindings, Diagnostics> {
        let usables = self.session.usables;
        let mut all = Bindings::new();
        for (index, link) in self.flat.links.iter().enumerate() {
            let (LinkRole::Used, Wired::Value(offered)) = (&link.role, &self.inputs[index]) else {
                continue;
            };
            let ty = offered.value.ty;
            let provide = usables
                .0
                .get(ty)
                .ok_or_else(|| usables.refusal(ty, &link.span))?;
            let brought = provide(self, index)
                .map_err(|errors| errors.map(|error| error.or_at(&link.span)))?;
            all = all.and(brought);
        }
        Ok(all)
    }
}
