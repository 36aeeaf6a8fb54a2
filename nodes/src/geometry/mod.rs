//! Nodes that draw the culled scene from its camera.

mod depth;
mod draw;
mod gbuffer;

use ronder_graph::Diagnostic;
use ronder_graph::node::{Commands, Variant};

use crate::culling::{DrawState, Draws, ProgramNames};
use crate::scene::{Batch, ScenePort, Surfaces};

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
    let surfaces = draws.scene.surfaces(commands)?;
    let visible = commands.data(draws.visible)?;
    let program = OPAQUE.of(draws.opaque_instances(visible));
    draws.record_opaque(commands, |draw| {
        let batch = surfaces.batch(draw.batch);
        Some(material_state(
            program,
            batch,
            batch.variant(),
            surfaces,
            more_features,
        ))
    })
}

pub(crate) fn set_material(
    commands: &mut Commands,
    program: &'static str,
    scene: ScenePort,
    batch: &Batch,
    variant: Variant,
    more_features: u32,
) -> Result<(), Diagnostic> {
    let surfaces = scene.surfaces(commands)?;
    material_state(program, batch, variant, surfaces, more_features).set(commands, scene.materials)
}

fn material_state(
    program: &'static str,
    batch: &Batch,
    variant: Variant,
    surfaces: Surfaces,
    more_features: u32,
) -> DrawState {
    let permutation = surfaces.permutation(batch);
    DrawState {
        program,
        variant: variant.permutation(permutation.followed_by(more_features)),
        material: Some(batch.material),
    }
}
