//! An exposure for a bare model's own lights, which exporters write in any unit.

use glam::{DVec2, DVec3, Vec3};

use crate::{Camera, Light, LightKind, Scene};

/// The luminance of each primary of Rec. 709.
const LUMINANCE: Vec3 = Vec3::new(0.2126, 0.7152, 0.0722);
/// This share of the lit places ends up no brighter than white, so that the glare beside a lamp does not decide.
const PERCENTILE: f64 = 0.9;
/// Within this factor of 1, the tone map shows the model well as it is.
const TOLERANCE: f64 = 2.5;
/// Each ray looks at every instance and cluster. All rays together look at about so many.
const BOX_TESTS: f64 = 8e6;

impl Scene {
    /// For a bare model with lights of its own: the exposure at which a white surface in them looks white. It is `None`
    /// for other scenes, and where 1 serves. `aspect` is the picture's width over its height.
    ///
    /// It measures the light that falls on what the camera sees at the start, without shadows.
    pub fn suggested_exposure(&self, aspect: f64) -> Option<f64> {
        if !self.is_bare_model || self.model_lights().is_empty() {
            return None;
        }
        let still = self.at(0.0);
        let lights = still.model_lights();
        let camera = match self.camera.or(still.model_camera()) {
            Some(camera) => camera,
            None => Camera::fitted(self.bounds(), aspect),
        };
        let mut levels = still.irradiances_in_view(&camera, aspect, &lights);
        levels.retain(|level| level.is_normal());
        if levels.is_empty() {
            // Rays miss points, lines and thin parts.
            levels.push(irradiance(&lights, still.bounds().center(), None));
        }
        levels.sort_by(f64::total_cmp);
        let level = levels[((levels.len() - 1) as f64 * PERCENTILE).round() as usize];
        let exposure = std::f64::consts::PI / level;
        if !exposure.is_normal() || (1.0 / TOLERANCE..=TOLERANCE).contains(&exposure) {
            return None;
        }
        Some(exposure)
    }

    fn irradiances_in_view(&self, camera: &Camera, aspect: f64, lights: &[Light]) -> Vec<f64> {
        let mut boxes = 0;
        self.for_each_instance(|instance| boxes += 2 + instance.mesh.at_rest().clusters().len());
        let side = (BOX_TESTS / boxes as f64).sqrt().clamp(3.0, 24.0) as u32;
        let mut levels = Vec::new();
        for row in 0..side {
            for column in 0..side {
                let uv = (DVec2::new(column.into(), row.into()) + 0.5) / f64::from(side);
                if let Some(hit) = self.pick(camera, aspect, uv) {
                    levels.push(irradiance(lights, hit.position, Some(hit.normal)));
                }
            }
        }
        levels
    }
}

/// With no `normal`, the surface faces each light.
fn irradiance(lights: &[Light], position: DVec3, normal: Option<DVec3>) -> f64 {
    let mut sum = 0.0;
    for light in lights {
        let (travel, share) = match light.kind {
            LightKind::Sun => (light.direction, 1.0),
            _ => (position - light.position, attenuation(light, position)),
        };
        let cosine = normal.map_or(1.0, |normal| -normal.dot(travel.normalize_or_zero()));
        let strength = f64::from(light.intensity * light.color.dot(LUMINANCE));
        sum += strength * share * cosine.max(0.0);
    }
    sum
}

/// Of a point or a spot, as KHR_lights_punctual recommends.
fn attenuation(light: &Light, position: DVec3) -> f64 {
    let travel = position - light.position;
    let mut share = travel.length_squared().recip();
    if let Some(range) = light.range {
        share *= (1.0 - (travel.length() / range).powi(4)).max(0.0);
    }
    if let LightKind::Spot { inner, outer } = light.kind {
        let [inner, outer] = [inner, outer].map(|angle| f64::from(angle).to_radians().cos());
        let cosine = light.direction.angle_between(travel).cos();
        let within = (cosine - outer) / (inner - outer).max(1e-3);
        share *= within.clamp(0.0, 1.0).powi(2);
    }
    share
}
