//! An object's `scale`, `shear`, `rotate`, `translate` and `matrix`, which apply in that order.

use glam::{DAffine3, DMat3, DMat4, DVec3, DVec4, EulerRot};
use ronder_source::ron::{Expr, ExprKind, Fields};
use ronder_source::{Diagnostic, Diagnostics};

use super::values::{Direction, Vector, out_of_range};

pub(super) const FIELDS: [&str; 5] = ["translate", "rotate", "scale", "shear", "matrix"];

pub(super) fn read(fields: &Fields, report: &mut Diagnostics) -> DAffine3 {
    let scale = fields.expr("scale").and_then(|expr| report.keep(read_scale(expr))).unwrap_or(DVec3::ONE);
    let shear = fields.expr("shear").map_or(DMat3::IDENTITY, |expr| read_shear(expr, report));
    let rotation = fields.expr("rotate").and_then(|expr| read_rotation(expr, report)).unwrap_or(DMat3::IDENTITY);
    let translation = fields.get("translate", report).map_or(DVec3::ZERO, |Vector(translation)| translation);
    let matrix = fields.expr("matrix").and_then(|expr| report.keep(read_matrix(expr))).unwrap_or(DAffine3::IDENTITY);
    matrix * DAffine3::from_mat3_translation(rotation * shear * DMat3::from_diagonal(scale), translation)
}

fn read_scale(expr: &Expr) -> Result<DVec3, Diagnostic> {
    match expr.kind {
        ExprKind::Int(_) | ExprKind::Float(_) => expr.read().map(DVec3::splat),
        _ => expr.read().map(|Vector(scale)| scale),
    }
}

/// `xy: 0.5` adds half of y to x.
fn read_shear(expr: &Expr, report: &mut Diagnostics) -> DMat3 {
    let fields = Fields::new(expr, &["xy", "xz", "yx", "yz", "zx", "zy"], report);
    let mut factor = |name| fields.get(name, report).unwrap_or(0.0);
    DMat3::from_cols_array_2d(&[
        [1.0, factor("yx"), factor("zx")],
        [factor("xy"), 1.0, factor("zy")],
        [factor("xz"), factor("yz"), 1.0],
    ])
}

fn read_rotation(expr: &Expr, report: &mut Diagnostics) -> Option<DMat3> {
    if !matches!(expr.kind, ExprKind::Record(..)) {
        let [x, y, z] = report.keep(expr.read::<[f64; 3]>())?.map(f64::to_radians);
        return Some(DMat3::from_euler(EulerRot::XYZEx, x, y, z));
    }
    let fields = Fields::new(expr, &["axis", "angle"], report);
    let (axis, angle) = (fields.require::<Direction>("axis", report), fields.require::<f64>("angle", report));
    Some(DMat3::from_axis_angle(axis?.0.normalize(), angle?.to_radians()))
}

fn read_matrix(expr: &Expr) -> Result<DAffine3, Diagnostic> {
    let rows = match &expr.kind {
        ExprKind::List(rows) | ExprKind::Tuple(None, rows) if (3..=4).contains(&rows.len()) => rows,
        _ => return Err(expr.mismatch("3 or 4 rows of 4 numbers")),
    };
    let row = |index: usize| rows.get(index).map_or(Ok(DVec4::W), |row| row.read().map(DVec4::from_array));
    if row(3)? != DVec4::W {
        return Err(out_of_range(
            &rows[3],
            "(0, 0, 0, 1): these are rows, and the translation goes in the last column",
        ));
    }
    Ok(DAffine3::from_mat4(DMat4::from_cols(row(0)?, row(1)?, row(2)?, DVec4::W).transpose()))
}
