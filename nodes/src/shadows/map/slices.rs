//! Divides the view into a slice for each cascade.
//!
//! The splits follow the range in which surfaces are seen. The air before and behind it is covered too, since fog looks
//! shadows up there: by the first and the last slice if that costs them little, or else by a coarse map of its own.

use std::ops::Range;

use ronder_scene::spatial::Aabb;

use super::Settings;
use crate::scene::View;

/// The share of a slice's depth over which it gives way to the next.
const FADE: f64 = 0.1;
/// The same where there is no next.
const NO_FADE: f64 = 1e-3;
/// No slice reaches more than so many times as far as the one before.
const WIDEST_RATIO: f64 = 6.0;
/// More maps are drawn only if they make the coarsest texel in the picture so many times finer.
const LEAST_GAIN: f64 = 1.5;

#[derive(Clone, Copy, Debug)]
pub(super) struct Slice {
    /// Distances along the view.
    pub start: f64,
    pub end: f64,
    /// Where it starts to give way.
    pub fade: f64,
    /// Where its first surface may be.
    pub nearest: f64,
    /// Of a sphere around it, or of the whole scene if that is less.
    pub radius: f64,
}

#[derive(Default)]
pub(super) struct Slices {
    pub all: Vec<Slice>,
    /// The last slice also serves all that is nearer than this.
    pub start: f64,
}

/// The ranges of distance at which a view meets the scene's box, and its surfaces.
pub(super) struct Depths {
    pub scene: Range<f64>,
    pub surfaces: Range<f64>,
}

struct Divider<'a> {
    view: &'a View,
    depths: Depths,
    /// The first surface, even if the splits start farther off.
    nearest: f64,
    /// The radius of a map that holds the whole scene.
    whole_scene: f64,
    /// The scene goes on past the `distance` of the shadows.
    is_cut_short: bool,
}

impl Slices {
    pub fn of_view(view: &View, depths: Depths, whole_scene: f64, settings: Settings) -> Self {
        let count = settings.cascades as usize;
        let divider = Divider::new(view, depths, whole_scene, settings);
        let mut choices = Vec::new();
        for maps in 1..=count {
            choices.push(divider.over_all(maps));
            if maps > 1 && divider.can_set_air_apart() {
                choices.push(divider.with_air_apart(maps - 1));
            }
        }
        let mut finest = f64::MAX;
        for choice in &choices {
            finest = finest.min(choice.coarseness(view));
        }
        choices
            .into_iter()
            .find(|choice| choice.coarseness(view) <= LEAST_GAIN * finest)
            .unwrap_or_default()
    }

    /// Spheres around the eye, which do not depend on the way that it faces.
    pub fn around_eye(view: &View, bounds: Aabb, whole_scene: f64, settings: Settings) -> Self {
        let mut farthest = 0.0_f64;
        for corner in bounds.corners() {
            farthest = farthest.max(corner.distance(view.eye));
        }
        let whole = step_up(1.01 * farthest);
        let far = settings.distance.unwrap_or(whole).min(whole);
        let far = far.max(2.0 * view.near);
        // The slices grow faster where the camera's subject is small beside the scene.
        let count = settings.cascades as i32;
        let least = far / WIDEST_RATIO.powi(count);
        let subject = step_up(view.focus / 2.0).clamp(least, far / 2.5f64.powi(count));
        let first = subject
            .max(step_up(0.8 * bounds.distance_to(view.eye)))
            .min(far / 1.5);
        let mut slices = Self::default();
        let mut previous_end = 0.0;
        for index in 1..=count {
            let mut end = far * (first / far).powf(f64::from(count - index) / f64::from(count));
            let radius = end.min(whole_scene);
            if radius == whole_scene {
                end = far;
            }
            let share = if end < whole { FADE } else { NO_FADE };
            slices.all.push(Slice {
                start: 0.0,
                end,
                fade: end - share * (end - previous_end),
                nearest: previous_end,
                radius,
            });
            if end == far {
                break;
            }
            previous_end = end;
        }
        slices
    }

    /// The largest ratio of a texel to a pixel, up to a constant.
    fn coarseness(&self, view: &View) -> f64 {
        let for_surfaces = self.all.len() - usize::from(self.start > 0.0);
        let mut worst = 0.0_f64;
        for slice in &self.all[..for_surfaces] {
            worst = worst.max(slice.radius / view.reach_across(slice.nearest));
        }
        worst
    }
}

impl<'a> Divider<'a> {
    fn new(view: &'a View, depths: Depths, whole_scene: f64, settings: Settings) -> Self {
        let distance = settings.distance.unwrap_or(f64::MAX).max(2.0 * view.near);
        let limit = distance.min(view.lens.far.unwrap_or(f64::MAX));
        let is_cut_short = distance < depths.scene.end;
        let mut scene = steady(view, depths.scene);
        scene.end = scene.end.min(limit);
        scene.start = scene.start.min(0.999 * scene.end);
        let mut surfaces = steady(view, depths.surfaces);
        surfaces.end = surfaces.end.min(scene.end);
        surfaces.start = surfaces.start.min(0.999 * surfaces.end);
        let mut nearest = surfaces.start;
        if !view.is_parallel() {
            nearest = nearest.max(surfaces.end / WIDEST_RATIO.powi(4));
            let least = surfaces.end / WIDEST_RATIO.powi(settings.cascades as i32);
            surfaces.start = surfaces.start.max(least);
        }
        Self {
            view,
            depths: Depths { scene, surfaces },
            nearest,
            whole_scene,
            is_cut_short,
        }
    }

