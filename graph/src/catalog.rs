//! The node kinds that a pipeline can name, as far as expanding it must know them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::signature::{PortSpec, Signature};

/// A host may have had a kind of its own by such a name before Ronder did, so the standard files never get the host's.
const LATE_KINDS: [&str; 3] = ["Accumulate", "Mips", "Raster"];
const STANDARD_PIPELINES: &str = "ronder:/pipelines";

#[derive(Clone)]
pub(crate) struct Catalog {
    kinds: BTreeMap<Arc<str>, Kind>,
    /// Those of the late kinds that a host has hidden.
    hidden: BTreeMap<Arc<str>, Kind>,
}

#[derive(Clone)]
pub(crate) enum Kind {
    Rust(Arc<RustKind>),
    File(PathBuf),
    Select,
    Repeat,
    Accumulate,
}

pub(crate) struct RustKind {
    /// The place of its code among the compiler's.
    pub index: usize,
    pub signature: Signature,
    /// The signature's outputs, in a form that all nodes of the kind can share.
    pub ports: Arc<[PortSpec]>,
}

impl Catalog {
    /// It knows `Select`, `Repeat` and `Accumulate`.
    pub fn new() -> Self {
        let kinds = BTreeMap::from([
            ("Select".into(), Kind::Select),
            ("Repeat".into(), Kind::Repeat),
            ("Accumulate".into(), Kind::Accumulate),
        ]);
        Self {
            kinds,
            hidden: BTreeMap::new(),
        }
    }

    pub fn add_rust(&mut self, index: usize, signature: Signature) {
        let name = signature.name.clone();
        let ports = signature.outputs.clone().into();
        let kind = Arc::new(RustKind {
            index,
            signature,
            ports,
        });
        self.add(name, Kind::Rust(kind));
    }

    pub fn add_file(&mut self, name: &str, path: PathBuf) {
        self.add(name.into(), Kind::File(path));
    }

    fn add(&mut self, name: Arc<str>, kind: Kind) {
        if let Some(earlier) = self.kinds.insert(name.clone(), kind)
            && LATE_KINDS.contains(&&*name)
        {
            self.hidden.entry(name).or_insert(earlier);
        }
    }

    /// The kind that a name means in a file.
    pub fn kind_in(&self, file: &Path, name: &str) -> Option<&Kind> {
        match self.hidden.get(name) {
            Some(kind) if file.starts_with(STANDARD_PIPELINES) => Some(kind),
            _ => self.kind(name),
        }
    }

    pub fn kind(&self, name: &str) -> Option<&Kind> {
        self.kinds.get(name)
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.kinds.keys().map(|name| &**name)
    }

    /// The types that a pipeline's `inputs` can have.
    pub fn port_types(&self) -> Vec<&str> {
        let mut types = vec!["Texture", "Buffer"];
        for kind in self.kinds.values() {
            if let Kind::Rust(kind) = kind {
                types.extend(kind.ports.iter().map(|port| &*port.ty));
            }
        }
        types.sort();
        types.dedup();
        types
    }
}
