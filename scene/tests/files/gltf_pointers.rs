//! KHR_animation_pointer and KHR_node_visibility, against closed forms.

use ronder_scene::Selector;

use super::gltf_builder::{Gltf, material, messages};
use super::*;

const VISIBLE: &str = "/nodes/0/extensions/KHR_node_visibility/visible";

/// Adds a clip of two seconds that takes what a pointer names from one value to another.
fn animate<const N: usize>(file: &mut Gltf, pointer: &str, keys: [[f32; N]; 2]) {
    let times = file.floats("SCALAR", &[[0.0], [2.0]]);
    let values = file.floats(["SCALAR", "VEC2", "VEC3", "VEC4"][N - 1], &keys);
    let target =
        json!({"path": "pointer", "extensions": {"KHR_animation_pointer": {"pointer": pointer}}});
    let channels = json!([{"sampler": 0, "target": target}]);
    let samplers = json!([{"input": times, "output": values}]);
    file.push(
        "animations",
        json!({"channels": channels, "samplers": samplers}),
    );
    file.json["extensionsRequired"] = json!(["KHR_animation_pointer"]);
}

#[test]
fn pointers_move_nodes_and_single_weights() {
    let mut file = Gltf::square();
    let far = file.floats("VEC3", &[[0.0, 0.0, 100.0]; 4]);
    let near = file.floats("VEC3", &[[0.0, 0.0, 8.0]; 4]);
    file.primitive()["targets"] = json!([{"POSITION": far}, {"POSITION": near}]);
    animate(
        &mut file,
        "/nodes/0/translation",
        [[0.0; 3], [4.0, 0.0, 0.0]],
    );
    animate(&mut file, "/nodes/0/weights/1", [[0.0], [1.0]]);
    // A quarter of half a turn about Z.
    animate(
        &mut file,
        "/nodes/0/rotation",
        [[0.0, 0.0, 0.0, 1.0], [0.0, 0.0, 1.0, 0.0]],
    );
    let corner = triangles(&file.load().at(0.5))[0][0];
    assert!(
        corner.distance(DVec3::new(1.0, -2.0_f64.sqrt(), 2.0)) < 1e-6,
        "{corner}"
    );
}

#[test]
fn pointers_change_a_material_and_the_transform_of_its_texture() {
    let mut file = Gltf::square();
    let mut png = std::io::Cursor::new(Vec::new());
    image::RgbImage::new(1, 1)
        .write_to(&mut png, image::ImageFormat::Png)
        .unwrap();
    let escaped: String = png
        .get_ref()
        .iter()
        .map(|byte| format!("%{byte:02x}"))
        .collect();
    file.push(
        "images",
        json!({"uri": format!("data:image/png,{escaped}")}),
    );
    file.push("textures", json!({"source": 0}));
    file.json["materials"][0] = json!({
        "emissiveTexture": {"index": 0, "extensions": {"KHR_texture_transform": {}}},
        "extensions": {"KHR_materials_emissive_strength": {}},
    });
    let own = |path: &str| format!("/materials/0/{path}");
    animate(
        &mut file,
        &own("pbrMetallicRoughness/baseColorFactor"),
        [[0.0; 4], [1.0; 4]],
    );
    animate(
        &mut file,
        &own("extensions/KHR_materials_emissive_strength/emissiveStrength"),
        [[0.0], [8.0]],
    );
    animate(&mut file, &own("emissiveFactor"), [[1.0, 0.0, 0.0]; 2]);
    animate(
        &mut file,
        &own("emissiveTexture/extensions/KHR_texture_transform/offset"),
        [[0.0; 2], [2.0, 4.0]],
    );
    let scene = file.load();
    assert!(scene.warnings().is_empty(), "{}", scene.warnings());
    let found = material(&scene.at(0.5));
    assert_eq!(found.color.to_array(), [0.25; 4]);
    assert_eq!(found.emission, Vec3::X * 2.0);
    assert_eq!(
        found.emission_map.unwrap().transform.translation,
        Vec2::new(0.5, 1.0)
    );
}

