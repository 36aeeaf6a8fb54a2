//! What the nodes that light surfaces share: their fields, and all that `lighting/shade.wgsl` needs.

use std::cmp::Ordering;
use std::sync::LazyLock;

use ronder_graph::node::{
    Bindings, Commands, Node, Pass, Program, Render, Shader, Signature, Texture, TextureDesc,
};
use ronder_graph::wgpu::CompareFunction;
use ronder_graph::{Code, Diagnostic, Diagnostics};

use super::Model;
use crate::formats::RADIANCE_FORMAT;
use crate::lights::LightsOnGpu;
use crate::scene::{Hooks, Permutation, ScenePort};
use crate::shadows::Shadows;
use crate::sky::SkyOnGpu;
use crate::steps::bits_of;

/// Shaders import it as `linked::lobes`.
pub(crate) const LOBES_SHADER: &str = "ronder:/shaders/lighting/lobes.wgsl";
pub(super) const FORWARD_SHADER: &str = "ronder:/shaders/lighting/forward.wgsl";

pub(crate) const LIGHT_FEATURES: &[&str] = &[
    "has_sun",
    "has_other_lights",
    "has_sky",
    "has_other_shadows",
];
pub(super) static MATERIAL_AND_LIGHT_FEATURES: LazyLock<Vec<&str>> =
    LazyLock::new(|| [Permutation::NAMES, LIGHT_FEATURES].concat());

pub(crate) struct Shading {
    pub lights: LightsOnGpu,
    model: Model,
    bindings: Bindings,
    hooks: Hooks,
}

impl Shading {
    pub fn add_fields(signature: Signature) -> Signature {
        Model::add_fields(signature.optional_input::<Shadows>(
            "shadows",
            "The shadows. Without them, light reaches everything.",
        ))
    }

    /// For a node that lights only the surfaces that are seen first.
    pub fn add_opaque_fields(signature: Signature) -> Signature {
        Self::add_fields(signature)
            .optional_input::<Texture>(
                "indirect",
                "Light from `Radiosity`, which takes the place of the sky's.",
            )
            .optional_input::<Texture>(
                "occlusion",
                "The share of the sky and the ambient light that reaches each pixel, from \
                 `AmbientOcclusion`.",
            )
    }

    pub fn new(node: &mut Node, scene: ScenePort) -> Result<Self, Diagnostics> {
        let mut bindings = Bindings::new();
        if let Some(indirect) = node.optional_input::<Texture>("indirect") {
            bindings = bindings
                .bind("indirect", indirect)
                .param("has_indirect", true);
        }
        if let Some(occlusion) = node.optional_input::<Texture>("occlusion") {
            bindings = bindings
                .bind("ambient_occlusion", occlusion)
                .param("has_ambient_occlusion", true);
        }
        let shadows = node.optional_input("shadows");
        Ok(Self {
            bindings: bindings.and(shade_bindings(node, scene, shadows)?),
            lights: LightsOnGpu::of(node, scene)?,
            model: Model::new(node)?,
            hooks: scene.hooks,
        })
    }

    /// `"sky"`, which fills the pixels that have no depth.
    pub fn sky_program(&self, node: &mut Node) -> Result<Program, Diagnostics> {
        let shader = self.shader(node, "ronder:/shaders/lighting/behind.wgsl")?;
        Ok(Program::fullscreen("sky", &shader)
            .permutations(LIGHT_FEATURES)
            .depth_test(CompareFunction::GreaterEqual))
    }

    pub fn shader(&self, node: &mut Node, path: &str) -> Result<Shader, Diagnostics> {
        node.bound_shader(path, &self.bindings.clone().and(self.hooks.bindings()))
    }

    /// The same for one that shades with all lobes. `more` has its other modules.
    pub fn lobed_shader(
        &self,
        node: &mut Node,
        path: &str,
        more: Bindings,
    ) -> Result<Shader, Diagnostics> {
        let bindings = self.bindings.clone().and(self.hooks.bindings());
        node.bound_shader(path, &bindings.module("lobes", LOBES_SHADER).and(more))
    }

    pub fn bind<'n, 'a>(&self, pass: Pass<'n, 'a, Render>) -> Pass<'n, 'a, Render> {
        let pass = pass.bind_all(&self.bindings).reads(self.lights.summary);
        self.model.bind(pass)
    }
}

/// All that `lighting/shade.wgsl` reads, but for the view.
pub(super) fn shade_bindings(
    node: &mut Node,
    scene: ScenePort,
    shadows: Option<Shadows>,
) -> Result<Bindings, Diagnostics> {
    let shadows = match shadows {
        Some(shadows) => {
            warn_of_missing_casters(node, scene, &shadows);
            shadows.seen_from(node, scene)?.lookup_bindings()
        }
        None => Shadows::none(),
    };
    let blank = node.texture("unwired", TextureDesc::new(RADIANCE_FORMAT, [1, 1]));
    Ok(shadows
        .and(LightsOnGpu::of(node, scene)?.bindings())
        .and(SkyOnGpu::of(node, scene.source)?.bindings())
        .bind("indirect", blank)
        .bind("ambient_occlusion", blank))
}

fn warn_of_missing_casters(node: &mut Node, scene: ScenePort, shadows: &Shadows) {
    let mismatch = match shadows
        .scene
        .hooks
        .shaping_count
        .cmp(&scene.hooks.shaping_count)
    {
        Ordering::Less => Some((
            "these shadows leave out what a `Material` displaces or cuts",
            "wire the shadow node's `scene` to the last `Material` node",
        )),
        Ordering::Greater => Some((
            "these shadows follow a `Material` that the surfaces leave out",
            "wire the `scene` of the `Cull` or `Shaded` node to the last `Material` node",
        )),
        Ordering::Equal => None,
    };
    if let Some((message, help)) = mismatch {
        node.report(
            Diagnostic::warning(Code::Unused, message)
                .at(node.span("shadows"))
                .with_help(help),
        );
    }
    if shadows.lacks_surfaces && scene.meshes.generated.is_some() {
        let message = "these shadows leave out the surfaces of `MarchingCubes`";
        let help = "wire the shadow node's `scene` to the `MarchingCubes` node";
        node.report(
            Diagnostic::warning(Code::Unused, message)
                .at(node.span("shadows"))
                .with_help(help),
        );
    }
}

/// Those of [`LIGHT_FEATURES`] that follow from the scene's lights.
pub(crate) fn light_permutation(
    commands: &Commands,
    lights: LightsOnGpu,
) -> Result<u32, Diagnostic> {
    let lights = commands.data(lights.summary)?;
    Ok(bits_of(&[
        lights.sun.is_some(),
        lights.has_others,
        lights.has_sky,
        !lights.shadowed_others.is_empty(),
    ]))
}
