//! Each kind of anti-aliasing against 64 samples a pixel, and motion vectors against the motion.

use glam::DVec3;
use ronder_graph::headless::Picture;
use ronder_graph::plan::StoreOp;
use ronder_scene::Scene;

use crate::support::stage::{colors, mean, rays};
use crate::support::{Project, Run};

/// With no tone curve, so that the mean of the samples is the truth.
fn smoothed(aa: &str, sampling: &str, filter: &str) -> Project {
    Project::of_nodes(&format!(
        r#""scene": Scene(), "view": Sampling(scene: "scene", aa: {aa}, {sampling}), "lit": Shaded(scene: "view"),
        "out": AntiAlias(color: "lit", scene: "view", depth: "lit.depth", aa: {aa}, {filter})"#
    ))
}

/// Spokes from a third of a pixel to three pixels wide, and two slanted cards.
fn spokes() -> Scene {
    let spoke = |number: i32| {
        let width = 0.007 * f64::from(1 + number % 5 * 2);
        let angle = f64::from(number) * 25.0 + 4.0;
        format!(
            r#"(shape: Box(size: (2.6, {width}, 0.001)), rotate: (0, 0, {angle}), material: "white"),"#
        )
    };
    Project::empty().scene(&format!(
        r#"camera: (eye: (0, 0, 5), target: (0, 0, 0), projection: Orthographic(height: 2)),
        materials: {{"white": (color: (1, 1, 1), unlit: true)}}, objects: [{}
            (shape: Box(size: 0.7), rotate: (0, 0, 8), translate: (-0.5, 0.5, -1), material: (color: (0.1, 0.4, 0.9), unlit: true)),
            (shape: Box(size: 0.7), rotate: (0, 0, -21), translate: (0.5, -0.4, -1), material: (color: (0.9, 0.5, 0.1), unlit: true)),
        ]"#,
        (0..7).map(spoke).collect::<String>()
    ))
}

fn root_mean_square(picture: &Picture, truth: &Picture) -> f64 {
    let squares = colors(picture)
        .zip(colors(truth))
        .map(|(own, true_one)| own.distance_squared(true_one) / 3.0);
    (squares.sum::<f64>() / truth.pixels.len() as f64).sqrt()
}

#[test]
fn each_kind_comes_closer_to_64_samples() {
    let render = |aa, sampling, filter| {
        smoothed(aa, sampling, filter)
            .show(spokes(), |options| options.size(96, 96))
            .converge()
    };
    let truth = render("Ssaa", "scale: 8", "");
    let jagged = root_mean_square(&render("Off", "", ""), &truth);
    println!("Off: {jagged:.4}");
    let filters =
        ["Tent", "Gaussian", "Mitchell", "Lanczos"].map(|filter| format!("filter: {filter}"));
    let kinds = [
        ("Fxaa", "", 0.8),
        ("Smaa", "", 0.8),
        ("Taa", "", 0.5),
        ("Msaa", "", 0.4),
        ("Ssaa", "", 0.5),
    ];
    for (aa, filter, most) in kinds
        .into_iter()
        .chain(filters.iter().map(|filter| ("Ssaa", filter.as_str(), 0.7)))
    {
        let picture = render(aa, "", filter);
        let error = root_mean_square(&picture, &truth);
        println!("{aa} {filter}: {error:.4}");
        assert!(error < most * jagged, "{aa} {filter}: {error} of {jagged}");
        assert!(
            (mean(&picture) / mean(&truth) - 1.0).abs().max_element() < 0.06,
            "{aa} {filter}"
        );
    }
}

#[test]
fn the_compiler_resolves_in_the_pass_that_draws_and_discards_the_samples() {
    let project = Project::of_nodes(
        r#""scene": Scene(), "view": Sampling(scene: "scene", aa: Msaa), "visible": Cull(scene: "view"), "lit": Forward(draws: "visible"),
        "glass": Transparent(draws: "visible", over: "lit", depth: "lit.depth", refraction: false), "out": Tonemap(color: "glass")"#,
    );
    let plan = project.plan(&ronder_graph::Options::new()).report();
    let pass = plan
        .passes
        .iter()
        .find(|pass| {
            pass.attachments
                .iter()
                .any(|attachment| attachment.value.ends_with("resolved"))
        })
        .unwrap();
    let stores: Vec<_> = pass
        .attachments
        .iter()
        .map(|attachment| attachment.store)
        .collect();
    assert_eq!(
        stores,
        [StoreOp::Discard, StoreOp::Discard, StoreOp::Store],
        "{pass:?}"
    );
}

