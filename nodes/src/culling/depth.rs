//! The programs that draw nothing but depth, for prepasses, shadow maps and occluders.

use ronder_graph::Diagnostics;
use ronder_graph::node::{Node, Pass, Program, Render, Shader, Variant};
use ronder_graph::wgpu::CompareFunction;

use super::draws::{Draws, Instances, ProgramNames};
use super::{Draw, DrawState};
use crate::scene::{Batch, Permutation, ScenePort};

const SOLID: ProgramNames = ProgramNames {
    all: "solid",
    survivors: "solid_survivors",
};
const MASKED: ProgramNames = ProgramNames {
    all: "masked",
    survivors: "masked_survivors",
};
const HOOKED: ProgramNames = ProgramNames {
    all: "hooked",
    survivors: "hooked_survivors",
};

pub(crate) struct DepthShader {
    programs: Vec<(ProgramNames, Program)>,
}

impl DepthShader {
    pub fn load(node: &mut Node, scene: ScenePort) -> Result<Self, Diagnostics> {
        let shader = scene.shader(node, "ronder:/shaders/geometry/depth.wgsl")?;
        let mut programs = vec![
            (SOLID, program(&shader, SOLID)),
            (MASKED, with_fragment(&shader, MASKED, "mask")),
        ];
        if scene.hooks.abilities.shapes() {
            programs.push((HOOKED, with_fragment(&shader, HOOKED, "mask_hooked")));
        }
        Ok(Self { programs })
    }

    /// For a pass that feeds them its own list of instances.
    pub fn programs(self) -> impl Iterator<Item = Program> {
        self.programs.into_iter().map(|(_, program)| program)
    }

    /// Finishes a pass that has a depth target and `clip_from_world`, with the opaque draws which `is_wanted` picks.
    pub fn draw(
        &self,
        mut pass: Pass<Render>,
        draws: Draws,
        is_wanted: impl Fn(&Draw) -> bool + Send + Sync + 'static,
    ) {
        for (names, program) in &self.programs {
            pass = draws.add_opaque_program(pass, *names, |name| program.clone().named(name));
        }
        // With no `has_origin`, any buffer will do.
        let pass = pass.bind("origin", draws.scene.view_uniform);
        draws.read_by(pass).draw(move |commands| {
            let surfaces = draws.scene.surfaces(commands)?;
            let instances = draws.opaque_instances(commands.data(draws.visible)?);
            draws.record_opaque(commands, |draw| {
                if !is_wanted(draw) {
                    return None;
                }
                let batch = surfaces.batch(draw.batch);
                let permutation = surfaces.permutation(batch);
                Some(depth_state(batch, permutation, batch.variant(), instances))
            })
        });
    }
}

/// Its vertex function has the program's name.
fn program(shader: &Shader, names: ProgramNames) -> Program {
    Program::new(names.all)
        .vertex(&shader.entry_point(names.all))
        .depth_write(CompareFunction::Greater)
}

fn with_fragment(shader: &Shader, names: ProgramNames, fragment: &str) -> Program {
    program(shader, names)
        .fragment(&shader.entry_point(fragment))
        .permutations(Permutation::NAMES)
}

/// Picks whichever of the [`DepthShader`]'s programs is enough for a batch.
#[inline]
pub(crate) fn depth_state(
    batch: &Batch,
    permutation: Permutation,
    variant: Variant,
    instances: Instances,
) -> DrawState {
    let Some(coverage) = permutation.for_coverage() else {
        return DrawState {
            program: SOLID.of(instances),
            variant,
            material: None,
        };
    };
    let names = if coverage.is_shaped_by_hook() {
        HOOKED
    } else {
        MASKED
    };
    DrawState {
        program: names.of(instances),
        variant: variant.permutation(coverage.bits()),
        material: Some(batch.material),
    }
}
