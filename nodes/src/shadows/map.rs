//! `ShadowMap`: the sun's shadows, from cascaded depth maps in one atlas (Williams, "Casting Curved Shadows on Curved
//! Surfaces").
//!
//! It draws each caster once for each cascade that it can shade, with positions only unless it is cut out. Ranges and
//! biases follow from the scene's size and the size of a texel, so there is nothing to tune. Points, spots and further
//! suns cast no shadows.

use std::ops::Range;

use bytemuck::Zeroable;
use glam::{DVec2, Vec4};
use ronder_graph::node::{
    Buffer, Column, Data, Entry, FieldType, Node, NodeKind, Signature, Table, Texture, TextureDesc, Variant,
};

use ronder_graph::{Code, Diagnostic, Diagnostics};

use super::Shadows;
use super::cascades::{Fit, Settings};
use crate::culling::{DrawList, INSTANCES, Lod, Search};
use crate::geometry::{DEPTH_FORMAT, depth_programs, set_depth_program};
use crate::scene::{MeshBuffers, ScenePort, View};

pub(crate) struct ShadowMap;

impl NodeKind for ShadowMap {
    fn signature(&self) -> Signature {
        let signature = Signature::new(
            "ShadowMap",
            "Draws the sun's shadows into cascaded depth maps, which stay still as the camera moves.",
        )
        .input::<ScenePort>("scene", "The scene.")
        .field(
            "size",
            FieldType::int(64..=8192),
            "2048",
            "The texels along the side of one cascade. With several, the atlas is twice as wide.",
        )
        .field("cascades", FieldType::int(1..=4), "4", "The most maps that the view is divided between.")
        .field(
            "filter",
            FieldType::choice(&["Pcf", "Hard"]),
            "Pcf",
            "`Pcf` smooths edges over 4 × 4 texels, and `Hard` over 2 × 2.",
        )
        .optional_field(
            "distance",
            FieldType::float(0.0..=f64::INFINITY),
            "How far from the camera shadows reach. Without it, they cover the whole scene.",
        );
        Lod::add_fields(signature)
            .output::<Shadows>("shadows", "The shadows, for the nodes that light surfaces.")
            .output::<Texture>("map", "The atlas of cascades. Depth is 1 nearest the sun.")
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let scene = node.input::<ScenePort>("scene")?;
        let settings = Settings {
            size: node.get("size")?,
            count: node.get("cascades")?,
            distance: node.get_optional("distance")?,
        };
        let largest = node.limits().max_texture_dimension_2d / settings.count.min(2);
        if settings.size > largest {
            let error = Diagnostic::error(Code::Unsupported, "the atlas of cascades is past the limit for a texture")
                .at(node.span("size"));
            return Err(error.with_help(format!("use a `size` of at most {largest}")).into());
        }
        let lod = Lod::declare(node, scene)?;
        let fitted = declare_fit(node, scene, settings, lod);
        let map = declare_map(node, scene, settings, fitted)?;
        let shadows = Shadows {
            module: "ronder:/shaders/shadows/map.wgsl",
            textures: vec![("shadow_map", map)],
            buffers: vec![("cascades", fitted.uniform)],
            flags: vec![("is_filtered", node.choice("filter")? == "Pcf")],
        };
        node.output("shadows", shadows);
        node.output("map", map);
        Ok(())
    }
}

#[derive(Clone, Copy)]
struct Fitted {
    casters: Data<Casters>,
    meshes: MeshBuffers,
    instances: Buffer,
    /// A row for each cascade.
    views: Table,
    uniform: Buffer,
}

#[derive(Default)]
struct Casters {
    list: DrawList,
    /// The draws of each cascade.
    cascades: Vec<Range<usize>>,
}

/// `Cascades` in `shadows/map.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, Zeroable)]
struct Uniform {
    light_from_world: [Vec4; 3],
    placements: [Vec4; 4],
    ends: [f32; 4],
    fades: [f32; 4],
    depth_scale: f32,
    depth_offset: f32,
    count: u32,
    padding: u32,
}

/// The atlas is two cascades wide. An array texture would be simpler, but OpenGL misreads one of a single layer.
fn tile_corner(cascade: usize, size: u32) -> [u32; 2] {
    [cascade as u32 % 2 * size, cascade as u32 / 2 * size]
}

