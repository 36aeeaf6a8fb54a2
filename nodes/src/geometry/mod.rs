//! Nodes that draw the culled scene from its camera.

mod depth;
mod draw;
mod gbuffer;

use ronder_graph::Diagnostic;
use ronder_graph::node::{Commands, Variant};

use crate::culling::{Draws, ProgramNames};
use crate::scene::{Batch, ScenePort};

pub(crate) use depth::DepthPrepass;
pub(crate) use draw::Draw;
pub(crate) use gbuffer::{GBuffer, GBufferNode};

pub(crate) const STANDARD_VERTEX: &str = "ronder:/shaders/geometry/vertex.wgsl";

/// The program that [`record_opaque`] draws with.
pub(crate) const OPAQUE: ProgramNames = ProgramNames {
    all: "opaque",
    survivors: "opaque_survivors",
};

/// `more_features` are those that the program has after the material's.
pub(crate) fn record_opaque(
    commands: &mut Commands,
    draws: Draws,
    more_features: u32,
) -> Result<(), Diagnostic> {
    let content = commands.data(draws.scene.content)?;
    let visible = commands.data(draws.visible)?;
    let program = OPAQUE.of(draws.opaque_instances(visible));
    for index in visible.opaque.clone() {
        let batch = &content.batches.all[visible.list.draws[index].batch];
        set_material(
            commands,
            program,
            draws.scene,
            batch,
            batch.variant(),
            more_features,
        )?;
        draws.record_opaque(commands, index)?;
    }
    Ok(())
}

pub(crate) fn set_material(
    commands: &mut Commands,
    program: &str,
    scene: ScenePort,
    batch: &Batch,
    variant: Variant,
    more_features: u32,
) -> Result<(), Diagnostic> {
    let permutation = batch
        .permutation
        .clipped(commands.data(scene.view)?.is_clipped());
    commands.set_program(
        program,
        variant.permutation(permutation.followed_by(more_features)),
    )?;
    commands.set_row(scene.materials, batch.material)
}
