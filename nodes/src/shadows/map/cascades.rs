//! Fits a sun's maps to the slices of the view.
//!
//! A cascade's size moves in steps and its place in whole texels, so its grid stays put as the camera turns and moves,
//! and shadow edges do not shimmer (Valient, "Stable Rendering of Cascaded Shadow Maps").
//!
//! A light-space perspective shadow map (LiSPSM) gives that up. It is turned to the view, fitted tightly, and warped so
//! that its near end has smaller texels (Wimmer, Scherzer and Purgathofer, "Light Space Perspective Shadow Maps").

#[cfg(test)]
mod tests;

use std::ops::Range;

use glam::{DMat3, DMat4, DVec2, DVec3, DVec4, Vec3Swizzles};
use ronder_scene::Camera;
use ronder_scene::spatial::{Aabb, ConvexVolume};

use super::slices::{Depths, Slice, Slices, step_up};
use super::{MARGIN_TEXELS, Settings};
use crate::scene::View;

/// The widest penumbra, as a share of a cascade's radius.
const WIDEST_PENUMBRA: f64 = 0.3;

/// A sun as its maps see it.
#[derive(Clone, Copy)]
pub(super) struct Sun {
    pub direction: DVec3,
    /// That of the cone which it fills.
    pub slope: f64,
}

pub(super) struct Fit {
    /// A rotation. Light space has +Z towards the sun.
    pub light_from_world: DMat3,
    /// The point in light space that the maps' own space is relative to.
    pub pivot: DVec3,
    /// The scene's extent along z in that space, with room to spare.
    pub depth: Range<f64>,
    pub cascades: Vec<Cascade>,
    /// See [`Slices::start`].
    pub start: f64,
}

pub(super) struct Cascade {
    pub slice: Slice,
    /// A point is divided by 1 + `warp` × y to get to the map's space.
    pub warp: f64,
    /// In the map's space.
    pub center: DVec2,
    pub half_size: DVec2,
    pub widest_penumbra: f64,
    /// Where a caster must be to shade anything that this cascade is looked up for.
    pub casters: ConvexVolume,
    /// The corners of the part of the map that is looked up, from (0, 0) at its top left to (1, 1).
    pub used: [DVec2; 2],
}

struct Fitter<'a> {
    view: &'a View,
    bounds: Aabb,
    sun: Sun,
    settings: Settings,
    light_from_world: DMat3,
    /// The scene's box in light space.
    in_light: Aabb,
    /// The radius of a map that holds all of it.
    whole_scene: f64,
}

impl Fit {
    /// `depths` is `None` if the scene is out of view.
    pub fn new(
        view: &View,
        bounds: Aabb,
        depths: Option<Depths>,
        sun: Sun,
        settings: Settings,
    ) -> Self {
        let fitter = Fitter::new(view, bounds, sun, settings);
        let slices = match depths {
            _ if settings.is_shared => {
                Slices::around_eye(view, bounds, fitter.whole_scene, settings)
            }
            Some(depths) => Slices::of_view(view, depths, fitter.whole_scene, settings),
            None => Slices::default(),
        };
        let mut pivot = DVec3::ZERO;
        if settings.is_warped {
            pivot = fitter.light_from_world * view.eye;
        }
        let spare = 0.05 * bounds.radius();
        let low = fitter.in_light.min.z - pivot.z - spare;
        let high = fitter.in_light.max.z - pivot.z + spare;
        let mut fit = Self {
            light_from_world: fitter.light_from_world,
            pivot,
            depth: low..high,
            cascades: Vec::new(),
            start: slices.start,
        };
        for slice in slices.all {
            let cascade = fitter.cascade(slice, pivot, high - low);
            for side in [-1.0, 1.0] {
                let shrinking =
                    1.0 - cascade.warp * (cascade.center.y + side * cascade.half_size.y);
                fit.depth.start = fit.depth.start.min(low * shrinking);
                fit.depth.end = fit.depth.end.max(high * shrinking);
            }
            fit.cascades.push(cascade);
        }
        fit
    }

    /// From positions relative to `origin`. Depth is 1 nearest the sun.
    pub fn clip_from_relative(&self, cascade: &Cascade, origin: DVec3) -> DMat4 {
        let size = cascade.half_size.extend(self.depth.end - self.depth.start);
        let warp = DMat4 {
            y_axis: DVec4::new(0.0, 1.0, 0.0, cascade.warp),
            ..DMat4::IDENTITY
        };
        DMat4::from_scale(size.recip())
            * DMat4::from_translation(-cascade.center.extend(self.depth.start))
            * warp
            * DMat4::from_translation(self.light_from_world * origin - self.pivot)
            * DMat4::from_mat3(self.light_from_world)
    }
}

