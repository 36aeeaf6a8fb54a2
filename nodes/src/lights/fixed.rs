//! The lights for nodes whose work does not follow the camera.

use bytemuck::Zeroable;
use ronder_graph::Diagnostics;
use ronder_graph::node::{Buffer, Data, Node};
use ronder_scene::Light;

use super::packed::{Packed, Uniform, pack};
use crate::scene::{Content, Source};
use crate::steps::update;

/// All lights as one list around the middle of the scene, which does not change as the camera moves.
#[derive(Clone, Copy)]
pub(crate) struct FixedLights {
    pub uniform: Buffer,
    pub all: Buffer,
    /// Those that cast shadows come first.
    pub list: Data<Vec<Light>>,
}

impl FixedLights {
    pub fn of(
        node: &mut Node,
        source: Data<Source>,
        content: Data<Content>,
    ) -> Result<Self, Diagnostics> {
        node.shared(
            "fixed_lights",
            (source, content),
            |node, (source, content)| Ok(Self::declare(node, source, content)),
        )
    }

    fn declare(node: &mut Node, source: Data<Source>, content: Data<Content>) -> Self {
        let mut task = node.task("fixed_lights").reads(source).reads(content);
        let uniform = task.buffer("fixed_lights", size_of::<Uniform>() as u64);
        let all = task.buffer("all_lights", size_of::<Packed>() as u64);
        let list = task.run(move |context, list: &mut Vec<Light>| {
            let scene = &context.data(source)?.scene;
            let center = context.data(content)?.traced_bounds().center();
            let mut lights = scene.lights.clone();
            lights.sort_by_key(|light| !light.shadows);
            let packed: Vec<_> = lights.iter().map(|light| pack(light, center)).collect();
            let shadowed_count = lights.iter().filter(|light| light.shadows).count() as u32;
            let values = Uniform {
                other_count: packed.len() as u32,
                shadowed_count,
                ambient: scene.ambient.extend(0.0),
                ..Uniform::zeroed()
            };
            update(context, list, lights);
            context.write_buffer(uniform, bytemuck::bytes_of(&values))?;
            context.write_buffer(all, bytemuck::cast_slice(&packed))
        });
        Self { uniform, all, list }
    }
}
