//! `camera`.

use ronder_source::ron::{Expr, Fields};
use ronder_source::{Code, Diagnostic, Diagnostics};

use super::values::{Direction, Length, Vector, number_in};
use crate::{Camera, Projection};

pub(super) fn read(expr: &Expr, report: &mut Diagnostics) -> Option<Camera> {
    let fields = Fields::new(expr, &["eye", "target", "up", "projection"], report);
    let (eye, target) = (fields.require("eye", report), fields.require("target", report));
    let (up, projection) =
        (fields.get("up", report), fields.expr("projection").and_then(|expr| read_projection(expr, report)));
    let (Vector(eye), Vector(target)) = (eye?, target?);
    if eye == target {
        let error =
            Diagnostic::error(Code::OutOfRange, "the camera's `eye` and `target` are the same point").at(&expr.span);
        report.push(error.with_help("move one of them, so that the camera has a direction"));
    }
    let camera = Camera::new(eye, target);
    Some(Camera {
        up: up.map_or(camera.up, |Direction(up)| up),
        projection: projection.unwrap_or(camera.projection),
        ..camera
    })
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
