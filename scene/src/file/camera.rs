//! `camera`.

use glam::DVec2;
use ronder_source::ron::{Expr, ExprKind, Fields, FromRon};
use ronder_source::{Code, Diagnostic, Diagnostics};

use super::objects::read_pick;
use super::transform;
use super::values::{Direction, Length, number_in, number_or, out_of_range};
use crate::animation::CameraMotion;
use crate::{Camera, CameraChoice, Projection};

/// `None` unless it is `Fitted` or `Model(…)`, in place of a camera's fields.
pub(super) fn read_choice(expr: &Expr) -> Option<Result<CameraChoice, Diagnostic>> {
    match expr.name()? {
        // Any name may stand before a camera's fields.
        _ if matches!(&expr.kind, ExprKind::Record(_, fields) if !fields.is_empty()) => None,
        _ => Some(read_named_choice(expr)),
    }
}

fn read_named_choice(expr: &Expr) -> Result<CameraChoice, Diagnostic> {
    if expr.choose(&["Fitted", "Model"])? == "Fitted" {
        return Ok(CameraChoice::Fitted);
    }
    let [camera] = expr.arguments("Model(\"name\")")?;
    read_pick(camera).map(CameraChoice::Model)
}

pub(super) fn read(expr: &Expr, report: &mut Diagnostics) -> (Camera, CameraMotion) {
    let fields = Fields::new(
        expr,
        &["eye", "target", "up", "projection", "near", "far"],
        report,
    );
    let mut place = |name, default| {
        transform::animated(
            fields.require_expr(name, report),
            default,
            Expr::read,
            report,
        )
    };
    let motion = CameraMotion {
        eye: place("eye", [f64::MAX; 3]),
        target: place("target", [f64::MIN; 3]),
    };
    let mut camera = Camera::new(motion.eye.at(0.0).into(), motion.target.at(0.0).into());
    if camera.eye == camera.target {
        let error = Diagnostic::error(
            Code::OutOfRange,
            "the camera's `eye` and `target` are the same point",
        )
        .at(&expr.span);
        report.push(error.with_help("move one of them, so that the camera has a direction"));
    }
    if let Some(Direction(up)) = fields.get("up", report) {
        camera.up = up;
    }
    if let Some(expr) = fields.expr("projection")
        && let Some(projection) = read_projection(expr, report)
    {
        camera.projection = projection;
    }
    camera.near = fields.get("near", report);
    camera.far = fields.get("far", report);
    let place = fields.expr("far").or(fields.expr("near")).unwrap_or(expr);
    report.keep(camera.check_range().map_err(|error| error.at(&place.span)));
    (camera, motion)
}

/// A camera as a scene file has it, whose `eye` and `target` may have keyframes.
#[derive(Clone, Debug)]
pub struct KeyedCamera(Camera, CameraMotion);

impl KeyedCamera {
    /// Whether it has keyframes.
    pub fn moves(&self) -> bool {
        self.1.end().is_some()
    }

    /// As it is at a time in seconds.
    pub fn at(&self, time: f64) -> Camera {
        let mut camera = self.0;
        self.1.apply(&mut camera, time);
        camera
    }
}

/// Two that move count as different.
impl PartialEq for KeyedCamera {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 && !self.moves() && !other.moves()
    }
}

impl FromRon for KeyedCamera {
    fn from_ron(expr: &Expr) -> Result<Self, Diagnostic> {
        let mut report = Diagnostics::new();
        let (camera, motion) = read(expr, &mut report);
        match report.into_iter().next() {
            Some(mistake) => Err(mistake),
            None => Ok(Self(camera, motion)),
        }
    }
}

fn read_projection(expr: &Expr, report: &mut Diagnostics) -> Option<Projection> {
    let kind = report.keep(expr.choose(&[
        "Perspective",
        "Frustum",
        "Orthographic",
        "Isometric",
        "Cavalier",
        "Military",
    ]))?;
    if kind == "Perspective" {
        let fields = Fields::new(expr, &["fov_y"], report);
        let fov_y = report.keep(number_in(
            fields.expr("fov_y")?,
            0.01..=179.0,
            "an angle from 0.01 to 179 degrees",
        ))?;
        return Some(Projection::Perspective { fov_y });
    } else if kind == "Frustum" {
        return read_frustum(expr, report);
    }
    let known: &[&str] = match kind {
        "Cavalier" => &["height", "angle", "depth"],
        _ => &["height"],
    };
    let fields = Fields::new(expr, known, report);
    let Length(height) = fields.require("height", report)?;
    Some(match kind {
        "Orthographic" => Projection::Orthographic { height },
        "Isometric" => Projection::Isometric { height },
        "Military" => Projection::Military { height },
        _ => {
            let depth = number_or(fields.expr("depth"), 1.0, 0.0..=4.0, "a number from 0 to 4");
            Projection::Cavalier {
                height,
                angle: fields.get("angle", report).unwrap_or(45.0),
                depth: report.keep(depth)?,
            }
        }
    })
}

fn read_frustum(expr: &Expr, report: &mut Diagnostics) -> Option<Projection> {
    let fields = Fields::new(
        expr,
        &["left", "bottom", "right", "top", "distance"],
        report,
    );
    let distance = fields
        .get("distance", report)
        .map_or(1.0, |Length(distance)| distance);
    let [left, bottom, right, top] =
        ["left", "bottom", "right", "top"].map(|side| fields.require(side, report));
    let low = DVec2::new(left?, bottom?) / distance;
    let high = DVec2::new(right?, top?) / distance;
    let is_sound =
        (high - low).min_element() > 1e-4 && low.abs().max(high.abs()).max_element() < 200.0;
    if !is_sound {
        let allowed =
            "`left` below `right`, and `bottom` below `top`, each within 200 times the `distance`";
        report.push(out_of_range(expr, allowed));
        return None;
    }
    Some(Projection::Frustum { low, high })
}
