//! Depth peeling (Everitt, "Interactive Order-Independent Transparency").
//!
//! It finds the depth of each pixel's nearest layers one after the other, and then lays them over the picture from the back.

use ronder_graph::node::{Node, Program, Texture};
use ronder_graph::wgpu::CompareFunction;
use ronder_graph::{Code, Diagnostic, Diagnostics};

use super::painter::{Painter, Share, peeling_bindings};

pub(super) fn paint_layers(
    node: &mut Node,
    mut painter: Painter,
    radiance: &mut Texture,
) -> Result<(), Diagnostics> {
    let opaque = painter.depth;
    if node.desc(opaque).samples > 1 {
        let message = "depth peeling has one depth for each pixel, and this view is multisampled";
        let error = Diagnostic::error(Code::Target, message).at(node.span("order"));
        return Err(error
            .with_help("use `Bsp`, or another kind of anti-aliasing")
            .into());
    }
    let draws = painter.draws;
    let vertex = draws.vertex_shader(node)?;
    let mut layers = Vec::new();
    for number in 1..=node.get::<u32>("peels")? {
        let bindings = peeling_bindings(layers.last().copied());
        let fragment = draws.shader(node, "ronder:/shaders/lighting/peel.wgsl", &bindings)?;
        let program = Program::new("peel")
            .vertex(&vertex)
            .fragment(&fragment)
            .depth_write(CompareFunction::Greater);
        let mut layer = opaque;
        let pass = node
            .render(&format!("peel_{number}"))
            .bind_all(&bindings)
            .depth(&mut layer);
        draws.draw_transparent(pass, program);
        layers.push(layer);
    }

    let mut label = "farther_layers".to_owned();
    loop {
        painter.peeled = layers.pop();
        painter.paint(node, &label, Share::All, radiance)?;
        let Some(next) = painter.peeled else {
            return Ok(());
        };
        painter.depth = next;
        label = format!("layer_{}", layers.len() + 1);
    }
}
