//! Models. One may hold objects that place others in turn, so they form a DAG.

mod object;
mod pose;
mod posing;
mod rig;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use glam::DAffine3;
use ronder_source::{Code, Diagnostic, Diagnostics};

use crate::instance::Part;
use crate::spatial::Aabb;
use crate::{Camera, Facing, Light, Material, Mesh, ModelCamera};

pub use object::Object;
pub use pose::Pose;
pub(crate) use posing::{Poses, moments};
pub(crate) use rig::Rig;

const INSTANCE_LIMIT: u64 = 16_000_000;
const LIGHT_LIMIT: u64 = 65_536;

/// Meshes with their materials, from a file, a shape or a group of objects.
#[derive(Debug, Default)]
pub struct Model {
    parts: Vec<Part>,
    children: Vec<Object>,
    lights: Vec<Light>,
    /// The first, its children's included.
    camera: Option<Camera>,
    /// Without those of its children.
    cameras: Vec<ModelCamera>,
    facing: Option<Facing>,
    /// Present if the children are levels of detail of one thing.
    levels: Option<Levels>,
    has_levels: bool,
    /// Present if the parts, lights and camera are only one of its poses.
    rig: Option<Arc<Rig>>,
    /// The rig's clips that play.
    playing: Vec<usize>,
    /// Around its whole animation.
    swept_bounds: OnceLock<Aabb>,
    /// When the last keyframe in it is, if it has any.
    end: Option<f64>,
    /// With all children expanded.
    instance_count: u64,
    /// Unlike the count above, this leaves out children that have no mesh.
    mesh_count: usize,
    light_count: u64,
    /// The names of its file's material variants.
    pub(crate) variants: Arc<[String]>,
    pub(crate) warnings: Diagnostics,
    /// The files, its children's included, that a corrected reader has read otherwise than release 0.1.0 did.
    pub(crate) corrected_files: BTreeSet<PathBuf>,
}

#[derive(Clone, Debug)]
struct Levels {
    /// For each child, the size on screen below which it takes over.
    below: Vec<f64>,
    bounds: Aabb,
}

impl Model {
    /// A model of one mesh.
    pub fn of_mesh(mesh: impl Into<Arc<Mesh>>, material: impl Into<Arc<Material>>) -> Arc<Self> {
        Arc::new(Self::of_one_part(
            mesh.into(),
            material.into(),
            DAffine3::IDENTITY,
        ))
    }

    /// A model of one mesh that turns about its origin, so that its +Z faces the camera.
    pub fn of_billboard(
        mesh: impl Into<Arc<Mesh>>,
        material: impl Into<Arc<Material>>,
        facing: Facing,
    ) -> Arc<Self> {
        Arc::new(Self {
            facing: Some(facing),
            ..Self::of_one_part(mesh.into(), material.into(), DAffine3::IDENTITY)
        })
    }

    /// A model of several objects, which can be placed many times at the cost of one.
    pub fn of_objects(children: Vec<Object>) -> Result<Arc<Self>, Diagnostic> {
        Self::group(children).map(Arc::new)
    }

    /// The names of the material variants of the file that it was loaded from.
    pub fn variants(&self) -> &[String] {
        &self.variants
    }

    /// `below` gives each level the size on screen below which it takes over from the one before.
    pub(crate) fn of_levels(levels: Vec<Object>, below: Vec<f64>) -> Result<Arc<Self>, Diagnostic> {
        let group = Self::group(levels)?;
        if group.has_levels {
            return Err(Diagnostic::error(
                Code::BadValue,
                "levels of detail cannot hold further levels",
            )
            .with_help("give each level a plain shape or group"));
        }
        let mut bounds = Aabb::EMPTY;
        for level in &group.children {
            bounds = bounds.union(level.bounds());
        }
        Ok(Arc::new(Self {
            levels: Some(Levels { below, bounds }),
            has_levels: true,
            ..group
        }))
    }

    pub(crate) fn of_one_part(
        mesh: Arc<Mesh>,
        material: Arc<Material>,
        transform: DAffine3,
    ) -> Self {
        Self::of_parts(
            vec![Part {
                mesh,
                material,
                transform,
            }],
            Vec::new(),
            None,
        )
    }

    pub(crate) fn of_parts(parts: Vec<Part>, lights: Vec<Light>, camera: Option<Camera>) -> Self {
        Self {
            instance_count: parts.len() as u64,
            mesh_count: parts.len(),
            light_count: lights.len() as u64,
            parts,
            lights,
            camera,
            ..Self::default()
        }
    }

    /// Whether the joints of a skin mirror it.
    pub(crate) fn has_mirrored_skin(&self) -> bool {
        self.parts.iter().any(|part| {
            let is_skinned = part
                .mesh
                .deformation()
                .is_some_and(|own| !own.joints.is_empty());
            is_skinned && part.transform.matrix3.determinant() < 0.0
        })
    }

    fn with_cameras(self, cameras: Vec<ModelCamera>) -> Self {
        Self {
            camera: cameras.first().map(|first| first.camera),
            cameras,
            ..self
        }
    }

    /// `None` unless it is nothing but meshes that hold still.
    pub(crate) fn fixed_parts(&self) -> Option<Vec<Part>> {
        let has_volume = self.parts.iter().any(|part| part.mesh.volume().is_some());
        if self.children.is_empty() && self.end.is_none() && !has_volume {
            Some(self.parts.clone())
        } else {
            None
        }
    }

    pub(crate) fn with_parts(&self, parts: Vec<Part>) -> Arc<Self> {
        Arc::new(Self {
            facing: self.facing,
            cameras: self.cameras.clone(),
            variants: self.variants.clone(),
            corrected_files: self.corrected_files.clone(),
            ..Self::of_parts(parts, self.lights.clone(), self.camera)
        })
    }

    fn group(children: Vec<Object>) -> Result<Self, Diagnostic> {
        let mut instance_count = 0_u64;
        let mut light_count = 0_u64;
        let mut corrected_files = BTreeSet::new();
        for Object { model, .. } in &children {
            instance_count = instance_count.saturating_add(model.instance_count.max(1));
            light_count = light_count.saturating_add(model.light_count);
            corrected_files.extend(model.corrected_files.iter().cloned());
        }
        check_instance_count(instance_count)?;
        check_count(light_count, LIGHT_LIMIT, "lights")?;
        let camera = children.iter().find_map(Object::camera);
        let end = children.iter().filter_map(Object::end).reduce(f64::max);
        let has_levels = children.iter().any(|child| child.model.has_levels);
        Ok(Self {
            mesh_count: children.iter().map(Object::instances).sum(),
            children,
            camera,
            has_levels,
            end,
            instance_count,
            light_count,
            corrected_files,
            ..Self::default()
        })
    }
}

pub(crate) fn check_instance_count(count: u64) -> Result<(), Diagnostic> {
    check_count(count, INSTANCE_LIMIT, "instances")
}

fn check_count(count: u64, limit: u64, what: &str) -> Result<(), Diagnostic> {
    if count <= limit {
        return Ok(());
    }
    Err(Diagnostic::error(
        Code::Limit,
        format!("this expands to {count} {what}, past the limit of {limit}"),
    )
    .with_help("use fewer copies, or nest fewer groups"))
}
