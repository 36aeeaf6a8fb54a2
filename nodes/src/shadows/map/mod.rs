//! `ShadowMap`: depth maps from each light, in one atlas (Williams, "Casting Curved Shadows on Curved Surfaces").
//!
//! A sun has cascaded shadow maps (CSM), a spot one map, and a point six. Each caster is drawn once for each map that
//! it can shade, with positions only unless it is cut out. A map is drawn again only when its light or its casters have
//! changed. Percentage-closer filtering (PCF) takes 4 taps a pixel, and percentage-closer soft shadows (PCSS) up to
//! 210. Ranges and the normal offset bias follow from the scene's size and the size of a texel, so there is nothing to
//! tune. Detail finer than a texel is lost.

mod cascades;
mod casters;
mod lamp;
mod packing;
mod seen;
mod slices;
mod tiles;

use ronder_graph::node::{
    FieldType, Node, NodeKind, Program, Signature, Texture, TextureDesc, Variant,
};
use ronder_graph::wgpu::{CompareFunction, Face};
use ronder_graph::{Code, Diagnostic, Diagnostics};

use super::{COVER_SHADER, Shadows, Validity};
use crate::culling::{DepthShader, Instances, Lod, depth_state};
use crate::formats::DEPTH_FORMAT;
use crate::scene::ScenePort;
use tiles::Tiling;

/// The texels beyond a receiver that its normal offset and a narrow filter can reach.
const MARGIN_TEXELS: f64 = 10.0;

#[derive(Clone, Copy)]
struct Settings {
    size: u32,
    cascades: u32,
    /// It can change while frames run, so the task that fits the maps fills it in.
    distance: Option<f64>,
    largest_atlas: u32,
    is_pcss: bool,
    is_shared: bool,
    is_warped: bool,
}

pub(crate) struct ShadowMap;

impl NodeKind for ShadowMap {
    fn signature(&self) -> Signature {
        let signature = Signature::new(
            "ShadowMap",
            "Draws the shadows of suns, spots and points into an atlas of depth maps, and \
             keeps those that have not changed.",
        )
        .input::<ScenePort>("scene", "The scene.")
        .field(
            "size",
            FieldType::int(64..=8192),
            "2048",
            "The texels along the side of a cascade or a spot's map. The six faces of a \
             point have half as many.",
        )
        .field(
            "cascades",
            FieldType::int(1..=4),
            "4",
            "The most cascaded shadow maps (CSM) that a sun divides the view between.",
        )
        .field(
            "warp",
            FieldType::choice(&["Off", "Lispsm"]),
            "Off",
            "`Lispsm` makes each of a sun's maps a light-space perspective shadow map \
             (LiSPSM), with smaller texels near the camera. It is sharper, most of all \
             with one cascade, and its edges shimmer as the camera moves.",
        )
        .field(
            "filter",
            FieldType::choice(&["Pcf", "Hard", "Soft"]),
            "Pcf",
            "`Pcf`, percentage-closer filtering, smooths edges over 4 × 4 texels, and \
             `Hard` over 2 × 2. `Soft` is percentage-closer soft shadows (PCSS), which \
             widen with the light's `size` and the distance to the blocker.",
        )
        .optional_field(
            "distance",
            FieldType::float(0.0..=f64::INFINITY),
            "How far from the camera a sun's shadows reach. Without it, they cover the \
             whole scene.",
        )
        .field(
            "shared",
            FieldType::Bool,
            "false",
            "Whether the maps cover all directions around the camera, so that mirrors, \
             eyes and panoramas can use them too. Cascades are then coarser.",
        )
        .field(
            "largest_atlas",
            FieldType::int(2048..=32768),
            "8192",
            "The side up to which the atlas grows as lights are added, but at least twice \
             `size`. Then the maps shrink.",
        );
        Lod::add_fields(signature)
            .output::<Shadows>("shadows", "The shadows, for the nodes that light surfaces.")
            .output::<Texture>("map", "The atlas. Depth is largest nearest the light.")
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let scene = node.input::<ScenePort>("scene")?;
        let filter = node.choice("filter")?;
        let size = node.get::<u32>("size")?;
        let limit = node.limits().max_texture_dimension_2d;
        if 2 * size > limit {
            let error = Diagnostic::error(
                Code::Unsupported,
                "the atlas of cascades is past the limit for a texture",
            )
            .at(node.span("size"));
            return Err(error
                .with_help(format!("use a `size` of at most {}", limit / 2))
                .into());
        }
        let settings = Settings {
            size,
            cascades: node.get("cascades")?,
            distance: None,
            largest_atlas: node.get::<u32>("largest_atlas")?.clamp(2 * size, limit),
            is_pcss: filter == "Soft",
            is_shared: node.get("shared")?,
            is_warped: node.choice("warp")? == "Lispsm",
        };
        if settings.is_shared && settings.is_warped {
            let message = "maps that are warped for one view cannot be `shared`";
            let error = Diagnostic::error(Code::BadValue, message).at(node.span("warp"));
            return Err(error.with_help("leave out `warp` or `shared`").into());
        }
        let lod = Lod::declare(node, scene)?;
        let tiling = tiles::declare(node, scene, settings, lod)?;
        let map = declare_map(node, scene, settings, tiling)?;
        let shadows = Shadows {
            textures: vec![("shadow_map", map), ("shadow_depths", map)],
            buffers: vec![("maps", tiling.uniform)],
            params: vec![
                ("filtering", filter.as_str().into()),
                ("is_shared", settings.is_shared.into()),
                ("is_warped", settings.is_warped.into()),
            ],
            validity: if settings.is_shared {
                Validity::Around(scene.view)
            } else {
                Validity::Camera(scene.camera)
            },
            ..Shadows::new("ronder:/shaders/shadows/map.wgsl", scene)
        };
        node.output("shadows", shadows);
        node.output("map", map);
        Ok(())
    }
}

