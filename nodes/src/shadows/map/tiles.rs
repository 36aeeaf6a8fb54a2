//! Decides what each tile of the atlas shows in a frame.
//!
//! A tile is drawn relative to its light and not to the eye, so it comes out the same whenever it is drawn.

use std::hash::{DefaultHasher, Hash, Hasher};

use bytemuck::Zeroable;
use glam::{DMat3, DMat4, DVec2, DVec3, Mat4, UVec2, Vec3, Vec4};
use ronder_graph::Diagnostics;
use ronder_graph::node::{Atlas, Buffer, Column, Data, Entry, Node, Table, Tile};
use ronder_scene::spatial::{Aabb, ConvexVolume};
use ronder_scene::{Light, LightKind};

use super::Settings;
use super::cascades::{Fit, Sun};
use super::casters::Casters;
use super::lamp::{self, Face};
use super::packing::{Square, Wish, pack};
use super::seen::Frustum;
use super::slices::Depths;
use crate::culling::{DrawBuffers, DrawList, Levels, Lod, Search, can_multi_draw};
use crate::lights::{LightsOnGpu, reach};
use crate::scene::{Content, HookRules, ScenePort, View};

#[derive(Clone, Copy)]
pub(super) struct Tiling {
    pub atlas: Data<Atlas>,
    pub casters: Data<Tiles>,
    pub buffers: DrawBuffers,
    /// A row for each tile.
    pub views: Table,
    /// `maps` in `shadows/map.wgsl`.
    pub uniform: Buffer,
}

#[derive(Default)]
pub(super) struct Tiles {
    /// Each list has an entry for each tile.
    casters: Vec<Casters>,
    windows: Vec<Window>,
    projectors: Vec<Projector>,
    atlas: Atlas,
}

/// The columns of a tile's row.
#[derive(Clone, Copy, Default)]
struct Projector {
    clip_from_world: Mat4,
    /// From the eye. It is left zero unless a hook needs it, so that the row holds still as the camera moves.
    origin: Vec4,
}

impl Projector {
    const COLUMNS: &[(&str, Column)] = &[
        ("clip_from_world", Column::Uniform(size_of::<Mat4>() as u64)),
        ("origin", Column::Uniform(size_of::<Vec4>() as u64)),
    ];

    fn row(&self) -> Vec<Entry> {
        vec![
            Entry::Uniform(bytemuck::bytes_of(&self.clip_from_world).to_vec()),
            Entry::Uniform(bytemuck::bytes_of(&self.origin).to_vec()),
        ]
    }
}

/// The part of a tile that is drawn.
#[derive(Clone, Copy, Hash)]
pub(super) struct Window {
    pub corner: [u32; 2],
    pub size: [u32; 2],
    /// A sun is outside every solid, and a lamp may not be.
    pub is_outside_solids: bool,
}

impl Window {
    fn of_lamp(square: Square) -> Self {
        Self {
            corner: square.corner,
            size: [square.side; 2],
            is_outside_solids: false,
        }
    }

    fn of_cascade(square: Square, [low, high]: [DVec2; 2]) -> Self {
        // It moves in steps, so that the tile can be kept while the camera moves a little.
        const STEPS: f64 = 32.0;
        let texel = |step: DVec2| {
            (step.clamp(DVec2::ZERO, DVec2::splat(STEPS)) / STEPS * f64::from(square.side))
                .as_uvec2()
        };
        let low = texel((low * STEPS).floor());
        let high = texel((high * STEPS).ceil());
        Self {
            corner: (low + UVec2::from(square.corner)).into(),
            size: high.saturating_sub(low).into(),
            is_outside_solids: true,
        }
    }
}

impl Tiles {
    pub fn list_of(&self, tile: usize) -> &DrawList {
        &self.casters[tile].list
    }

    pub fn window_of(&self, tile: usize) -> Window {
        self.windows[tile]
    }
}

/// The lattices of `shadows/soft.wgsl` repeat after so many texels.
const LATTICE_PERIOD: f64 = 1280.0;

