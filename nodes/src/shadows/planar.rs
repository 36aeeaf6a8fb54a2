//! `PlanarShadow`: planar projected shadows, which flatten the casters onto a floor (Blinn, "Me and My (Fake) Shadow").
//!
//! It draws each caster once for each light, at the size of the picture, and its edges are exact. Nothing but the floor
//! receives a shadow.

use glam::{DVec3, Vec4};
use ronder_graph::Diagnostics;
use ronder_graph::node::{
    Buffer, Column, Data, Entry, FieldType, Node, NodeKind, Program, Signature, Table, Texture,
    TextureDesc, Variant,
};
use ronder_graph::wgpu::{
    CompareFunction, StencilFaceState, StencilOperation, StencilState, TextureFormat,
};

use super::{ADD, MASK_FORMAT, Shadows, casters_of_view, relative_to_eye};
use crate::culling::{Basis, DrawBuffers, DrawList, DrawState, Lod, Search, can_multi_draw};
use crate::fields::Normal;
use crate::lights::{LightsOnGpu, reach};
use crate::scene::{Content, Permutation, ScenePort};

/// What is this near to the plane lies in it, as a share of the scene's radius.
const THICKNESS: f64 = 2e-5;

pub(crate) struct PlanarShadow;

impl NodeKind for PlanarShadow {
    fn signature(&self) -> Signature {
        let signature = Signature::new(
            "PlanarShadow",
            "Planar projected shadows: flattens the casters onto a floor. It is cheap and \
             sharp, and nothing else receives shadows.",
        )
        .input::<ScenePort>("scene", "The scene.")
        .optional_field(
            "point",
            FieldType::Vec3,
            "A point of the floor. Without it, the floor is the top of the widest flat \
             object.",
        )
        .field(
            "normal",
            FieldType::Vec3,
            "(0, 1, 0)",
            "The floor's normal.",
        );
        Lod::add_fields(signature)
            .output::<Shadows>("shadows", "The shadows, for the nodes that light surfaces.")
            .output::<Texture>(
                "mask",
                "A bit for each light that does not reach the floor in a pixel.",
            )
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let scene = node.input::<ScenePort>("scene")?;
        let size = scene.size(node);

        let lod = Lod::declare(node, scene)?;
        let Flattening {
            casters,
            buffers,
            projections,
            floor,
        } = declare_casters(node, scene, lod)?;

        // The stencil lets each light add its bit to a pixel only once.
        let once = StencilFaceState {
            compare: CompareFunction::NotEqual,
            pass_op: StencilOperation::Replace,
            ..StencilFaceState::IGNORE
        };
        let shader = scene.shader(node, "ronder:/shaders/shadows/flatten.wgsl")?;
        let program = |vertex, fragment| {
            Program::new(vertex)
                .vertex(&shader.entry_point(vertex))
                .fragment(&shader.entry_point(fragment))
                .permutations(Permutation::NAMES)
                .blend(ADD)
                .stencil(StencilState {
                    front: once,
                    back: once,
                    read_mask: 0xff,
                    write_mask: 0xff,
                })
        };
        let mut mask = node.texture("mask", TextureDesc::new(MASK_FORMAT, size));
        let mut stencil = node.texture(
            "stencil",
            TextureDesc::new(TextureFormat::Depth24PlusStencil8, size),
        );
        let mut pass = scene
            .read_by(buffers.read_by(node.render("")))
            .program(buffers.feed(program("flatten", "mark")));
        if scene.hooks.abilities.shapes() {
            pass = pass.program(buffers.feed(program("flatten_hooked", "mark_hooked")));
        }
        pass.color(&mut mask)
            .depth(&mut stencil)
            .table(projections)
            .reads(casters)
            .draw(move |commands| {
                let surfaces = scene.surfaces(commands)?;
                let casters = commands.data(casters)?;
                for (row, casters) in casters.iter().enumerate() {
                    commands.set_stencil_reference(row as u32 + 1);
                    commands.set_row(projections, row)?;
                    buffers.record(commands, scene.materials, &casters.list, |draw| {
                        let batch = surfaces.batch(draw.batch);
                        let coverage = surfaces.permutation(batch).for_coverage();
                        let is_hooked = coverage.is_some_and(Permutation::is_shaped_by_hook);
                        Some(DrawState {
                            program: if is_hooked {
                                "flatten_hooked"
                            } else {
                                "flatten"
                            },
                            variant: Variant::new()
                                .permutation(coverage.map_or(0, Permutation::bits)),
                            material: Some(batch.material),
                        })
                    })?;
                }
                Ok(())
            });
        let shadows = Shadows {
            textures: vec![("shadow_mask", mask)],
            buffers: vec![("shadow_floor", floor)],
            ..Shadows::new("ronder:/shaders/shadows/planar.wgsl", scene)
        };
        node.output("shadows", shadows);
        node.output("mask", mask);
        Ok(())
    }
}

