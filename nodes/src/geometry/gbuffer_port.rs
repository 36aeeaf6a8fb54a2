//! A G-buffer as it goes along a wire.

use ronder_graph::node::{Bindings, Node, Port, Signature, Texture, TextureDesc};
use ronder_graph::wgpu::{TextureFormat, TextureSampleType};
use ronder_graph::{Code, Diagnostic};

use crate::culling::Draws;
use crate::formats::DEPTH_FORMAT;
use crate::scene::ScenePort;

/// What a `GBuffer` wire holds: the opaque surface of each pixel, and the scene that it shows.
///
/// Its [`Usable::bindings`](ronder_graph::node::Usable::bindings) let a shader import `ronder::geometry::gbuffer_input`.
#[derive(Clone, Copy)]
pub struct GBuffer {
    pub(crate) scene: ScenePort,
    pub(crate) textures: GBufferTextures,
    /// It holds only what the scene's materials give, so lighting can leave out what they lack.
    pub(crate) is_standard: bool,
    /// Those that gave it its depth, if they are known.
    pub(crate) draws: Option<Draws>,
}

/// The textures of a [`GBuffer`], as `Texels` in `ronder::geometry::gbuffer_layout` has them.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct GBufferTextures {
    /// The first colour target.
    pub albedo: Texture,
    /// The second.
    pub normal: Texture,
    /// The third.
    pub material: Texture,
    /// The fourth.
    pub emission: Texture,
    /// The depth target.
    pub depth: Texture,
}

/// The name and the description of each texture's port.
pub(super) const PARTS: [(&str, &str); 5] = [
    (
        "albedo",
        "The base colour. Alpha is 0 where the surface is unlit, and else 1 less half its anisotropy.",
    ),
    (
        "normal",
        "The shading normal in the scene's axes, and roughness in alpha. Only an anisotropic one \
         is longer than 1.",
    ),
    (
        "material",
        "Metallic in red, occlusion in green, and the triangle's own normal in the rest, in \
         octahedral encoding.",
    ),
    (
        "emission",
        "The radiance that the surface gives off, and in alpha its index of refraction over 1.5.",
    ),
    (
        "depth",
        "1 at the near plane, falling to 0 where there is nothing.",
    ),
];

impl Port for GBuffer {
    const TYPE: &'static str = "GBuffer";
}

impl GBufferTextures {
    /// Blank ones, for a scene's view to be drawn into.
    pub fn new(node: &mut Node, scene: ScenePort) -> Self {
        let mut texture = |label, format| scene.target(node, label, format);
        Self {
            albedo: texture("albedo", TextureFormat::Rgba8UnormSrgb),
            normal: texture("normal", TextureFormat::Rgba16Float),
            material: texture("material", TextureFormat::Rgba8Unorm),
            emission: texture("emission", TextureFormat::Rgba16Float),
            depth: texture("depth", DEPTH_FORMAT),
        }
    }

    /// Each with its name.
    pub(super) fn parts(&mut self) -> [(&'static str, &mut Texture); 5] {
        [
            ("albedo", &mut self.albedo),
            ("normal", &mut self.normal),
            ("material", &mut self.material),
            ("emission", &mut self.emission),
            ("depth", &mut self.depth),
        ]
    }
}

impl GBuffer {
    /// A G-buffer of a node's own making, for `Lighting` and the effects to take. Each texture must hold floats, and
    /// have the view's size and one sample.
    pub fn new(
        node: &mut Node,
        scene: ScenePort,
        mut textures: GBufferTextures,
    ) -> Result<Self, Diagnostic> {
        let size = scene.size(node);
        for (name, texture) in textures.parts() {
            let desc = node.desc(*texture);
            if let Some(help) = remedy(name, desc, size) {
                let message = format!("the G-buffer's `{name}` cannot be {desc}");
                let error = Diagnostic::error(Code::Target, message).at(node.span(name));
                return Err(error.with_help(help));
            }
        }
        Ok(Self {
            scene,
            textures,
            is_standard: false,
            draws: None,
        })
    }

    /// The scene, with the view that it was drawn from.
    pub fn scene(&self) -> ScenePort {
        self.scene
    }

    /// The textures.
    pub fn textures(&self) -> GBufferTextures {
        self.textures
    }

    /// Those that `geometry/gbuffer_input.wgsl` declares.
    pub(crate) fn texture_bindings(mut self) -> Bindings {
        let mut bindings = Bindings::new();
        for (name, texture) in self.textures.parts() {
            bindings = bindings.bind(&format!("gbuffer_{name}"), *texture);
        }
        bindings
    }

    pub(super) fn add_outputs(signature: Signature) -> Signature {
        let mut signature = signature.output::<Self>("gbuffer", "All of the textures below.");
        for (name, description) in PARTS {
            signature = signature.output::<Texture>(name, description);
        }
        signature
    }

    pub(super) fn set_outputs(mut self, node: &mut Node) {
        node.output("gbuffer", self);
        for (name, texture) in self.textures.parts() {
            node.output(name, *texture);
        }
    }
}

/// `None` if the texture will do.
fn remedy(name: &str, desc: TextureDesc, size: [u32; 2]) -> Option<String> {
    let is_whole = matches!(
        desc.format.sample_type(None, None),
        Some(TextureSampleType::Uint | TextureSampleType::Sint)
    );
    if desc.size != size {
        let [width, height] = size;
        Some(format!(
            "make it {width}x{height} like the others, as with `size: Like(\"gbuffer.depth\")`"
        ))
    } else if desc.samples > 1 || desc.layers > 1 || desc.depth.is_some() {
        Some("make it a plain 2D texture, with one sample".into())
    } else if name == "depth" && desc.format.components() > 1 && !desc.format.has_depth_aspect() {
        Some("wire a depth buffer, or a texture of one channel such as `R32Float`".into())
    } else if is_whole {
        Some("use a format that is read as `f32`, such as `Rgba16Float`".into())
    } else {
        None
    }
}
