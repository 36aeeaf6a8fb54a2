//! Objects, and the instances that they expand to.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};

use super::{Levels, Model};
use crate::animation::Motion;
use crate::spatial::Aabb;
use crate::{Camera, Detail, Instance, Light, Material, ModelCamera, ObjectId, Tags};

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
    /// The seconds that its animation has played when the scene's time is zero.
    pub time: f64,
    /// The seconds that its animation plays in one of the scene's. Zero holds it, and less plays it backwards.
    pub speed: f64,
    /// What pipelines can pick it by. Each object in its model has them too.
    pub tags: Tags,
    pub(crate) motion: Option<Arc<Motion>>,
}

/// What the groups above an object hand down to it.
#[derive(Clone, Copy)]
struct Inherited<'a> {
    object: ObjectId,
    transform: DAffine3,
    material: Option<&'a Arc<Material>>,
    detail: Option<Detail>,
    tags: Tags,
}

impl Object {
    /// The model where it is, with its own materials.
    pub fn new(model: Arc<Model>) -> Self {
        Self {
            model,
            transform: DAffine3::IDENTITY,
            material: None,
            time: 0.0,
            speed: 1.0,
            tags: Tags::default(),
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

    /// Sets the tags.
    pub fn tags<T: Into<String>>(self, names: impl IntoIterator<Item = T>) -> Self {
        Self {
            tags: Tags::new(names),
            ..self
        }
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

    /// The same without posing a vertex, and so a little larger where there is a skin.
    pub(crate) fn conservative_bounds(&self) -> Aabb {
        let mut bounds = Aabb::EMPTY;
        self.visit_instances(ObjectId::NONE, &mut |instance| {
            bounds = bounds.union(instance.conservative_bounds())
        });
        bounds
    }

    /// Whether it has the very same model and material, in the same place.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.model, &other.model) && self.hands_down_the_same(other)
    }

    fn hands_down_the_same(&self, other: &Self) -> bool {
        let material = |object: &Self| object.material.as_ref().map(Arc::as_ptr);
        self.transform == other.transform
            && material(self) == material(other)
            && self.tags == other.tags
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
            tags: Tags::default(),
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
            tags: above.tags.union(self.tags),
            ..above
        };
        let Inherited {
            object,
            transform,
            material,
            detail,
            tags,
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
                    tags,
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

    /// Stops once the list has `most`.
    pub(crate) fn collect_cameras(
        &self,
        parent: DAffine3,
        most: usize,
        list: &mut Vec<ModelCamera>,
    ) {
        if self.model.camera.is_none() || list.len() >= most {
            return;
        }
        let transform = parent * self.transform;
        for own in self.model.cameras.iter().take(most - list.len()) {
            list.push(ModelCamera {
                name: own.name.clone(),
                camera: own.camera.transformed(&transform),
            });
        }
        for child in &self.model.children {
            child.collect_cameras(transform, most, list);
        }
    }

    /// A model that is turned so that its +Z points along +Y, and its −Y along +Z.
    pub(crate) fn z_up(model: Arc<Model>) -> Self {
        let turn = DMat3::from_cols(DVec3::X, DVec3::NEG_Z, DVec3::Y);
        Self::new(model).transform(DAffine3::from_mat3(turn))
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
