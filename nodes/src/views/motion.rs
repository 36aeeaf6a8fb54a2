//! `Motion`: motion vectors, which say how far each pixel's surface has moved in the picture since the frame before.
//!
//! The camera's share follows from depth, in one pass. Only what has moved, changed its shape or is displaced is
//! drawn again. Lines, points and transparent surfaces get the motion of the depth behind them.

use glam::{DVec2, Mat4};
use ronder_graph::node::{
    Buffer, Commands, Data, Dispatch, Node, NodeKind, Program, Signature, Texture, TextureDesc,
    Variant, VertexLayout,
};
use ronder_graph::wgpu::{TextureFormat, VertexFormat};
use ronder_graph::{Diagnostic, Diagnostics};

use super::tracker::{Earlier, Frame, Moved, Tracker};
use crate::scene::{POSE_SHADER, POSITIONS, Permutation, PoseInputs, ScenePort};
use crate::steps::{condition, counted_groups};

const EARLIER_POSITIONS: VertexLayout =
    VertexLayout::per_vertex(&[("earlier_position", VertexFormat::Float32x3)]);
const EARLIER_INSTANCES: VertexLayout = VertexLayout::per_instance(&[
    ("earlier_x", VertexFormat::Float32x4),
    ("earlier_y", VertexFormat::Float32x4),
    ("earlier_z", VertexFormat::Float32x4),
]);

pub(crate) struct Motion;

impl NodeKind for Motion {
    fn signature(&self) -> Signature {
        Signature::new(
            "Motion",
            "Motion vectors, or a velocity buffer: how far each pixel's surface has moved \
             in the picture, with the camera or by itself.",
        )
        .input::<ScenePort>("scene", "The scene.")
        .input::<Texture>("depth", "The depth of the surfaces.")
        .output::<Texture>(
            "motion",
            "The surface's `uv` now, less that of the frame before, without jitter.",
        )
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let scene = node.input::<ScenePort>("scene")?;
        let depth = node.input::<Texture>("depth")?;
        let mut task = node
            .task("follow")
            .reads(scene.content)
            .reads(scene.view)
            .reads(scene.rules)
            .reads_frame_number();
        let cameras = task.buffer("cameras", size_of::<[Mat4; 2]>() as u64);
        let layout = scene.instance_layout();
        let now = task.buffer("now", layout.stride());
        let before = task.buffer("before", EARLIER_INSTANCES.stride());
        let positions = task.buffer("positions", EARLIER_POSITIONS.stride());
        let poses = PoseInputs::declare(&mut task, scene.rest_vertices);
        let tracker = task.run(move |context, tracker: &mut Tracker| {
            if context.frame_number()? == 0 {
                *tracker = Tracker::default();
            }
            let mut view = *context.data(scene.view)?;
            view.jitter = DVec2::ZERO;
            let earlier = tracker.view.unwrap_or(view);
            tracker.view = Some(view);
            let matrices = [view, earlier].map(|seen| seen.clip_from_origin(view.eye).as_mat4());
            let uploads = tracker.follow(Frame {
                content: context.data(scene.content)?,
                view: &view,
                rules: context.data(scene.rules)?,
                layout,
            });
            context.write_buffer(cameras, bytemuck::bytes_of(&matrices))?;
            context.write_buffer(now, bytemuck::cast_slice(&uploads.now))?;
            context.write_buffer(before, bytemuck::cast_slice(&uploads.before))?;
            context.write_buffer(poses.pages, bytemuck::cast_slice(&uploads.pages))?;
            context.write_buffer(poses.rows, bytemuck::cast_slice(&uploads.rows))?;
            context.write_buffer(
                poses.work,
                bytemuck::bytes_of(&counted_groups(uploads.pages.len() as u32)),
            )?;
            context.write_buffer(positions, bytemuck::cast_slice(&uploads.positions))
        });
        let shapes = EarlierShapes {
            uploaded: positions,
            posed: declare_earlier_poses(node, tracker, poses)?,
        };

        let hooks = scene.hooks.motion_bindings();
        let shader = node.bound_shader("ronder:/shaders/views/motion.wgsl", &hooks)?;
        let size = node.desc(depth).size;
        let objects = |name| {
            let program = Program::new(name)
                .vertex(&shader.entry_point(name))
                .fragment(&shader.entry_point("of_object"));
            scene
                .meshes
                .feed(program)
                .vertices(now, layout.vertices())
                .vertices(before, EARLIER_INSTANCES)
                .vertices(positions, EARLIER_POSITIONS)
        };
        let mut motion = node.texture("motion", TextureDesc::new(TextureFormat::Rg16Float, size));
        let mut pass = scene
            .read_by(scene.meshes.read_by(node.render("").bind_all(&hooks)))
            .vertices(shapes.posed)
            .bind("cameras", cameras)
            .bind("depth", depth)
            .reads(tracker);
        if scene.hooks.abilities.displaces {
            for name in ["rigid_displaced", "deformed_displaced"] {
                pass = pass.program(objects(name).permutations(Permutation::NAMES));
            }
        }
        let camera = Program::fullscreen("camera", &shader.entry_point("of_camera"));
        pass.color(&mut motion)
            .program(camera)
            .program(objects("rigid"))
            .program(objects("deformed"))
            .draw(move |commands| {
                commands.set_program("camera", Variant::new())?;
                commands.draw(0..3, 0..1);
                for moved in &commands.data(tracker)?.moved {
                    record(commands, scene, shapes, moved)?;
                }
                Ok(())
            });
        node.output("motion", motion);
        Ok(())
    }
}

