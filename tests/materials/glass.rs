//! Refraction, dispersion, absorption and blur against Snell's and Beer's laws.

use glam::DVec3;
use ronder_graph::headless::Picture;

use super::{picture_of, radiance_of};
use crate::support::stage::{assert_near, colors, mean};

const WIDTH: u32 = 128;

/// A slab of glass one unit thick, seen from above, over a floor that is white where x is below zero.
fn slab(tilt: f64, material: &str) -> String {
    format!(
        "camera: (eye: (0, 9, 0), target: (0, 0, 0), up: (0, 0, -1), projection: Orthographic(height: 2)),
        objects: [
            (shape: Plane(size: 20), translate: (-10, 0, 0), material: (color: (1, 1, 1), unlit: true)),
            (shape: Box(size: (3, 0.5, 3)), scale: 2, translate: (0, 4, 0), rotate: (0, 0, {tilt}),
                material: (color: (1, 1, 1), transmission: 1, double_sided: false, {material})),
        ]"
    )
}

/// The x at which each channel turns from light to dark.
fn edges(picture: &Picture) -> DVec3 {
    let width = picture.size[0] as usize;
    let mut row = vec![DVec3::ZERO; width];
    for (index, color) in colors(picture).enumerate() {
        row[index % width] += color;
    }
    let light = row[..8].iter().sum::<DVec3>() / 8.0;
    let mut count = DVec3::ZERO;
    for color in row {
        count += DVec3::select(color.cmpgt(light / 2.0), DVec3::ONE, DVec3::ZERO);
    }
    2.0 * count / width as f64 - 1.0
}

#[test]
fn a_tilted_slab_shifts_each_colour_by_snells_law() {
    let incidence = 45_f64.to_radians();
    let bent = |ior: f64| (incidence.sin() / ior).asin();
    // The scale of the object doubles it.
    let thickness = 0.5 / bent(1.5).cos();
    for pipeline in ["deferred", "path_trace"] {
        let mut run = radiance_of(pipeline, |options| options.size(WIDTH, WIDTH));
        if pipeline == "path_trace" {
            run.reload(&crate::support::Project::ready(pipeline), |options| {
                options.set("samples", "8")
            });
        }
        for dispersion in [0.0, 10.0] {
            let material =
                format!("roughness: 0, thickness: {thickness}, dispersion: {dispersion}");
            let found = edges(&picture_of(&mut run, &slab(45.0, &material)));
            let iors = 1.5 + DVec3::new(-1.0, 0.0, 1.0) * 0.5 * dispersion / 40.0;
            let shifts = iors.map(|ior| -(incidence - bent(ior)).sin() / bent(ior).cos());
            assert!(
                found.abs_diff_eq(shifts, 0.02),
                "{found} is not {shifts} in {pipeline}"
            );
        }
        let found = edges(&picture_of(
            &mut run,
            &slab(45.0, "roughness: 0, thin_walled: true"),
        ));
        assert!(
            found.abs_diff_eq(DVec3::ZERO, 0.02),
            "{found} in {pipeline}"
        );
    }
}

#[test]
fn glass_absorbs_by_beers_law() {
    let material = "roughness: 0, thickness: 0.5, attenuation_color: (0.9, 0.5, 0.2), attenuation_distance: 0.5";
    let left = DVec3::new(0.9, 0.5, 0.2).powf(2.0);
    // The rasterisers reflect at one face, and rays at both.
    for (pipeline, faces) in [("deferred", 1), ("forward", 1), ("path_trace", 2)] {
        let picture = picture_of(
            &mut radiance_of(pipeline, |options| options.size(16, 16)),
            &slab(0.0, material),
        );
        assert_near(2.0 * mean(&picture), left * 0.96_f64.powi(faces), 0.02);
    }
}

#[test]
fn rough_glass_spreads_an_edge_and_keeps_its_light() {
    for pipeline in ["deferred", "path_trace"] {
        let mut run = radiance_of(pipeline, |options| options.size(WIDTH, WIDTH / 2));
        let mut spread_before = -1.0;
        for roughness in [0.0, 0.35, 0.6] {
            let picture = picture_of(
                &mut run,
                &slab(0.0, &format!("roughness: {roughness}, thickness: 0.5")),
            );
            let mut spread = 0.0;
            for (index, color) in colors(&picture).enumerate() {
                spread += color.x * f64::from(index as u32 % WIDTH >= WIDTH / 2);
            }
            assert!(
                spread > 1.5 * spread_before + 1.0,
                "{spread} at {roughness} in {pipeline}"
            );
            assert_near(2.0 * mean(&picture), DVec3::splat(0.85), 0.15);
            spread_before = spread;
        }
    }
}

#[test]
fn what_blends_behind_glass_shows_through_it_with_msaa_too() {
    let card = "objects: [(shape: Plane(size: 9), translate: (0, 1, 0), material: (color: (0, 1, 0), unlit: true, opacity: 0.5)),";
    let scene = slab(0.0, "roughness: 0, thickness: 0.5").replace("objects: [", card);
    for aa in ["Off", "Msaa"] {
        let picture = picture_of(
            &mut radiance_of("forward", |options| options.set("aa", aa)),
            &scene,
        );
        assert_near(mean(&picture), 0.96 * DVec3::new(0.25, 0.75, 0.25), 0.01);
    }
}

#[test]
fn a_soap_bubble_reflects_the_same_under_rays() {
    let scene = "camera: (eye: (0, 0.3, 1), target: (0, 0, 0), projection: Orthographic(height: 0.1)),
        environment: Hemisphere(above: (1, 1, 1), below: (0, 0, 0)),
        objects: [(shape: Plane(), material: (color: (1, 1, 1), roughness: 0, transmission: 1, thin_walled: true, ior: 1, iridescence: 1))]";
    let [drawn, traced] = ["deferred", "path_trace"].map(|pipeline| {
        mean(&picture_of(
            &mut radiance_of(pipeline, |options| options.size(16, 16)),
            scene,
        ))
    });
    assert!(drawn.max_element() > 0.1, "{drawn}");
    assert_near(traced, drawn, 0.06);
}

#[test]
fn only_dark_glass_casts_a_shadow() {
    for pipeline in ["deferred", "ray_trace"] {
        let mut run = radiance_of(pipeline, |options| {
            options.size(4, 4).set("model", "Lambert")
        });
        for (glass, light) in [
            ("color: (1, 0.2, 0.2)", 1.0),
            ("color: (0.1, 0.1, 0.1)", 0.0),
            ("color: (1, 1, 1), attenuation_color: (0.1, 0.1, 0.1)", 0.0),
        ] {
            let scene = format!(
                "camera: (eye: (0, 1, 0.2), target: (0, 0, 0)), lights: [Sun(direction: (0, -1, 0), intensity: 3.1416)], objects: [
                    (shape: Plane(size: 3), material: (color: (1, 1, 1))),
                    (shape: Plane(size: 9), translate: (0, 2, 0), material: (transmission: 1, {glass})),
                ]"
            );
            assert_near(
                mean(&picture_of(&mut run, &scene)),
                DVec3::splat(light),
                0.01,
            );
        }
    }
}
