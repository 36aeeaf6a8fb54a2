//! The node that is being declared: its wires, its files and its outputs.

use std::any::TypeId;
use std::cell::Cell;
use std::hash::Hash;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ronder_source::{Code, Diagnostic, Diagnostics, Files, Span};

use super::seen::Seen;
use super::shared::{Part, PartKey, Results, SharedParts};
use super::{Declared, Session};
use crate::expand::{FlatGraph, FlatNode};
use crate::hash::fingerprint;
use crate::pass::Bindings;
use crate::runtime::Callbacks;
use crate::shader::{LinkedModule, Shader};
use crate::signature::PortSpec;
use crate::typed::{Graph, NodeId, ProgressId, Step};
use crate::value::{Handle, Port, PortValue, ValueId};

/// What a node has put on one of its outputs.
#[derive(Clone)]
pub(crate) struct Offered {
    pub value: PortValue,
    /// A texture or a buffer is known by its key. Any other value may hold facts that its node had seen.
    facts: Seen,
}

impl Offered {
    pub fn resource(value: impl Port) -> Self {
        Self {
            value: PortValue::new(value),
            facts: Seen::default(),
        }
    }
}

/// What arrives on one of a node's links.
#[derive(Clone)]
pub(crate) enum Wired {
    Value(Offered),
    Unwired,
}

impl Wired {
    /// `None` unless a texture or a buffer arrives.
    pub fn handle(&self) -> Option<Handle> {
        match self {
            Self::Value(offered) => offered.value.handle(),
            Self::Unwired => None,
        }
    }
}

/// One node of a pipeline while its [`NodeKind`](super::NodeKind) declares it.
///
/// A mistake in a pass or a resource is noted here and does not interrupt the declaration, so that one run of the
/// compiler reports them all.
pub struct Node<'a> {
    pub(crate) session: &'a Session<'a>,
    pub(crate) graph: &'a mut Graph,
    pub(crate) callbacks: &'a mut Callbacks,
    parts: &'a mut SharedParts,
    pub(crate) pipeline: &'a FlatGraph,
    pub(crate) flat: &'a FlatNode,
    pub(crate) id: NodeId,
    /// One for each of the flat node's links.
    pub(crate) inputs: Vec<Wired>,
    /// What the wires in its `uses` bring.
    pub(super) used: Bindings,
    pub(crate) outputs: Vec<Option<Offered>>,
    pub(crate) report: Diagnostics,
    /// The keys of its steps and values are made from it.
    pub(crate) scope: u64,
    pub(super) seen: Cell<Seen>,
    pub(crate) progress: Option<ProgressId>,
}

impl<'a> Node<'a> {
    pub(crate) fn new(
        session: &'a Session<'a>,
        pipeline: &'a FlatGraph,
        declared: &'a mut Declared,
        id: NodeId,
        inputs: Vec<Wired>,
    ) -> Self {
        let flat = &pipeline.nodes[id.0];
        Self {
            session,
            graph: &mut declared.graph,
            callbacks: &mut declared.callbacks,
            parts: &mut declared.parts,
            pipeline,
            flat,
            id,
            inputs,
            used: Bindings::new(),
            outputs: vec![None; flat.ports.len()],
            report: Diagnostics::new(),
            scope: fingerprint((&flat.name, &flat.kind.signature.name)),
            seen: Cell::default(),
            progress: None,
        }
    }

    /// The value that is wired to a required input.
    pub fn input<T: Port>(&self, field: &str) -> Result<T, Diagnostic> {
        self.optional_input(field)
            .ok_or_else(|| self.misuse(format!("a required `{}` input `{field}`", T::TYPE)))
    }

    /// The value that is wired to an input, if any is.
    pub fn optional_input<T: Port>(&self, field: &str) -> Option<T> {
        let link = self.flat.links.iter().position(|link| link.is_for(field));
        let value = link.and_then(|link| self.input_at(link));
        if value.is_none() {
            self.depend_on(false);
        }
        value
    }

    /// The value that arrives on one of its links.
    pub(super) fn input_at<T: Port>(&self, link: usize) -> Option<T> {
        let Wired::Value(offered) = self.inputs.get(link)? else {
            return None;
        };
        self.seen.set(self.seen.get().and(offered.facts));
        offered.value.downcast_ref().cloned()
    }

