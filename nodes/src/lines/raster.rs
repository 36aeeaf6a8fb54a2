//! `Lines`: the edges of a scene as smooth lines of one width, tested against a depth buffer.
//!
//! Silhouettes are found on the CPU, which looks at each edge in view whenever the camera moves. The lines' coverage is
//! drawn first and blended once, so that joints are no darker than the rest.

use std::collections::HashMap;

use glam::{Vec2, Vec3};
use ronder_graph::node::{
    Buffer, Data, FieldType, Node, NodeKind, Program, Signature, Texture, TextureDesc, Variant,
    VertexLayout,
};
use ronder_graph::wgpu::{
    BlendComponent, BlendFactor, BlendOperation, BlendState, TextureFormat, VertexFormat,
};
use ronder_graph::{Diagnostic, Diagnostics};
use ronder_scene::drawing::{EdgeChoice, Edges};

use crate::formats::RADIANCE_FORMAT;
use crate::scene::{Content, ScenePort, warn_of_gpu_meshes};

const SEGMENTS: VertexLayout = VertexLayout::per_instance(&[
    ("start", VertexFormat::Float32x3),
    ("end", VertexFormat::Float32x3),
]);
const GREATEST: BlendComponent = BlendComponent {
    src_factor: BlendFactor::One,
    dst_factor: BlendFactor::One,
    operation: BlendOperation::Max,
};

pub(crate) struct Lines;

impl NodeKind for Lines {
    fn signature(&self) -> Signature {
        super::signature(
            "Lines",
            "Draws silhouettes, creases and wireframes as smooth lines.",
        )
        .optional_input::<Texture>(
            "depth",
            "The surfaces that hide lines. Without it, all lines show.",
        )
        .optional_input::<Texture>(
            "over",
            "A picture to draw over. Without it, the lines are on `paper`.",
        )
        .field(
            "ink",
            FieldType::Color,
            "(0, 0, 0)",
            "The colour of the lines.",
        )
        .field(
            "paper",
            FieldType::Color,
            "(1, 1, 1)",
            "The colour around them.",
        )
        .field(
            "depth_cue",
            FieldType::float(0.0..=1.0),
            "0",
            "How much fainter the farthest line is than the nearest.",
        )
        .output::<Texture>("color", "The picture.")
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let scene = node.input::<ScenePort>("scene")?;
        scene.warn_of_hooks(node, "lines", |hooks| hooks.displaces);
        let over = node.optional_input::<Texture>("over");
        let depth = node.optional_input::<Texture>("depth");
        let Segments {
            count,
            segments,
            range,
        } = declare_segments(node, scene)?;
        let shader = node.shader("ronder:/shaders/lines/lines.wgsl")?;
        let size = scene.size(node);
        let hidden = node.choice("hidden")?;
        let width = node.uniform("width")?;
        let depth_cue = node.uniform("depth_cue")?;
        let depth = depth.unwrap_or_else(|| {
            node.texture("no_depth", TextureDesc::new(TextureFormat::R8Unorm, [1, 1]))
        });
        let mut coverage = node.texture("coverage", TextureDesc::new(TextureFormat::R8Unorm, size));
        let program = Program::new("lines")
            .vertex(&shader)
            .fragment(&shader)
            .vertices(segments, SEGMENTS);
        let pass = node
            .render("coverage")
            .bind("view", scene.view_uniform)
            .bind("depth", depth)
            .bind("distances", range);
        let pass = pass
            .param("hidden", hidden.as_str())
            .param("width", width)
            .param("depth_cue", depth_cue)
            .reads(count);
        pass.color(&mut coverage)
            .program(program.blend(Some(BlendState {
                color: GREATEST,
                alpha: GREATEST,
            })))
            .draw(move |commands| {
                commands.set_program("lines", Variant::new())?;
                commands.draw(0..6, 0..*commands.data(count)?);
                Ok(())
            });

        let shader = node.shader("ronder:/shaders/lines/ink.wgsl")?;
        let ink = node.uniform("ink")?;
        let paper = node.uniform("paper")?;
        let mut color =
            over.unwrap_or_else(|| node.texture("color", TextureDesc::new(RADIANCE_FORMAT, size)));
        let pass = node
            .render("ink")
            .bind("coverage", coverage)
            .param("ink", ink)
            .param("paper", paper)
            .param("has_paper", over.is_none());
        pass.color(&mut color).cover(
            Program::fullscreen("ink", &shader)
                .blend(Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING)),
        );
        node.output("color", color);
        Ok(())
    }
}

#[derive(Default)]
struct MeshEdges {
    by_serial: HashMap<u64, Edges>,
    /// What they were chosen by.
    choice: EdgeChoice,
}

impl MeshEdges {
    /// Keeps the edges of the meshes that are still there, unless the choice has changed.
    fn renew(&mut self, content: &Content, choice: EdgeChoice) {
        let mut before = std::mem::take(&mut self.by_serial);
        if self.choice != choice {
            self.choice = choice;
            before.clear();
        }
        for (_, batch) in &content.batches.all {
            if self.by_serial.contains_key(&batch.mesh_serial) {
                continue;
            }
            let known = before.remove(&batch.mesh_serial);
            let edges = known.unwrap_or_else(|| Edges::new(&batch.mesh, choice));
            self.by_serial.insert(batch.mesh_serial, edges);
        }
    }
}

struct Segments {
    count: Data<u32>,
    /// Their ends, relative to the eye.
    segments: Buffer,
    /// The least and the greatest distance of those.
    range: Buffer,
}

fn declare_segments(node: &mut Node, scene: ScenePort) -> Result<Segments, Diagnostic> {
    let choice = super::edge_choice(node)?;
    let task = node.task("edges").reads(scene.content).reads(choice);
    let edges = task.run(move |context, edges: &mut MeshEdges| {
        warn_of_gpu_meshes(context, scene.content, "lines")?;
        edges.renew(context.data(scene.content)?, *context.data(choice)?);
        Ok(())
    });
    let mut task = node
        .task("segments")
        .reads(edges)
        .reads(scene.content)
        .reads(scene.view);
    let segments = task.buffer("segments", SEGMENTS.stride());
    let range = task.buffer("distances", size_of::<Vec2>() as u64);
    let count = task.run(move |context, count: &mut u32| {
        let content = context.data(scene.content)?;
        let view = context.data(scene.view)?;
        let edges = context.data(edges)?;
        let volume = view.volume();
        let mut all = Vec::<[Vec3; 2]>::new();
        content.bvh.query(
            &volume,
            |_| 0.0,
            |entry, _| {
                let placed = &content.instances[entry.slot as usize];
                if !placed.is_finest() {
                    return;
                }
                let batch = content.batch_of(placed);
                let transform = batch.transform_of(placed, view.orientation);
                for line in edges.by_serial[&batch.mesh_serial].seen(transform, view.viewpoint()) {
                    if let Some(inside) = volume.clip(line) {
                        all.push(inside.map(|end| (end - view.eye).as_vec3()));
                    }
                }
            },
        );
        let forward = view.forward().as_vec3();
        let mut extremes = Vec2::new(f32::MAX, 0.0);
        for end in all.as_flattened() {
            extremes.x = extremes.x.min(end.dot(forward));
            extremes.y = extremes.y.max(end.dot(forward));
        }
        *count = all.len() as u32;
        context.count("lines", all.len() as u64);
        context.write_buffer(range, bytemuck::bytes_of(&extremes))?;
        context.write_buffer(segments, bytemuck::cast_slice(&all))
    });
    Ok(Segments {
        count,
        segments,
        range,
    })
}
