//! Nodes that tell lighting what each light reaches.

mod map;
mod planar;
mod volume;

use glam::DVec4;
use ronder_graph::node::{Bindings, Buffer, Data, Node, Port, Texture, UniformValue};
use ronder_graph::wgpu::{BlendComponent, BlendFactor, BlendOperation, BlendState, TextureFormat};
use ronder_graph::{Code, Diagnostic, Diagnostics};
use ronder_scene::Light;
use ronder_scene::spatial::{Aabb, ConvexVolume};

use crate::lights::reach;
use crate::scene::{ScenePort, View};

pub(crate) use map::ShadowMap;
pub(crate) use planar::PlanarShadow;
pub(crate) use volume::ShadowVolume;

/// Shaders import it as `linked::shadows`.
const MODULE: &str = "shadows";
const COVER_SHADER: &str = "ronder:/shaders/shadows/cover.wgsl";
/// See `shadows/mask_layout.wgsl`.
const MASK_FORMAT: TextureFormat = TextureFormat::Rgba8Unorm;
const SUM: BlendComponent = BlendComponent {
    src_factor: BlendFactor::One,
    dst_factor: BlendFactor::One,
    operation: BlendOperation::Add,
};
const ADD: Option<BlendState> = Some(BlendState {
    color: SUM,
    alpha: SUM,
});

/// What a `Shadows` wire holds: a WGSL module, which lighting imports as `linked::shadows`, and what that module reads.
///
/// [`ScenePort::lighting`] gives them to a pass.
#[derive(Clone)]
pub struct Shadows {
    module: &'static str,
    /// The one that they were made for.
    pub(crate) scene: ScenePort,
    /// Its casters leave out the surfaces that `MarchingCubes` makes.
    pub(crate) lacks_surfaces: bool,
    /// Where they can be looked up from.
    validity: Validity,
    textures: Vec<(&'static str, Texture)>,
    buffers: Vec<(&'static str, Buffer)>,
    params: Vec<(&'static str, UniformValue)>,
}

#[derive(Clone, Copy)]
enum Validity {
    /// Any view, by its offset from this one.
    Around(Data<View>),
    /// The views of this [`ScenePort::camera`].
    Camera(Buffer),
    /// Only the view with this uniform.
    Pixels(Buffer),
}

impl Port for Shadows {
    const TYPE: &'static str = "Shadows";
}

impl Shadows {
    /// Shadows that hold only for the pixels of the scene's view.
    fn new(module: &'static str, scene: ScenePort) -> Self {
        Self {
            module,
            lacks_surfaces: scene.meshes.generated.is_none(),
            scene,
            validity: Validity::Pixels(scene.view_uniform),
            textures: Vec::new(),
            buffers: Vec::new(),
            params: Vec::new(),
        }
    }

    /// What stands in for them where none are wired.
    pub(crate) fn none() -> Bindings {
        Bindings::new().fallback_module(MODULE, "ronder:/shaders/shadows/none.wgsl")
    }

    /// Readies them for the view of a node that has them as its input `shadows`.
    pub(crate) fn seen_from(
        mut self,
        node: &mut Node,
        scene: ScenePort,
    ) -> Result<Self, Diagnostics> {
        let offset = match self.validity {
            Validity::Around(own) => {
                node.shared("shadow_offset", (own, scene.view), declare_offset)?
            }
            Validity::Camera(camera) if camera == scene.camera => node.buffer("shadow_offset", 16),
            Validity::Pixels(view) if view == scene.view_uniform => return Ok(self),

            _ => {
                let error = Diagnostic::error(
                    Code::Binding,
                    "these shadows were made for another view",
                )
                .at(node.span("shadows"))
                .with_help(
                    "wire the shadow node's `scene` to the same view, or use `ShadowMap(shared: \
                     true)`",
                );
                return Err(error.into());
            }
        };
        self.buffers.push(("shadow_offset", offset));
        Ok(self)
    }

    pub(crate) fn lookup_bindings(&self) -> Bindings {
        let mut bindings = Bindings::new().module(MODULE, self.module);
        for &(name, texture) in &self.textures {
            bindings = bindings.bind(name, texture);
        }
        for &(name, buffer) in &self.buffers {
            bindings = bindings.bind(name, buffer);
        }
        for (name, value) in &self.params {
            bindings = bindings.param(name, value.clone());
        }
        bindings
    }
}

/// A `vec3f`, from the eye of the view that shadows were made for to that of another.
fn declare_offset(
    node: &mut Node,
    (own, other): (Data<View>, Data<View>),
) -> Result<Buffer, Diagnostics> {
    let mut task = node.task("shadow_offset").reads(own).reads(other);
    let offset = task.buffer("shadow_offset", 0);
    task.run(move |context, (): &mut ()| {
        let apart = context.data(other)?.eye - context.data(own)?.eye;
        context.write_buffer(offset, bytemuck::bytes_of(&apart.as_vec3()))
    });
    Ok(offset)
}

/// Where a caster must be to keep a light from anything in view.
fn casters_of_view(light: &Light, view: &View, scene: Aabb) -> ConvexVolume {
    let far = view.eye.distance(scene.center()) + scene.radius();
    let margin = 1e-6 * scene.radius();
    let receivers = view.corners_within(view.near, far, scene);
    let towards_light = ConvexVolume::around(&receivers, Some(reach::source(light)), margin);
    let lit = ConvexVolume::around(&reach::corners(light, scene), None, margin);
    towards_light.and(lit)
}

/// Moves a homogeneous point to where shaders have it.
fn relative_to_eye(point: DVec4, view: &View) -> DVec4 {
    point - (view.eye * point.w).extend(0.0)
}