    /// Sets an output.
    pub fn output<T: Port>(&mut self, port: &str, value: T) {
        let is_port = |spec: &PortSpec| &*spec.name == port && &*spec.ty == T::TYPE;
        let Some(index) = self.flat.ports.iter().position(is_port) else {
            self.report(self.misuse(format!("a `{}` output `{port}`", T::TYPE)));
            return;
        };
        let mut offered = Offered::resource(value);
        if offered.value.handle().is_none() {
            offered.facts = self.seen.get();
        }
        self.outputs[index] = Some(offered);
    }

    /// Something that is made from tasks' results, once for all nodes that ask with the same `label`, `from` and function.
    ///
    /// This is how a node gets the part of a scene that it uses. `declare` may capture nothing. It is given the node that
    /// made the newest of `from`, and not this one, so its work outlives any edit to the nodes that ask.
    pub fn shared<R, T, F>(
        &mut self,
        label: &'static str,
        from: R,
        declare: F,
    ) -> Result<T, Diagnostics>
    where
        R: Results,
        T: Clone + 'static,
        F: FnOnce(&mut Node, R) -> Result<T, Diagnostics> + 'static,
    {
        const { assert!(size_of::<F>() == 0, "a shared function may capture nothing") };
        let key = PartKey {
            label,
            function: TypeId::of::<F>(),
            from: from.ids().into_iter().map(ValueId).collect(),
        };
        if let Some(part) = self.parts.get(&key)
            && let Some(value) = part.value.downcast_ref::<T>()
        {
            self.seen.set(self.seen.get().and(part.facts));
            return Ok(value.clone());
        }

        let mut owner = self.owner_of(&key);
        let value = declare(&mut owner, from);
        let Node {
            flat, report, seen, ..
        } = owner;
        let report = report.map(|diagnostic| diagnostic.or_at(&flat.span));
        self.report.extend(report);
        let value = value?;
        let facts = seen.get();
        self.seen.set(self.seen.get().and(facts));
        self.parts.insert(
            key,
            Part {
                value: Box::new(value.clone()),
                facts,
            },
        );
        Ok(value)
    }

