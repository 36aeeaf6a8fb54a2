//! The fields that choose how surfaces reflect, for all nodes that use `lighting/reflection.wgsl`.

use ronder_graph::Diagnostic;
use ronder_graph::node::{FieldType, Node, Pass, Signature};

pub(crate) struct Model {
    name: String,
}

impl Model {
    pub fn add_fields(signature: Signature) -> Signature {
        signature.field(
            "model",
            FieldType::choice(&["CookTorrance", "Lambert"]),
            "CookTorrance",
            "`CookTorrance` is glTF 2.0's metallic-roughness BRDF. `Lambert` is colour / π alone.",
        )
    }

    pub fn new(node: &Node) -> Result<Self, Diagnostic> {
        Ok(Self { name: node.choice("model")? })
    }

    pub fn bind<'n, 'a, Kind>(&self, pass: Pass<'n, 'a, Kind>) -> Pass<'n, 'a, Kind> {
        pass.param("model", self.name.as_str())
    }
}
