//! The node kinds that a pipeline can name, as far as expanding it must know them.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use crate::signature::{PortSpec, Signature};

#[derive(Clone)]
pub(crate) struct Catalog {
    kinds: BTreeMap<Arc<str>, Kind>,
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
        Self { kinds }
    }

    pub fn add_rust(&mut self, signature: Signature) {
        let name = signature.name.clone();
        let ports = signature.outputs.clone().into();
        let kind = Arc::new(RustKind { signature, ports });
        self.kinds.insert(name, Kind::Rust(kind));
    }

    pub fn add_file(&mut self, name: &str, path: PathBuf) {
        self.kinds.insert(name.into(), Kind::File(path));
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