fn declare_fit(node: &mut Node, scene: ScenePort, settings: Settings, lod: Lod) -> Fitted {
    let mut task = lod.read_by(node.task("fit")).reads(scene.content).reads(scene.view).reads(scene.lights.summary);
    let (instances, uniform) =
        (task.buffer("instances", INSTANCES.stride()), task.buffer("cascades", size_of::<Uniform>() as u64));
    let views = task.table("views", &[("clip_from_world", Column::Uniform(64))]);
    let casters = task.run(move |context, casters: &mut Casters| {
        let (content, view) = (context.data(scene.content)?, context.data(scene.view)?);
        let sun = context.data(scene.lights.summary)?.sun.filter(|sun| sun.shadows);
        let direction = sun.map_or(glam::DVec3::NEG_Y, |sun| sun.direction);
        let mut fit = Fit::new(view, content.tree.bounds().or_unit(), direction, settings);
        fit.cascades.retain(|_| sun.is_some());

        casters.list.clear();
        let levels = lod.levels(context, view)?;
        let cull = |cascade: &super::cascades::Cascade| {
            let search = Search { content, view, origin: view.eye, volume: &cascade.casters, levels: &levels };
            let (mut found, _) = search.find(|bounds| bounds.center().dot(direction));
            found.retain(|found| found.batch.casts_shadows);
            casters.list.add_nearest_first(&search, found, usize::MAX)
        };
        casters.cascades = fit.cascades.iter().map(cull).collect();
        let matrices = fit.cascades.iter().map(|cascade| fit.clip_from_relative(cascade, view.eye).as_mat4());
        let mut rows: Vec<_> =
            matrices.map(|matrix| vec![Entry::Uniform(bytemuck::bytes_of(&matrix).to_vec())]).collect();
        // Rows that come and go would make buffers in frames that are otherwise steady.
        rows.resize(settings.count as usize, vec![Entry::Uniform(vec![0; 64])]);
        let values = Uniform::new(&fit, view, settings.size);
        context.write_table(views, rows)?;
        context.write_buffer(uniform, bytemuck::bytes_of(&values))?;
        context.write_buffer(instances, casters.list.instance_bytes())
    });
    Fitted { casters, meshes: lod.meshes, instances, views, uniform }
}

impl Uniform {
    fn new(fit: &Fit, view: &View, size: u32) -> Self {
        let (eye, depth_scale) = (fit.light_from_world * view.eye, 1.0 / (fit.depth.1 - fit.depth.0));
        let mut uniform = Self {
            light_from_world: [0, 1, 2].map(|column| fit.light_from_world.col(column).as_vec3().extend(0.0)),
            placements: [Vec4::ONE; 4],
            ends: [f32::MAX; 4],
            depth_scale: depth_scale as f32,
            depth_offset: ((eye.z - fit.depth.0) * depth_scale) as f32,
            count: fit.cascades.len() as u32,
            ..Self::zeroed()
        };
        for (index, cascade) in fit.cascades.iter().enumerate() {
            let texel = 2.0 * cascade.half_width / f64::from(size);
            let middle = DVec2::from(tile_corner(index, size).map(f64::from)) + f64::from(size) / 2.0;
            let eye_texel = middle + (eye.truncate() - cascade.center) * DVec2::new(1.0, -1.0) / texel;
            uniform.placements[index] = eye_texel.extend(texel).extend(0.0).as_vec4();
            (uniform.ends[index], uniform.fades[index]) = (cascade.end as f32, cascade.fade as f32);
        }
        uniform
    }
}

fn declare_map(
    node: &mut Node,
    scene: ScenePort,
    Settings { size, count, .. }: Settings,
    fitted: Fitted,
) -> Result<Texture, Diagnostics> {
    let [solid, masked] =
        depth_programs(node)?.map(|program| fitted.meshes.feed(program).vertices(fitted.instances, INSTANCES));
    let mut map = node.texture("map", TextureDesc::new(DEPTH_FORMAT, [count.min(2) * size, count.div_ceil(2) * size]));
    node.render("casters")
        .depth(&mut map)
        .program(solid)
        .program(masked)
        .bind("view", scene.view_uniform)
        .reads(scene.view)
        .table(fitted.views)
        .table(scene.materials)
        .reads(scene.content)
        .reads(fitted.casters)
        .draw(move |commands| {
            let (content, casters) = (commands.data(scene.content)?, commands.data(fitted.casters)?);
            for (cascade, draws) in casters.cascades.iter().enumerate() {
                commands.set_viewport(tile_corner(cascade, size), [size; 2]);
                commands.set_row(fitted.views, cascade)?;
                for draw in &casters.list.draws[draws.clone()] {
                    let batch = &content.batches[draw.batch];
                    let switches = batch.switches.seen_in(commands.data(scene.view)?);
                    set_depth_program(commands, scene.materials, batch, switches, Variant::new())?;
                    draw.record(commands);
                }
            }
            Ok(())
        });
    Ok(map)
}
