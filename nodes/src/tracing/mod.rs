//! Nodes that trace rays in compute shaders, and the scene in the form that they need.
//!
//! Instances are flattened into triangles, in one bounding volume hierarchy (BVH) that is built again whenever an
//! object moves. Normal, height and light maps, billboards, clipping planes and the surfaces of scans are left out.

pub(crate) mod bvh;
mod maps;
mod nodes;
mod sdf;
pub(crate) mod soup;
mod texels;

use std::sync::Arc;

use ronder_graph::Diagnostics;
use ronder_graph::node::{Compute, Data, Node, Pass};
use ronder_scene::{Alpha, Material};

use crate::lights::FixedLights;
use crate::scene::{Content, ScenePort, Source, warn_of_gpu_images, warn_of_gpu_meshes};
use crate::sky::SkyOnGpu;
use crate::steps::{bits_of, update};
use soup::Soup;

pub(crate) use nodes::{PathTrace, RayTrace};
pub(crate) use texels::TrianglesOnGpu;

/// A scene as rays need it. All tracers and views share it, so a change to one of those builds no new BVH.
#[derive(Clone, Copy)]
pub(crate) struct Traceable {
    pub soup: Data<Arc<Soup>>,
    pub lights: FixedLights,
    pub sky: SkyOnGpu,
    permutation: Data<u32>,
    triangles: TrianglesOnGpu,
    sdfs: sdf::Sdfs,
}

impl Traceable {
    pub fn of(node: &mut Node, scene: ScenePort) -> Result<Self, Diagnostics> {
        scene.warn_of_hooks(node, "rays", |_| true);
        node.shared("traceable", (scene.source, scene.content), Self::declare)
    }

    fn declare(
        node: &mut Node,
        (source, content): (Data<Source>, Data<Content>),
    ) -> Result<Self, Diagnostics> {
        let soup = node
            .task("soup")
            .reads(content)
            .run(move |context, soup: &mut Arc<Soup>| {
                warn_of_gpu_meshes(context, content, "rays")?;
                warn_of_gpu_images(context, content)?;
                *soup = Arc::new(Soup::of(context.data(content)?)?);
                Ok(())
            });
        let triangles = TrianglesOnGpu::declare(node, soup, |soup| soup);
        let lights = FixedLights::of(node, source, content)?;
        let sky = SkyOnGpu::of(node, source)?;
        let sdfs = sdf::declare(node, content);
        let task = node
            .task("ray_permutation")
            .reads(content)
            .reads(lights.list)
            .reads(sdfs.kinds)
            .reads(sky.environment);
        let permutation = task.run(move |context, bits: &mut u32| {
            let materials = &context.data(content)?.batches.materials.list;
            let kinds = context.data(sdfs.kinds)?;
            let sky = context.data(sky.environment)?.as_ref();
            let any = |has: fn(&Material) -> bool| materials.iter().any(|material| has(material));
            let flags = [
                any(|material| material.alpha != Alpha::Opaque),
                any(|material| texels::maps_of(material).iter().any(Option::is_some)),
                any(|material| material.emission != glam::Vec3::ZERO),
                any(|material| material.anisotropy > 0.0),
                any(|material| material.lobes.is_some()),
                any(|material| {
                    material
                        .lobes
                        .as_ref()
                        .is_some_and(|lobes| !lobes.maps.is_empty())
                }),
                any(|material| material.transmission > 0.0),
                !context.data(lights.list)?.is_empty(),
                sky.is_some(),
                sky.is_some_and(|sky| sky.size()[0] > 1),
                kinds.has_exact,
                kinds.has_marched,
            ];
            update(context, bits, bits_of(&flags));
            Ok(())
        });
        Ok(Self {
            soup,
            lights,
            sky,
            permutation,
            triangles,
            sdfs,
        })
    }

    /// Gives a pass the lights, and has its shader leave out what the scene does not have.
    pub fn bind<'n, 'a>(self, pass: Pass<'n, 'a, Compute>) -> Pass<'n, 'a, Compute> {
        const FEATURES: &[&str] = &[
            "has_holes",
            "has_maps",
            "has_emitters",
            "is_anisotropic",
            "has_lobes",
            "has_lobe_maps",
            "has_glass",
            "has_lights",
            "has_sky",
            "has_uneven_sky",
            "has_exact_sdfs",
            "has_marched_sdfs",
        ];
        pass.bind_all(&self.sky.bindings())
            .bind("lights", self.lights.uniform)
            .bind("other_lights", self.lights.all)
            .permutations(FEATURES, self.permutation)
    }
}
