//! Models, and objects that place them. A model may hold objects in turn, so they form a DAG.

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;
use std::sync::Arc;

use glam::DAffine3;
use ronder_source::{Code, Diagnostic, Diagnostics};

use crate::animation::{Motion, Pose, Rig};
use crate::instance::Part;
use crate::spatial::Aabb;
use crate::{Camera, Detail, Facing, Instance, Light, Material, Mesh, ObjectId};

const INSTANCE_LIMIT: u64 = 16_000_000;
const LIGHT_LIMIT: u64 = 65_536;

/// Meshes with their materials, from a file, a shape or a group of objects.
#[derive(Debug, Default)]
pub struct Model {
    parts: Vec<Part>,
    children: Vec<Object>,
    lights: Vec<Light>,
    camera: Option<Camera>,
    facing: Option<Facing>,
    /// Present if the children are levels of detail of one thing.
    levels: Option<Levels>,
    has_levels: bool,
    /// Present if the parts, lights and camera are only its pose at time zero.
    rig: Option<Rig>,
    /// When the last keyframe in it is, if it has any.
    end: Option<f64>,
    /// With all children expanded.
    instance_count: u64,
    /// Unlike the count above, this leaves out children that have no mesh.
    mesh_count: usize,
    light_count: u64,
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

/// A model in a place.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Object {
    /// What stands there.
    pub model: Arc<Model>,
    /// From the model's space to that of the scene or group. Keyframes from a scene file replace it.
    pub transform: DAffine3,
    /// Replaces all of the model's own materials.
    pub material: Option<Arc<Material>>,
    pub(crate) motion: Option<Arc<Motion>>,
}

/// What the groups above an object hand down to it.
#[derive(Clone, Copy)]
struct Inherited<'a> {
    object: ObjectId,
    transform: DAffine3,
    material: Option<&'a Arc<Material>>,
    detail: Option<Detail>,
}

