//! A whole scene.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec3};
use ronder_source::Diagnostics;

use crate::animation::{CameraMotion, LightMotion};
use crate::objects::{Difference, Objects};
use crate::spatial::{Aabb, Cells};
use crate::{Camera, Change, Environment, Instance, Light, Object, ObjectId};

/// Objects, lights and a camera. Clones share each object until one of them changes it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Scene {
    /// `None` leaves it to [one in a model](Self::model_camera), or else to one that is [fitted](Camera::fitted).
    pub camera: Option<Camera>,
    /// The scene's own lights. Its models may [bring more](Self::model_lights).
    pub lights: Vec<Light>,
    /// Radiance that arrives unshadowed from every direction.
    pub ambient: Vec3,
    /// What lights the scene from afar and is its background. `None` is black.
    pub environment: Option<Environment>,
    /// Planes that cut the scene open. Only the first [`ClipPlane::LIMIT`] count.
    pub clip: Vec<ClipPlane>,
    /// Rooms and the openings between them, for portal culling.
    pub cells: Arc<Cells>,
    pub(crate) objects: Objects,
    pub(crate) camera_source: CameraSource,
    pub(crate) is_bare_model: bool,
    pub(crate) camera_motion: Option<CameraMotion>,
    /// With the place of each light in `lights`.
    pub(crate) light_motions: Vec<(usize, LightMotion)>,
    pub(crate) warnings: Diagnostics,
}

/// Where the camera comes from when the scene has none of its own.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum CameraSource {
    #[default]
    FirstInModels,
    /// Its place in [`Scene::model_cameras`].
    InModels(usize),
    Fitted,
}

/// Cuts away all that lies behind it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ClipPlane {
    /// A point on the plane.
    pub point: DVec3,
    /// Points to the side that stays.
    pub normal: DVec3,
}

impl ClipPlane {
    /// The most planes in one scene.
    pub const LIMIT: usize = 4;
}

impl Scene {
    /// An empty, dark scene.
    pub fn new() -> Self {
        Self::default()
    }

    /// What was left out while loading, such as a missing texture.
    pub fn warnings(&self) -> &Diagnostics {
        &self.warnings
    }

    /// The files of its objects that are read otherwise than release 0.1.0 read them, because a reader was corrected.
    /// What that release made from them, such as baked light, may no longer match the scene exactly.
    pub fn corrected_files(&self) -> Vec<&Path> {
        let mut files = BTreeSet::new();
        for (_, object) in self.objects() {
            files.extend(object.model.corrected_files.iter().map(PathBuf::as_path));
        }
        files.into_iter().collect()
    }

    /// Adds an object.
    pub fn add(&mut self, object: Object) -> ObjectId {
        self.objects.add(object)
    }

    /// Removes an object, if it is there.
    pub fn remove(&mut self, id: ObjectId) -> Option<Object> {
        self.objects.remove(id)
    }

    /// An object, if it is there.
    pub fn object(&self, id: ObjectId) -> Option<&Object> {
        self.objects.get(id)
    }

    /// Lets an object be moved or changed.
    pub fn object_mut(&mut self, id: ObjectId) -> Option<&mut Object> {
        self.objects.lend(id)
    }

    /// The objects, in the order that they were added.
    pub fn objects(&self) -> impl Iterator<Item = (ObjectId, &Object)> {
        self.objects.iter()
    }

    /// Whether `other` is a clone of this scene in which no object has been touched since.
    pub fn shares_objects_with(&self, other: &Self) -> bool {
        self.objects.is_shared_with(&other.objects)
    }

    /// Calls `visit` for each mesh at each place where it stands, for all levels of detail.
    pub fn for_each_instance<'a>(&'a self, mut visit: impl FnMut(Instance<'a>)) {
        for (id, object) in self.objects() {
            object.visit_instances(id, &mut visit);
        }
    }

    /// Calls `visit` for each way in which the instances differ from those of `before`. If the two are clones of one
    /// scene, the time grows with what has changed, and not with the scene.
    #[doc(hidden)]
    pub fn for_each_change<'a>(&'a self, before: &Self, mut visit: impl FnMut(Change<'a>)) {
        for Difference { id, before, now } in self.objects.differences(&before.objects) {
            let count = now.map_or(0, Object::instances);
            if before.is_some_and(|before| count < before.instances()) {
                visit(Change::Fewer(id, count));
            }
            if let Some(now) = now {
                now.visit_changes(id, before, &mut |place, instance| {
                    visit(Change::Instance(place, instance))
                });
            }
        }
    }

    /// The lights that the models bring.
    pub fn model_lights(&self) -> Vec<Light> {
        let mut lights = Vec::new();
        for (_, object) in self.objects.notable() {
            object.collect_lights(DAffine3::IDENTITY, &mut lights);
        }
        lights
    }

    /// Whether anything in it changes with time.
    pub fn is_animated(&self) -> bool {
        self.camera_motion.is_some() || !self.light_motions.is_empty() || self.has_moving_objects()
    }

    /// Whether any object changes with time.
    pub fn has_moving_objects(&self) -> bool {
        self.objects.moving().next().is_some()
    }

    /// The scene as it is at a time in seconds, with nothing in it moving any more.
    pub fn at(&self, time: f64) -> Self {
        let mut still = self.clone();
        if let Some(motion) = still.camera_motion.take()
            && let Some(camera) = &mut still.camera
        {
            motion.apply(camera, time);
        }
        for (index, motion) in std::mem::take(&mut still.light_motions) {
            if let Some(light) = still.lights.get_mut(index) {
                motion.apply(light, time);
            }
        }
        still.objects = self.objects.at(time);
        still
    }

    /// A box around all objects. For moving ones, it covers evenly spread moments of their animation.
    pub fn bounds(&self) -> Aabb {
        let mut bounds = self.objects.sweep(|_| true, Object::bounds);
        for (_, object) in self.objects() {
            if !object.moves() {
                bounds = bounds.union(object.bounds());
            }
        }
        bounds
    }

    /// The same for the moving objects alone. It poses no vertex, and may be larger than it need be.
    #[doc(hidden)]
    pub fn motion_bounds(&self) -> Aabb {
        self.objects.motion_bounds()
    }

    /// The clipping planes that count.
    pub(crate) fn clip_planes(&self) -> &[ClipPlane] {
        &self.clip[..self.clip.len().min(ClipPlane::LIMIT)]
    }
}
