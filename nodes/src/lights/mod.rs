//! A scene's lights on the GPU, and where their light goes.

mod fixed;
mod grid;
mod packed;
pub(crate) mod reach;

use bytemuck::Zeroable;
use ronder_graph::Diagnostics;
use ronder_graph::node::{Bindings, Buffer, Data, Node};
use ronder_scene::{Light, LightKind};

use crate::scene::{Content, ScenePort, Source, View};
use crate::steps::update;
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
        let mut task = node.task("lights").reads(source).reads(content).reads(view);
        let lists = task.buffer("light_lists", 0);
        let uniform = task.buffer("lights", size_of::<Uniform>() as u64);
        let others = task.buffer("other_lights", size_of::<Packed>() as u64);
        let summary = task.run(move |context, summary: &mut Lights| {
            let scene = &context.data(source)?.scene;
            let eye = context.data(view)?.eye;
            let mut rest = scene.lights.clone();
            rest.sort_by_key(|light| !light.shadows);
            let sun_index = rest.iter().position(|light| light.kind == LightKind::Sun);
            let sun = sun_index.map(|index| rest.remove(index));
            let shadowed_count = rest.partition_point(|light| light.shadows);
            let shadowed_others = rest[..shadowed_count.min(Light::SHADOW_LIMIT - 1)].to_vec();
            let packed: Vec<_> = rest.iter().map(|light| pack(light, eye)).collect();
            let grid = LightGrid::new(
                &rest,
                context.data(view)?,
                context.data(content)?.steady_bounds,
            );
            let packed_sun = sun.map_or(Packed::zeroed(), |sun| pack(&sun, eye));
            let values = Uniform {
                to_sun: packed_sun.position,
                other_count: packed.len() as u32,
                sun_color: packed_sun.color.extend(0.0),

                ambient: scene.ambient.extend(0.0),
                grid_cells: grid.cells,
                grid_start: grid.start as f32,
                slices_per_octave: grid.slices_per_octave as f32,
                shadowed_count: shadowed_others.len() as u32,
                padding: [0; 2],
            };
            let now = Lights {
                sun,
                shadowed_others,
                has_others: !packed.is_empty(),
                has_sky: scene.environment.is_some(),
            };
            update(context, summary, now);
            context.write_buffer(uniform, bytemuck::bytes_of(&values))?;
            context.write_buffer(lists, bytemuck::cast_slice(&grid.lists))?;
            context.write_buffer(others, bytemuck::cast_slice(&packed))
        });
        Self {
            summary,
            uniform,
            others,
            lists,
        }
    }
}