impl<'a> Fitter<'a> {
    fn new(view: &'a View, bounds: Aabb, sun: Sun, settings: Settings) -> Self {
        let mut camera = Camera::new(DVec3::ZERO, sun.direction);
        // Built things run along the axes, so some of their edges then run along the texels, and their box fits better.
        camera.up = DVec3::Z;
        if settings.is_warped {
            camera.up = view.forward();
        } else if sun.direction.z.abs() > sun.direction.x.abs() {
            camera.up = DVec3::X;
        }
        let light_from_world = camera.orientation().transpose();
        let in_light = Aabb::around(bounds.corners().map(|corner| light_from_world * corner));
        let widest = in_light.half_size().xy().max_element();
        Self {
            view,
            bounds,
            sun,
            settings,
            light_from_world,
            in_light,
            whole_scene: widest.max(0.05 * bounds.radius()),
        }
    }

    fn cascade(&self, slice: Slice, pivot: DVec3, depth: f64) -> Cascade {
        let receivers = self.receivers(slice);
        let mut in_light = Vec::new();
        for &point in &receivers {
            in_light.push(self.light_from_world * point - pivot);
        }
        if in_light.is_empty() {
            in_light.push(self.in_light.center() - pivot);
        }
        let seen = Aabb::around(in_light.iter().copied());
        let radius = self.radius(slice, seen);
        let widest_penumbra = (self.sun.slope * depth).min(WIDEST_PENUMBRA * radius);
        let size = f64::from(self.settings.size);
        let inner_size = size - 2.0 * (MARGIN_TEXELS + 1.0);
        let texel = 2.0 * (radius + widest_penumbra) / inner_size;
        let margin = MARGIN_TEXELS * texel + widest_penumbra;
        let mut cascade = Cascade {
            slice,
            warp: 0.0,
            center: DVec2::ZERO,
            half_size: DVec2::splat(texel * size / 2.0),
            widest_penumbra,
            casters: ConvexVolume::around(
                &receivers,
                Some(-self.sun.direction.extend(0.0)),
                margin,
            ),
            used: [DVec2::ZERO, DVec2::ONE],
        };
        if self.settings.is_warped {
            cascade.warp = self.warp(slice, seen.min.y - margin..seen.max.y + margin);
            let warped = warped_bounds(&in_light, cascade.warp, widest_penumbra + texel);
            cascade.center = warped.center().xy();
            cascade.half_size = warped.half_size().xy() * size / inner_size;
            return cascade;
        }
        let mut center = seen.center().xy();
        if radius == self.whole_scene {
            center = self.in_light.center().xy();
        } else if self.settings.is_shared {
            center = (self.light_from_world * self.view.eye).xy();
        }
        cascade.center = (center / texel).round() * texel;
        let top_left = DVec2::new(seen.min.x - margin, seen.max.y + margin);
        let bottom_right = DVec2::new(seen.max.x + margin, seen.min.y - margin);
        cascade.used = [top_left, bottom_right]
            .map(|corner| (corner - cascade.center) * DVec2::new(1.0, -1.0) / (texel * size) + 0.5);
        cascade
    }

    /// The corners of all that a slice is looked up for.
    fn receivers(&self, slice: Slice) -> Vec<DVec3> {
        let Self { view, bounds, .. } = *self;
        if !self.settings.is_shared {
            return view.corners_within(slice.start, slice.end, bounds);
        }
        let low = (view.eye - slice.end).clamp(bounds.min, bounds.max);
        let high = (view.eye + slice.end).clamp(bounds.min, bounds.max);
        Aabb::around([low, high]).corners().into()
    }

    /// It is halved where the sun sees the receivers much smaller than their sphere, as when it shines along the view.
    fn radius(&self, slice: Slice, seen: Aabb) -> f64 {
        if self.settings.is_shared {
            return slice.radius;
        }
        let least = self.view.reach_across(slice.nearest) / 2.0;
        let needed = seen.half_size().xy().max_element().max(least);
        let mut radius = step_up(slice.radius).min(self.whole_scene);
        while radius / 2.0 >= needed && needed > 0.0 {
            radius /= 2.0;
        }
        radius
    }

    /// The paper's choice, which makes the error the same at both ends. `along` is the map's range of y.
    fn warp(&self, slice: Slice, along: Range<f64>) -> f64 {
        if self.view.is_parallel() {
            return 0.0;
        }
        let sine = (self.light_from_world * self.view.forward()).y.max(0.0);
        let far = slice.nearest + (along.end - along.start) * sine;
        let inverse_near = sine / (slice.nearest + (slice.nearest * far).sqrt());
        // The eye must stay well ahead of the centre of projection, since positions are relative to it.
        inverse_near / (1.0 - inverse_near * along.start).max(0.25)
    }
}

/// Around squares of half the side `margin` about each point.
fn warped_bounds(points: &[DVec3], warp: f64, margin: f64) -> Aabb {
    let mut corners = Vec::new();
    for &point in points {
        for corner in Aabb::around([point]).grown(margin).corners() {
            corners.push(corner / (1.0 + warp * corner.y));
        }
    }
    Aabb::around(corners)
}
