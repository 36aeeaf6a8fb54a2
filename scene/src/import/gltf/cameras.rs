//! Cameras.

use glam::DVec3;
use serde_json::Value;

use super::passed_over::Omission;
use crate::{Camera, Projection};

pub(super) const BLIND_CAMERA: Omission = Omission {
    problem: "has cameras with no field of view, which are left out",
    help: "give each a `yfov` or a `ymag` above zero",
};

/// It looks along −Z from the origin.
pub(super) fn read(json: &Value) -> Option<Camera> {
    let is_parallel = json["type"] == "orthographic" || json["perspective"].is_null();
    let lens = &json[if is_parallel {
        "orthographic"
    } else {
        "perspective"
    }];
    // The specification's numbers have single precision.
    let number = |name: &str| Some(f64::from(lens[name].as_f64()? as f32));
    let size = |name: &str| number(name).map(f64::abs).filter(|size| size.is_normal());
    let mut camera = Camera::new(DVec3::ZERO, DVec3::NEG_Z);
    if is_parallel {
        let half_height = size("ymag")?;
        camera.projection = Projection::Orthographic {
            height: 2.0 * half_height,
        };
        camera.least_aspect = size("xmag").map(|half_width| half_width / half_height);
    } else {
        camera.projection = Projection::Perspective {
            fov_y: size("yfov")?.to_degrees().clamp(0.01, 179.0),
        };
        camera.least_aspect = size("aspectRatio");
    }
    // A plane that would leave nothing to see follows from the scene instead.
    camera.near = number("znear");
    if camera.check_range().is_err() {
        camera.near = None;
    }
    camera.far = number("zfar");
    if camera.check_range().is_err() {
        camera.far = None;
    }
    Some(camera)
}