    /// The slice of the air must be the one that fades out.
    fn can_set_air_apart(&self) -> bool {
        let Depths { scene, surfaces } = &self.depths;
        let fade = scene.end - FADE * (scene.end - surfaces.end);
        self.nearest > 0.0 && (!self.is_cut_short || surfaces.end < fade)
    }

    fn over_all(&self, count: usize) -> Slices {
        let last_fade = if self.is_cut_short { FADE } else { NO_FADE };
        Slices {
            all: self.divide(self.depths.scene.clone(), count, last_fade),
            start: 0.0,
        }
    }

    fn with_air_apart(&self, count: usize) -> Slices {
        let Depths { scene, surfaces } = &self.depths;
        let mut all = self.divide(self.nearest..surfaces.end, count, NO_FADE);
        let end = scene.end.max(1.001 * surfaces.end);
        let share = if self.is_cut_short { FADE } else { NO_FADE };
        all.push(Slice {
            start: scene.start,
            end,
            fade: end - share * (end - surfaces.end),
            nearest: scene.start,
            radius: self.radius_of(scene.start..end),
        });
        Slices {
            all,
            start: self.nearest,
        }
    }

    /// Each slice has the same ratio of texels to pixels, if the surfaces fill `covered`.
    fn divide(&self, covered: Range<f64>, count: usize, last_fade: f64) -> Vec<Slice> {
        let surfaces = &self.depths.surfaces;
        let mut slices = Vec::new();
        let mut start = covered.start;
        let mut nearest = self.nearest;
        for index in 1..=count {
            let share = index as f64 / count as f64;
            let mut end = if self.view.is_parallel() {
                surfaces.start + (surfaces.end - surfaces.start) * share
            } else {
                surfaces.start * (surfaces.end / surfaces.start).powf(share)
            };
            // Once one map holds the whole scene, further ones would add nothing.
            let is_last = index == count || self.radius_of(start..end) == self.whole_scene;
            let mut fade_share = FADE;
            if is_last {
                end = covered.end;
                fade_share = last_fade;
            }
            let fade = end - fade_share * (end - nearest);
            slices.push(Slice {
                start,
                end,
                fade,
                nearest,
                radius: self.radius_of(start..end),
            });
            if is_last {
                break;
            }
            start = fade;
            nearest = end;
        }
        slices
    }

    /// That of the smallest sphere around a slice, which stays the same as the camera turns.
    fn radius_of(&self, Range { start, end }: Range<f64>) -> f64 {
        let near_corner = self.view.reach_across(start).powi(2);
        let far_corner = self.view.reach_across(end).powi(2);
        let shift = (far_corner - near_corner) / (2.0 * (end - start));
        let center = ((start + end) / 2.0 + shift).min(end);
        let radius = (far_corner + (end - center).powi(2)).sqrt();
        radius.min(self.whole_scene)
    }
}

/// Rounds a range outward, to steps about as long as the view is wide, so that it seldom changes.
fn steady(view: &View, range: Range<f64>) -> Range<f64> {
    // A flat scene that faces the camera would have no depth.
    let spare = 1e-3 * view.reach_across(range.end) + 1e-6 * range.end;
    let start = (range.start - spare).max(view.near);
    let end = range.end + spare;
    // As a parallel camera moves ahead, both ends shift alike, and the length holds still only if they are not rounded.
    if view.is_parallel() {
        return start..end;
    }
    let step = |distance: f64| {
        view.reach_across(distance)
            .min(distance)
            .log2()
            .floor()
            .exp2()
    };
    // All that lies between two marks takes the step of its far end. Otherwise a nearer start could round to a farther one.
    let far_end = ((start / step(start)).floor() + 1.0 - 1e-9) * step(start);
    (start / step(far_end)).floor() * step(far_end)..(end / step(end)).ceil() * step(end)
}

/// Rounds up to a quarter of an octave.
pub(super) fn step_up(length: f64) -> f64 {
    ((length.log2() * 4.0).ceil() / 4.0).exp2()
}

#[cfg(test)]
mod tests {
    use glam::{DVec2, DVec3};
    use ronder_scene::{Camera, Projection};

    use super::*;

    #[test]
    fn a_range_that_recedes_never_rounds_to_a_nearer_one() {
        let bounds = Aabb::around([DVec3::splat(-100.0), DVec3::splat(100.0)]);
        for fov_y in [3.0, 20.0, 40.0, 60.0, 100.0] {
            let camera =
                Camera::new(DVec3::ZERO, DVec3::X).projection(Projection::Perspective { fov_y });
            let view = View::of_size(DVec2::new(300.0, 200.0)).with_camera(&camera, bounds);
            let mut before = 0.0..0.0;
            for hundredths in 100..10_000 {
                let start = f64::from(hundredths) / 100.0;
                let rounded = steady(&view, start..2.0 * start);
                assert!(0.0 < rounded.start && rounded.start <= start);
                assert!(rounded.end >= 2.0 * start);
                assert!(rounded.start >= before.start, "{fov_y}°, {start}");
                assert!(rounded.end >= before.end, "{fov_y}°, {start}");
                before = rounded;
            }
        }
    }
}
