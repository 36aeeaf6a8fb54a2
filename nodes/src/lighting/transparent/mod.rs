//! `Transparent`: blended and transmissive surfaces, drawn from back to front over the opaque ones.
//!
//! Each instance is a draw, or two if its back faces show, and twice that if it is transmissive. Light passes straight
//! through: it is neither bent nor blurred.

use ronder_graph::node::{FieldType, Node, NodeKind, Program, Signature, Texture};
use ronder_graph::wgpu::{
    BlendComponent, BlendFactor, BlendOperation, BlendState, ColorWrites, CompareFunction, Face,
};
use ronder_graph::{Code, Diagnostic, Diagnostics};
use ronder_scene::Topology;

use super::bsp;
use super::shading::{MATERIAL_AND_LIGHT_FEATURES, Shading, light_permutation};
use crate::culling::Draws;
use crate::geometry::set_material;
use crate::scene::Batch;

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

pub(crate) struct Transparent;

impl NodeKind for Transparent {
    fn signature(&self) -> Signature {
        let signature = Signature::new(
            "Transparent",
            "Lights the blended and transmissive surfaces, and draws them from back to \
             front over a picture.",
        )
        .input::<Draws>("draws", "What to draw.")
        .input::<Texture>("over", "The radiance of the opaque surfaces.")
        .input::<Texture>("depth", "Their depth.")
        .field(
            "order",
            FieldType::choice(&["Distance", "Bsp"]),
            "Distance",
            "`Distance` sorts objects by their centres. `Bsp`, a binary space partition, \
             splits triangles that cross, for an exact order, and builds its tree again \
             whenever an object moves.",
        );
        Shading::add_fields(signature).output::<Texture>("radiance", "Linear radiance.")
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let draws = node.input::<Draws>("draws")?;
        let mut radiance = node.input::<Texture>("over")?;
        let mut depth = node.input::<Texture>("depth")?;
        let scene = draws.scene;
        let shading = Shading::new(node, draws.scene)?;
        let vertex = draws.vertex_shader(node)?;
        let shader = shading.shader(node, "ronder:/shaders/lighting/forward.wgsl")?;
        let program = |name, entry, blend| {
            Program::new(name)
                .vertex(&vertex)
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
        let pieces = if node.choice("order")? == "Bsp" {
            if scene.hooks.abilities.displaces {
                let message =
                    "the order of `Bsp` is that of the surfaces before a `Material` displaces them";
                let warning =
                    Diagnostic::warning(Code::Unsupported, message).at(node.span("order"));
                node.report(warning.with_help("use `Distance`"));
            }
            Some(bsp::declare(node, scene)?)
        } else {
            None
        };

        let pass = shading.bind(node.render("").param("is_transparent", true));
        let mut pass = draws.read_by(pass).color(&mut radiance).depth(&mut depth);
        for program in programs(WHOLE) {
            pass = pass.program(draws.feed(program));
        }
        if let Some(pieces) = pieces {
            pass = pass.reads(pieces.runs);
            for program in programs(PIECES) {
                pass = pass.program(pieces.feed(program));
            }
        }
        pass.draw(move |commands| {
            let content = commands.data(scene.content)?;
            let visible = commands.data(draws.visible)?;
            let lights = light_permutation(commands, shading.lights)?;
            if let Some(pieces) = pieces {
                for run in commands.data(pieces.runs)? {
                    let batch = &content.batches.all[run.batch];
                    for program in PIECES.needed_by(batch) {
                        set_material(commands, program, scene, batch, batch.variant(), lights)?;
                        commands.draw_indexed(
                            run.indices.clone(),
                            0,
                            run.instance..run.instance + 1,
                        );
                    }
                }
            }
            for index in visible.transparent.clone() {
                let draw = &visible.list.draws[index];
                let batch = &content.batches.all[draw.batch];
                if pieces.is_some() && bsp::holds(&content.instances[draw.first_placed], batch) {
                    continue;
                }
                for &culled in faces_to_cull(batch) {
                    let variant = batch.variant().cull(Some(culled));
                    for program in WHOLE.needed_by(batch) {
                        set_material(commands, program, scene, batch, variant, lights)?;
                        draws.record_transparent(commands, index)?;
                    }
                }
            }
            Ok(())
        });
        node.output("radiance", radiance);
        Ok(())
    }
}

impl Programs {
    /// In the order that they draw.
    fn needed_by(self, batch: &Batch) -> impl Iterator<Item = &'static str> {
        let skipped = if batch.permutation.is_transmissive() {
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