    /// The node that a shared part belongs to, as if it had seen nothing yet.
    fn owner_of(&mut self, key: &PartKey) -> Node<'_> {
        let newest = key
            .from
            .iter()
            .filter_map(|&value| self.graph.producer(value))
            .max();
        let id = newest.map_or(self.id, |step| self.graph[step].node);
        let flat = &self.pipeline.nodes[id.0];
        let sources: Vec<_> = key
            .from
            .iter()
            .map(|&value| self.graph[value].key)
            .collect();
        Node {
            session: self.session,
            graph: self.graph,
            callbacks: self.callbacks,
            parts: self.parts,
            pipeline: self.pipeline,
            flat,
            id,
            inputs: Vec::new(),
            used: Bindings::new(),
            outputs: vec![None; flat.ports.len()],
            report: Diagnostics::new(),
            scope: fingerprint((key.label, key.function, sources)),
            seen: Cell::default(),
            progress: None,
        }
    }

    pub(crate) fn is_opengl(&self) -> bool {
        self.session.options.profile.is_opengl()
    }

    pub(crate) fn has_port(&self, name: &str) -> bool {
        self.flat.ports.iter().any(|port| &*port.name == name)
    }

    /// Loads a WGSL file and all that it imports. A relative path starts at the working folder.
    pub fn shader(&mut self, path: impl AsRef<Path>) -> Result<Shader, Diagnostics> {
        self.linked_shader(path, &[])
    }

    /// Loads a WGSL file in which `import linked::{name}::…` stands for a module of this node's choice.
    pub fn linked_shader(
        &mut self,
        path: impl AsRef<Path>,
        modules: &[(&str, &Path)],
    ) -> Result<Shader, Diagnostics> {
        let mut linked = Vec::new();
        for &(name, path) in modules {
            linked.push(LinkedModule::plain(name, path));
        }
        self.load_shader(path.as_ref(), &linked)
    }

    /// Loads a WGSL file with the modules and the hooks of some bindings. Give the pass those too.
    pub fn bound_shader(
        &mut self,
        path: impl AsRef<Path>,
        bindings: &Bindings,
    ) -> Result<Shader, Diagnostics> {
        let hooks = bindings.hooks.iter();
        let fields: Vec<_> = hooks.map(|linked| self.session.hook(linked.hook)).collect();
        let mut linked = Vec::new();
        for (name, path) in bindings.modules() {
            linked.push(LinkedModule::plain(name, path));
        }
        for (hook, fields) in bindings.hooks.iter().zip(&fields) {
            linked.push(LinkedModule {
                name: &hook.name,
                path: &fields.path,
                is_scoped: true,
            });
        }
        self.load_shader(path.as_ref(), &linked)
    }

    pub(super) fn load_shader(
        &mut self,
        path: &Path,
        linked: &[LinkedModule],
    ) -> Result<Shader, Diagnostics> {
        let shader = self.session.shader(path, linked)?;
        if let Some(warning) = &shader.module.warning {
            self.report(warning.clone());
        }
        Ok(shader)
    }

    /// Loads the WGSL file that a `Path` field names.
    pub fn shader_field(&mut self, field: &str) -> Result<Shader, Diagnostics> {
        self.bound_shader_field(field, &Bindings::new())
    }

    pub(super) fn bound_shader_field(
        &mut self,
        field: &str,
        bindings: &Bindings,
    ) -> Result<Shader, Diagnostics> {
        let span = self.span(field).clone();
        self.bound_shader(self.get::<PathBuf>(field)?, bindings)
            .map_err(|errors| errors.map(|error| error.or_at(&span)))
    }

    /// Makes something from files, unless it was made under this `key` before and the files are unchanged.
    ///
    /// Live editing follows every file that `make` reads or fails to find.
    pub fn load<T: Send + Sync + 'static>(
        &mut self,
        key: impl Hash,
        make: impl FnOnce(&Files) -> T,
    ) -> Arc<T> {
        let cached = self.session.files.cached(key, make);
        self.depend_on(cached.version);
        cached.value
    }

    /// Whether the host has [promised](crate::Options::supply) to set a `T`.
    pub fn host_supplies<T: 'static>(&mut self) -> bool {
        let supplies = self.session.options.supplied.contains(&TypeId::of::<T>());
        self.depend_on(supplies);
        supplies
    }

    /// Offers something that the node has loaded to the host, which finds it with [`Plan::published`](crate::Plan::published).
    pub fn publish<T: Send + Sync + 'static>(&mut self, value: Arc<T>) {
        self.graph.published.push(value);
    }

    /// The limits that the node must stay within.
    pub fn limits(&mut self) -> &wgpu::Limits {
        self.depend_on(&self.session.options.profile.limits);
        &self.session.options.profile.limits
    }

    /// The optional features that the node may use.
    pub fn features(&mut self) -> wgpu::Features {
        self.depend_on(self.session.options.profile.features);
        self.session.options.profile.features
    }

    /// What the profile can do of all that OpenGL and other older back ends may lack.
    pub fn downlevel_flags(&mut self) -> wgpu::DownlevelFlags {
        self.depend_on(self.session.options.profile.downlevel);
        self.session.options.profile.downlevel
    }

    /// Notes a warning, or an error after which the declaration can go on. One with no place is put at the node.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.report.push(diagnostic);
    }

    /// The parameter of the top pipeline that a field is set to, for a [hint](super::TaskContext::hint).
    pub fn param_behind(&mut self, field: &str) -> Option<Arc<str>> {
        let argument = self.flat.argument(field);
        let name = argument.and_then(|argument| self.pipeline.root_param(&argument.formula));
        self.depend_on(&name);
        name
    }

    /// Where a field is written, or where the node is if the field is left out.
    pub fn span(&self, field: &str) -> &Span {
        if let Some(link) = self.flat.links.iter().find(|link| link.is_for(field)) {
            return &link.span;
        }
        let argument = self.flat.argument(field);
        argument
            .and_then(|argument| argument.written_at.as_ref())
            .unwrap_or(&self.flat.span)
    }

    pub(crate) fn depend_on(&self, fact: impl Hash) {
        self.seen.set(self.seen.get().and_fact(fact));
    }

    /// Adds a step to the graph. One that runs a function of the node's own depends on all that the node has seen.
    pub(super) fn add_step(&mut self, mut step: Step) {
        let seen = self.seen.get();
        step.key = self.graph.unique_key((self.scope, "step", &step.label));
        step.triggers |= seen.triggers;
        if step.has_function() {
            step.fingerprint = seen.fingerprint;
        }
        self.graph.steps.push(step);
    }

    pub(crate) fn misuse(&self, lacking: String) -> Diagnostic {
        Diagnostic::error(
            Code::Api,
            format!(
                "the signature of `{}` does not have {lacking}",
                self.flat.kind.signature.name
            ),
        )
        .with_help("make the kind's `signature` and `declare` agree")
    }
}