/// `Map` in `shadows/map.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, Zeroable)]
struct Map {
    light_from_world: [Vec4; 3],
    origin: Vec3,
    count: u32,
    ends: [f32; 4],
    fades: [f32; 4],
    depth_scale: f32,
    depth_offset: f32,
    size: f32,
    widest: f32,
    tiles: [Vec4; 6],
    warps: [Vec4; 4],
    lattice_origins: [Vec4; 4],
    start: Vec4,
}

impl Map {
    /// It has no tiles yet, and so shadows nothing.
    fn new(light_from_world: DMat3) -> Self {
        Self {
            light_from_world: [0, 1, 2]
                .map(|column| light_from_world.col(column).as_vec3().extend(0.0)),
            ends: [f32::MAX; 4],
            depth_scale: 1.0,
            tiles: [Vec4::ONE; 6],
            warps: [Vec4::new(0.0, 1.0, 1.0, 0.0); 4],
            ..Self::zeroed()
        }
    }
}

pub(super) fn declare(
    node: &mut Node,
    scene: ScenePort,
    settings: Settings,
    lod: Lod,
) -> Result<Tiling, Diagnostics> {
    let lights = LightsOnGpu::of(node, scene)?.summary;
    let distance = node.live::<Option<f64>>("distance")?;
    let can_multi_draw = can_multi_draw(node);
    let mut task = lod
        .read_by(node.task("fit"))
        .reads(scene.content)
        .reads(scene.view)
        .reads(scene.rules)
        .reads(scene.anisotropy)
        .reads(lights)
        .reads(distance);
    let buffers = DrawBuffers::declare(
        &mut task,
        lod.meshes,
        scene.instance_layout(),
        can_multi_draw,
    );
    let uniform = task.buffer("maps", size_of::<[Map; Light::SHADOW_LIMIT]>() as u64);
    let views = task.table("views", Projector::COLUMNS);
    let casters = task.run(move |context, tiles: &mut Tiles| {
        let settings = Settings {
            distance: *context.data(distance)?,
            ..settings
        };
        let content = context.data(scene.content)?;
        let view = context.data(scene.view)?;
        let lights = context.data(lights)?.shadowed();
        let wishes = lights
            .iter()
            .map(|(_, light)| wish(light, settings))
            .collect();
        let squares = pack(wishes, settings.size, settings.largest_atlas);
        let mut planner = Planner {
            content,
            view,
            levels: &lod.levels(context, view)?,
            rules: context.data(scene.rules)?,
            bounds: content.steady_bounds.grown(view.reach),
            settings,
            anisotropy: *context.data(scene.anisotropy)?,
            tiles,
            lists_made: 0,
        };
        planner.start(&squares.concat());
        let mut maps = [Map::new(DMat3::IDENTITY); Light::SHADOW_LIMIT];
        for ((slot, light), squares) in lights.into_iter().zip(&squares) {
            maps[slot] = if light.kind == LightKind::Sun {
                planner.add_sun(light, squares)
            } else {
                planner.add_lamp(light, squares)
            };
        }
        let lists_made = planner.lists_made;
        tiles.casters.truncate(tiles.windows.len());
        // Rows that come and go would make buffers in frames that are otherwise steady.
        tiles
            .projectors
            .resize(squares.iter().map(Vec::len).sum(), Projector::default());
        let rows = tiles.projectors.iter().map(Projector::row);
        context.count("maps", tiles.windows.len() as u64);
        context.count("lists_made", lists_made);
        context.write_table(views, rows.collect())?;
        context.write_buffer(uniform, bytemuck::bytes_of(&maps))?;
        buffers.upload(
            context,
            tiles.casters.iter_mut().map(|casters| &mut casters.list),
        )
    });
    let atlas = node
        .task("tiles")
        .reads(casters)
        .run(move |context, atlas: &mut Atlas| {
            atlas.clone_from(&context.data(casters)?.atlas);
            Ok(())
        });
    Ok(Tiling {
        atlas,
        casters,
        buffers,
        views,
        uniform,
    })
}