fn moving_card(project: &Project, camera: &str, card: &str) -> Run {
    let project = project.clone().file("noise.png", {
        let texel = |x: u32, y: u32| {
            image::Rgb(
                [0, 1, 2].map(|channel| 255 * ((x * 7 + y * 13 + x * y + channel) % 3 / 2) as u8),
            )
        };
        crate::support::encoded(
            image::RgbImage::from_fn(32, 32, texel),
            image::ImageFormat::Png,
        )
    });
    let scene = project.scene(&format!(
        r#"camera: ({camera}, projection: Orthographic(height: 2)), objects: [
            (shape: Plane(size: 2.5), rotate: (90, 0, 0), material: (color_map: "noise.png", unlit: true)),
            (shape: Box(size: 0.5), translate: {card}, material: (color: (1, 1, 1), unlit: true)),
        ]"#
    ));
    project.show(scene, |options| options)
}

const STILL: &str = "eye: (0, 0, 5), target: (0, 0, 0)";

#[test]
fn motion_is_that_of_the_camera_and_of_each_object() {
    let project = Project::of_nodes(
        r#""scene": Scene(), "lit": Shaded(scene: "scene"), "out": Motion(scene: "scene", depth: "lit.depth")"#,
    );
    let camera = "eye: Keys([(0, (0, 0, 5)), (1, (0, 6, 5))]), target: Keys([(0, (0, 0, 0)), (1, (0, 6, 0))])";
    let mut run = moving_card(
        &project,
        camera,
        "Keys([(0, (-0.2, 0.1, 1)), (1, (11.8, 0.1, 1))])",
    );
    assert!(colors(&run.frame()).all(|motion| motion == DVec3::ZERO));
    let seen_from = ronder_scene::Camera::new(DVec3::Z, DVec3::ZERO)
        .projection(ronder_scene::Projection::Orthographic { height: 2.0 });
    for (ray, motion) in rays(&seen_from, &run.frame()) {
        let is_card = ray.origin.truncate().abs().max_element() < 0.25;
        assert!(
            motion.distance(DVec3::new(if is_card { 0.1 } else { 0.0 }, 0.05, 0.0)) < 1e-3,
            "{motion}"
        );
    }
}

#[test]
fn taa_leaves_no_trail_behind_a_card_that_crosses_a_busy_wall() {
    let card = "Keys([(0, (-1.5, 0, 1)), (0.5, (0.6, 0, 1)), (9, (36.3, 0, 1))])";
    let after = |aa, card| {
        let mut run = moving_card(&smoothed(aa, "", ""), STILL, card);
        for _ in 0..30 {
            run.step();
        }
        run.frame()
    };
    let crossed = after("Taa", card);
    let untouched = after("Taa", "(9, 0, 1)");
    // The card is white, and its back edge is at x = 43.2. A trail would brighten the columns before that.
    for x in 20..42 {
        let column = |picture: &Picture| {
            (25..39)
                .map(|y| picture.pixel(x, y)[..3].iter().sum::<f32>() / 42.0)
                .sum::<f32>()
        };
        assert!(
            column(&crossed) < column(&untouched) + 0.04,
            "{x}: {} {}",
            column(&crossed),
            column(&untouched)
        );
    }
    assert!(crossed.pixel(50, 32)[0] > 0.99);
}

#[test]
fn fxaa_brings_slanted_edges_closer_to_their_true_cover_and_leaves_the_rest() {
    for slope in [0.1f32, -0.3, 5.0] {
        let shader = format!(
            "@fragment fn main(@builtin(position) at: vec4f) -> @location(0) vec4f {{ return vec4f(f32(at.y - 32.2 > {slope:?} * (at.x - 32.1))); }}"
        );
        let project = Project::of_nodes(
            r#""edge": Fullscreen(shader: "edge.wgsl"), "out": Fxaa(color: "edge")"#,
        )
        .file("edge.wgsl", shader);
        let mut run = project.run_with(|options| options.size(64, 64).want("color").want("edge"));
        let smooth = run.frame();
        let jagged = run.read("edge");
        let mut errors = [0.0, 0.0];
        for (x, y) in (8..56u8).flat_map(|x| (8..56u8).map(move |y| (x, y))) {
            let above = |dx: f32, dy: f32| {
                (f32::from(y) + dy - 32.2 - slope * (f32::from(x) + dx - 32.1)) / slope.hypot(1.0)
            };
            let cover = (0..=255u8)
                .filter(|sample| {
                    above(
                        (f32::from(sample % 16) + 0.5) / 16.0,
                        (f32::from(sample / 16) + 0.5) / 16.0,
                    ) > 0.0
                })
                .count() as f32
                / 256.0;
            let values = [&smooth, &jagged].map(|picture| picture.pixel(x.into(), y.into())[0]);
            errors = [0, 1].map(|index| errors[index] + (values[index] - cover).powi(2));
            assert!(above(0.5, 0.5).abs() < 2.0 || values[0] == values[1]);
        }
        assert!(
            errors[0] < 0.25 * errors[1],
            "{errors:?} at a slope of {slope}"
        );
    }
}
