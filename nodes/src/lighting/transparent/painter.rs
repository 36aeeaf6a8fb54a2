//! The pass that lights transparent surfaces and lays them over a picture.

use std::ops::Range;

use ronder_graph::node::{Bindings, Commands, Data, Node, Program, Texture};
use ronder_graph::wgpu::{
    BlendComponent, BlendFactor, BlendOperation, BlendState, ColorWrites, CompareFunction, Face,
};
use ronder_graph::{Diagnostic, Diagnostics};
use ronder_scene::Topology;

use super::backdrop::Glass;
use super::bsp::{self, Pieces};
use super::sort::SortedTriangles;
use crate::culling::Draws;
use crate::geometry::set_material;
use crate::lighting::shading::{MATERIAL_AND_LIGHT_FEATURES, Shading, light_permutation};
use crate::scene::Batch;
use crate::steps::condition;

const PRODUCT: BlendComponent = BlendComponent {
    src_factor: BlendFactor::Zero,
    dst_factor: BlendFactor::Src,
    operation: BlendOperation::Add,
};

const MULTIPLY: BlendState = BlendState {
    color: PRODUCT,
    alpha: PRODUCT,
};

/// The names of the two programs that draw one kind of geometry.
#[derive(Clone, Copy)]
struct Programs {
    tint: &'static str,
    blend: &'static str,
}

const WHOLE: Programs = Programs {
    tint: "tint",
    blend: "blend",
};
const PIECES: Programs = Programs {
    tint: "tint_pieces",
    blend: "blend_pieces",
};

/// What is sorted, beside whole objects.
#[derive(Clone, Copy, Default)]
pub(super) struct Order {
    pub triangles: Option<SortedTriangles>,
    pub pieces: Option<Pieces>,
}

/// Which of the transparent draws a pass takes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Share {
    All,
    BehindGlass,
    Rest,
}

pub(super) struct Painter {
    pub draws: Draws,
    pub shading: Shading,
    pub depth: Texture,
    pub backdrop: Texture,
    /// What lies at this depth or nearer is left out.
    pub peeled: Option<Texture>,
    pub order: Order,
    pub glass: Data<Glass>,
    pub can_refract: bool,
}

/// What `lighting/peeling.wgsl` needs, if anything has been peeled.
pub(super) fn peeling_bindings(peeled: Option<Texture>) -> Bindings {
    match peeled {
        Some(peeled) => Bindings::new()
            .module("peeling", "ronder:/shaders/lighting/peeling.wgsl")
            .bind("peeled", peeled),
        None => Bindings::new(),
    }
}

impl Painter {
    pub fn paint(
        &self,
        node: &mut Node,
        label: &str,
        share: Share,
        radiance: &mut Texture,
    ) -> Result<(), Diagnostics> {
        let Self {
            draws,
            mut depth,
            order,
            glass,
            can_refract,
            ..
        } = *self;
        let bindings = peeling_bindings(self.peeled)
            .module("backdrop", "ronder:/shaders/lighting/backdrop.wgsl")
            .bind("backdrop", self.backdrop)
            .param("can_refract", can_refract);
        let shader = self.shading.lobed_shader(
            node,
            "ronder:/shaders/lighting/transparent.wgsl",
            bindings.clone(),
        )?;
        let program = |name, entry, blend| {
            Program::new(name)
                .vertex(&shader.entry_point("place_scaled"))
                .fragment(&shader.entry_point(entry))
                .permutations(&MATERIAL_AND_LIGHT_FEATURES)
                .blend(Some(blend))
                .color_writes(ColorWrites::COLOR)
                .depth_test(CompareFunction::GreaterEqual)
        };
        let programs = |names: Programs| {
            let tint = program(names.tint, "tint", MULTIPLY);
            let blend = program(
                names.blend,
                "blend",
                BlendState::PREMULTIPLIED_ALPHA_BLENDING,
            );
            [tint, blend]
        };
        let mut has_draws = None;
        if share == Share::BehindGlass {
            has_draws = Some(condition(node, "has_any_behind_glass", glass, |glass| {
                glass.draws_behind > 0
            }));
        }

        let pass = self.shading.bind(node.render(label).bind_all(&bindings));
        let mut pass = draws
            .read_by(pass)
            .reads(glass)
            .color(radiance)
            .depth(&mut depth);
        if let Some(has_draws) = has_draws {
            pass = pass.draws_only_if(has_draws);
        }
        for program in programs(WHOLE) {
            pass = pass.program(draws.feed(program));
        }
        if let Some(sorted) = order.triangles {
            pass = pass.reads(sorted.ranges).indices(sorted.indices);
        }
        if let Some(pieces) = order.pieces {
            pass = pass.reads(pieces.runs);
            for program in programs(PIECES) {
                pass = pass.program(pieces.feed(program));
            }
        }
        let lights = self.shading.lights;
        pass.draw(move |commands| {
            let recorder = Recorder {
                draws,
                order,
                can_refract,
                lights: light_permutation(commands, lights)?,
            };
            let all = commands.data(draws.visible)?.transparent.clone();
            let first_glass = all.start + commands.data(glass)?.draws_behind;
            let own = match share {
                Share::All => all,
                Share::BehindGlass => all.start..first_glass,
                Share::Rest => first_glass..all.end,
            };
            recorder.record_pieces(commands)?;
            recorder.record_objects(commands, own)
        });
        Ok(())
    }
}

