//! What all nodes of one compilation share.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use ronder_source::{Diagnostics, Files};

use super::shared::SharedParts;
use crate::formula::ParamId;
use crate::hash::fingerprint;
use crate::options::Options;
use crate::runtime::Callbacks;
use crate::shader::Shader;
use crate::typed::Graph;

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
}

impl<'a> Session<'a> {
    pub fn new(files: &'a Files, options: &'a Options) -> Self {
        Self {
            files,
            options,
            shaping_params: RefCell::default(),
            shaders: RefCell::default(),
        }
    }

    pub fn note_shaping(&self, params: Vec<ParamId>) {
        self.shaping_params.borrow_mut().extend(params);
    }

    pub fn is_shaping(&self, param: ParamId) -> bool {
        self.shaping_params.borrow().contains(&param)
    }

    pub fn shader(&self, path: &Path, linked: &[(&str, &Path)]) -> Result<Shader, Diagnostics> {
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
