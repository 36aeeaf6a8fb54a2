//! A `View` with a camera of its own, and a camera's `near` and `far`.

use glam::DVec3;
use ronder_graph::Code;
use ronder_scene::{Camera, Scene};

use super::{picture, project};
use crate::support::Project;
use crate::support::stage::{differing, mean_error, rays};

const YARD: &str =
    "lights: [Sun(direction: (1, -2, -0.7), intensity: 3)], ambient: (0.1, 0.1, 0.1),
    objects: [(shape: Plane(size: 40)), (shape: Box(), translate: (0, 1, 0))]";

#[test]
fn a_view_shows_what_the_scene_would_with_its_camera_whatever_the_host_sets() {
    let camera = "(eye: Keys([(0, (0, 4, 5)), (1, (9, 4, 5))]), target: (0, 0, 0), projection: Perspective(fov_y: 30), far: 9)";
    let drawn = |fields: &str| {
        project(
            &format!(
                r#""view": View(scene: "scene", {fields}), "shadows": ShadowMap(scene: "view"), "out": Shaded(scene: "view", shadows: "shadows")"#
            ),
            "",
        )
    };
    let plain = drawn("");
    let mut run = plain.show(
        plain.scene(&format!("camera: {camera}, {YARD}")),
        |options| options,
    );
    run.renderer.set_time(0.5);
    let expected = run.frame();
    drop(run);

    let own = drawn(&format!("camera: {camera}"));
    let mut run = own.show(own.scene(YARD), |options| options);
    run.renderer.set_data(Camera::new(DVec3::X, DVec3::ZERO));
    run.step();
    run.renderer.set_time(0.5);
    assert_eq!(run.frame(), expected);
    drawn("camera: (eye: (0, 0, 1), traget: (0, 0, 0))").assert_error(Code::UnknownField, "traget");
}

#[test]
fn a_parameter_moves_a_views_camera_with_no_new_plan() {
    let project = Project::new(
        r#"params: {"eye": Vec3(default: (0, 4, 5))}, outputs: {"color": "out"},
        nodes: {"scene": Scene(), "view": View(scene: "scene", camera: (eye: "$eye", target: (0, 0, 0))), "out": Shaded(scene: "view")}"#,
    );
    let expected = project
        .show(project.scene(YARD), |options| options.set("eye", "5, 2, 1"))
        .frame();
    let mut run = project.show(project.scene(YARD), |options| options);
    assert_ne!(run.frame(), expected);
    run.renderer.set_param("eye", "5, 2, 1").unwrap();
    assert_eq!(run.frame(), expected);
}

#[test]
fn only_what_lies_between_near_and_far_is_drawn_traced_and_picked() {
    for projection in ["Perspective(fov_y: 40)", "Orthographic(height: 4)"] {
        for out in [
            r#"Shaded(scene: "scene")"#,
            r#"RayTrace(scene: "scene", samples: 1)"#,
        ] {
            let project = project(&format!(r#""out": {out}"#), "");
            let body = format!(
                "camera: (eye: (0, 3, 4), target: (0, 0, 0), projection: {projection}, near: 4, far: 6),
                objects: [(shape: Plane(size: 40), material: (color: (1, 1, 1), unlit: true))]"
            );
            let scene = project.scene(&body);
            let camera = scene.camera.unwrap();
            let seen = picture(&project, &body);
            for (index, (ray, color)) in rays(&camera, &seen).enumerate() {
                let ahead = (ray.on_floor() - camera.eye).dot(-camera.eye / 5.0);
                if (ahead - 4.0).abs().min((ahead - 6.0).abs()) < 0.1 {
                    continue;
                }
                let is_between = (4.0..6.0).contains(&ahead);
                assert_eq!(color.x > 0.5, is_between, "{projection} {out} {ahead}");
                let uv = [index % 96, index / 96].map(|pixel| (pixel as f64 + 0.5) / 96.0);
                assert_eq!(scene.pick(&camera, 1.0, uv.into()).is_some(), is_between);
            }
        }
    }
}

#[test]
fn a_far_plane_behind_the_scene_changes_no_shadow() {
    let small = YARD.replace("size: 40", "size: 6");
    for shadows in [
        r#"ShadowVolume(scene: "scene", depth: "depth", method: DepthFail)"#,
        r#"ShadowMap(scene: "scene")"#,
    ] {
        let nodes = format!(
            r#""visible": Cull(scene: "scene"), "depth": DepthPrepass(draws: "visible"), "shadows": {shadows},
            "out": Forward(draws: "visible", depth: "depth", shadows: "shadows")"#
        );
        let with = |range| {
            picture(
                &project(&nodes, ""),
                &format!("camera: (eye: (0, 4, 5), target: (0, 0, 0), {range}), {small}"),
            )
        };
        let ended = with("near: 1, far: 10");
        assert!(mean_error(&ended, &with("")) < 0.005, "{shadows}");
        assert!(differing(&ended, &with(""), 0.2) < 8, "{shadows}");
    }
}

#[test]
fn planes_that_leave_nothing_to_see_are_refused() {
    let project = project(r#""out": Shaded(scene: "scene")"#, "");
    for range in ["near: 0", "near: 3, far: 2", "far: -1"] {
        let text = format!(
            "Scene(version: 1, camera: (eye: (0, 0, 1), target: (0, 0, 0), {range}), objects: [])"
        );
        let project = project.clone().file("bad.ron", text);
        let errors = Scene::load(project.compiler.files(), "ronder:/test/bad.ron").unwrap_err();
        assert!(errors.to_string().contains("`near` and `far`"));
    }
    let mut run = project.show(project.scene(YARD), |options| options);
    run.renderer
        .set_data(Camera::new(DVec3::X, DVec3::ZERO).range(2.0, 1.0));
    assert!(run.gpu.run_frame(&mut run.renderer).is_err());
}

#[test]
fn a_camera_of_its_own_does_not_shake_with_the_jitter_of_the_view_before() {
    let nodes = r#""shaken": View(scene: "scene", jitter: true),
        "view": View(scene: "shaken", camera: (eye: (1, 4, 5), target: (0, 0, 0))), "out": Shaded(scene: "view")"#;
    let project = project(nodes, "");
    let mut run = project.show(project.scene(YARD), |options| options);
    assert_eq!(run.frame(), run.frame());
}
