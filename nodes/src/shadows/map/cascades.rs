//! Fits a sun's cascades to the view and the scene.
//!
//! A cascade covers a sphere around its slice of the view and moves in whole texels, so its size and grid stay put as
//! the camera turns and moves, and shadow edges do not shimmer (Valient, "Stable Rendering of Cascaded Shadow Maps").

use std::ops::Range;

use glam::{DMat3, DMat4, DVec2, DVec3, Vec3Swizzles};
use ronder_scene::Camera;
use ronder_scene::spatial::{Aabb, ConvexVolume};

use super::{MARGIN_TEXELS, Settings};
use crate::scene::View;

/// The share of a cascade's depth over which it gives way to the next.
const FADE: f64 = 0.1;
/// The widest penumbra, as a share of a cascade's radius.
const WIDEST_PENUMBRA: f64 = 0.3;

pub(super) struct Fit {
    /// A rotation. Light space has +Z towards the sun.
    pub light_from_world: DMat3,
    /// The scene's extent along z in light space, with room to spare.
    pub depth: Range<f64>,
    pub cascades: Vec<Cascade>,
}

pub(super) struct Cascade {
    /// In light space.
    pub center: DVec2,
    pub half_width: f64,
    pub widest_penumbra: f64,
    /// Distances along the view: where it starts to give way, and where it ends.
    pub fade: f64,
    pub end: f64,
    /// Where a caster must be to shade anything that this cascade is looked up for.
    pub casters: ConvexVolume,
    /// The corners of the part of the map that is looked up, from (0, 0) at its top left to (1, 1).
    pub used: [DVec2; 2],
}

impl Fit {
    /// `slope` is that of the cone which the sun fills.
    pub fn new(
        view: &View,
        bounds: Aabb,
        sun_direction: DVec3,
        slope: f64,
        settings: Settings,
    ) -> Self {
        let light_from_world = Camera::new(DVec3::ZERO, sun_direction)
            .orientation()
            .transpose();
        let in_light = Aabb::around(bounds.corners().map(|corner| light_from_world * corner));
        let spare = 0.05 * bounds.radius();
        let mut fit = Self {
            light_from_world,
            depth: in_light.min.z - spare..in_light.max.z + spare,
            cascades: Vec::new(),
        };

        let size = f64::from(settings.size);
        let whole_scene = in_light.half_size().xy().max_element().max(spare);
        let (ends, is_cut_short) = splits(view, bounds, settings);
        let last_end = ends[ends.len() - 1];
        let mut start = view.near;
        let mut previous_end = 0.0;
        for mut end in ends {
            let (distance, mut radius) = if settings.is_shared {
                (0.0, end)
            } else {
                bounding_sphere(view, start, end)
            };
            let mut center = (light_from_world * (view.eye + view.forward() * distance)).xy();
            // Once one cascade holds the whole scene, further ones would add nothing.
            if radius >= whole_scene {
                center = in_light.center().xy();
                radius = whole_scene;
                end = last_end;
            }
            let widest_penumbra =
                (slope * (fit.depth.end - fit.depth.start)).min(WIDEST_PENUMBRA * radius);
            let texel = 2.0 * (radius + widest_penumbra) / (size - 2.0 * (MARGIN_TEXELS + 1.0));
            let fades = end < last_end || is_cut_short;
            let fade = end - (end - previous_end) * if fades { FADE } else { 1e-3 };
            let receivers = if settings.is_shared {
                let low = (view.eye - end).clamp(bounds.min, bounds.max);
                let high = (view.eye + end).clamp(bounds.min, bounds.max);
                Aabb::around([low, high]).corners().into()
            } else {
                view.corners_within(start, end, bounds)
            };
            let center = (center / texel).round() * texel;
            let margin = MARGIN_TEXELS * texel + widest_penumbra;
            let casters =
                ConvexVolume::around(&receivers, Some(-sun_direction.extend(0.0)), margin);
            let on_map = |point: &DVec3| {
                ((light_from_world * *point).xy() - center).extend(0.0) * DVec3::new(1.0, -1.0, 1.0)
            };
            let seen = Aabb::around(receivers.iter().map(on_map));
            fit.cascades.push(Cascade {
                used: [seen.min - margin, seen.max + margin]
                    .map(|corner| corner.xy() / (texel * size) + 0.5),
                center,
                half_width: texel * size / 2.0,
                widest_penumbra,
                fade,
                end,
                casters,
            });
            if end == last_end {
                break;
            }
            start = fade;
            previous_end = end;
        }
        fit
    }

    /// From positions relative to `origin`. Depth is 1 nearest the sun.
    pub fn clip_from_relative(&self, cascade: &Cascade, origin: DVec3) -> DMat4 {
        let scale = DVec2::splat(1.0 / cascade.half_width)
            .extend(1.0 / (self.depth.end - self.depth.start));
        let offset = self.light_from_world * origin - cascade.center.extend(self.depth.start);
        DMat4::from_scale(scale)
            * DMat4::from_translation(offset)
            * DMat4::from_mat3(self.light_from_world)
    }
}

