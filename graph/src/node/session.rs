//! What all nodes of one compilation share.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};
use std::path::Path;
use std::rc::Rc;

use ronder_source::{Diagnostics, Files};

use super::shared::SharedParts;
use crate::formula::ParamId;
use crate::hash::fingerprint;
use crate::options::Options;
use crate::pass::HookFields;
use crate::runtime::Callbacks;
use crate::shader::{LinkedModule, Shader};
use crate::typed::Graph;
use crate::value::Hook;

/// What the nodes have declared so far.
#[derive(Default)]
pub(crate) struct Declared {
    pub graph: Graph,
    pub callbacks: Callbacks,
    pub(super) parts: SharedParts,
}

pub(crate) struct Session<'a> {
    pub files: &'a Files,
    pub options: &'a Options,

    /// The parameters whose values a declaration has depended on.
    shaping_params: RefCell<BTreeSet<ParamId>>,
    /// Saves a thousand nodes with one shader from each asking the disk whether it changed.
    shaders: RefCell<HashMap<u64, Result<Shader, Diagnostics>>>,
    hooks: RefCell<Vec<Rc<HookFields>>>,
}

impl<'a> Session<'a> {
    pub fn new(files: &'a Files, options: &'a Options) -> Self {
        Self {
            files,
            options,
            shaping_params: RefCell::default(),
            shaders: RefCell::default(),
            hooks: RefCell::default(),
        }
    }

    pub(super) fn add_hook(&self, fields: HookFields) -> Hook {
        let mut hooks = self.hooks.borrow_mut();
        hooks.push(Rc::new(fields));
        Hook(hooks.len() - 1)
    }

    pub(super) fn hook(&self, hook: Hook) -> Rc<HookFields> {
        self.hooks.borrow()[hook.0].clone()
    }

    pub fn note_shaping(&self, params: Vec<ParamId>) {
        self.shaping_params.borrow_mut().extend(params);
    }

    pub fn is_shaping(&self, param: ParamId) -> bool {
        self.shaping_params.borrow().contains(&param)
    }

    pub fn shader(&self, path: &Path, linked: &[LinkedModule]) -> Result<Shader, Diagnostics> {
        let profile = &self.options.profile;
        let key = fingerprint((
            path,
            linked,
            profile.shader_capabilities().bits(),
            profile.name(),
        ));
        let load = || {
            let cached = self
                .files
                .cached(key, |files| Shader::load(files, path, linked, profile));
            Result::clone(&cached.value)
        };
        self.shaders
            .borrow_mut()
            .entry(key)
            .or_insert_with(load)
            .clone()
    }
}