fn declare_map(
    node: &mut Node,
    scene: ScenePort,
    settings: Settings,
    tiling: Tiling,
) -> Result<Texture, Diagnostics> {
    let Settings { size, cascades, .. } = settings;
    let shader = DepthShader::load(node, scene)?;
    let wipe = Program::new("wipe")
        .vertex(&node.shader(COVER_SHADER)?)
        .depth_write(CompareFunction::Always);
    // An array texture would be simpler, but OpenGL misreads one of 1, 6 or 12 layers.
    let mut map = node.texture(
        "map",
        TextureDesc::new(
            DEPTH_FORMAT,
            [cascades.min(2) * size, cascades.div_ceil(2) * size],
        ),
    );
    let mut pass = scene.read_by(tiling.buffers.read_by(node.render("casters")));
    for program in shader.programs() {
        pass = pass.program(tiling.buffers.feed(program));
    }
    pass.depth(&mut map)
        .program(wipe)
        .param("has_origin", true)
        .table(tiling.views)
        .reads(tiling.casters)
        .draw_tiles(tiling.atlas, move |commands, tile| {
            let surfaces = scene.surfaces(commands)?;
            let casters = commands.data(tiling.casters)?;
            if !tile.is_blank {
                commands.set_program("wipe", Variant::new())?;
                commands.draw(0..3, 0..1);
            }
            let window = casters.window_of(tile.index);
            commands.set_scissor(window.corner, window.size);
            commands.set_row(tiling.views, tile.index)?;
            tiling.buffers.record(
                commands,
                scene.materials,
                casters.list_of(tile.index),
                |draw| {
                    let batch = surfaces.batch(draw.batch);
                    let permutation = surfaces.permutation(batch);
                    let hides_backs = window.is_outside_solids
                        && permutation.for_coverage().is_none()
                        && batch.mesh.is_solid();
                    let variant = if hides_backs {
                        batch.variant().cull(Some(Face::Back))
                    } else {
                        Variant::new()
                    };
                    Some(depth_state(batch, permutation, variant, Instances::All))
                },
            )
        });
    Ok(map)
}
