//! `Transparent`: blended and transmissive surfaces, drawn from back to front over the opaque ones.
//!
//! Each instance is a draw. Glass that bends or blurs looks into one copy of the picture, which is made just before the
//! farthest such glass is drawn. So it shows what lies behind that, and not other such glass.

mod backdrop;
mod bsp;
mod painter;
mod peel;
mod sort;

use ronder_graph::node::{FieldType, Node, NodeKind, Signature, Texture, TextureDesc};
use ronder_graph::{Code, Diagnostic, Diagnostics};

use super::shading::Shading;
use crate::culling::Draws;
use crate::formats::RADIANCE_FORMAT;
use backdrop::Glass;
use painter::{Order, Painter, Share};

pub(crate) struct Transparent;

impl NodeKind for Transparent {
    fn signature(&self) -> Signature {
        let signature = Signature::new(
            "Transparent",
            "Lights the blended and transmissive surfaces, and draws them from back to \
             front over a picture, with screen-space refraction.",
        )
        .input::<Draws>("draws", "What to draw.")
        .input::<Texture>("over", "The radiance of the opaque surfaces.")
        .input::<Texture>("depth", "Their depth.")
        .field(
            "order",
            FieldType::choice(&["Distance", "Bsp", "Peel"]),
            "Distance",
            "`Distance` sorts objects by their centres, and the triangles within each. `Bsp`, \
             a binary space partition, splits triangles that cross, for an exact order, and \
             builds its tree again whenever an object moves. `Peel` is order-independent \
             transparency (OIT) by depth peeling, which sorts the layers of each pixel.",
        )
        .field(
            "peels",
            FieldType::int(1..=16),
            "4",
            "For `Peel`, how many of a pixel's nearest surfaces are put in exact order. Each \
             draws all surfaces twice. Those behind them are sorted by their objects.",
        );
        let signature = signature.field(
            "refraction",
            FieldType::Bool,
            "true",
            "Whether glass bends and blurs what is behind it. If not, it only tints, and the draws can share a \
             render pass with the opaque ones, so that a tile-based GPU never stores MSAA samples.",
        );
        Shading::add_fields(signature).output::<Texture>("radiance", "Linear radiance.")
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let draws = node.input::<Draws>("draws")?;
        let mut radiance = node.input::<Texture>("over")?;
        let depth = node.input::<Texture>("depth")?;
        let glass = Glass::declare(node, draws);
        let mut painter = Painter {
            draws,
            shading: Shading::new(node, draws.scene)?,
            depth,
            backdrop: node.texture("no_backdrop", TextureDesc::new(RADIANCE_FORMAT, [1, 1])),
            peeled: None,
            order: Order::default(),
            glass,
            can_refract: node.get("refraction")?,
        };
        let order = node.choice("order")?;
        let mut share = Share::All;
        if order == "Distance" {
            painter.order.triangles = Some(sort::declare(node, draws, painter.can_refract));
            if painter.can_refract {
                painter.paint(node, "behind_glass", Share::BehindGlass, &mut radiance)?;
                share = Share::Rest;
            }
        }
        if painter.can_refract {
            painter.backdrop = backdrop::declare(node, glass, radiance)?;
        }
        match order.as_str() {
            "Distance" => painter.paint(node, "", share, &mut radiance)?,
            "Bsp" => {
                warn_of_displacement(node, draws);
                painter.order.pieces = Some(bsp::declare(node, draws.scene)?);
                painter.paint(node, "", Share::All, &mut radiance)?;
            }
            _ => peel::paint_layers(node, painter, &mut radiance)?,
        }
        node.output("radiance", radiance);
        Ok(())
    }
}

fn warn_of_displacement(node: &mut Node, draws: Draws) {
    if draws.scene.hooks.abilities.displaces {
        let message =
            "the order of `Bsp` is that of the surfaces before a `Material` displaces them";
        let warning = Diagnostic::warning(Code::Unsupported, message).at(node.span("order"));
        node.report(warning.with_help("use `Peel` or `Distance`"));
    }
}
