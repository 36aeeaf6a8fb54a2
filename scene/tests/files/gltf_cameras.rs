//! The first look at a model: its cameras, its exposure and which way is up.

use std::f64::consts::PI;

use ronder_scene::Lens;
use ronder_scene::spatial::Aabb;

use super::gltf_builder::Gltf;
use super::*;

/// Each camera has a scaled node, at 5 and at 20 along Z.
fn with_cameras() -> Gltf {
    let mut file = Gltf::square();
    file.json["cameras"] = json!([
        {"type": "perspective", "perspective": {"yfov": 0.5, "aspectRatio": 3, "znear": 0.25, "zfar": 64}},
        {"type": "orthographic", "name": "plan", "orthographic": {"xmag": 4, "ymag": 2, "znear": 0, "zfar": 32}},
    ]);
    for (camera, z) in [(0, 5), (1, 20)] {
        file.push(
            "nodes",
            json!({"camera": camera, "translation": [0, 0, z], "scale": [3, 3, 3]}),
        );
    }
    file
}

#[test]
fn a_camera_keeps_its_planes_and_all_of_its_frame() {
    let cameras = with_cameras().load().model_cameras();
    let lens = |index: usize, aspect| Lens::new(&cameras[index].camera, aspect, Aabb::EMPTY);
    let slope = 0.25_f64.tan();
    for (aspect, expected) in [(0.5, [3.0, 6.0]), (3.0, [3.0, 1.0]), (4.0, [4.0, 1.0])] {
        assert!((lens(0, aspect).slope / slope).abs_diff_eq(expected.into(), 1e-9));
    }
    assert_eq!(lens(1, 1.0).half_size.to_array(), [4.0, 4.0]);
    assert_eq!(lens(1, 4.0).half_size.to_array(), [8.0, 2.0]);
    assert_eq!(
        [lens(0, 1.0).near, lens(0, 1.0).far],
        [Some(0.25), Some(64.0)]
    );
    assert_eq!(
        [lens(1, 1.0).near, lens(1, 1.0).far],
        [Some(0.0), Some(32.0)]
    );
}

#[test]
fn a_scene_file_chooses_among_the_cameras_of_its_models() {
    let with = |camera: &str| {
        let objects =
            r#"[(shape: Model("a.gltf")), (shape: Model("a.gltf"), translate: (0, 0, 100))]"#;
        with_cameras().load_in(&format!("camera: {camera}, objects: {objects}"))
    };
    let z = |camera| Some(with(camera).unwrap().model_camera()?.eye.z);
    assert_eq!(
        ["Model(0)", r#"Model("plan")"#, "Model(2)", "Fitted"].map(z),
        [Some(5.0), Some(20.0), Some(105.0), None]
    );
    assert!(
        with("Model(4)")
            .unwrap_err()
            .to_string()
            .contains("it has 4")
    );
    assert!(
        with("Fited")
            .unwrap_err()
            .to_string()
            .contains("did you mean `Fitted`")
    );
}

#[test]
fn a_camera_is_blind_if_the_model_is_behind_it_beside_it_or_too_far() {
    let is_blind = |place: [i32; 3]| {
        let mut file = with_cameras();
        file.json["nodes"][1]["translation"] = json!(place);
        file.load().is_first_camera_blind()
    };
    let places = [[0, 0, -5], [50, 0, 5], [0, 0, 70], [4, 0, 5]];
    assert_eq!(places.map(is_blind), [true, true, true, false]);
}

#[test]
fn the_suggested_exposure_makes_a_white_surface_white() {
    let exposure = |light: Value| {
        let mut file = Gltf::square();
        file.add_light(light, [0.0, 0.0, 100.0]);
        let in_scene_file = file.load_in(r#"objects: [(shape: Model("a.gltf"))]"#);
        assert_eq!(in_scene_file.unwrap().suggested_exposure(1.0), None);
        file.load().suggested_exposure(1.0)
    };
    for (light, irradiance) in [
        (json!({"type": "directional", "intensity": 683}), 683.0),
        (json!({"type": "point", "intensity": 50}), 0.005),
        (
            json!({"type": "spot", "intensity": 16e6, "range": 200}),
            1500.0,
        ),
    ] {
        assert!((exposure(light).unwrap() * irradiance / PI - 1.0).abs() < 1e-3);
    }
    assert_eq!(
        exposure(json!({"type": "directional", "intensity": 2})),
        None
    );
    assert_eq!(
        exposure(json!({"type": "directional", "intensity": 0})),
        None
    );
    assert_eq!(Gltf::square().load().suggested_exposure(1.0), None);
}

#[test]
fn z_up_turns_a_model_before_it_is_scaled() {
    let mut file = Gltf::square();
    file.json["nodes"][0]["translation"] = json!([1, 2, 3]);
    let bare = file.load_with(|options| options.is_z_up = true).unwrap();
    assert_eq!(bare.bounds().center(), DVec3::new(1.0, 3.0, -2.0));
    let placed = file.load_in(r#"objects: [(shape: Model("a.gltf"), up: Z, scale: (1, 10, 1))]"#);
    assert_eq!(
        placed.unwrap().bounds().center(),
        DVec3::new(1.0, 30.0, -2.0)
    );
}
