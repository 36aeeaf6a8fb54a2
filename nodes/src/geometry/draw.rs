//! `Draw`: the scene's geometry with the author's own shader.

use ronder_graph::node::{Commands, Drawing, FieldType, Node, NodeKind, Signature};
use ronder_graph::{Code, Diagnostic, Diagnostics};

use super::surfaces::{OPAQUE, TRANSPARENT, record_opaque, record_transparent};
use crate::culling::Draws;
use crate::fields::Chosen;
use crate::lights::LightsOnGpu;
use crate::scene::Permutation;
use crate::sky::SkyOnGpu;

pub(crate) struct Draw;

impl NodeKind for Draw {
    fn signature(&self) -> Signature {
        let description = "Draws geometry with a shader of your own, which can use the camera, the \
            material and the lights.";
        let surfaces =
            "Which to draw. Opaque ones come first, and transparent ones from back to front.";
        let shader = "A WGSL file with a `@fragment` function. Without a `@vertex` function, the \
            standard one is used.";
        let signature = Signature::new("Draw", description)
            .input::<Draws>("draws", "What to draw.")
            .field(
                "surfaces",
                FieldType::choice(&["All", "Opaque", "Transparent"]),
                "All",
                surfaces,
            );
        Drawing::add_fields(signature, shader)
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let draws = node.input::<Draws>("draws")?;
        let size = draws.scene.size(node);
        let drawing = Drawing::with_bindings(
            node,
            size,
            draws.scene.samples,
            draws.scene.hooks.bindings(),
        )?;
        let vertex = match drawing.vertex_shader(node)? {
            Some(own) => own,
            None => draws.vertex_shader(node)?,
        };
        if draws.scene.hooks.abilities.displaces && !vertex.vertex_calls("place") {
            let message = "this `@vertex` function does not follow the `displace` of a `Material`";
            let help = "start from `ronder::geometry::vertex::place`, which calls it";
            let warning = Diagnostic::warning(Code::Unsupported, message).with_help(help);
            node.report(warning.at(node.span("shader")));
        }
        let program = drawing
            .program(OPAQUE.all, &vertex)
            .permutations(Permutation::NAMES);
        let program = |name| program.clone().named(name);
        let surfaces = node.live::<Chosen>("surfaces")?;
        let lights = LightsOnGpu::of(node, draws.scene)?;
        let sky = SkyOnGpu::of(node, draws.scene.source)?;
        drawing.record(node, |pass| {
            let pass = pass
                .reads(surfaces)
                .bind_all(&lights.bindings())
                .bind_all(&sky.bindings());
            draws
                .add_opaque_program(draws.read_by(pass), OPAQUE, program)
                .program(draws.feed(program(TRANSPARENT)))
                .draw(move |commands| {
                    let surfaces = commands.data(surfaces)?.name();
                    record(commands, draws, surfaces)
                });
        });
        Ok(())
    }
}

fn record(commands: &mut Commands, draws: Draws, surfaces: &str) -> Result<(), Diagnostic> {
    if surfaces != "Transparent" {
        record_opaque(commands, draws, 0)?;
    }
    if surfaces != "Opaque" {
        record_transparent(commands, draws)?;
    }
    Ok(())
}
