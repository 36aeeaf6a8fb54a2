//! Draws a list of surfaces, each with its material and its shader permutation.

use std::path::Path;

use ronder_graph::node::{Bindings, Commands, Node, Pass, Program, Render, Shader, Variant};
use ronder_graph::{Diagnostic, Diagnostics};

use crate::culling::{DrawState, Draws, ProgramNames};
use crate::scene::{Batch, Permutation, ScenePort, Surfaces};

const STANDARD_VERTEX: &str = "ronder:/shaders/geometry/vertex.wgsl";

/// The program that [`record_opaque`] draws with.
pub(crate) const OPAQUE: ProgramNames = ProgramNames {
    all: "opaque",
    survivors: "opaque_survivors",
};

pub(crate) const TRANSPARENT: &str = "transparent";

impl Draws {
    /// The scene, with the view that they were culled for.
    pub fn scene(&self) -> ScenePort {
        self.scene
    }

    /// Loads a shader for these draws. It can import `ronder::geometry::vertex` and `material`, which then follow the
    /// scene's `Material` nodes, and the modules of `bindings`. Give the pass those `bindings` too.
    pub fn shader(
        &self,
        node: &mut Node,
        path: impl AsRef<Path>,
        bindings: &Bindings,
    ) -> Result<Shader, Diagnostics> {
        node.bound_shader(path, &bindings.clone().and(self.scene.hooks.bindings()))
    }

    /// The standard `@vertex` function, which gives a `Fragment`.
    pub fn vertex_shader(&self, node: &mut Node) -> Result<Shader, Diagnostics> {
        self.scene.shader(node, STANDARD_VERTEX)
    }

    /// Finishes a pass by drawing the opaque surfaces, roughly from near to far. The program is given the vertices,
    /// the instances, the view and each material, with the permutation that this needs.
    pub fn draw_opaque(self, pass: Pass<Render>, program: Program) {
        let program = program.permutations(Permutation::NAMES);
        let pass = self.add_opaque_program(pass, OPAQUE, |name| program.clone().named(name));
        self.read_by(pass)
            .draw(move |commands| record_opaque(commands, self, 0));
    }

    /// The same for the blended and the transmissive surfaces, from far to near.
    pub fn draw_transparent(self, pass: Pass<Render>, program: Program) {
        let program = program.permutations(Permutation::NAMES).named(TRANSPARENT);
        self.read_by(pass.program(self.feed(program)))
            .draw(move |commands| record_transparent(commands, self));
    }
}

pub(super) fn record_transparent(commands: &mut Commands, draws: Draws) -> Result<(), Diagnostic> {
    record_some_transparent(commands, draws, |_| true)
}

pub(crate) fn record_some_transparent(
    commands: &mut Commands,
    draws: Draws,
    is_wanted: impl Fn(Permutation) -> bool,
) -> Result<(), Diagnostic> {
    let content = commands.data(draws.scene.content)?;
    let visible = commands.data(draws.visible)?;
    for index in visible.transparent.clone() {
        let batch = &content.batches.all[visible.list.draws[index].batch];
        if !is_wanted(batch.permutation) {
            continue;
        }
        set_material(
            commands,
            TRANSPARENT,
            draws.scene,
            batch,
            batch.variant(),
            0,
        )?;
        draws.record_transparent(commands, index)?;
    }
    Ok(())
}

/// `more_features` are those that the program has after the material's.
pub(crate) fn record_opaque(
    commands: &mut Commands,
    draws: Draws,
    more_features: u32,
) -> Result<(), Diagnostic> {
    record_some_opaque(commands, draws, more_features, |_| true)
}

pub(crate) fn record_some_opaque(
    commands: &mut Commands,
    draws: Draws,
    more_features: u32,
    is_wanted: impl Fn(Permutation) -> bool,
) -> Result<(), Diagnostic> {
    let surfaces = draws.scene.surfaces(commands)?;
    let visible = commands.data(draws.visible)?;
    let program = OPAQUE.of(draws.opaque_instances(visible));
    draws.record_opaque(commands, |draw| {
        let batch = surfaces.batch(draw.batch);
        if !is_wanted(batch.permutation) {
            return None;
        }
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
