//! Nodes that draw the culled scene from its camera.

mod draw;
mod gbuffer;

use ronder_graph::node::{Pass, Program, Render, Variant};
use ronder_graph::wgpu::{Face, FrontFace, PrimitiveTopology, TextureFormat};
use ronder_scene::Topology;

use crate::culling::{Draws, INSTANCES};
use crate::scene::{Batch, Switches};
pub(crate) use draw::Draw;
pub(crate) use gbuffer::{GBuffer, GBufferNode};

const STANDARD_VERTEX: &str = "ronder:/shaders/geometry/vertex.wgsl";
const PROGRAM: &str = "surfaces";
pub(crate) const DEPTH_FORMAT: TextureFormat = TextureFormat::Depth32Float;

/// Finishes a pass by drawing everything in `draws` with `program`, which must be named [`PROGRAM`].
fn draw_all(pass: Pass<Render>, draws: Draws, program: Program) {
    let scene = draws.scene;
    pass.program(scene.meshes.feed(program).vertices(draws.instances, INSTANCES).switches(Switches::NAMES))
        .bind("view", scene.view_uniform)
        .table(scene.materials)
        .reads(scene.content)
        .reads(draws.list)
        .draw(move |commands| {
            let content = commands.data(scene.content)?;
            for draw in &commands.data(draws.list)?.draws {
                let batch = &content.batches[draw.batch];
                commands.set_program(PROGRAM, variant(batch))?;
                commands.set_row(scene.materials, batch.material)?;
                draw.record(commands, batch);
            }
            Ok(())
        });
}

fn variant(batch: &Batch) -> Variant {
    let topology = match batch.mesh.data().topology {
        Topology::Lines => PrimitiveTopology::LineList,
        Topology::Points => PrimitiveTopology::PointList,
        _ => PrimitiveTopology::TriangleList,
    };
    Variant::new()
        .topology(topology)
        .cull((!batch.is_double_sided).then_some(Face::Back))
        .front_face(if batch.is_mirrored { FrontFace::Cw } else { FrontFace::Ccw })
        .switches(batch.switches.bits())
}