#[test]
fn pointers_change_lights_and_cameras() {
    let mut file = Gltf::square();
    file.add_light(json!({"type": "spot", "spot": {}}), [0.0; 3]);
    file.push(
        "cameras",
        json!({"type": "perspective", "perspective": {"yfov": 1, "znear": 2, "zfar": 9}}),
    );
    file.push("nodes", json!({"camera": 0}));
    let light = "/extensions/KHR_lights_punctual/lights/0";
    animate(&mut file, &format!("{light}/intensity"), [[0.0], [40.0]]);
    animate(
        &mut file,
        &format!("{light}/spot/outerConeAngle"),
        [[0.0], [1.0]],
    );
    animate(&mut file, "/cameras/0/perspective/yfov", [[0.25], [1.25]]);
    animate(&mut file, "/cameras/0/perspective/zfar", [[10.0], [50.0]]);
    let scene = file.load().at(0.5);
    let light = scene.model_lights()[0];
    let outer = 0.25_f32.to_degrees();
    assert_eq!(
        (light.intensity, light.kind),
        (10.0, LightKind::Spot { inner: 0.0, outer })
    );
    let camera = scene.model_camera().unwrap();
    let fov_y = 0.5_f64.to_degrees();
    assert_eq!(
        (camera.projection, camera.far),
        (Projection::Perspective { fov_y }, Some(20.0))
    );
}

#[test]
fn of_two_clips_for_one_value_the_first_plays_and_their_poses_blend() {
    let mut file = Gltf::square();
    let pointer = "/materials/0/pbrMetallicRoughness/roughnessFactor";
    animate(&mut file, pointer, [[0.0]; 2]);
    animate(&mut file, pointer, [[1.0]; 2]);
    let scene = file.load();
    assert_eq!(material(&scene.at(1.0)).roughness, 0.0);
    let model = &scene.objects().next().unwrap().1.model;
    let [first, second] = [0, 1].map(|clip| model.pose(Selector::Number(clip), 0.0).unwrap());
    let mut blended = Scene::new();
    blended.add(ronder_scene::Object::new(
        first.blend(&second, 0.25).unwrap().model(),
    ));
    assert_eq!(material(&blended).roughness, 0.25);
}

#[test]
fn pointers_that_cannot_be_followed_share_one_warning() {
    let lost = [
        "/materials/0/emissiveFactor",
        "/materials/0/normalTexture/scale",
        "/materials/0/sparkle",
        "/materials/7/alphaCutoff",
        "/nodes/7/weights",
        "nonsense",
    ];
    let mut file = Gltf::square();
    for pointer in lost {
        animate(&mut file, pointer, [[0.0], [1.0]]);
    }
    let scene = file.load();
    assert!(
        matches!(messages(&scene)[..], [one] if one.ends_with(&lost.join(", "))),
        "{}",
        scene.warnings()
    );
    assert_eq!(material(&scene.at(1.0)), material(&Gltf::square().load()));
}

#[test]
fn keyframes_of_the_wrong_type_for_a_node_get_a_warning() {
    let mut file = Gltf::square();
    animate(&mut file, "/nodes/0/scale", [[0.0], [1.0]]);
    assert!(messages(&file.load())[0].contains("of the wrong type"));
}

#[test]
fn a_hidden_node_hides_the_meshes_and_lights_below_it_until_a_clip_shows_it() {
    let mut file = Gltf::square();
    let hidden = json!({"KHR_node_visibility": {"visible": false}});
    file.json["nodes"] = json!([{"children": [1, 2], "extensions": hidden}, {"mesh": 0}]);
    file.add_light(json!({"type": "point", "intensity": 5}), [0.0; 3]);
    file.push("nodes", json!({"mesh": 0}));
    let seen = |scene: &Scene| {
        let lights = scene.model_lights();
        (
            triangles(scene).len(),
            lights.iter().map(|light| light.intensity).sum::<f32>(),
        )
    };
    assert_eq!(seen(&file.load()), (2, 0.0));

    animate(&mut file, VISIBLE, [[0.0], [1.0]]);
    let times = file.floats("SCALAR", &[[0.0], [1.0], [2.0]]);
    let values = file.floats("SCALAR", &[[0.0], [1.0], [1.0]]);
    file.json["animations"][0]["samplers"][0] =
        json!({"input": times, "output": values, "interpolation": "STEP"});
    let scene = file.load();
    assert_eq!(
        [0.5, 1.5].map(|time| seen(&scene.at(time))),
        [(2, 0.0), (4, 5.0)]
    );
}
