//! `MarchingCubes`: the surfaces of the scene's volumes, made on the GPU and drawn indirectly.
//!
//! Voxels become one bit each, and blocks that lie wholly on one side are never read. Rows of bits are counted and
//! summed, which numbers every vertex, so triangles share them. It needs 8 bytes for 32 voxels, and 64 for a vertex
//! with its triangles. Sharp edges are rounded to the grid.
//!
//! No frame waits for the count. When it arrives and the buffers were too small, they grow and the surface is made
//! again.

use std::mem::offset_of;
use std::sync::LazyLock;

use glam::{DVec3, UVec3, Vec4};
use ronder_graph::node::{
    Buffer, Compute, Data, Dispatch, Export, FieldType, Node, NodeKind, Pass, Port, Signature,
};
use ronder_graph::{Code, Diagnostic, Diagnostics};
use ronder_scene::volume::{Histogram, Values, Volume};

use super::COARSER;
use super::packed::{Packed, Place, WORD};
use crate::scene::{
    ATTRIBUTES, Capacity, Generated, MeshBuffers, POSITIONS, ScenePort, instance_rows,
};
use crate::steps::{bind_all, update};

const FOLDER: &str = "ronder:/shaders/volumes";

/// These are in `volumes/grid.wgsl` too.
const GROUP_SIZE: u32 = 64;
const ROWS_IN_A_CHUNK: u32 = 256;
const GROUPS_IN_A_ROW: u32 = 1024;
/// Of `groups` in `Totals`.
const VERTEX_GROUPS_OFFSET: u64 = 16;
/// Within these, a row's counts fit 16 bits, and no loop nears the cap of software drivers.
const LONGEST_SIDE: u32 = 8192;
const MOST_ROWS: u64 = 4_000_000;
const MOST_VOLUMES: usize = 1024;
const FIRST_ROOM: u64 = 100_000;

/// The isosurfaces alone, each in its volume's own coordinates. It can only be exported.
#[derive(Clone, Copy)]
struct Surface {
    scene: ScenePort,
    room: Data<Room>,
}

impl Port for Surface {
    const TYPE: &'static str = "Surface";
    const IS_EXPORTED: bool = true;

    fn export(&self) -> Option<Export> {
        let export = Export::of(self.room).data("content", self.scene.content);
        Some(self.scene.meshes.add_to(export))
    }
}

/// What the buffers have room for.
#[derive(Clone, Copy, Default, PartialEq)]
struct Room {
    /// The scene's own vertices come first.
    vertices: u64,
    triangles: u64,
    words: u64,
    rows: u64,
    volumes: u64,
}

pub(crate) struct MarchingCubes;

