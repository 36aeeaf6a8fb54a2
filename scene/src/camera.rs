//! Cameras.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec2, DVec3};
use ronder_source::{Code, Diagnostic};

use crate::Selector;
use crate::spatial::Aabb;

/// Where a scene is seen from.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// Where it stands.
    pub eye: DVec3,
    /// The point in the middle of the picture.
    pub target: DVec3,
    /// The direction that is up in the picture.
    pub up: DVec3,
    /// How space maps to the picture.
    pub projection: Projection,
    /// The distance ahead at which the picture starts. `None` lets it follow from the scene's size.
    pub near: Option<f64>,
    /// The distance ahead at which it ends. With `None`, it has all of the scene.
    pub far: Option<f64>,
    /// The width over the height that it was framed for. A narrower picture keeps that width, and sees more height.
    pub(crate) least_aspect: Option<f64>,
}

/// A camera that a model brings.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ModelCamera {
    /// That of its node, or else its own.
    pub name: Option<Arc<str>>,
    /// Where it stands and what it sees.
    pub camera: Camera,
}

/// Which camera a scene is seen through, if it has none of its own.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CameraChoice {
    /// One of [those that its models bring](crate::Scene::model_cameras).
    Model(Selector),
    /// One that is [fitted](Camera::fitted) to the scene.
    Fitted,
}

/// How a camera maps space to the picture. The picture's width follows from its shape.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Projection {
    /// Rays meet in the eye.
    Perspective {
        /// The angle from the bottom of the picture to the top, in degrees.
        fov_y: f64,
    },
    /// Rays are parallel.
    Orthographic {
        /// The length that the picture's height covers.
        height: f64,
    },
    /// Rays meet in the eye, and pass through any rectangle one unit ahead of it, whatever the picture's shape.
    Frustum {
        /// The rectangle's left and bottom.
        low: DVec2,
        /// Its right and top.
        high: DVec2,
    },
    /// Orthographic, along the diagonal of the axes that is nearest to the camera's own direction.
    Isometric {
        /// The length that the picture's height covers.
        height: f64,
    },
    /// Faces the nearest of the X and Z axes. What lies across that is true to shape, and that axis recedes at a slant.
    Cavalier {
        /// The length that the picture's height covers.
        height: f64,
        /// The direction in the picture in which things recede, in degrees from the right.
        angle: f64,
        /// The length in the picture of a unit that recedes. 0.5 is the cabinet projection.
        depth: f64,
    },
    /// The ground plan is true to shape, and heights rise from it at their true length.
    Military {
        /// The length that the picture's height covers.
        height: f64,
    },
}

impl Projection {
    /// The length that the picture's height covers, if the rays are parallel.
    pub fn height_mut(&mut self) -> Option<&mut f64> {
        match self {
            Self::Perspective { .. } | Self::Frustum { .. } => None,
            Self::Orthographic { height }
            | Self::Isometric { height }
            | Self::Cavalier { height, .. }
            | Self::Military { height } => Some(height),
        }
    }
}

impl Camera {
    pub(crate) const DEFAULT_FOV: f64 = 40.0;

    /// A perspective camera with +Y up and a field of view of 40°.
    pub fn new(eye: DVec3, target: DVec3) -> Self {
        Self {
            eye,
            target,
            up: DVec3::Y,
            projection: Projection::Perspective {
                fov_y: Self::DEFAULT_FOV,
            },
            near: None,
            far: None,
            least_aspect: None,
        }
    }

    /// Sets the projection.
    pub fn projection(self, projection: Projection) -> Self {
        Self { projection, ..self }
    }

    /// Sets the near and the far plane.
    pub fn range(self, near: f64, far: f64) -> Self {
        Self {
            near: Some(near),
            far: Some(far),
            ..self
        }
    }

    /// Fails unless `near` is above zero, and `far` beyond it. With parallel rays, `near` may be zero.
    #[doc(hidden)]
    pub fn check_range(&self) -> Result<(), Diagnostic> {
        let is_parallel = { self.projection }.height_mut().is_some();
        let is_near_sound =
            |near: f64| near.is_finite() && (near > 0.0 || is_parallel && near == 0.0);
        let is_far_sound = |far: f64| far > self.near.unwrap_or(0.0);
        if self.near.is_none_or(is_near_sound) && self.far.is_none_or(is_far_sound) {
            return Ok(());
        }
        Err(Diagnostic::error(
            Code::OutOfRange,
            "the camera's `near` and `far` leave nothing to see",
        )
        .with_help("make `near` above zero and `far` larger than it, or leave them out"))
    }

    /// A camera that sees all of `bounds` from +Z, a little to the right and from above. `aspect` is width over height.
    pub fn fitted(bounds: Aabb, aspect: f64) -> Self {
        const MARGIN: f64 = 1.08;
        let bounds = bounds.or_unit();
        let camera = Self::new(
            bounds.center() + DVec3::new(0.4, 0.33, 1.0),
            bounds.center(),
        );
        let to_view = camera.orientation().transpose();
        let slope = (Self::DEFAULT_FOV / 2.0).to_radians().tan();
        let mut distance = 0.0_f64;
        for corner in bounds.corners() {
            let seen = to_view * (corner - bounds.center());
            let half_height = (seen.x.abs() / aspect).max(seen.y.abs());
            distance = distance.max(seen.z + MARGIN * half_height / slope);
        }
        Self {
            eye: bounds.center() + camera.orientation().z_axis * distance,
            ..camera
        }
    }

    /// The camera's right, up and backward directions, as columns. Any `eye`, `target` and `up` give a rotation.
    pub fn orientation(&self) -> DMat3 {
        let back = (self.eye - self.target).normalize_or(DVec3::Z);
        let mut right = DVec3::X;
        // The camera's own `up` is no use if it looks along it.
        for up in [self.up, DVec3::NEG_Z * back.y.signum(), DVec3::Y] {
            let across = up.normalize_or_zero().cross(back);
            if across.length() > 1e-9 {
                right = across.normalize();
                break;
            }
        }
        DMat3::from_cols(right, back.cross(right), back)
    }

    pub(crate) fn transformed(self, transform: &DAffine3) -> Self {
        let up = transform.transform_vector3(self.up);
        let mut projection = self.projection;
        let scale = up.length() / self.up.length();
        if let Some(height) = projection.height_mut() {
            *height *= scale;
        }
        Self {
            eye: transform.transform_point3(self.eye),
            target: transform.transform_point3(self.target),
            up,
            projection,
            near: self.near.map(|near| near * scale),
            far: self.far.map(|far| far * scale),
            ..self
        }
    }

    /// On a node of a model. The node may be scaled, which does not change what the camera sees.
    pub(crate) fn mounted(self, node: &DAffine3) -> Self {
        let moved = self.transformed(node);
        Self {
            eye: moved.eye,
            target: moved.target,
            up: moved.up,
            ..self
        }
    }
}
