//! `camera`.

use ronder_source::ron::{Expr, Fields};
use ronder_source::{Code, Diagnostic, Diagnostics};

use super::keys;
use super::values::{Direction, Length, number_in};
use crate::animation::CameraMotion;
use crate::{Camera, Projection};

pub(super) fn read(expr: &Expr, report: &mut Diagnostics) -> (Camera, CameraMotion) {
    let fields = Fields::new(expr, &["eye", "target", "up", "projection"], report);
    let mut place = |name, default| keys::field(fields.require_expr(name, report), default, Expr::read, report);
    let motion = CameraMotion { eye: place("eye", [f64::MAX; 3]), target: place("target", [f64::MIN; 3]) };
    let mut camera = Camera::new(motion.eye.at(0.0).into(), motion.target.at(0.0).into());
    if camera.eye == camera.target {
        let error =
            Diagnostic::error(Code::OutOfRange, "the camera's `eye` and `target` are the same point").at(&expr.span);
        report.push(error.with_help("move one of them, so that the camera has a direction"));
    }
    camera.up = fields.get("up", report).map_or(camera.up, |Direction(up)| up);
    camera.projection =
        fields.expr("projection").and_then(|expr| read_projection(expr, report)).unwrap_or(camera.projection);
    (camera, motion)
}

fn read_projection(expr: &Expr, report: &mut Diagnostics) -> Option<Projection> {
    if report.keep(expr.choose(&["Perspective", "Orthographic"]))? == "Orthographic" {
        let Length(height) = Fields::new(expr, &["height"], report).require("height", report)?;
        return Some(Projection::Orthographic { height });
    }
    let fields = Fields::new(expr, &["fov_y"], report);
    let fov_y = report.keep(number_in(fields.expr("fov_y")?, 0.01..=179.0, "an angle from 0.01 to 179 degrees"))?;
    Some(Projection::Perspective { fov_y })
}
