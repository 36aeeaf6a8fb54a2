//! A whole scene.

use std::path::Path;
use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec3};
use ronder_source::{Diagnostics, Files};

use crate::spatial::Aabb;
use crate::{Camera, Environment, Instance, Light, Model, Object, file, import};

/// Objects, lights and a camera. Clones share their objects until one of them changes any.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Scene {
    /// `None` asks for one that is [fitted](Camera::fitted) to the objects.
    pub camera: Option<Camera>,
    /// The lights.
    pub lights: Vec<Light>,
    /// Radiance that arrives unshadowed from every direction.
    pub ambient: Vec3,
    /// What lights the scene from afar and is its background. `None` is black.
    pub environment: Option<Environment>,
    /// A removed object leaves a gap, so that ids stay valid.
    objects: Arc<Vec<Option<Object>>>,
    pub(crate) warnings: Diagnostics,
}

/// Names an object of one [`Scene`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ObjectId(usize);

impl Scene {
    /// An empty, dark scene.
    pub fn new() -> Self {
        Self::default()
    }

    /// Loads a scene file, or a bare model, which gets a sky and a sun unless it brings lights.
    ///
    /// Models and pictures are cached in `files`, so loading an edited scene file again is quick.
    pub fn load(files: &Files, path: impl AsRef<Path>) -> Result<Self, Diagnostics> {
        let path = path.as_ref();
        let load = |files: &Files| match import::ending(path).as_str() {
            "ron" => file::read(files, path),
            _ => Model::load(files, path).map(Self::around),
        };
        Result::clone(&files.cached(path, load).value)
    }

    fn around(model: Arc<Model>) -> Self {
        let mut scene = Self { warnings: model.warnings.clone(), ..Self::new() };
        scene.add(Object::new(model));
        scene.adopt_cameras_and_lights();
        if scene.lights.is_empty() {
            scene.environment = Some(Environment::DAYLIGHT);
            scene
                .lights
                .push(Light::sun(DVec3::new(0.45, -0.75, -0.5)).color(Vec3::new(1.0, 0.96, 0.9)).intensity(2.4));
        }
        scene
    }

    /// Takes the first camera of the models, unless there is one, and adds their lights.
    pub(crate) fn adopt_cameras_and_lights(&mut self) {
        for object in self.objects.iter().flatten() {
            self.camera = self.camera.or_else(|| object.camera());
            object.collect_lights(DAffine3::IDENTITY, &mut self.lights);
        }
    }

    /// What was left out while loading, such as a missing texture.
    pub fn warnings(&self) -> &Diagnostics {
        &self.warnings
    }

    /// Adds an object.
    pub fn add(&mut self, object: Object) -> ObjectId {
        Arc::make_mut(&mut self.objects).push(Some(object));
        ObjectId(self.objects.len() - 1)
    }

    /// Removes an object, if it is there.
    pub fn remove(&mut self, id: ObjectId) -> Option<Object> {
        Arc::make_mut(&mut self.objects).get_mut(id.0)?.take()
    }

    /// Lets an object be moved or changed.
    pub fn object_mut(&mut self, id: ObjectId) -> Option<&mut Object> {
        Arc::make_mut(&mut self.objects).get_mut(id.0)?.as_mut()
    }

    /// The objects, in the order that they were added.
    pub fn objects(&self) -> impl Iterator<Item = (ObjectId, &Object)> {
        self.objects.iter().enumerate().filter_map(|(index, object)| Some((ObjectId(index), object.as_ref()?)))
    }

    /// Whether `other` is a clone of this scene in which no object has been touched since.
    pub fn shares_objects_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.objects, &other.objects)
    }

    /// Calls `visit` for each mesh at each place where it stands.
    pub fn for_each_instance<'a>(&'a self, mut visit: impl FnMut(Instance<'a>)) {
        self.objects().for_each(|(id, object)| object.visit_instances(id, DAffine3::IDENTITY, None, &mut visit));
    }

    /// A box around all objects.
    pub fn bounds(&self) -> Aabb {
        let mut bounds = Aabb::EMPTY;
        self.for_each_instance(|instance| bounds = bounds.union(instance.bounds()));
        bounds
    }
}
