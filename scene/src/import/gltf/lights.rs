//! KHR_lights_punctual.

use glam::{DVec3, Vec3};
use ronder_source::Diagnostic;
use serde::Deserialize;
use serde_json::Value;

use super::Document;
use super::passed_over::Omission;
use crate::{Light, LightKind};

pub(super) const LIGHTS: &str = "KHR_lights_punctual";
pub(super) const UNKNOWN_LIGHT: Omission = Omission {
    problem: "has lights of an unknown type, which shine as points",
    help: "export them as `directional`, `point` or `spot`",
};

#[derive(Default, Deserialize)]
struct LightList {
    lights: Vec<Value>,
}

#[derive(Deserialize)]
struct LightJson {
    #[serde(rename = "type")]
    kind: String,
    color: Option<[f32; 3]>,
    intensity: Option<f32>,
    range: Option<f64>,
    spot: Option<SpotJson>,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
struct SpotJson {
    inner_cone_angle: Option<f32>,
    outer_cone_angle: Option<f32>,
}

pub(super) fn find_all(document: &Document) -> Result<Vec<Value>, Diagnostic> {
    let list: LightList = document.root_extension(LIGHTS)?.unwrap_or_default();
    Ok(list.lights)
}

pub(super) fn has_known_type(json: &Value) -> bool {
    matches!(
        json["type"].as_str(),
        Some("directional" | "point" | "spot")
    )
}

/// It stands at the origin, and shines along −Z.
pub(super) fn read(json: &Value) -> serde_json::Result<Light> {
    let light = LightJson::deserialize(json)?;
    let spot = light.spot.unwrap_or_default();
    let kind = match light.kind.as_str() {
        "directional" => LightKind::Sun,
        "spot" => LightKind::Spot {
            inner: spot.inner_cone_angle.map_or(0.0, f32::to_degrees),
            outer: spot.outer_cone_angle.map_or(45.0, f32::to_degrees),
        },
        _ => LightKind::Point,
    };
    let plain = Light::sun(DVec3::NEG_Z)
        .color(light.color.map_or(Vec3::ONE, Vec3::from))
        .intensity(light.intensity.unwrap_or(1.0));
    let range = match light.range {
        Some(range) if range > 0.0 => Some(range),
        _ => None,
    };
    Ok(Light {
        kind,
        range,
        ..plain
    })
}