fn wish(light: &Light, settings: Settings) -> Wish {
    if light.kind == LightKind::Sun {
        return Wish {
            count: settings.cascades as usize,
            halvings: 0,
        };
    }
    let count = lamp::face_count(light);
    Wish {
        count,
        halvings: (count > 1).into(),
    }
}

struct Planner<'a> {
    content: &'a Content,
    view: &'a View,
    levels: &'a Levels<'a>,
    rules: &'a HookRules,
    /// Around all that may cast or receive.
    bounds: Aabb,
    settings: Settings,
    /// It changes the edges of cut-outs.
    anisotropy: u32,
    tiles: &'a mut Tiles,
    lists_made: u64,
}

impl<'a> Planner<'a> {
    fn start(&mut self, squares: &[Square]) {
        let Tiles {
            windows,
            projectors,
            atlas,
            ..
        } = &mut *self.tiles;
        windows.clear();
        projectors.clear();
        atlas.tiles.clear();
        let mut size = UVec2::ZERO;
        for square in squares {
            size = size.max(UVec2::from(square.corner) + square.side);
        }
        atlas.size = size.into();
    }

    fn add_sun(&mut self, sun: &Light, squares: &[Square]) -> Map {
        let view = self.view;
        let direction = -reach::source(sun).truncate();
        let slope = if self.settings.is_pcss {
            (sun.size / 2.0).to_radians().tan()
        } else {
            0.0
        };
        let settings = Settings {
            size: squares[0].side,
            ..self.settings
        };
        let fit = Fit::new(
            view,
            self.bounds,
            self.depths(),
            Sun { direction, slope },
            settings,
        );
        let eye = fit.light_from_world * view.eye - fit.pivot;
        let depth_scale = 1.0 / (fit.depth.end - fit.depth.start);
        let mut map = Map {
            count: fit.cascades.len() as u32,
            depth_scale: depth_scale as f32,
            depth_offset: ((eye.z - fit.depth.start) * depth_scale) as f32,
            size: slope as f32,
            start: Vec4::splat(fit.start as f32),
            ..Map::new(fit.light_from_world)
        };
        for (index, (cascade, &square)) in fit.cascades.iter().zip(squares).enumerate() {
            // Near the eye for precision, and on a grid so that it seldom moves.
            let step = cascade.half_size.max_element();
            let mut origin = (view.eye / step).round() * step;
            if settings.is_warped {
                origin = view.eye;
            }
            let search = self.search(&cascade.casters, origin, sun);
            self.find_casters(&search, sun);
            self.add_tile(
                square,
                Window::of_cascade(square, cascade.used),
                fit.clip_from_relative(cascade, search.origin),
                search.origin,
            );

            let texel_sides = 2.0 * cascade.half_size / f64::from(square.side);
            let texel = texel_sides.max_element();
            let in_texels = |offset: DVec2| offset * DVec2::new(1.0, -1.0) / texel_sides;
            let eye_texel = square.middle() + in_texels(eye.truncate() - cascade.center);
            map.tiles[index] = eye_texel
                .extend(texel)
                .extend(cascade.widest_penumbra / texel)
                .as_vec4();
            let squeeze = (texel / texel_sides).as_vec2();
            map.warps[index] = Vec4::new(cascade.warp as f32, squeeze.x, squeeze.y, 0.0);
            let world_texel = square.middle() - in_texels(cascade.center);
            let lattice_origin = world_texel.rem_euclid(DVec2::splat(LATTICE_PERIOD));
            map.lattice_origins[index] = lattice_origin.as_vec2().extend(0.0).extend(0.0);
            map.ends[index] = cascade.slice.end as f32;
            map.fades[index] = cascade.slice.fade as f32;
        }
        map
    }

