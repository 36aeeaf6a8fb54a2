//! The rays of a camera, in one form for every projection.

use glam::{DMat3, DVec2, DVec3, DVec4};

use crate::spatial::Aabb;
use crate::{Camera, Projection};

/// What a [`Camera`] comes to for a picture of some shape. At each distance ahead of the eye, the picture covers a
/// rectangle whose middle and size are linear in that distance.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Lens {
    /// Where the ray through the middle of the picture starts.
    pub eye: DVec3,
    /// Right, up and backward. The picture lies across the last.
    pub orientation: DMat3,
    /// The distance ahead to the camera's target.
    pub focus: f64,
    /// Half the rectangle's size at the eye. It is zero unless the rays are parallel.
    pub half_size: DVec2,
    /// How much that grows with each unit of distance. It is zero if the rays are parallel.
    pub slope: DVec2,
    /// How far the rectangle's middle moves right and up with each unit of distance.
    pub lean: DVec2,
    /// The distance ahead at which the picture starts, if the camera gives one.
    pub near: Option<f64>,
    /// The distance ahead at which it ends, if the camera gives one.
    pub far: Option<f64>,
}

impl Lens {
    /// `aspect` is width over height. A projection that picks its own direction stands back far enough to have all of
    /// `scene` ahead.
    pub fn new(camera: &Camera, aspect: f64, scene: Aabb) -> Self {
        let widening = camera.least_aspect.map_or(1.0, |least| least / aspect);
        let shape = DVec2::new(aspect, 1.0) * widening.max(1.0);
        let back = camera.orientation().z_axis;
        let plain = Self {
            eye: camera.eye,
            orientation: camera.orientation(),
            focus: camera.eye.distance(camera.target),
            near: camera.near,
            far: camera.far.filter(|far| far.is_finite()),
            ..Self::default()
        };
        let drawn_from = |back: DVec3, up: DVec3, lean: DVec2, height: f64| {
            let orientation = Camera {
                up,
                ..Camera::new(back, DVec3::ZERO)
            }
            .orientation();
            let scene = scene.or_unit();
            let focus = (scene.center() - camera.target)
                .dot(orientation.z_axis)
                .max(0.0)
                + 1.5 * scene.radius();
            let eye = camera.target + orientation * (-lean).extend(1.0) * focus;
            // The planes stay as far from the target as they were.
            let moved = |distance: f64| (distance + focus - plain.focus).max(0.0);
            Self {
                near: plain.near.map(moved),
                far: plain.far.map(moved),
                eye,
                orientation,
                focus,
                half_size: shape * height / 2.0,
                slope: DVec2::ZERO,
                lean,
            }
        };
        match camera.projection {
            Projection::Perspective { fov_y } => Self {
                slope: shape * (fov_y / 2.0).to_radians().tan(),
                ..plain
            },
            Projection::Orthographic { height } => Self {
                half_size: shape * height / 2.0,
                ..plain
            },
            Projection::Frustum { low, high } => Self {
                slope: (high - low) / 2.0,
                lean: low.midpoint(high),
                ..plain
            },
            Projection::Isometric { height } => {
                drawn_from((back + 0.0).signum(), DVec3::Y, DVec2::ZERO, height)
            }
            Projection::Cavalier {
                height,
                angle,
                depth,
            } => {
                let axis = if back.x.abs() > back.z.abs() {
                    DVec3::X * back.x
                } else {
                    DVec3::Z * back.z.signum()
                };
                drawn_from(
                    axis,
                    DVec3::Y,
                    -depth * DVec2::from_angle(angle.to_radians()),
                    height,
                )
            }
            Projection::Military { height } => drawn_from(
                DVec3::Y,
                DVec3::Y.cross(plain.orientation.x_axis),
                DVec2::Y,
                height,
            ),
        }
    }

    /// Whether the rays are parallel.
    pub fn is_parallel(&self) -> bool {
        self.slope == DVec2::ZERO
    }

    /// The direction in which distance is measured.
    pub fn forward(&self) -> DVec3 {
        -self.orientation.z_axis
    }

    /// The direction of the ray through the middle of the picture.
    pub fn middle_ray(&self) -> DVec3 {
        (self.orientation * self.lean.extend(-1.0)).normalize()
    }

    /// Where all rays meet, in homogeneous coordinates.
    pub fn viewpoint(&self) -> DVec4 {
        if self.is_parallel() {
            (-self.middle_ray()).extend(0.0)
        } else {
            self.eye.extend(1.0)
        }
    }

    /// Half the width and height of what is seen at a distance ahead.
    #[inline]
    pub fn half_extent(&self, distance: f64) -> DVec2 {
        self.half_size + self.slope * distance
    }

    /// The point that is seen at `uv`, which runs from (0, 0) at the top left to (1, 1), at a distance ahead.
    pub fn point_at(&self, uv: DVec2, distance: f64) -> DVec3 {
        let across = (2.0 * uv - 1.0) * DVec2::new(1.0, -1.0) * self.half_extent(distance)
            + self.lean * distance;
        self.eye + self.orientation * across.extend(-distance)
    }

    /// How far ahead of the eye a point is.
    pub fn distance_to(&self, point: DVec3) -> f64 {
        (point - self.eye).dot(self.forward())
    }

    /// Where a point is seen, if it is ahead.
    pub fn uv_of(&self, point: DVec3) -> DVec2 {
        let seen = self.orientation.transpose() * (point - self.eye);
        let distance = self.distance_to(point);
        (seen.truncate() - self.lean * distance) / self.half_extent(distance)
            * DVec2::new(0.5, -0.5)
            + 0.5
    }
}