/// Where each cascade ends, and whether the scene goes on past the last.
fn splits(view: &View, bounds: Aabb, settings: Settings) -> (Vec<f64>, bool) {
    // Lengths move in steps, and do not depend on the way that the camera faces.
    let step_up = |length: f64| ((length.log2() * 4.0).ceil() / 4.0).exp2();
    let mut farthest = 0.0_f64;
    for corner in bounds.corners() {
        farthest = farthest.max(corner.distance(view.eye));
    }
    let whole = step_up(1.01 * farthest);
    // The last cascade fades out, which must not show before a far plane.
    let seen = match view.lens.far {
        Some(far) if !settings.is_shared => far / (1.0 - FADE),
        _ => whole,
    };
    let far = settings
        .distance
        .map_or(whole, |distance| distance.min(whole))
        .min(seen)
        .max(2.0 * view.near);
    // Each cascade reaches 2.5 to 6 times as far as the last: more where the camera's subject is small beside the
    // scene.
    let count = settings.cascades as i32;
    let subject = step_up(view.focus / 2.0).clamp(far / 6f64.powi(count), far / 2.5f64.powi(count));
    let first = subject
        .max(step_up(0.8 * bounds.distance_to(view.eye)))
        .min(far / 1.5);
    let mut ends = Vec::new();
    for index in 1..=count {
        let end = far * (first / far).powf(f64::from(count - index) / f64::from(count));
        if end > view.near {
            ends.push(end);
        }
    }
    (ends, far < whole)
}

/// The smallest sphere around a slice of the view: how far along the view its centre is, and its radius.
fn bounding_sphere(view: &View, start: f64, end: f64) -> (f64, f64) {
    let near_corner = view.reach_across(start).powi(2);
    let far_corner = view.reach_across(end).powi(2);
    let center =
        ((start + end) / 2.0 + (far_corner - near_corner) / (2.0 * (end - start))).min(end);
    (center, (far_corner + (end - center).powi(2)).sqrt())
}

#[cfg(test)]
mod tests {
    use super::*;

    const SETTINGS: Settings = Settings {
        size: 1024,
        cascades: 4,
        distance: None,
        largest_atlas: 8192,
        is_pcss: false,
        is_shared: false,
    };
    const BOUNDS: Aabb = Aabb {
        min: DVec3::new(-200.0, 0.0, -200.0),
        max: DVec3::new(200.0, 20.0, 200.0),
    };
    const SUN: DVec3 = DVec3::new(0.3, -1.0, 0.5);

    fn fit(eye: DVec3, facing: DVec3) -> (View, Fit) {
        let view = View::of_size(DVec2::new(300.0, 200.0))
            .with_camera(&Camera::new(eye, eye + 10.0 * facing.normalize()), BOUNDS);
        (view, Fit::new(&view, BOUNDS, SUN, 0.0, SETTINGS))
    }

    #[test]
    fn the_texel_grid_stays_put_as_the_camera_turns_and_moves() {
        let (_, before) = fit(DVec3::new(1.0, 2.0, 3.0), DVec3::X);
        let (_, after) = fit(DVec3::new(1.37, 2.1, 2.9), DVec3::new(0.3, -0.2, 1.0));
        for (before, after) in before.cascades.iter().zip(&after.cascades) {
            assert!((before.half_width - after.half_width).abs() < 1e-9);
            let texels_moved = (after.center - before.center) / (2.0 * before.half_width / 1024.0);
            assert!(texels_moved.abs_diff_eq(texels_moved.round(), 1e-6));
        }
    }

    #[test]
    fn every_point_in_view_is_in_its_cascade_and_so_is_all_that_could_shade_it() {
        let (view, fit) = fit(DVec3::new(1.0, 8.0, 3.0), DVec3::new(1.0, -0.1, 0.4));
        let grid = (0..11 * 11 * 60).map(|i| {
            (
                DVec2::new(f64::from(i % 11), f64::from(i / 11 % 11)) / 5.0 - 1.0,
                1.1f64.powi(i / 121),
            )
        });
        for (across, distance) in grid {
            let point = view.eye
                + view.orientation * (view.half_extent(distance) * across).extend(-distance);
            if BOUNDS.distance_to(point) > 0.0 {
                continue;
            }
            let Some(cascade) = fit.cascades.iter().find(|cascade| distance <= cascade.end) else {
                continue;
            };
            let clip = fit
                .clip_from_relative(cascade, view.eye)
                .transform_point3(point - view.eye);
            assert!(
                clip.xy().abs().max_element() < 1.0 && (0.0..1.0).contains(&clip.z),
                "{point}"
            );
            let on_map = clip.xy() * DVec2::new(0.5, -0.5) + 0.5;
            assert!(
                on_map.cmpgt(cascade.used[0]).all() && on_map.cmplt(cascade.used[1]).all(),
                "{point}"
            );
            for towards_sun in [0.0, 1.0, 300.0] {
                let caster = Aabb::around([point - SUN * towards_sun]);
                assert_eq!(
                    cascade.casters.classify(caster),
                    ronder_scene::spatial::Containment::Inside
                );
            }
        }
    }
}
