//! The cameras that a scene's models bring, and the choice among them.

use std::path::Path;

use glam::{DAffine3, DVec3};
use ronder_source::Diagnostic;

use crate::scene::CameraSource;
use crate::spatial::Aabb;
use crate::{Camera, CameraChoice, Lens, ModelCamera, Scene};

/// Groups can repeat a model's camera millions of times.
const MOST_LISTED: usize = 4096;

impl Scene {
    /// The first camera that a model brings, unless [another was chosen](crate::LoadOptions::camera).
    pub fn model_camera(&self) -> Option<Camera> {
        match self.camera_source {
            CameraSource::FirstInModels => {
                let mut objects = self.objects.notable();
                objects.find_map(|(_, object)| object.camera())
            }
            CameraSource::InModels(place) => Some(self.first_cameras(place + 1).get(place)?.camera),
            CameraSource::Fitted => None,
        }
    }

    /// The cameras that the models bring, up to 4,096.
    pub fn model_cameras(&self) -> Vec<ModelCamera> {
        self.first_cameras(MOST_LISTED)
    }

    fn first_cameras(&self, most: usize) -> Vec<ModelCamera> {
        let mut cameras = Vec::new();
        for (_, object) in self.objects.notable() {
            object.collect_cameras(DAffine3::IDENTITY, most, &mut cameras);
        }
        cameras
    }

    /// The choice takes the place of the scene's own camera. `path` is the scene's file.
    pub(crate) fn choose_camera(
        &mut self,
        choice: &CameraChoice,
        path: &Path,
    ) -> Result<(), Diagnostic> {
        self.camera_source = match choice {
            CameraChoice::Fitted => CameraSource::Fitted,
            CameraChoice::Model(selector) => {
                let cameras = self.model_cameras();
                let names = cameras.iter().map(|own| own.name.as_deref());
                CameraSource::InModels(selector.find(path, "camera", names)?)
            }
        };
        self.camera = None;
        self.camera_motion = None;
        Ok(())
    }

    /// Whether it is a bare model that holds still, and its first camera sees none of it, even in a wide picture.
    #[doc(hidden)]
    pub fn is_first_camera_blind(&self) -> bool {
        const WIDE: f64 = 16.0 / 9.0;
        let Some(first) = self.first_cameras(1).pop() else {
            return false;
        };
        if !self.is_bare_model || self.is_animated() {
            return false;
        }
        let lens = Lens::new(&first.camera, WIDE, Aabb::EMPTY);
        let mut is_hidden = true;
        self.for_each_instance(|instance| {
            is_hidden = is_hidden && is_outside(&lens, instance.conservative_bounds());
        });
        is_hidden
    }
}

/// Whether all corners of a box lie beyond the same side of the view.
fn is_outside(lens: &Lens, bounds: Aabb) -> bool {
    let mut is_beyond = [true; 6];
    for corner in bounds.corners() {
        let DVec3 { x, y, .. } = lens.orientation.transpose() * (corner - lens.eye);
        let distance = lens.distance_to(corner);
        let half = lens.half_extent(distance);
        let sides = [
            distance < lens.near.unwrap_or(0.0),
            distance > lens.far.unwrap_or(f64::INFINITY),
            x < -half.x,
            x > half.x,
            y < -half.y,
            y > half.y,
        ];
        for (all, own) in is_beyond.iter_mut().zip(sides) {
            *all &= own;
        }
    }
    is_beyond.contains(&true)
}