/// Models that have been posed, so that one that is placed many times is posed once.
pub(crate) type Poses = HashMap<*const Model, Arc<Model>>;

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

    /// `None` unless it is nothing but meshes that hold still.
    pub(crate) fn fixed_parts(&self) -> Option<Vec<Part>> {
        let has_volume = self.parts.iter().any(|part| part.mesh.volume().is_some());
        if self.children.is_empty() && self.rig.is_none() && !has_volume {
            Some(self.parts.clone())
        } else {
            None
        }
    }

    pub(crate) fn with_parts(&self, parts: Vec<Part>) -> Arc<Self> {
        Arc::new(Self {
            facing: self.facing,
            corrected_files: self.corrected_files.clone(),
            ..Self::of_parts(parts, self.lights.clone(), self.camera)
        })
    }

    pub(crate) fn of_rig(mut rig: Rig) -> Self {
        let Some(end) = rig.end() else {
            return Self::of_pose(rig.pose(0.0), Vec::new());
        };
        // All poses share this, so that a renderer sees at once that it has not changed.
        let still = Self::of_parts(rig.take_still_parts(), Vec::new(), None);
        let pose = Self::of_pose(rig.pose(0.0), vec![Object::new(Arc::new(still))]);
        Self {
            rig: Some(rig),
            end: Some(end),
            ..pose
        }
    }

    fn of_pose(pose: Pose, still: Vec<Object>) -> Self {
        let mut model = Self::of_parts(pose.parts, pose.lights, pose.camera);
        model.mesh_count += still.iter().map(Object::instances).sum::<usize>();
        model.instance_count = model.mesh_count as u64;
        model.children = still;
        model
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

    fn at(self: &Arc<Self>, time: f64, poses: &mut Poses) -> Arc<Self> {
        if self.end.is_none() {
            return self.clone();
        }
        if let Some(known) = poses.get(&Arc::as_ptr(self)) {
            return known.clone();
        }
        let mut posed = match &self.rig {
            Some(rig) => Self::of_pose(rig.pose(time), self.children.clone()),
            None => self.group_at(time, poses),
        };
        posed.corrected_files = self.corrected_files.clone();
        let posed = Arc::new(posed);
        poses.insert(Arc::as_ptr(self), posed.clone());
        posed
    }

    fn group_at(&self, time: f64, poses: &mut Poses) -> Self {
        let children: Vec<_> = self
            .children
            .iter()
            .map(|child| child.at(time, poses))
            .collect();
        Self {
            camera: children.iter().find_map(Object::camera),
            children,
            levels: self.levels.clone(),
            has_levels: self.has_levels,
            instance_count: self.instance_count,
            mesh_count: self.mesh_count,
            light_count: self.light_count,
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
    Err(Diagnostic::error(
        Code::Limit,
        format!("this expands to {count} {what}, past the limit of {limit}"),
    )
    .with_help("use fewer copies, or nest fewer groups"))
}

impl Object {
    /// The model where it is, with its own materials.
    pub fn new(model: Arc<Model>) -> Self {
        Self {
            model,
            transform: DAffine3::IDENTITY,
            material: None,
            motion: None,
        }
    }

    /// Sets the transform, in place of any keyframes.
    pub fn transform(self, transform: DAffine3) -> Self {
        Self {
            transform,
            motion: None,
            ..self
        }
    }

    /// Replaces all of the model's materials.
    pub fn material(self, material: impl Into<Arc<Material>>) -> Self {
        Self {
            material: Some(material.into()),
            ..self
        }
    }

    pub(crate) fn moves(&self) -> bool {
        self.end().is_some()
    }

    /// Whether it moves, or brings a light or a camera.
    pub(crate) fn is_notable(&self) -> bool {
        self.moves() || self.model.light_count > 0 || self.model.camera.is_some()
    }

    /// How many it has, with all groups expanded.
    pub(crate) fn instances(&self) -> usize {
        self.model.mesh_count
    }

    pub(crate) fn bounds(&self) -> Aabb {
        let mut bounds = Aabb::EMPTY;
        self.visit_instances(ObjectId::NONE, &mut |instance| {
            bounds = bounds.union(instance.bounds())
        });
        bounds
    }

    /// Whether it has the very same model and material, in the same place.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.model, &other.model) && self.hands_down_the_same(other)
    }

    fn hands_down_the_same(&self, other: &Self) -> bool {
        let material = |object: &Self| object.material.as_ref().map(Arc::as_ptr);
        self.transform == other.transform && material(self) == material(other)
    }

    /// Whether each of its children stands for the same instances as that of `other`, with the same things handed down.
    fn has_children_like(&self, other: &Self) -> bool {
        let own = &self.model;
        let others = &other.model;
        let has_same_counts = own
            .children
            .iter()
            .map(Self::instances)
            .eq(others.children.iter().map(Self::instances));
        let has_levels = own.levels.is_some() || others.levels.is_some();
        self.hands_down_the_same(other)
            && own.parts.len() == others.parts.len()
            && has_same_counts
            && !has_levels
    }

    pub(crate) fn end(&self) -> Option<f64> {
        let own = self.motion.as_ref().and_then(|motion| motion.end());
        [own, self.model.end].into_iter().flatten().reduce(f64::max)
    }

    pub(crate) fn at(&self, time: f64, poses: &mut Poses) -> Self {
        let transform = self
            .motion
            .as_ref()
            .map_or(self.transform, |motion| motion.at(time));
        Self {
            model: self.model.at(time, poses),
            transform,
            material: self.material.clone(),
            motion: None,
        }
    }

    pub(crate) fn visit_instances<'a>(
        &'a self,
        object: ObjectId,
        visit: &mut impl FnMut(Instance<'a>),
    ) {
        self.visit_changes(object, None, &mut |_, instance| visit(instance));
    }

    /// Visits each instance with its place among them, but passes over the groups that are as they were in `before`.
    pub(crate) fn visit_changes<'a>(
        &'a self,
        object: ObjectId,
        before: Option<&Self>,
        visit: &mut impl FnMut(usize, Instance<'a>),
    ) {
        let top = Inherited {
            object,
            transform: DAffine3::IDENTITY,
            material: None,
            detail: None,
        };
        self.descend(top, 0, before, visit);
    }

    fn descend<'a>(
        &'a self,
        above: Inherited<'a>,
        mut place: usize,
        before: Option<&Self>,
        visit: &mut impl FnMut(usize, Instance<'a>),
    ) {
        if before.is_some_and(|before| self.is_same(before)) {
            return;
        }
        let before = before.filter(|before| self.has_children_like(before));
        let here = Inherited {
            transform: above.transform * self.transform,
            material: above.material.or(self.material.as_ref()),
            ..above
        };
        let Inherited {
            object,
            transform,
            material,
            detail,
        } = here;
        let facing = self.model.facing;
        for part in &self.model.parts {
            visit(
                place,
                Instance {
                    object,
                    mesh: &part.mesh,
                    material: material.unwrap_or(&part.material),
                    transform: transform * part.transform,
                    facing,
                    detail,
                },
            );
            place += 1;
        }
        for (level, child) in self.model.children.iter().enumerate() {
            let own = self.model.levels.as_ref().map(|Levels { below, bounds }| {
                Detail::new(
                    bounds,
                    &transform,
                    below.get(level + 1).copied().unwrap_or(0.0),
                    below[level],
                )
            });
            child.descend(
                Inherited {
                    detail: own.or(detail),
                    ..here
                },
                place,
                before.map(|before| &before.model.children[level]),
                visit,
            );
            place += child.instances();
        }
    }

    pub(crate) fn camera(&self) -> Option<Camera> {
        self.model
            .camera
            .map(|camera| camera.transformed(&self.transform))
    }

    pub(crate) fn collect_lights(&self, parent: DAffine3, lights: &mut Vec<Light>) {
        if self.model.light_count == 0 {
            return;
        }
        let transform = parent * self.transform;
        for light in &self.model.lights {
            lights.push(light.transformed(&transform));
        }
        for child in &self.model.children {
            child.collect_lights(transform, lights);
            // Coarser levels would only repeat the lights of the first.
            if self.model.levels.is_some() {
                break;
            }
        }
    }
}