impl NodeKind for MarchingCubes {
    fn signature(&self) -> Signature {
        let signature = Signature::new(
            "MarchingCubes",
            "Finds the isosurfaces of the scene's volumes and signed distance fields \
             (SDFs), as geometry that other nodes take like any mesh.",
        )
        .input::<ScenePort>("scene", "The scene.")
        .optional_field(
            "iso",
            FieldType::float(f64::NEG_INFINITY..=f64::INFINITY),
            "The isovalue, for volumes that have no `iso` of their own. Without it, a \
             scan's comes from its histogram, and a field's is 0.",
        )
        .field(
            "capped",
            FieldType::Bool,
            "false",
            "Whether the surface is closed where the volume ends.",
        );
        super::add_function_fields(signature)
            .output::<ScenePort>("scene", "The scene, with a surface in each volume.")
            .output::<Surface>(
                "surface",
                "Those surfaces alone, for export, each in its volume's own coordinates.",
            )
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let scene = node.input::<ScenePort>("scene")?;
        let sampling = super::shader_with_function(node, &format!("{FOLDER}/sample.wgsl"), &[])?;
        let marching = node.shader(format!("{FOLDER}/march.wgsl"))?;
        let setup @ Setup { room, work, .. } = Setup::declare(node, scene)?;
        let indirect = |offset: usize| Dispatch::Indirect(work, offset as u64);
        let each_row = indirect(offset_of!(Work, row_groups));
        let each_word = indirect(offset_of!(Work, word_groups));
        let each_chunk = indirect(offset_of!(Work, chunk_groups));
        let each_own_vertex = indirect(offset_of!(Work, copy_groups));

        let mut buffer = |label, bytes: fn(&Room) -> u64| node.growing_buffer(label, room, bytes);
        let mut signs = buffer("signs", |room| 4 * room.words);
        let mut offsets = buffer("offsets", |room| 4 * room.words);
        let mut sums = buffer("sums", |room| {
            8 * (room.rows + room.rows / u64::from(ROWS_IN_A_CHUNK) + 2)
        });
        let mut draws = buffer("draws", |room| {
            Generated::arguments_offset(room.volumes as usize + 1)
        });
        let mut positions = buffer("positions", |room| POSITIONS.stride() * room.vertices);
        let mut attributes = buffer("attributes", |room| ATTRIBUTES.stride() * room.vertices);
        let mut indices = buffer("indices", |room| 12 * room.triangles);

        setup
            .pass(node, "classify")
            .bind_fields()
            .write("signs", &mut signs)
            .dispatch(&sampling.entry_point("classify"), each_word.clone());
        setup
            .pass(node, "count")
            .bind("signs", signs)
            .write("new_offsets", &mut offsets)
            .write("new_sums", &mut sums)
            .dispatch(&marching.entry_point("count"), each_row);
        setup
            .pass(node, "sum_chunks")
            .write("new_sums", &mut sums)
            .dispatch(&marching.entry_point("sum_chunks"), each_chunk);
        setup
            .pass(node, "sum_all")
            .write("new_sums", &mut sums)
            .write("totals", &mut draws)
            .dispatch(&marching.entry_point("sum_all"), Dispatch::Groups([1; 3]));
        node.count_in(draws, &["vertices", "triangles", "without_room"]);
        setup
            .pass(node, "copy")
            .bind("own_positions", scene.meshes.positions)
            .bind("own_attributes", scene.meshes.attributes)
            .write("positions", &mut positions)
            .write("attributes", &mut attributes)
            .dispatch(&marching.entry_point("copy"), each_own_vertex);
        setup
            .pass(node, "connect")
            .bind("signs", signs)
            .bind("offsets", offsets)
            .bind("sums", sums)
            .write("attributes", &mut attributes)
            .write("indices", &mut indices)
            .dispatch(&marching.entry_point("connect"), each_word);
        setup
            .pass(node, "place")
            .bind_fields()
            .bind("totals", draws)
            .write("positions", &mut positions)
            .write("attributes", &mut attributes)
            .dispatch(
                &sampling.entry_point("place"),
                Dispatch::Indirect(draws, VERTEX_GROUPS_OFFSET),
            );

        let capacity =
            node.task("capacity")
                .reads(room)
                .run(move |context, capacity: &mut Capacity| {
                    let &Room {
                        vertices,
                        triangles,
                        ..
                    } = context.data(room)?;
                    update(
                        context,
                        capacity,
                        Capacity {
                            vertices,
                            triangles,
                        },
                    );
                    Ok(())
                });
        let generated = Generated {
            indices,
            draws,
            capacity,
        };
        let scene = ScenePort {
            meshes: MeshBuffers {
                positions,
                attributes,
                generated: Some(generated),
                ..scene.meshes
            },
            ..scene
        };
        node.output("scene", scene);
        node.output("surface", Surface { scene, room });
        Ok(())
    }
}

/// `Grid` in `volumes/grid.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct Grid {
    transform: [Vec4; 3],
    size: UVec3,
    sample_bytes: u32,
    nodes: UVec3,
    iso: f32,
    source: [u32; 2],
    first_word: u32,
    first_row: u32,
}

/// `Work` in `volumes/grid.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct Work {
    row_groups: UVec3,
    row_count: u32,
    word_groups: UVec3,
    first_vertex: u32,
    chunk_groups: UVec3,
    vertex_room: u32,
    copy_groups: UVec3,
    triangle_room: u32,
}

