//! How a shader's colour is combined with what its target holds.

use ronder_source::ron::{Expr, ExprKind, Fields};
use ronder_source::{Code, Diagnostic, Diagnostics};
use wgpu::{BlendComponent, BlendFactor, BlendOperation, BlendState};

use super::names::{BLEND_FACTORS, BLEND_OPERATIONS, names, pick};
use crate::signature::FieldType;

/// Tells authors its form.
pub(crate) const BLEND_FORM: &str =
    "Replace | Alpha | Premultiplied | Add | Multiply | Min | Max | (src, dst, operation, alpha)";

const fn alike(
    src_factor: BlendFactor,
    dst_factor: BlendFactor,
    operation: BlendOperation,
) -> Option<BlendState> {
    let color = BlendComponent {
        src_factor,
        dst_factor,
        operation,
    };
    Some(BlendState {
        color,
        alpha: color,
    })
}

const MODES: &[(&str, Option<BlendState>)] = {
    use BlendFactor::{Dst, One, Zero};
    &[
        ("Replace", None),
        ("Alpha", Some(BlendState::ALPHA_BLENDING)),
        (
            "Premultiplied",
            Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING),
        ),
        ("Add", alike(One, One, BlendOperation::Add)),
        ("Multiply", alike(Dst, Zero, BlendOperation::Add)),
        ("Min", alike(One, One, BlendOperation::Min)),
        ("Max", alike(One, One, BlendOperation::Max)),
    ]
};

impl FieldType {
    /// A choice of blend modes, for [`Node::blend`](crate::node::Node::blend).
    pub fn blend() -> Self {
        Self::choice(&names(MODES))
    }
}

pub(crate) fn named_blend(name: &Expr) -> Result<Option<BlendState>, Diagnostic> {
    pick(name, MODES)
}

pub(crate) fn read_blend(blend: &Expr) -> Result<Option<BlendState>, Diagnostics> {
    if !matches!(blend.kind, ExprKind::Record(None, _)) {
        return Ok(named_blend(blend)?);
    }
    let mut report = Diagnostics::new();
    let fields = Fields::new(blend, &["src", "dst", "operation", "alpha"], &mut report);
    let color = read_component(blend, &fields)?;
    let mut alpha = color;
    if let Some(own) = fields.expr("alpha") {
        alpha = read_component(
            own,
            &Fields::new(own, &["src", "dst", "operation"], &mut report),
        )?;
    }
    report.into_result()?;
    Ok(Some(BlendState { color, alpha }))
}

/// What is left out is as in `Add`.
fn read_component(whole: &Expr, fields: &Fields) -> Result<BlendComponent, Diagnostic> {
    let factor = |field| {
        fields
            .expr(field)
            .map_or(Ok(BlendFactor::One), |name| pick(name, BLEND_FACTORS))
    };
    let operation = match fields.expr("operation") {
        Some(name) => pick(name, BLEND_OPERATIONS)?,
        None => BlendOperation::Add,
    };
    let src_factor = factor("src")?;
    let dst_factor = factor("dst")?;
    let takes_factors = !matches!(operation, BlendOperation::Min | BlendOperation::Max);
    if !takes_factors && [src_factor, dst_factor] != [BlendFactor::One; 2] {
        let error = Diagnostic::error(Code::BadValue, format!("`{operation:?}` takes no factors"));
        return Err(error.at(&whole.span).with_help("leave out `src` and `dst`"));
    }
    Ok(BlendComponent {
        src_factor,
        dst_factor,
        operation,
    })
}
