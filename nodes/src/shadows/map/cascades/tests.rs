use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use ronder_scene::Projection;
use ronder_scene::spatial::Containment;

use super::super::seen::Frustum;
use super::*;

const SETTINGS: Settings = Settings {
    size: 1024,
    cascades: 4,
    distance: None,
    largest_atlas: 8192,
    is_pcss: false,
    is_shared: false,
    is_warped: false,
};
const BOUNDS: Aabb = Aabb {
    min: DVec3::new(-200.0, 0.0, -200.0),
    max: DVec3::new(200.0, 20.0, 200.0),
};
const SUN: Sun = Sun {
    direction: DVec3::new(0.3, -1.0, 0.5),
    slope: 0.0,
};

/// The only surface is the floor of the bounds.
fn fit(camera: Camera, settings: Settings) -> (View, Fit) {
    let view = View::of_size(DVec2::new(300.0, 200.0)).with_camera(&camera, BOUNDS);
    let frustum = Frustum::of(&view);
    let floor = Aabb::around([BOUNDS.min, BOUNDS.max.with_y(0.0)]);
    let depths = frustum.distances_to(BOUNDS).map(|scene| Depths {
        surfaces: frustum.distances_to(floor).unwrap_or(scene.clone()),
        scene,
    });
    (view, Fit::new(&view, BOUNDS, depths, SUN, settings))
}

#[test]
fn the_texel_grid_stays_put_as_the_camera_turns_and_moves() {
    let fit_at = |step: u32| {
        let time = f64::from(step) / 500.0;
        let eye = DVec3::new(1.0 + 5.0 * time, 2.0, 3.0);
        let facing = DVec3::new(time.cos(), -0.3 * time, time.sin());
        fit(Camera::new(eye, eye + facing), SETTINGS).1
    };
    let mut changes = 0;
    for step in 0..500 {
        let before = fit_at(step).cascades;
        let after = fit_at(step + 1).cascades;
        let mut has_changed = before.len() != after.len();
        for (before, after) in before.iter().zip(&after) {
            if before.half_size != after.half_size {
                has_changed = true;
                continue;
            }
            let texels_moved = (after.center - before.center) / (2.0 * before.half_size / 1024.0);
            assert!(texels_moved.abs_diff_eq(texels_moved.round(), 1e-6));
        }
        changes += u32::from(has_changed);
    }
    assert!(changes <= 3, "the sizes changed {changes} times");
}

fn cameras() -> impl Strategy<Value = Camera> {
    let projection = prop_oneof![
        (1.0..100.0).prop_map(|fov_y| Projection::Perspective { fov_y }),
        (1.0..300.0).prop_map(|height| Projection::Orthographic { height }),
    ];
    let eye = (-300.0..300.0, 0.1..100.0, -300.0..300.0);
    let target = (-200.0..200.0, 0.0..20.0, -200.0..200.0);
    (eye, target, projection).prop_map(|(eye, target, projection)| {
        Camera::new(eye.into(), target.into()).projection(projection)
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn every_point_in_view_is_in_its_cascade_and_so_is_all_that_could_shade_it(
        camera in cameras(),
        cascades in 1..=4_u32,
        is_warped: bool,
    ) {
        let (view, fit) = fit(camera, Settings { cascades, is_warped, ..SETTINGS });
        for index in 0..5 * 5 * 300 {
            let uv = DVec2::new(f64::from(index % 5), f64::from(index / 5 % 5)) / 4.0;
            let distance = 0.1 * 1.03_f64.powi(index / 25);
            let point = view.point_at(uv, distance);
            if distance < view.near || BOUNDS.distance_to(point) > 0.0 {
                continue;
            }
            let mut cascade = fit.cascades.iter().find(|cascade| distance <= cascade.slice.end).unwrap();
            if distance < fit.start {
                cascade = fit.cascades.last().unwrap();
            }
            let clip = fit.clip_from_relative(cascade, view.eye).project_point3(point - view.eye);
            prop_assert!((0.0..1.0).contains(&clip.z), "{point}");
            let on_map = clip.xy() * DVec2::new(0.5, -0.5) + 0.5;
            let low = cascade.used[0].max(DVec2::ZERO);
            let high = cascade.used[1].min(DVec2::ONE);
            prop_assert!(on_map.cmpgt(low).all() && on_map.cmplt(high).all(), "{point}");
            for towards_sun in [0.0, 1.0, 300.0] {
                let caster = Aabb::around([point - SUN.direction * towards_sun]);
                prop_assert_eq!(cascade.casters.classify(caster), Containment::Inside);
            }
        }
    }
}