    fn add_lamp(&mut self, lamp: &Light, squares: &[Square]) -> Map {
        let distance = reach::distance(lamp, self.bounds);
        let in_view = if self.settings.is_shared {
            ConvexVolume::everything()
        } else {
            self.view.volume()
        };
        let mut map = Map {
            origin: (lamp.position - self.view.eye).as_vec3(),
            count: squares.len() as u32,
            size: (lamp.size / 2.0) as f32,
            ..Map::new(reach::axes(lamp).transpose())
        };
        for (number, &square) in squares.iter().enumerate() {
            let face = Face::new(lamp, number, square.side, self.settings.is_pcss);
            let is_behind_spot = number == 1 && lamp.kind != LightKind::Point;
            let used = reach::pyramid(lamp.position, face.axes, face.used, distance);
            if is_behind_spot || in_view.excludes(&used) {
                continue;
            }
            let drawn = reach::pyramid(lamp.position, face.axes, face.drawn, distance);
            let volume = ConvexVolume::around(&drawn, None, 1e-6 * distance);
            let search = self.search(&volume, lamp.position, lamp);
            let distances = self
                .find_casters(&search, lamp)
                .distances
                .clone()
                .unwrap_or(1.0..0.0);
            let farthest = distances.end.min(lamp.range.unwrap_or(f64::MAX));
            let near = face.near(distances.start, farthest);
            let from_origin = DMat4::from_translation(search.origin - lamp.position);
            self.add_tile(
                square,
                Window::of_lamp(square),
                face.clip_from_relative(near) * from_origin,
                search.origin,
            );
            map.tiles[number] = square
                .middle()
                .extend(f64::from(square.side) / (2.0 * face.drawn))
                .extend(near)
                .as_vec4();
            map.widest = face.widest_penumbra as f32;
        }
        map
    }

    fn search<'v>(&self, volume: &'v ConvexVolume, origin: DVec3, light: &Light) -> Search<'v>
    where
        'a: 'v,
    {
        // Shaders have the clipping planes relative to the eye.
        let origin = if self.view.is_clipped() {
            self.view.eye
        } else {
            origin
        };
        Search {
            content: self.content,
            view: self.view,
            origin,
            volume,
            levels: self.levels,
            rules: self.rules,
            recedes_from: Some(reach::source(light)),
        }
    }

    fn depths(&self) -> Option<Depths> {
        if self.settings.is_shared {
            return None;
        }
        let frustum = Frustum::of(self.view);
        let scene = frustum.distances_to(self.bounds)?;
        let surfaces = frustum.distances_of(self.content, self.rules);
        Some(Depths {
            surfaces: surfaces.unwrap_or(scene.clone()),
            scene,
        })
    }

    /// Those of the next tile.
    fn find_casters(&mut self, search: &Search, light: &Light) -> &Casters {
        let tile = self.tiles.windows.len();
        if tile == self.tiles.casters.len() {
            self.tiles.casters.push(Casters::default());
        }
        let casters = &mut self.tiles.casters[tile];
        self.lists_made += u64::from(casters.renew(search, light));
        casters
    }

    /// Its casters must have been found.
    fn add_tile(
        &mut self,
        square: Square,
        window: Window,
        clip_from_relative: DMat4,
        origin: DVec3,
    ) {
        let matrix = clip_from_relative.as_mat4();
        let mut hasher = DefaultHasher::new();
        bytemuck::bytes_of(&matrix).hash(&mut hasher);
        window.hash(&mut hasher);
        self.anisotropy.hash(&mut hasher);
        if self.view.is_clipped() {
            bytemuck::bytes_of(&self.view.clip_planes()).hash(&mut hasher);
        }
        let casters = &self.tiles.casters[self.tiles.windows.len()];
        let hash = casters.hash.map(|of_casters| of_casters ^ hasher.finish());
        self.tiles
            .atlas
            .tiles
            .push(Tile::new(square.corner, [square.side; 2], hash));
        self.tiles.windows.push(window);
        let mut projector = Projector {
            clip_from_world: matrix,
            origin: Vec4::ZERO,
        };
        if hash.is_none() {
            projector.origin = (origin - self.view.eye).as_vec3().extend(0.0);
        }
        self.tiles.projectors.push(projector);
    }
}
