//! The copy of the picture that glass looks into, with blurred levels if any of it is rough.
//!
//! It is an atlas, so that it takes neither memory nor time until such glass is in view.

use glam::UVec2;
use ronder_graph::Diagnostics;
use ronder_graph::node::{Atlas, Data, Node, Program, Texture, TextureDesc, Tile, Variant};

use crate::culling::Draws;
use crate::formats::RADIANCE_FORMAT;
use crate::scene::is_frosted;
use crate::steps::update;

/// As in `lighting/backdrop_layout.wgsl`.
const COARSEST_LEVEL: u32 = 7;

/// What the glass in view needs.
#[derive(Default, PartialEq)]
pub(super) struct Glass {
    /// How many transparent draws come before the first that refracts. It is 0 if none does.
    pub draws_behind: usize,
    levels: u32,
}

impl Glass {
    pub fn declare(node: &mut Node, draws: Draws) -> Data<Self> {
        let content = draws.scene.content;
        let task = node.task("glass").reads(content).reads(draws.visible);
        task.run(move |context, glass: &mut Self| {
            let batches = &context.data(content)?.batches;
            let visible = context.data(draws.visible)?;
            let mut now = Self::default();
            let transparent = &visible.list.draws[visible.transparent.clone()];
            for (index, draw) in transparent.iter().enumerate().rev() {
                let batch = &batches.all[draw.batch];
                if !batch.permutation.is_refractive() {
                    continue;
                }
                now.draws_behind = index;
                now.levels = now.levels.max(1);
                if is_frosted(&batches.materials.list[batch.material])
                    || draws.scene.hooks.abilities.has_material
                {
                    now.levels = COARSEST_LEVEL + 1;
                }
            }
            update(context, glass, now);
            Ok(())
        })
    }
}

pub(super) fn declare(
    node: &mut Node,
    glass: Data<Glass>,
    picture: Texture,
) -> Result<Texture, Diagnostics> {
    let size = UVec2::from(node.desc(picture).size);
    let atlas = node
        .task("levels")
        .reads(glass)
        .run(move |context, atlas: &mut Atlas| {
            let mut now = Atlas::default();
            for level in 0..context.data(glass)?.levels {
                now.tiles.push(tile(size, level));
            }
            update(context, atlas, now);
            Ok(())
        });
    let shader = node.shader("ronder:/shaders/lighting/backdrop_fill.wgsl")?;
    let mut backdrop = node.texture("backdrop", TextureDesc::new(RADIANCE_FORMAT, [1, 1]));
    node.render("backdrop")
        .bind("picture", picture)
        .color(&mut backdrop)
        .program(Program::new("level").vertex(&shader).fragment(&shader))
        .draw_tiles(atlas, |commands, tile| {
            let first = 3 * tile.index as u32;
            commands.set_program("level", Variant::new())?;
            commands.draw(first..first + 3, 0..1);
            Ok(())
        });
    Ok(backdrop)
}

fn tile(size: UVec2, level: u32) -> Tile {
    if level == 0 {
        return Tile::new([0, 0], size.into(), None);
    }
    let along = size - (size >> (level - 1)) + 2 * level;
    let corner = if size.y > size.x {
        [size.x, along.y]
    } else {
        [along.x, size.y]
    };
    Tile::new(
        corner,
        size.map(|side| side.div_ceil(1 << level)).into(),
        None,
    )
}