/// What every pass is offered.
#[derive(Clone, Copy)]
struct Setup {
    packed: Packed,
    room: Data<Room>,
    grids: Buffer,
    work: Buffer,
    cases: Buffer,
}

impl Setup {
    fn declare(node: &mut Node, scene: ScenePort) -> Result<Self, Diagnostics> {
        static CASES: LazyLock<Vec<u64>> = LazyLock::new(super::cases::table);
        let iso = node.live::<Option<f32>>("iso")?;
        let is_capped = node.live::<bool>("capped")?;
        let parameter = node.param_behind("iso");
        let packed = Packed::of(node, scene.content)?;
        let places = packed.places;
        let most_bytes = node.limits().max_storage_buffer_binding_size;
        let mut task = node
            .task("grids")
            .reads(scene.content)
            .reads(places)
            .reads(iso)
            .reads(is_capped)
            .reads_counts();
        let grids = task.buffer("grids", size_of::<Grid>() as u64);
        let work = task.buffer("work", size_of::<Work>() as u64);
        let cases = task.buffer("cases", size_of_val(&CASES[..]) as u64);
        let room = task.run(move |context, room: &mut Room| {
            let content = context.data(scene.content)?;
            let iso = *context.data(iso)?;
            let is_capped = *context.data(is_capped)?;
            let mut now = Room::default();
            let mut list = Vec::new();
            let mut warnings = Vec::new();
            let mut hint = None;
            for (entry, place) in content.volumes.iter().zip(&context.data(places)?.list) {
                let volume = &entry.volume;
                if volume.iso.is_none() && hint.is_none() {
                    hint = Some(default_and_range(volume));
                }
                if let Some(iso) = volume.iso.or(iso)
                    && let Some(warning) = out_of_range(volume, iso)
                {
                    warnings.push(warning);
                }
                list.push(now.add_grid(volume, place, iso, is_capped)?);
            }
            let own_vertices = content.batches.meshes.vertex_count();
            let vertices = context.counted("vertices")?.unwrap_or(0);
            let triangles = context.counted("triangles")?.unwrap_or(0);
            now.vertices = grown(
                room.vertices,
                own_vertices,
                vertices,
                FIRST_ROOM,
                most_bytes / ATTRIBUTES.stride(),
                "vertices",
            )?;
            now.triangles = grown(
                room.triangles,
                0,
                triangles,
                2 * FIRST_ROOM,
                most_bytes / 12,
                "triangles",
            )?;
            update(context, room, now);
            for warning in warnings {
                context.warn(warning);
            }
            if let Some(name) = &parameter
                && let Some((value, range)) = hint
            {
                context.hint(name, value, range);
            }
            context.write_buffer(cases, bytemuck::cast_slice(&CASES))?;
            context.write_buffer(
                work,
                bytemuck::bytes_of(&now.work(&list, own_vertices as u32)),
            )?;
            context.write_buffer(grids, bytemuck::cast_slice(&list))
        });
        Ok(Self {
            packed,
            room,
            grids,
            work,
            cases,
        })
    }

    fn pass<'n, 'a>(self, node: &'n mut Node<'a>, label: &str) -> Pass<'n, 'a, Compute> {
        let packed = self.packed;
        let buffers = [
            ("grids", self.grids),
            ("work", self.work),
            ("cases", self.cases),
            ("ranges", packed.ranges),
            ("parts", packed.parts),
        ];
        bind_all(node.compute(label), &buffers).bind("voxels", packed.voxels)
    }
}

/// The `iso` that a volume gets when none is given, and the values that are worth trying.
fn default_and_range(volume: &Volume) -> (f64, std::ops::RangeInclusive<f64>) {
    if let Values::Scan(scan) = &volume.values {
        let histogram = scan.histogram();
        return (
            histogram.threshold.into(),
            histogram.min.into()..=histogram.max.into(),
        );
    }
    let reach = 0.1 * volume.bounds().radius();
    (0.0, -reach..=reach)
}