/// The positions that meshes had in the frame before.
#[derive(Clone, Copy)]
struct EarlierShapes {
    uploaded: Buffer,
    posed: Buffer,
}

fn declare_earlier_poses(
    node: &mut Node,
    tracker: Data<Tracker>,
    inputs: PoseInputs,
) -> Result<Buffer, Diagnostics> {
    let has_poses = condition(node, "has_poses", tracker, |tracker| {
        tracker.posed_vertices > 0
    });
    let mut positions = node.growing_buffer("earlier_poses", tracker, |tracker| {
        tracker.posed_vertices * POSITIONS.stride()
    });
    let shader = node.shader(POSE_SHADER)?.entry_point("pose_positions");
    inputs
        .bind(node.compute("earlier_poses"))
        .only_if(has_poses)
        .write("positions", &mut positions)
        .dispatch(&shader, Dispatch::Indirect(inputs.work, 0));
    Ok(positions)
}

fn record(
    commands: &mut Commands,
    scene: ScenePort,
    shapes: EarlierShapes,
    moved: &Moved,
) -> Result<(), Diagnostic> {
    let surfaces = scene.surfaces(commands)?;
    let batch = surfaces.batch(moved.batch);
    let displacement = surfaces.permutation(batch).for_displacement();
    let program = match (moved.earlier, displacement) {
        (Earlier::Same, None) => "rigid",
        (Earlier::Same, Some(_)) => "rigid_displaced",
        (_, None) => "deformed",
        (_, Some(_)) => "deformed_displaced",
    };
    let bits = displacement.map_or(0, Permutation::bits);
    commands.set_program(program, Variant::new().permutation(bits))?;
    if let Some(mesh) = &batch.on_gpu {
        return commands.draw_host_mesh(&mesh.buffers, moved.instances.clone());
    }
    // The two sets of positions start at different vertices, so no base vertex would do.
    let offset = |vertex: u64| vertex * POSITIONS.stride();
    let first_vertex = batch.placement.base_vertex as u64;
    scene
        .meshes
        .select_from(commands, batch.is_posed(), first_vertex)?;
    match moved.earlier {
        Earlier::Same => {}
        Earlier::Uploaded(first) => commands.set_vertex_offset(shapes.uploaded, offset(first)),
        Earlier::Posed(first) => {
            commands.set_vertices(shapes.uploaded, shapes.posed, offset(first))?
        }
    }
    commands.draw_indexed(batch.indices(), 0, moved.instances.clone());
    Ok(())
}
