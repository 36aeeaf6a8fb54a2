//! `Motion`: motion vectors, which say how far each pixel's surface has moved in the picture since the frame before.
//!
//! The camera's share follows from depth, in one pass. Only what has moved or changed its shape is drawn again. Lines,
//! points and transparent surfaces get the motion of the depth behind them.

use std::ops::Range;
use std::sync::Arc;

use glam::{DVec2, Mat4, Vec3, Vec4};
use ronder_graph::Diagnostics;
use ronder_graph::node::{
    Node, NodeKind, Program, Signature, Texture, TextureDesc, Variant, VertexLayout,
};
use ronder_graph::wgpu::{TextureFormat, VertexFormat};
use ronder_scene::Topology;
use ronder_scene::spatial::Containment;

use crate::scene::{Content, INSTANCES, POSITIONS, ScenePort, View, instance_rows};

const EARLIER_POSITIONS: VertexLayout =
    VertexLayout::per_vertex(&[("earlier_position", VertexFormat::Float32x3)]);
const EARLIER_INSTANCES: VertexLayout = VertexLayout::per_instance(&[
    ("earlier_x", VertexFormat::Float32x4),
    ("earlier_y", VertexFormat::Float32x4),
    ("earlier_z", VertexFormat::Float32x4),
]);

pub(crate) struct Motion;

/// The frame before, and what differs from it.
#[derive(Default)]
struct Tracker {
    view: Option<View>,

    revision: u64,
    moved: Vec<Moved>,
}

struct Moved {
    indices: Range<u32>,
    first_vertex: u64,
    /// Where its vertices of the frame before start, if it has changed its shape.
    first_earlier_vertex: Option<u64>,
}

#[derive(Default)]
struct Uploads {
    now: Vec<[Vec4; 3]>,
    before: Vec<[Vec4; 3]>,
    positions: Vec<Vec3>,
}

impl Tracker {
    fn follow(&mut self, content: &Content, view: &View) -> Uploads {
        let mut uploads = Uploads::default();
        self.moved.clear();
        if std::mem::replace(&mut self.revision, content.revision) != content.latest.since {
            return uploads;
        }

        let volume = view.volume();
        for earlier in &content.latest.moved {
            let placed = &content.instances[earlier.instance];
            let batch = content.batch_of(placed);
            let data = batch.mesh.data();
            let earlier_positions = &earlier.mesh.data().positions;
            let is_rigid = Arc::ptr_eq(&earlier.mesh, &batch.mesh);

            let can_follow = data.topology == Topology::Triangles
                && data.positions.len() == earlier_positions.len();
            if !can_follow || volume.classify(placed.bounds) == Containment::Outside {
                continue;
            }
            let mut first_earlier_vertex = None;
            if !is_rigid {
                first_earlier_vertex = Some(uploads.positions.len() as u64);
                uploads.positions.extend(earlier_positions);
            }
            self.moved.push(Moved {
                indices: batch.indices(),
                first_vertex: batch.placement.base_vertex as u64,
                first_earlier_vertex,
            });
            uploads.now.push(instance_rows(placed.transform, view.eye));
            uploads
                .before
                .push(instance_rows(earlier.transform, view.eye));
        }
        uploads
    }
}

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
            .reads_frame_number();
        let cameras = task.buffer("cameras", size_of::<[Mat4; 2]>() as u64);
        let now = task.buffer("now", INSTANCES.stride());
        let before = task.buffer("before", EARLIER_INSTANCES.stride());
        let positions = task.buffer("positions", EARLIER_POSITIONS.stride());
        let tracker = task.run(move |context, tracker: &mut Tracker| {
            if context.frame_number()? == 0 {
                *tracker = Tracker::default();
            }
            let mut view = *context.data(scene.view)?;
            view.jitter = DVec2::ZERO;
            let earlier = tracker.view.unwrap_or(view);
            tracker.view = Some(view);
            let matrices = [view, earlier].map(|seen| seen.clip_from_origin(view.eye).as_mat4());
            let uploads = tracker.follow(context.data(scene.content)?, &view);
            context.write_buffer(cameras, bytemuck::bytes_of(&matrices))?;
            context.write_buffer(now, bytemuck::cast_slice(&uploads.now))?;
            context.write_buffer(before, bytemuck::cast_slice(&uploads.before))?;
            context.write_buffer(positions, bytemuck::cast_slice(&uploads.positions))
        });

        let shader = node.shader("ronder:/shaders/views/motion.wgsl")?;
        let size = node.desc(depth).size;
        let objects = |name| {
            let program = Program::new(name)
                .vertex(&shader.entry_point(name))
                .fragment(&shader.entry_point("of_object"));
            scene
                .meshes
                .feed(program)
                .vertices(now, INSTANCES)
                .vertices(before, EARLIER_INSTANCES)
                .vertices(positions, EARLIER_POSITIONS)
        };
        let mut motion = node.texture("motion", TextureDesc::new(TextureFormat::Rg16Float, size));
        let pass = node
            .render("")
            .bind("view", scene.view_uniform)
            .bind("cameras", cameras)
            .bind("depth", depth)
            .reads(tracker);
        let camera = Program::fullscreen("camera", &shader.entry_point("of_camera"));
        pass.color(&mut motion)
            .program(camera)
            .program(objects("rigid"))
            .program(objects("deformed"))
            .draw(move |commands| {
                commands.set_program("camera", Variant::new())?;
                commands.draw(0..3, 0..1);
                for (moved, instance) in commands.data(tracker)?.moved.iter().zip(0..) {
                    let program = match moved.first_earlier_vertex {
                        Some(_) => "deformed",
                        None => "rigid",
                    };
                    commands.set_program(program, Variant::new())?;
                    commands.set_vertex_offset(
                        scene.meshes.positions,
                        moved.first_vertex * POSITIONS.stride(),
                    );
                    commands.set_vertex_offset(
                        positions,
                        moved.first_earlier_vertex.unwrap_or(0) * POSITIONS.stride(),
                    );
                    commands.draw_indexed(moved.indices.clone(), 0, instance..instance + 1);
                }
                Ok(())
            });
        node.output("motion", motion);
        Ok(())
    }
}
