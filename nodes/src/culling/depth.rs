//! The programs that draw nothing but depth, for prepasses, shadow maps and occluders.

use ronder_graph::Diagnostics;
use ronder_graph::node::{Node, Pass, Program, Render, Shader, Variant};
use ronder_graph::wgpu::CompareFunction;

use super::draws::{Draws, Instances, ProgramNames};
use super::{Draw, DrawState};
use crate::scene::{Batch, Permutation};

const SOLID: ProgramNames = ProgramNames {
    all: "solid",
    survivors: "solid_survivors",
};
const MASKED: ProgramNames = ProgramNames {
    all: "masked",
    survivors: "masked_survivors",
};

pub(crate) struct DepthShader(Shader);

impl DepthShader {
    pub fn load(node: &mut Node) -> Result<Self, Diagnostics> {
        Ok(Self(node.shader("ronder:/shaders/geometry/depth.wgsl")?))
    }

    /// For a pass that feeds them its own list of instances.
    pub fn programs(&self) -> [Program; 2] {
        [self.solid(SOLID.all), self.masked(MASKED.all)]
    }

    /// Finishes a pass that has a depth target and `clip_from_world`, with the opaque draws which `is_wanted` picks.
    pub fn draw(
        &self,
        pass: Pass<Render>,
        draws: Draws,
        is_wanted: impl Fn(&Draw) -> bool + Send + Sync + 'static,
    ) {
        let pass = draws.add_opaque_program(pass, SOLID, |name| self.solid(name));
        let pass = draws.add_opaque_program(pass, MASKED, |name| self.masked(name));
        draws.read_by(pass).draw(move |commands| {
            let content = commands.data(draws.scene.content)?;
            let is_clipped = commands.data(draws.scene.view)?.is_clipped();
            let visible = commands.data(draws.visible)?;
            let picker = DepthPicker {
                instances: draws.opaque_instances(visible),
                is_clipped,
            };
            draws.record_opaque(commands, |draw| {
                if !is_wanted(draw) {
                    return None;
                }
                let batch = &content.batches.all[draw.batch];
                Some(picker.state(batch, batch.variant()))
            })
        });
    }

    fn solid(&self, name: &'static str) -> Program {
        Program::new(name)
            .vertex(&self.0.entry_point("solid"))
            .depth_write(CompareFunction::Greater)
    }

    fn masked(&self, name: &'static str) -> Program {
        Program::new(name)
            .vertex(&self.0.entry_point("masked"))
            .fragment(&self.0)
            .permutations(Permutation::NAMES)
            .depth_write(CompareFunction::Greater)
    }
}

/// Picks whichever of the [`DepthShader`]'s programs is enough for a batch.
pub(crate) struct DepthPicker {
    pub instances: Instances,
    pub is_clipped: bool,
}

impl DepthPicker {
    pub fn state(&self, batch: &Batch, variant: Variant) -> DrawState {
        match batch.permutation.clipped(self.is_clipped).for_coverage() {
            Some(coverage) => DrawState {
                program: MASKED.of(self.instances),
                variant: variant.permutation(coverage.bits()),
                material: Some(batch.material),
            },
            None => DrawState {
                program: SOLID.of(self.instances),
                variant,
                material: None,
            },
        }
    }
}
