//! `lights` and `environment`.

use glam::DVec3;
use ronder_source::Diagnostics;
use ronder_source::ron::{Expr, Fields};

use super::values::{Amount, Color, Direction, Length, Vector, number_in};
use crate::{Environment, Light, LightKind};

pub(super) fn read_light(expr: &Expr, report: &mut Diagnostics) -> Option<Light> {
    let name = report.keep(expr.choose(&["Sun", "Point", "Spot"]))?;
    let own: &[&str] = match name {
        "Sun" => &["direction"],
        "Point" => &["position", "range"],
        _ => &["position", "direction", "inner", "outer", "range"],
    };
    let fields = Fields::new(expr, &[own, &["color", "intensity", "shadows"]].concat(), report);
    let mut light = Light::sun(DVec3::NEG_Y);
    if own.contains(&"position") {
        light.position = fields.require("position", report).map_or(light.position, |Vector(position)| position);
    }
    if own.contains(&"direction") {
        light.direction = fields.require("direction", report).map_or(light.direction, |Direction(direction)| direction);
    }
    light.color = fields.get("color", report).map_or(light.color, |Color(color)| color);
    light.intensity = fields.get("intensity", report).map_or(light.intensity, |Amount(intensity)| intensity);
    light.range = fields.get("range", report).map(|Length(range)| range);
    light.shadows = fields.get("shadows", report).unwrap_or(light.shadows);
    light.kind = match name {
        "Sun" => LightKind::Sun,
        "Point" => LightKind::Point,
        _ => read_cone(&fields, report)?,
    };
    Some(light)
}

fn read_cone(fields: &Fields, report: &mut Diagnostics) -> Option<LightKind> {
    let outer = fields
        .expr("outer")
        .map_or(Ok(45.0), |outer| number_in(outer, 0.01..=90.0, "an angle from the axis, up to 90 degrees"));
    let outer = report.keep(outer)?;
    let allowed = format!("an angle from 0 to that of `outer`, which is {outer}");
    let inner =
        report.keep(fields.expr("inner").map_or(Ok(0.8 * outer), |inner| number_in(inner, 0.0..=outer, &allowed)))?;
    Some(LightKind::Spot { inner: inner as f32, outer: outer as f32 })
}

pub(super) fn read_environment(expr: &Expr, report: &mut Diagnostics) -> Option<Environment> {
    report.keep(expr.choose(&["Gradient"]))?;
    let fields = Fields::new(expr, &["zenith", "horizon", "ground"], report);
    let Environment::Gradient { zenith, horizon, ground } = Environment::DAYLIGHT;
    let mut color = |name, default| fields.get(name, report).map_or(default, |Color(color)| color);
    Some(Environment::Gradient {
        zenith: color("zenith", zenith),
        horizon: color("horizon", horizon),
        ground: color("ground", ground),
    })
}
