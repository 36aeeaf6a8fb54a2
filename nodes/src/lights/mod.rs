//! A scene's lights on the GPU, and where their light goes.

mod fixed;
mod grid;
mod packed;
pub(crate) mod reach;

use bytemuck::Zeroable;
use glam::Vec3;
use ronder_graph::Diagnostics;
use ronder_graph::node::{Bindings, Buffer, Data, Node};
use ronder_scene::spatial::Aabb;
use ronder_scene::{Light, LightKind};

use crate::scene::{Content, ScenePort, Source, View};
use crate::steps::{update, upload_difference};
use grid::LightGrid;
use packed::{Packed, Uniform, pack};

pub(crate) use fixed::FixedLights;

#[derive(Clone, Copy)]
pub(crate) struct LightsOnGpu {
    pub summary: Data<Lights>,
    pub uniform: Buffer,
    pub others: Buffer,
    pub lists: Buffer,
}

/// What kinds of light the scene has.
#[derive(Default, PartialEq)]
pub(crate) struct Lights {
    /// The first sun that casts shadows, or else the first sun.
    pub sun: Option<Light>,
    /// The first of the other lights, which cast shadows.
    pub shadowed_others: Vec<Light>,
    pub has_others: bool,
    pub has_sky: bool,
}

impl Lights {
    /// The lights that cast shadows, each with the slot that shaders look its shadows up by.
    pub fn shadowed(&self) -> Vec<(usize, &Light)> {
        let mut shadowed = Vec::new();
        if let Some(sun) = &self.sun
            && sun.shadows
        {
            shadowed.push((0, sun));
        }
        for (index, light) in self.shadowed_others.iter().enumerate() {
            shadowed.push((index + 1, light));
        }
        shadowed
    }
}

impl LightsOnGpu {
    /// The lights as the scene's view sees them.
    pub fn of(node: &mut Node, scene: ScenePort) -> Result<Self, Diagnostics> {
        let from = (scene.source, scene.content, scene.view);
        node.shared("lights", from, |node, (source, content, view)| {
            Ok(Self::declare(node, source, content, view))
        })
    }

    pub fn bindings(self) -> Bindings {
        Bindings::new()
            .bind("lights", self.uniform)
            .bind("other_lights", self.others)
            .bind("light_lists", self.lists)
    }

    fn declare(
        node: &mut Node,
        source: Data<Source>,
        content: Data<Content>,
        view: Data<View>,
    ) -> Self {
        let given = declare_given(node, source, content);
        let mut task = node.task("other_lights").reads(given).reads(view);
        let others = task.buffer("other_lights", size_of::<Packed>() as u64);
        task.run(move |context, uploaded: &mut Vec<Packed>| {
            let eye = context.data(view)?.eye;
            let lights = context.data(given)?.others.iter();
            let before =
                std::mem::replace(uploaded, lights.map(|light| pack(light, eye)).collect());
            upload_difference(context, others, 0, &before, uploaded)
        });

        let mut task = node.task("lights").reads(given).reads(view);
        let lists = task.buffer("light_lists", 0);
        let uniform = task.buffer("lights", size_of::<Uniform>() as u64);
        let summary = task.run(move |context, summary: &mut Lights| {
            let given = context.data(given)?;
            let view = context.data(view)?;
            let shadowed_count = given.others.partition_point(|light| light.shadows);
            let shadowed_others =
                given.others[..shadowed_count.min(Light::SHADOW_LIMIT - 1)].to_vec();
            let grid = LightGrid::new(&given.others, view, given.bounds.grown(view.reach));
            let sun = given
                .sun
                .map_or(Packed::zeroed(), |sun| pack(&sun, view.eye));
            let values = Uniform {
                to_sun: sun.position,
                other_count: given.others.len() as u32,
                sun_color: sun.color.extend(0.0),
                ambient: given.ambient.extend(0.0),
                grid_cells: grid.cells,
                grid_start: grid.start as f32,
                slices_per_octave: grid.slices_per_octave as f32,
                shadowed_count: shadowed_others.len() as u32,
                padding: [0; 2],
            };
            let now = Lights {
                sun: given.sun,
                shadowed_others,
                has_others: !given.others.is_empty(),
                has_sky: given.has_sky,
            };
            update(context, summary, now);
            context.write_buffer(uniform, bytemuck::bytes_of(&values))?;
            context.write_buffer(lists, bytemuck::cast_slice(&grid.lists))
        });
        Self {
            summary,
            uniform,
            others,
            lists,
        }
    }
}

/// All that the lights need of the scene, so that an object's move leaves them alone.
#[derive(Default, PartialEq)]
struct GivenLights {
    sun: Option<Light>,
    /// Those that cast shadows come first. A light's place here is its slot on the GPU.
    others: Vec<Light>,
    ambient: Vec3,
    has_sky: bool,
    bounds: Aabb,
}

fn declare_given(
    node: &mut Node,
    source: Data<Source>,
    content: Data<Content>,
) -> Data<GivenLights> {
    let task = node.task("given_lights").reads(source).reads(content);
    task.run(move |context, given: &mut GivenLights| {
        let scene = &context.data(source)?.scene;
        let mut others = scene.lights.clone();
        others.sort_by_key(|light| !light.shadows);
        let sun = others.iter().position(|light| light.kind == LightKind::Sun);
        let now = GivenLights {
            sun: sun.map(|index| others.remove(index)),
            others,
            ambient: scene.ambient,
            has_sky: scene.environment.is_some(),
            bounds: context.data(content)?.steady_bounds,
        };
        update(context, given, now);
        Ok(())
    })
}