struct Recorder {
    draws: Draws,
    order: Order,
    can_refract: bool,
    /// Their permutation.
    lights: u32,
}

impl Recorder {
    fn record_pieces(&self, commands: &mut Commands) -> Result<(), Diagnostic> {
        let Some(pieces) = self.order.pieces else {
            return Ok(());
        };
        let scene = self.draws.scene;
        let content = commands.data(scene.content)?;
        for run in commands.data(pieces.runs)? {
            let batch = &content.batches.all[run.batch];
            for program in PIECES.needed_by(batch, self.can_refract) {
                set_material(
                    commands,
                    program,
                    scene,
                    batch,
                    batch.variant(),
                    self.lights,
                )?;
                commands.draw_indexed(run.indices.clone(), 0, run.instance..run.instance + 1);
            }
        }
        Ok(())
    }

    fn record_objects(&self, commands: &mut Commands, own: Range<usize>) -> Result<(), Diagnostic> {
        let Self {
            draws,
            order,
            lights,
            ..
        } = *self;
        let content = commands.data(draws.scene.content)?;
        let visible = commands.data(draws.visible)?;
        for index in own {
            let draw = &visible.list.draws[index];
            let batch = &content.batches.all[draw.batch];
            if order.pieces.is_some() && bsp::holds(&content.instances[draw.first_placed], batch) {
                continue;
            }
            if let Some(sorted) = order.triangles
                && let Some(indices) = commands.data(sorted.ranges)?.of_draw(index)
            {
                set_material(
                    commands,
                    WHOLE.blend,
                    draws.scene,
                    batch,
                    batch.variant(),
                    lights,
                )?;
                draws.record_reordered(commands, index, sorted.indices, indices)?;
                continue;
            }
            for &culled in faces_to_cull(batch) {
                let variant = batch.variant().cull(Some(culled));
                for program in WHOLE.needed_by(batch, self.can_refract) {
                    set_material(commands, program, draws.scene, batch, variant, lights)?;
                    draws.record_transparent(commands, index)?;
                }
            }
        }
        Ok(())
    }
}

impl Programs {
    /// In the order that they draw.
    fn needed_by(self, batch: &Batch, can_refract: bool) -> impl Iterator<Item = &'static str> {
        let skipped = if batch.permutation.tints(can_refract) {
            0
        } else {
            1
        };
        [self.tint, self.blend].into_iter().skip(skipped)
    }
}

/// One for each time that a batch is drawn. The far side of a convex object is its back faces, so those come first.
fn faces_to_cull(batch: &Batch) -> &'static [Face] {
    if batch.is_double_sided && batch.topology == Topology::Triangles {
        &[Face::Front, Face::Back]
    } else {
        &[Face::Back]
    }
}
