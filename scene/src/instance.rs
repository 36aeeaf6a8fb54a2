//! A mesh in its place, and the two ways in which that can depend on the camera.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};

use crate::spatial::Aabb;
use crate::{Material, Mesh, Tags};

/// Names an object of one [`Scene`](crate::Scene).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ObjectId(pub(crate) usize);

impl ObjectId {
    pub(crate) const NONE: Self = Self(usize::MAX);

    /// How many objects were added before it. For a scene file, that is its place in `objects`.
    pub fn index(self) -> usize {
        self.0
    }
}

/// One mesh of a model, placed in the model's own space.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub mesh: Arc<Mesh>,
    pub material: Arc<Material>,
    pub transform: DAffine3,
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
    /// Present if it is a billboard.
    pub facing: Option<Facing>,
    /// Present if it belongs to one level of detail.
    pub detail: Option<Detail>,
    /// Those of its object and of each group that it is in.
    pub tags: Tags,
}

impl Instance<'_> {
    /// Whether it is shown when levels of detail are off.
    pub(crate) fn is_finest(&self) -> bool {
        self.detail.is_none_or(|detail| detail.is_finest())
    }

    /// Its transform, with a billboard turned to a camera of this orientation.
    pub(crate) fn transform_for(&self, camera: DMat3) -> DAffine3 {
        match self.facing {
            Some(facing) => facing.turn(&self.transform, camera),
            None => self.transform,
        }
    }

    /// A box around it in the scene's space, whichever way a billboard turns.
    pub fn bounds(&self) -> Aabb {
        self.place(self.mesh.bounds())
    }

    /// The same from its mesh's [conservative bounds](Mesh::conservative_bounds).
    #[doc(hidden)]
    pub fn conservative_bounds(&self) -> Aabb {
        self.place(self.mesh.conservative_bounds())
    }

    fn place(&self, bounds: Aabb) -> Aabb {
        let Some(facing) = self.facing else {
            return bounds.transformed(&self.transform);
        };
        let pivot = self.transform.translation;
        let unturned = facing.turn(&self.transform, DMat3::IDENTITY);
        let mut reach = 0.0_f64;
        for corner in bounds.corners() {
            reach = reach.max(unturned.transform_vector3(corner).length());
        }
        Aabb {
            min: pivot - reach,
            max: pivot + reach,
        }
    }
}

/// One way in which the instances of a scene differ from those of another.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Change<'a> {
    /// The object has only so many instances now, which is none if it has been removed.
    Fewer(ObjectId, usize),
    /// The instance at this place among those of its object is new, or may differ.
    Instance(usize, Instance<'a>),
}

/// How a billboard turns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Facing {
    /// It lies parallel to the picture.
    Screen,
    /// It turns only about the scene's Y axis, as a tree should.
    Upright,
}

impl Facing {
    /// Keeps the position and scale of `transform`, and replaces its rotation to suit a camera's
    /// [orientation](crate::Camera::orientation).
    pub fn turn(self, transform: &DAffine3, camera: DMat3) -> DAffine3 {
        let right = camera.x_axis.with_y(0.0).normalize_or(DVec3::X);
        let rotation = if self == Self::Upright {
            DMat3::from_cols(right, DVec3::Y, right.cross(DVec3::Y))
        } else {
            camera
        };
        let scale = scale_of(transform);
        DAffine3::from_mat3_translation(
            rotation * DMat3::from_diagonal(scale),
            transform.translation,
        )
    }
}

/// The sizes on screen at which one level of detail is shown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Detail {
    /// Of a sphere around all levels, so that exactly one is shown.
    center: DVec3,
    diameter: f64,
    least: f64,
    below: f64,
}

impl Detail {
    pub(crate) fn new(bounds: &Aabb, transform: &DAffine3, least: f64, below: f64) -> Self {
        let stretch = scale_of(transform).max_element();
        Self {
            center: transform.transform_point3(bounds.center()),
            diameter: 2.0 * bounds.radius() * stretch,
            least,
            below,
        }
    }

    /// Whether this is the level that is shown when levels of detail are off.
    pub fn is_finest(&self) -> bool {
        self.below == f64::INFINITY
    }

    /// Whether this level is shown. `picture_height` gives the length that the picture's height covers at a point.
    pub fn is_shown(&self, picture_height: impl FnOnce(DVec3) -> f64) -> bool {
        let screen_size = (self.diameter / picture_height(self.center)).min(f64::MAX);
        (self.least..self.below).contains(&screen_size)
    }
}

/// The length that a transform gives each axis.
fn scale_of(transform: &DAffine3) -> DVec3 {
    DVec3::from([0, 1, 2].map(|column| transform.matrix3.col(column).length()))
}
