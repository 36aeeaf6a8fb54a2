//! What a value brings to the shaders of a pass.

use std::path::{Path, PathBuf};

use crate::shader::UniformValue;
use crate::value::{Handle, Hook, Resource};

/// Resources, parameters and modules for a shader, each by name. Of two with one name, the first counts.
#[derive(Clone, Default)]
pub struct Bindings {
    pub(crate) resources: Vec<(String, Handle)>,
    pub(crate) params: Vec<(String, UniformValue)>,
    modules: Vec<(String, PathBuf)>,
    fallback_modules: Vec<(String, PathBuf)>,
    pub(crate) hooks: Vec<LinkedHook>,
}

#[derive(Clone)]
pub(crate) struct LinkedHook {
    pub name: String,
    pub hook: Hook,
    pub is_earlier: bool,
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

    /// Makes `import linked::{name}::…` stand for a hook's file, in a [`bound_shader`](crate::node::Node::bound_shader),
    /// and binds all that its author gave it.
    pub fn hook(self, name: &str, hook: Hook) -> Self {
        self.with_hook(name, hook, false)
    }

    /// The same, with its `params` and `frame` as they were in the frame before. The pass must run in every frame.
    pub fn earlier_hook(self, name: &str, hook: Hook) -> Self {
        self.with_hook(name, hook, true)
    }

    fn with_hook(mut self, name: &str, hook: Hook, is_earlier: bool) -> Self {
        self.hooks.push(LinkedHook {
            name: name.into(),
            hook,
            is_earlier,
        });
        self
    }

    /// Adds all of `more`.
    pub fn and(mut self, more: Self) -> Self {
        self.resources.extend(more.resources);
        self.params.extend(more.params);
        self.modules.extend(more.modules);
        self.fallback_modules.extend(more.fallback_modules);
        self.hooks.extend(more.hooks);
        self
    }

    /// The modules, for [`Node::linked_shader`](crate::node::Node::linked_shader).
    pub fn modules(&self) -> Vec<(&str, &Path)> {
        let all = self.modules.iter().chain(&self.fallback_modules);
        all.map(|(name, path)| (&**name, &**path)).collect()
    }
}
