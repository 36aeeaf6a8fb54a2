//! The effects that are made of the public parts, each against an independent answer.

use std::f64::consts::PI;

use glam::{DVec2, DVec3, Vec3};
use ronder_graph::Options;
use ronder_graph::headless::Picture;

use super::{picture, project};
use crate::support::stage::{assert_near, colors, differing, mean_error, rays};
use crate::support::{MAIN, Project, encoded};

fn lit_then(effect: &str) -> Project {
    let nodes = format!(
        r#""visible": Cull(scene: "scene"), "shadows": ShadowMap(scene: "scene"), "gbuffer": GBuffer(draws: "visible"),
        "lit": Lighting(gbuffer: "gbuffer", shadows: "shadows"), "out": {effect}"#
    );
    project(&nodes, "")
}

fn plain() -> Project {
    lit_then(r#"Resample(color: "lit")"#)
}

#[test]
fn each_is_one_line_to_add_to_deferred() {
    let seen = r#"depth: "gbuffer.depth", scene: "view""#;
    let lines = [
        (
            r#"over: "lit""#,
            r#"ScreenSpaceReflections(color: "lit", gbuffer: "gbuffer")"#.into(),
        ),
        (
            r#"color: "glass""#,
            r#"VolumetricFog(color: "glass", depth: "gbuffer.depth", shadows: "shadows")"#.into(),
        ),
        (
            r#"gbuffer: "gbuffer""#,
            r#"Decal(gbuffer: "gbuffer")"#.into(),
        ),
        (
            r#"color: "unlit""#,
            format!(r#"Outline(color: "unlit", {seen})"#),
        ),
        (
            r#"color: "glass""#,
            format!(r#"MotionBlur(color: "glass", {seen})"#),
        ),
        (
            r#"over: "lit""#,
            r#"SubsurfaceScattering(color: "lit", gbuffer: "gbuffer", scene: "view", shadows: "shadows")"#.into(),
        ),
    ];
    let deferred = Project::deferred();
    let text = deferred.compiler.files().read_text(MAIN.as_ref()).unwrap();
    for (wire, line) in lines {
        let (field, _) = wire.split_once(':').unwrap();
        let rewired = text.text().replace(wire, &format!(r#"{field}: "added""#));
        let added = rewired.replace("nodes: {", &format!(r#"nodes: {{ "added": {line},"#));
        for aa in ["Fxaa", "Taa", "Ssaa"] {
            let project = deferred.clone().file("main.ron", &added);
            let plan = project.plan(&Options::new().set("aa", aa));
            assert_eq!(plan.warnings().iter().count(), 0);
            assert!(
                plan.report()
                    .passes
                    .iter()
                    .any(|pass| pass.name.starts_with("added"))
            );
        }
    }
}

#[test]
fn screen_space_reflections_show_what_the_ray_tracer_does() {
    for projection in ["Perspective(fov_y: 40)", "Orthographic(height: 5)"] {
        let body = format!(
            "camera: (eye: (0, 2, 7), target: (0, 0, 0), projection: {projection}), ambient: (0.1, 0.1, 0.1), objects: [
            (shape: Plane(size: 30), material: (color: (0.9, 0.7, 0.5), metallic: 1, roughness: 0)),
            (shape: Box(), translate: (-1, 0.5, 0), rotate: (0, 30, 0), material: (color: (1, 0, 0), unlit: true)),
            (shape: Cylinder(radius: 0.4, height: 1.5), translate: (1, 0.75, -1), material: (color: (0, 1, 0.5), unlit: true))]"
        );
        let truth = picture(
            &lit_then(r#"RayTrace(scene: "scene", gbuffer: "gbuffer")"#),
            &body,
        );
        let reflected = lit_then(r#"ScreenSpaceReflections(color: "lit", gbuffer: "gbuffer")"#);
        let error = mean_error(&picture(&reflected, &body), &truth);
        let without = mean_error(&picture(&plain(), &body), &truth);
        assert!(
            error < 0.04 && error < without / 5.0,
            "{projection}: {error} of {without}"
        );
    }
}

#[test]
fn a_sharp_reflection_takes_no_colour_from_an_object_that_only_hides_what_it_shows() {
    let body = "camera: (eye: (0, 2, 7), target: (0, 0.5, 0)), objects: [
        (shape: Plane(size: 30), material: (color: (1, 1, 1), metallic: 1, roughness: 0)),
        (shape: Box(size: (9, 5, 0.1)), translate: (0, 2.5, -1), material: (color: (0, 1, 0), unlit: true)),
        (shape: Sphere(radius: 0.5), translate: (0, 1.5, 1), material: (color: (1, 0, 0), unlit: true))]";
    let reflected = lit_then(r#"ScreenSpaceReflections(color: "lit", gbuffer: "gbuffer")"#);
    let found = picture(&reflected, body);
    assert!(colors(&found).all(|color| color.x.min(color.y) < 0.01));
    assert!(differing(&found, &picture(&plain(), body), 0.5) > 1000);
}

#[test]
fn volumetric_fog_keeps_the_beam_of_a_near_lamp_in_a_wide_scene() {
    let body = "camera: (eye: (0, 2, 9), target: (0, 2, 0)), objects: [(shape: Plane(size: 400))],
        lights: [Spot(position: (0, 6.5, 0), direction: (0, -1, 0), intensity: 300)]";
    let fogged = |steps: u32| {
        let fog = format!(
            r#"VolumetricFog(color: "lit", depth: "gbuffer.depth", shadows: "shadows", distance: 15, steps: {steps})"#
        );
        let mut above_the_horizon = picture(&lit_then(&fog), body);
        above_the_horizon.pixels[46 * 96..].fill([0.0; 4]);
        above_the_horizon
    };
    let error = mean_error(&fogged(32), &fogged(512));
    assert!(error < 0.01, "{error}");
}

#[test]
fn volumetric_fog_is_the_integral_of_single_scattering_with_a_shaft() {
    // The sun shines straight down, through a gap in the roof from z = −1 to 1.
    let body = "camera: (eye: (0, 1, 5), target: (0, 1, 0), projection: Perspective(fov_y: 16)), lights: [Sun(direction: (0, -1, 0), intensity: 20)],
        materials: {\"dark\": (color: (0.1, 0.1, 0.1), unlit: true)}, objects: [
        (shape: Plane(size: (12, 5)), translate: (0, 3, 3.5), material: \"dark\"), (shape: Plane(size: (12, 5)), translate: (0, 3, -3.5), material: \"dark\"),
        (shape: Plane(size: (12, 8)), rotate: (90, 0, 0), translate: (0, -1, -5), material: \"dark\")]";
    let project = lit_then(
        r#"VolumetricFog(color: "lit", depth: "gbuffer.depth", shadows: "shadows", distance: 8, falloff: 0.4, albedo: (1, 0.5, 0), anisotropy: 0.4)"#,
    );
    let camera = project.scene(body).camera.unwrap();
    let fogged = picture(&project, body);
    for (ray, color) in rays(&camera, &fogged).step_by(7) {
        let step = -10.0 / ray.direction.z / 2000.0;
        let phase = (1.0 - 0.16) / (4.0 * PI * (1.16 - 0.8 * ray.direction.y).powf(1.5));
        let mut passed = 1.0;
        let mut scattered = 0.0;
        for index in 0..2000 {
            let point = ray.at((f64::from(index) + 0.5) * step);
            let share = (-0.4 * point.y).exp() * step / 8.0;
            if point.z.abs() < 1.0 {
                scattered += passed * share * phase * 20.0;
            }
            passed *= (-share).exp();
        }
        assert_near(
            color,
            DVec3::new(1.0, 0.5, 0.0) * scattered + 0.1 * passed,
            0.03,
        );
    }
}

#[test]
fn a_decal_paints_what_faces_it_inside_its_box() {
    // Its top left is red, its top right green, and its bottom clear.
    let stamp = image::RgbaImage::from_fn(64, 64, |x, y| match (x < 32, y < 32) {
        (true, true) => image::Rgba([255, 0, 0, 255]),
        (false, true) => image::Rgba([0, 255, 0, 255]),
        _ => image::Rgba([0, 0, 0, 0]),
    });
    let nodes = r#""visible": Cull(scene: "scene"), "gbuffer": GBuffer(draws: "visible"), "out": Lighting(gbuffer: "painted", model: Lambert),
        "painted": Decal(gbuffer: "gbuffer", image: "stamp.png", center: (0.5, 0, 0), size: (2, 3, 1), angle: 90)"#;
    let project = project(nodes, "").file("stamp.png", encoded(stamp, image::ImageFormat::Png));
    let body = "camera: (eye: (0, 5, 2), target: (0, 0, 0)), ambient: (1, 1, 1), objects: [(shape: Plane(size: 20), material: (color: (0, 0, 1))),
        (shape: Plane(size: 0.4), translate: (1, 1, 0.6), material: (color: (1, 1, 1)))]";
    let camera = project.scene(body).camera.unwrap();
    let mut painted = 0;
    for (ray, color) in rays(&camera, &picture(&project, body)) {
        let above = ray.at((1.0 - ray.origin.y) / ray.direction.y) - DVec3::new(1.0, 1.0, 0.6);
        // A quarter turn clockwise puts the picture's top towards +X.
        let DVec3 { x, z, .. } = ray.on_floor();
        let edges = [x - 0.5, x - 2.0, z + 1.0, z, z - 1.0];
        if edges.iter().any(|edge| edge.abs() < 0.08)
            || (above.abs().max_element() - 0.2).abs() < 0.01
        {
            continue;
        }
        let expected = match ((0.5..2.0).contains(&x) && z.abs() < 1.0, z < 0.0) {
            _ if above.abs().max_element() < 0.2 => DVec3::ONE,
            (false, _) => DVec3::Z,
            (true, true) => DVec3::X,
            (true, false) => DVec3::Y,
        };
        painted += usize::from(expected.z == 0.0);
        assert!(color.abs_diff_eq(expected, 0.01), "{x} {z}: {color}");
    }
    assert!(painted > 500);
}

#[test]
fn an_outline_covers_the_pixels_within_its_width_of_a_tagged_object() {
    let objects = |wall| {
        format!(
            r#"camera: (eye: (0, 0, 6), target: (0, 0, 0)), objects: [(shape: Box(), translate: (1.5, 1.5, 0), material: (color: (0, 0, 0))),
            (shape: Torus(radius: 1), rotate: (60, 0, 20), material: (color: (0, 1, 0), unlit: true), tags: ["hero"]), {wall}]"#
        )
    };
    let body = objects("(shape: Box(), translate: (-1, 0, 2), material: (color: (0, 0, 0)))");
    for (shows_hidden, shape) in [(false, &body), (true, &objects(""))] {
        let shape = picture(&plain(), shape);
        let at = |index: usize| DVec2::new((index % 96) as f64, (index / 96) as f64);
        let inside = Vec::from_iter(
            (0..96 * 96)
                .filter(|&index| shape.pixels[index][1] > 0.5)
                .map(at),
        );
        let outline = format!(
            r#"Outline(color: "lit", depth: "gbuffer.depth", scene: "scene", only: "hero", tint: (1, 0, 0), width: 4.5, shows_hidden: {shows_hidden})"#
        );
        for (index, color) in colors(&picture(&lit_then(&outline), &body)).enumerate() {
            let nearest = inside
                .iter()
                .map(|pixel| pixel.distance(at(index)))
                .fold(f64::MAX, f64::min);
            let expected = if nearest == 0.0 {
                0.0
            } else {
                (5.5 - nearest).clamp(0.0, 1.0)
            };
            assert!(
                (color.x - expected).abs() < 0.005,
                "{index}: {color} at {nearest}"
            );
        }
    }
}

/// Without the columns into which something outside the picture is smeared.
fn middle(mut picture: Picture) -> Picture {
    for row in picture.pixels.chunks_mut(96) {
        row[..12].fill([0.0; 4]);
        row[84..].fill([0.0; 4]);
    }
    picture
}

#[test]
fn motion_blur_is_the_mean_of_many_sub_frames() {
    let moving_box = "camera: (eye: (0, 0, 6), target: (0, 0, 0)), objects: [(shape: Plane(size: 20), rotate: (90, 0, 0), translate: (0, 0, -2), material: (color: (0, 0.2, 0.6), unlit: true)),
        (shape: Box(), translate: Keys([(0, (-1, -0.4, 0)), (1, (59, 23.6, 0))]), material: (color: (1, 0.5, 0), unlit: true))]";
    let moving_camera = "camera: (eye: Keys([(0, (-0.8, 3, 5)), (1, (47.2, 3, 5))]), target: Keys([(0, (-0.8, 0, 0)), (1, (47.2, 0, 0))])),
        objects: [(shape: Plane(size: 30), material: (color_map: \"ronder:/pipelines/scenes/compass.png\", tiles: (6, 6), unlit: true))]";
    for body in [moving_box, moving_camera] {
        let at = |run: &mut crate::support::Run, frames: f64| {
            run.renderer.set_time(frames / 60.0);
            run.frame()
        };
        let mut run = plain().show(plain().scene(body), |options| options.size(96, 96));
        let sharp = at(&mut run, 1.0);
        let mut truth: Picture = sharp.clone();
        truth.pixels.fill([0.0; 4]);
        for index in 0..48 {
            let frame = at(&mut run, 0.6 + 0.8 * (f64::from(index) + 0.5) / 48.0);
            for (sum, pixel) in truth.pixels.iter_mut().zip(frame.pixels) {
                *sum = std::array::from_fn(|channel| sum[channel] + pixel[channel] / 48.0);
            }
        }
        let blurred = lit_then(
            r#"MotionBlur(color: "lit", depth: "gbuffer.depth", scene: "scene", shutter: 0.8)"#,
        );
        run.reload(&blurred, |options| options);
        at(&mut run, 0.0);
        let error = mean_error(&middle(at(&mut run, 1.0)), &middle(truth.clone()));
        let without = mean_error(&middle(sharp), &middle(truth));
        assert!(error < without / 4.0, "{error} of {without}: {body}");
    }
}

#[test]
fn subsurface_scattering_spreads_a_shadows_edge_by_burleys_profile() {
    // The roof is above the camera, and shades all with x below 0. Only the far half of the floor is tagged.
    let body = r#"camera: (eye: (0, 2, 0), target: (0, 0, 0), projection: Orthographic(height: 2)), lights: [Sun(direction: (0, -1, 0), intensity: 3.14159)],
        materials: {"matt": (color: (0.8, 0.8, 0.8), ior: 1, roughness: 1)}, objects: [(shape: Plane(size: (2, 4)), translate: (-1, 3, 0)),
        (shape: Plane(size: (4, 2)), translate: (0, 0, -0.2), material: "matt", tags: ["skin"]), (shape: Plane(size: (4, 1)), translate: (0, 0, 1.3), material: "matt")]"#;
    let distances = [0.07, 0.04, 0.02];
    let effect = r#"SubsurfaceScattering(color: "lit", gbuffer: "gbuffer", scene: "scene", shadows: "shadows", distance: (0.07, 0.04, 0.02))"#;
    let scattered = picture(&lit_then(effect), body);
    for column in 0..96 {
        let x = (f64::from(column) - 47.5) / 48.0;
        let expected = distances.map(|d: f64| {
            // Each ring of the profile has a share of its length in the light.
            let mut lit = 0.0;
            for step in 0..4000 {
                let radius = (f64::from(step) + 0.5) * d / 100.0;
                let share = ((-radius / d).exp() + (-radius / (3.0 * d)).exp()) / 400.0;
                lit += share * (-x / radius).clamp(-1.0, 1.0).acos() / PI;
            }
            0.8 * lit
        });
        let rows = (32..48).map(|row| Vec3::from_slice(&scattered.pixel(column, row)).as_dvec3());
        let found = rows.sum::<DVec3>() / 16.0;
        assert!(
            found.abs_diff_eq(expected.into(), 0.025),
            "{x}: {found} {expected:?}"
        );
    }
    assert_eq!(
        scattered.pixels[92 * 96..],
        picture(&plain(), body).pixels[92 * 96..]
    );
}

#[test]
fn subsurface_scattering_after_a_decal_is_that_of_a_surface_of_the_decals_colour() {
    let body = |color: &str| {
        format!(
            r#"camera: (eye: (0, 2, 0), target: (0, 0, 0), projection: Orthographic(height: 2)), lights: [Sun(direction: (0, -1, 0), intensity: 3)],
            objects: [(shape: Plane(size: (2, 4)), translate: (-1, 3, 0)), (shape: Plane(size: 4), material: (color: {color}, roughness: 1), tags: ["skin"])]"#
        )
    };
    let white = encoded(
        image::RgbaImage::from_pixel(1, 1, image::Rgba([255; 4])),
        image::ImageFormat::Png,
    );
    let painted = |opacity: f32| {
        let nodes = format!(
            r#""visible": Cull(scene: "scene"), "shadows": ShadowMap(scene: "scene"), "gbuffer": GBuffer(draws: "visible"),
            "painted": Decal(gbuffer: "gbuffer", image: "white.png", size: (9, 9, 1), tint: (0.1, 0.1, 0.2), roughness: 1, opacity: {opacity}),
            "lit": Lighting(gbuffer: "painted", shadows: "shadows"),
            "out": SubsurfaceScattering(color: "lit", gbuffer: "painted", scene: "scene", shadows: "shadows", distance: (0.2, 0.1, 0.05))"#
        );
        project(&nodes, "").file("white.png", white.clone())
    };
    let found = picture(&painted(1.0), &body("(0.9, 0.6, 0.5)"));
    let expected = picture(&painted(0.0), &body("(0.1, 0.1, 0.2)"));
    assert_eq!(differing(&found, &expected, 0.003), 0);
}

#[test]
fn an_outline_is_in_the_same_place_over_a_picture_of_half_the_size() {
    let body = r#"camera: (eye: (0, 0, 6), target: (0, 0, 0)), objects: [(shape: Box(), translate: (1, 1, 0), tags: ["selected"])]"#;
    let outlined = |scale: u32| {
        let nodes = format!(
            r#""view": View(scene: "scene", size: Scale({scale})), "lit": Shaded(scene: "view"), "small": Resample(color: "lit"),
            "out": Outline(color: "small", depth: "lit.depth", scene: "view", tint: (1, 0, 0), width: 8)"#
        );
        picture(&project(&nodes, ""), body)
    };
    let bare = picture(&plain(), body);
    let line = differing(&outlined(1), &bare, 0.5);
    assert!(differing(&outlined(2), &outlined(1), 0.5) < line / 5);
}
