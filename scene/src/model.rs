//! Models, and objects that place them. A model may hold objects in turn, so they form a DAG.

use std::path::Path;
use std::sync::Arc;

use glam::DAffine3;
use ronder_source::{Code, Diagnostic, Diagnostics, Files};

use crate::spatial::Aabb;
use crate::{Camera, Light, Material, Mesh, ObjectId, import};

const INSTANCE_LIMIT: u64 = 16_000_000;
const LIGHT_LIMIT: u64 = 65_536;

/// Meshes with their materials, from a file, a shape or a group of objects.
#[derive(Debug, Default)]
pub struct Model {
    parts: Vec<Part>,
    children: Vec<Object>,
    lights: Vec<Light>,
    camera: Option<Camera>,
    /// With all children expanded.
    instance_count: u64,
    light_count: u64,
    pub(crate) warnings: Diagnostics,
}

#[derive(Debug)]
pub(crate) struct Part {
    pub mesh: Arc<Mesh>,
    pub material: Arc<Material>,
    pub transform: DAffine3,
}

/// A model in a place.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Object {
    /// What stands there.
    pub model: Arc<Model>,
    /// From the model's space to that of the scene or group.
    pub transform: DAffine3,
    /// Replaces all of the model's own materials.
    pub material: Option<Arc<Material>>,
}

/// One mesh in one place, with every group above it applied.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Instance<'a> {
    /// The scene's object that it is a part of.
    pub object: ObjectId,
    /// The mesh.
    pub mesh: &'a Arc<Mesh>,
    /// Its material.
    pub material: &'a Arc<Material>,
    /// From the mesh's space to the scene's.
    pub transform: DAffine3,
}

impl Instance<'_> {
    /// A box around it, in the scene's space.
    pub fn bounds(&self) -> Aabb {
        self.mesh.bounds().transformed(&self.transform)
    }
}

impl Model {
    /// Loads a glTF, GLB or OBJ file, unless `files` has it cached.
    pub fn load(files: &Files, path: impl AsRef<Path>) -> Result<Arc<Self>, Diagnostics> {
        let path = path.as_ref();
        Result::clone(
            &files.cached(path, |files| import::model(files, path).map(Arc::new).map_err(Diagnostics::from)).value,
        )
    }

    /// A model of one mesh.
    pub fn of_mesh(mesh: impl Into<Arc<Mesh>>, material: impl Into<Arc<Material>>) -> Arc<Self> {
        let part = Part { mesh: mesh.into(), material: material.into(), transform: DAffine3::IDENTITY };
        Arc::new(Self::of_parts(vec![part], Vec::new(), None))
    }

    /// A model of several objects, which can be placed many times at the cost of one.
    pub fn of_objects(children: Vec<Object>) -> Result<Arc<Self>, Diagnostic> {
        let sum = |count: fn(&Model) -> u64| {
            children.iter().fold(0, |sum: u64, child| sum.saturating_add(count(&child.model)))
        };
        let (instance_count, light_count) = (sum(|model| model.instance_count.max(1)), sum(|model| model.light_count));
        check_instance_count(instance_count)?;
        check_count(light_count, LIGHT_LIMIT, "lights")?;
        let camera = children.iter().find_map(Object::camera);
        Ok(Arc::new(Self { children, camera, instance_count, light_count, ..Self::default() }))
    }

    pub(crate) fn of_parts(parts: Vec<Part>, lights: Vec<Light>, camera: Option<Camera>) -> Self {
        Self {
            instance_count: parts.len() as u64,
            light_count: lights.len() as u64,
            parts,
            lights,
            camera,
            ..Self::default()
        }
    }
}

pub(crate) fn check_instance_count(count: u64) -> Result<(), Diagnostic> {
    check_count(count, INSTANCE_LIMIT, "instances")
}

fn check_count(count: u64, limit: u64, what: &str) -> Result<(), Diagnostic> {
    if count <= limit {
        return Ok(());
    }
    Err(Diagnostic::error(Code::Limit, format!("this expands to {count} {what}, past the limit of {limit}"))
        .with_help("use fewer copies, or nest fewer groups"))
}

impl Object {
    /// The model where it is, with its own materials.
    pub fn new(model: Arc<Model>) -> Self {
        Self { model, transform: DAffine3::IDENTITY, material: None }
    }

    /// Sets the transform.
    pub fn transform(self, transform: DAffine3) -> Self {
        Self { transform, ..self }
    }

    /// Replaces all of the model's materials.
    pub fn material(self, material: impl Into<Arc<Material>>) -> Self {
        Self { material: Some(material.into()), ..self }
    }

    pub(crate) fn visit_instances<'a>(
        &'a self,
        object: ObjectId,
        parent: DAffine3,
        material: Option<&'a Arc<Material>>,
        visit: &mut impl FnMut(Instance<'a>),
    ) {
        let (transform, material) = (parent * self.transform, material.or(self.material.as_ref()));
        for part in &self.model.parts {
            visit(Instance {
                object,
                mesh: &part.mesh,
                material: material.unwrap_or(&part.material),
                transform: transform * part.transform,
            });
        }
        self.model.children.iter().for_each(|child| child.visit_instances(object, transform, material, visit));
    }

    pub(crate) fn camera(&self) -> Option<Camera> {
        self.model.camera.map(|camera| camera.transformed(&self.transform))
    }

    pub(crate) fn collect_lights(&self, parent: DAffine3, lights: &mut Vec<Light>) {
        if self.model.light_count > 0 {
            let transform = parent * self.transform;
            lights.extend(self.model.lights.iter().map(|light| light.transformed(&transform)));
            self.model.children.iter().for_each(|child| child.collect_lights(transform, lights));
        }
    }
}