fn out_of_range(volume: &Volume, iso: f32) -> Option<Diagnostic> {
    let Values::Scan(scan) = &volume.values else {
        return None;
    };
    let Histogram {
        min,
        max,
        threshold,
        ..
    } = scan.histogram();
    if iso <= min || iso > max {
        let message = format!("there is no surface at an `iso` of {iso}");
        let help = format!("the scan's values run from {min} to {max}: try {threshold}");
        return Some(Diagnostic::warning(Code::OutOfRange, message).with_help(help));
    }
    None
}

/// Room for half as much again as was last needed, so that a slider seldom outruns it.
fn grown(
    before: u64,
    own: u64,
    needed: u64,
    least: u64,
    most: u64,
    what: &str,
) -> Result<u64, Diagnostic> {
    if own + needed > most {
        let message = format!(
            "the surface needs {needed} {what}, and a buffer has room for {}",
            most.saturating_sub(own)
        );
        return Err(Diagnostic::error(Code::Limit, message)
            .with_help(format!("use another `iso`, {COARSER}")));
    }
    if own + needed.max(1) <= before {
        return Ok(before);
    }
    Ok(most.min(own + least.max(needed * 3 / 2)))
}

impl Room {
    fn add_grid(
        &mut self,
        volume: &Volume,
        place: &Place,
        iso: Option<f32>,
        is_capped: bool,
    ) -> Result<Grid, Diagnostic> {
        let iso = volume
            .iso
            .or(iso)
            .unwrap_or_else(|| default_and_range(volume).0 as f32);
        // A cap needs a layer of outside all round. Along x, a whole word of it keeps the voxels aligned.
        let nodes = volume.size + UVec3::new(WORD + 1, 2, 2) * u32::from(is_capped);
        let grid = Grid {
            transform: instance_rows(volume.transform, DVec3::ZERO),
            size: volume.size,
            sample_bytes: place.sample_bytes,
            nodes,
            iso: if let Values::Scan(scan) = &volume.values {
                scan.sample_for(iso)
            } else {
                iso
            },
            source: place.source,
            first_word: self.words as u32,
            first_row: self.rows as u32,
        };
        let rows = u64::from(nodes.y) * u64::from(nodes.z);
        self.rows += rows;
        self.words += rows * u64::from(nodes.x.div_ceil(WORD));
        self.volumes += 1;
        if volume.size.max_element() > LONGEST_SIDE
            || self.rows > MOST_ROWS
            || self.volumes > MOST_VOLUMES as u64
        {
            let message = format!(
                "the volumes are past the limit of {LONGEST_SIDE} voxels along a side, \
                 {MOST_ROWS} rows in all, or {MOST_VOLUMES} volumes"
            );
            return Err(Diagnostic::error(Code::Limit, message).with_help(COARSER));
        }
        Ok(grid)
    }

    fn work(&self, grids: &[Grid], own_vertices: u32) -> Work {
        let most = |count: fn(&Grid) -> u32| grids.iter().map(count).max().unwrap_or(0);
        let rows = most(|grid| grid.nodes.y * grid.nodes.z).div_ceil(GROUP_SIZE);
        let count = grids.len() as u32;
        let copies = own_vertices.div_ceil(GROUP_SIZE);
        Work {
            row_groups: UVec3::new(rows, 1, count),
            row_count: self.rows as u32,
            word_groups: UVec3::new(rows, most(|grid| grid.nodes.x.div_ceil(WORD)), count),
            first_vertex: own_vertices,
            chunk_groups: UVec3::new(
                (self.rows as u32 / ROWS_IN_A_CHUNK + 1).div_ceil(GROUP_SIZE),
                1,
                1,
            ),
            vertex_room: self.vertices as u32,
            copy_groups: UVec3::new(
                copies.min(GROUPS_IN_A_ROW),
                copies.div_ceil(GROUPS_IN_A_ROW),
                1,
            ),
            triangle_room: self.triangles as u32,
        }
    }
}
