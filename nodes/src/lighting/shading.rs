//! What the nodes that light surfaces share: their fields, and all that `lighting/shade.wgsl` needs.

use std::sync::LazyLock;

use ronder_graph::node::{Commands, FieldType, Node, Pass, Render, Shader, Signature};
use ronder_graph::{Diagnostic, Diagnostics};

use crate::scene::{ScenePort, Switches};
use crate::shadows::Shadows;

pub(crate) const LIGHT_SWITCHES: &[&str] =
    &["has_sun", "has_other_lights", "has_sky", "has_other_shadows", "has_emission"];
pub(super) static MATERIAL_AND_LIGHT_SWITCHES: LazyLock<Vec<&str>> =
    LazyLock::new(|| [Switches::NAMES, LIGHT_SWITCHES].concat());

pub(crate) struct Shading {
    scene: ScenePort,
    shadows: Shadows,
    model: String,
}

impl Shading {
    pub fn add_fields(signature: Signature) -> Signature {
        signature.optional_input::<Shadows>("shadows", "The shadows. Without them, light reaches everything.").field(
            "model",
            FieldType::choice(&["CookTorrance", "Lambert"]),
            "CookTorrance",
            "`CookTorrance` is glTF 2.0's metallic-roughness BRDF. `Lambert` is colour / π alone.",
        )
    }

    pub fn new(node: &mut Node, scene: ScenePort) -> Result<Self, Diagnostic> {
        Ok(Self {
            scene,
            shadows: node.optional_input("shadows").unwrap_or_else(Shadows::none),
            model: node.choice("model")?,
        })
    }

    pub fn shader(&self, node: &mut Node, path: &str) -> Result<Shader, Diagnostics> {
        node.linked_shader(path, &[self.shadows.module()])
    }

    pub fn bind<'n, 'a>(&self, pass: Pass<'n, 'a, Render>) -> Pass<'n, 'a, Render> {
        let lights = self.scene.lights;
        self.shadows
            .bind(pass)
            .bind("lights", lights.uniform)
            .bind("other_lights", lights.others)
            .bind("light_lists", lights.lists)
            .param("model", self.model.as_str())
            .reads(lights.summary)
    }
}

/// Those of [`LIGHT_SWITCHES`] that follow from the scene's lights.
pub(crate) fn light_switches(commands: &Commands, scene: ScenePort) -> Result<u32, Diagnostic> {
    let lights = commands.data(scene.lights.summary)?;
    Ok([lights.sun.is_some(), lights.has_others, lights.has_sky, !lights.shadowed_others.is_empty()]
        .into_iter()
        .zip(0..)
        .map(|(is_on, bit)| u32::from(is_on) << bit)
        .sum())
}

pub(super) const HAS_EMISSION: u32 = 1 << 4;