struct Flattening {
    /// For each light.
    casters: Data<Vec<Casters>>,
    buffers: DrawBuffers,
    /// A row for each light.
    projections: Table,
    /// `Floor` in `shadows/planar.wgsl`.
    floor: Buffer,
}

#[derive(Default)]
struct Casters {
    list: DrawList,
    basis: Basis,
}

/// `Projection` in `shadows/flatten.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct Projection {
    plane: Vec4,
    light: Vec4,
    lowest: f32,
    highest: f32,
    slot: u32,
    padding: u32,
}

/// The top of the widest flat object, or else the bottom of the scene.
fn find_floor(content: &Content, normal: DVec3) -> DVec3 {
    let flat = content
        .in_order()
        .map(|(_, placed)| placed.bounds)
        .filter(|bounds| bounds.half_size().dot(normal.abs()) < 0.1 * bounds.radius());
    let widest = flat.max_by(|a, b| a.radius().total_cmp(&b.radius()));
    let all = content.bounds();
    match widest {
        Some(floor) => floor.center() + floor.half_size() * normal.signum(),
        None => all.center() - all.half_size() * normal.signum(),
    }
}

fn declare_casters(node: &mut Node, scene: ScenePort, lod: Lod) -> Result<Flattening, Diagnostics> {
    let lights = LightsOnGpu::of(node, scene)?.summary;
    let point = node.live::<Option<[f64; 3]>>("point")?;
    let normal = node.live::<Normal>("normal")?;
    let task = node
        .task("floor_point")
        .reads(scene.content)
        .reads(point)
        .reads(normal);
    let found = task.run(move |context, found: &mut DVec3| {
        *found = match *context.data(point)? {
            Some(point) => point.into(),
            None => find_floor(context.data(scene.content)?, context.data(normal)?.0),
        };
        Ok(())
    });
    let can_multi_draw = can_multi_draw(node);
    let mut task = lod
        .read_by(node.task("casters"))
        .reads(found)
        .reads(normal)
        .reads(scene.content)
        .reads(scene.view)
        .reads(scene.rules)
        .reads(lights);
    let buffers = DrawBuffers::declare(
        &mut task,
        lod.meshes,
        scene.instance_layout(),
        can_multi_draw,
    );
    let floor = task.buffer("floor", size_of::<[Vec4; 2]>() as u64);
    let projections = task.table(
        "projections",
        &[(
            "projection",
            Column::Uniform(size_of::<Projection>() as u64),
        )],
    );
    let casters = task.run(move |context, casters: &mut Vec<Casters>| {
        let content = context.data(scene.content)?;
        let view = context.data(scene.view)?;
        let bounds = content.bounds().grown(view.reach);
        let levels = lod.levels(context, view)?;
        let point = *context.data(found)?;
        let Normal(normal) = *context.data(normal)?;
        let plane = normal.extend(normal.dot(view.eye - point));
        let thickness = THICKNESS * bounds.radius();
        let mut rows = Vec::new();
        let lights = context.data(lights)?.shadowed();
        casters.resize_with(lights.len(), Casters::default);
        for ((slot, light), casters) in lights.into_iter().zip(&mut *casters) {
            let source = relative_to_eye(reach::source(light), view);
            let side = plane.dot(source).signum();
            let height = plane.dot(source).abs();
            let volume = casters_of_view(light, view, bounds)
                .cut(normal * side, point + normal * side * thickness);
            let search = Search {
                content,
                view,
                origin: view.eye,
                volume: &volume,
                levels: &levels,
                rules: context.data(scene.rules)?,
                recedes_from: None,
            };
            if !casters.basis.renew(&search) {
                let findings = search.find_casters(|_| 0.0);
                casters.basis = Basis::of(&search, findings.follows_view);
                casters.list.clear();
                casters.list.add_as_found(&search, &findings.found);
            }
            let projection = Projection {
                plane: (plane * side).as_vec4(),
                light: source.as_vec4(),
                lowest: thickness as f32,
                highest: if source.w == 0.0 {
                    f32::MAX
                } else {
                    height as f32
                },
                slot: slot as u32,
                padding: 0,
            };
            rows.push(vec![Entry::Uniform(
                bytemuck::bytes_of(&projection).to_vec(),
            )]);
        }
        context.write_table(projections, rows)?;
        context.write_buffer(
            floor,
            bytemuck::bytes_of(&[plane.as_vec4(), Vec4::splat(thickness as f32)]),
        )?;
        buffers.upload(context, casters.iter_mut().map(|casters| &mut casters.list))
    });
    Ok(Flattening {
        casters,
        buffers,
        projections,
        floor,
    })
}
