//! What the glTF specification allows loads, and what is passed over is told.

use base64::Engine;

use super::gltf_builder::{Gltf, material, messages};
use super::*;

fn change_each(value: &mut Value, change: &impl Fn(&mut Value)) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| change_each(item, change)),
        Value::Object(fields) => fields
            .values_mut()
            .for_each(|field| change_each(field, change)),
        _ => {}
    }
    change(value);
}

#[test]
fn extras_may_be_of_any_type_and_anywhere() {
    let expected = triangles(&Gltf::square().load());
    for extras in [
        json!("a \" }"),
        json!(-1.5),
        json!([[], {"extras": 1}]),
        json!(true),
        json!(null),
    ] {
        let mut file = Gltf::square();
        file.json["nodes"][0]["name"] = "extras".into();
        change_each(&mut file.json, &|value| {
            if value.is_object() && value.get("POSITION").is_none() {
                value["extras"] = extras.clone();
            }
        });
        let scene = file.load_text(&format!("{:#}", file.json)).unwrap();
        assert_eq!(triangles(&scene), expected);
        assert!(scene.warnings().is_empty());
    }
}

#[test]
fn whole_numbers_may_have_a_point_or_an_exponent_and_the_last_of_two_keys_wins() {
    let mut file = Gltf::square();
    file.add_light(json!({"type": "point", "intensity": 7}), [0.0, 0.0, 2.5]);
    let expected = triangles(&file.load());
    change_each(&mut file.json, &|value| {
        if let Some(number) = value.as_f64() {
            *value = number.into();
        }
    });
    let text = file.json.to_string();
    assert!(text.contains(r#""mesh":0.0"#) && text.contains(r#""light":0.0"#));
    for text in [
        text.clone(),
        text.replace("5126.0", "5.126E+3").replace("48.0", "480e-1"),
        text.replace(r#""mesh":"#, r#""mesh":9,"mesh":"#),
    ] {
        let scene = file.load_text(&text).unwrap();
        assert_eq!(triangles(&scene), expected);
        assert_eq!(scene.model_lights()[0].position.z, 2.5);
    }
}

#[test]
fn a_mistake_keeps_its_line_after_extras_of_several_lines() {
    let text = "{\"asset\": {\"version\": \"2.0\", \"extras\": [\n1,\n2]},\n\"scene\": 0.5}";
    let error = Gltf::square().load_text(text).unwrap_err().to_string();
    assert!(error.contains("0.5") && error.contains("line 4"), "{error}");
}

#[test]
fn a_scene_may_have_no_nodes_and_a_channel_no_node() {
    let mut file = Gltf::square();
    file.json["scenes"] = json!([{"nodes": [0]}, {"name": "empty"}]);
    let times = file.floats("SCALAR", &[[0.0], [1.0]]);
    let channel = json!({"sampler": 0, "target": {"path": "scale"}});
    let samplers = json!([{"input": times, "output": times}]);
    file.push(
        "animations",
        json!({"channels": [channel, channel], "samplers": samplers}),
    );
    let scene = file.load();
    assert_eq!(triangles(&scene).len(), 2);
    assert!(matches!(messages(&scene)[..], [one] if one.ends_with("in: animation 0")));

    file.json["scene"] = 1.into();
    assert!(
        file.load()
            .warnings()
            .to_string()
            .contains("none of its meshes")
    );
}

#[test]
fn attributes_that_are_not_drawn_and_a_newer_version_get_one_warning_each() {
    let mut file = Gltf::square();
    file.json["asset"] = json!({"version": "2.1", "minVersion": "2.1"});
    file.primitive()["attributes"] = json!({"POSITION": 0, "_HEAT": 0, "_ID": 99, "COLOR_1": 0});
    file.primitive()["targets"] = json!([{"COLOR_0": 0}]);
    file.push("meshes", file.json["meshes"][0].clone());
    let scene = file.load();
    let [version, attributes] = messages(&scene)[..] else {
        panic!("{}", scene.warnings());
    };
    assert!(version.ends_with(": 2.1"));
    assert!(attributes.ends_with(": COLOR_0 of a morph target, COLOR_1, _HEAT, _ID"));
}

#[test]
fn a_data_uri_may_be_spelt_in_several_ways_and_a_web_address_is_refused() {
    let mut file = Gltf::square();
    let expected = triangles(&file.load());
    file.blob.push(0);
    let digits = base64::engine::general_purpose::STANDARD.encode(&file.blob);
    let escaped: String = file
        .blob
        .iter()
        .map(|byte| format!("%{byte:02x}"))
        .collect();
    for uri in [
        format!("data:application/gltf-buffer;base64,{digits}"),
        format!("DATA:;charset=utf-8;BASE64,{}", digits.replace('=', "%3D")),
        format!("data:application/octet-stream,{escaped}"),
    ] {
        file.json["buffers"][0]["uri"] = uri.into();
        assert_eq!(triangles(&file.load()), expected);
    }
    file.json["buffers"][0]["uri"] = "https://example.invalid/a.bin".into();
    let error = file.load_with(|_| {}).unwrap_err();
    assert!(error.to_string().contains("reads only files"));
}

#[test]
fn a_mirrored_skin_keeps_its_front_and_its_normals() {
    let mut file = Gltf::square();
    let normals = file.floats("VEC3", &[[0.6, 0.0, 0.8]; 4]);
    let joints = file.floats("VEC4", &[[1.0, 0.0, 0.0, 0.0]; 4]);
    file.primitive()["attributes"] =
        json!({"POSITION": 0, "NORMAL": normals, "JOINTS_0": joints, "WEIGHTS_0": joints});
    // The first and last joints move none of this mesh, and are not mirrored.
    file.json["skins"] = json!([{"joints": [1, 2, 3]}]);
    file.json["nodes"] =
        json!([{"mesh": 0, "skin": 0}, {}, {"scale": [-1, 1, 1], "translation": [5, 0, 0]}, {}]);
    let scene = file.load();
    assert_eq!(triangles(&scene)[0][0], DVec3::new(6.0, -1.0, 0.0));
    let from = |z| ronder_scene::Camera::new(DVec3::new(5.2, 0.0, z), DVec3::X * 5.2);
    let is_seen = |z| scene.pick(&from(z), 1.0, [0.5; 2].into()).is_some();
    assert_eq!([3.0, -3.0].map(is_seen), [true, false]);
    scene.for_each_instance(|instance| {
        let normal = instance.mesh.data().normals[0].as_dvec3();
        let normal = instance.transform.transform_vector3(normal);
        assert!(normal.distance(DVec3::new(-0.6, 0.0, 0.8)) < 1e-6);
    });
    assert_eq!(scene.corrected_files().len(), 1);
}

#[test]
fn a_variant_is_chosen_by_name_or_number() {
    let mut file = Gltf::square();
    let rough = |roughness| json!({"pbrMetallicRoughness": {"roughnessFactor": roughness}});
    file.json["materials"] = json!([rough(1.0), rough(0.25), rough(0.5)]);
    let names = json!([{"name": "wet"}, {"name": "damp"}, {"name": "dry"}]);
    file.json["extensions"] = json!({"KHR_materials_variants": {"variants": names}});
    let mappings = json!([{"material": 2, "variants": [1]}, {"material": 1, "variants": [0]}]);
    file.primitive()["extensions"] = json!({"KHR_materials_variants": {"mappings": mappings}});
    let plain = file.load();
    assert_eq!(material(&plain).roughness, 1.0);
    assert_eq!(
        plain.objects().next().unwrap().1.model.variants(),
        ["wet", "damp", "dry"]
    );

    let with = |variant: &str| {
        file.load_in(&format!(
            r#"objects: [(shape: Model(file: "a.gltf", variant: {variant}))]"#
        ))
    };
    let roughness = |variant| material(&with(variant).unwrap()).roughness;
    assert_eq!(
        [r#""wet""#, "1", r#""dry""#].map(roughness),
        [0.25, 0.5, 1.0]
    );
    assert!(
        with(r#""dump""#)
            .unwrap_err()
            .to_string()
            .contains("did you mean `damp`")
    );
    let bare = file.load_with(|options| options.variant = Some("damp".into()));
    assert_eq!(material(&bare.unwrap()).roughness, 0.5);
}

#[test]
fn a_bad_optional_attribute_costs_only_itself() {
    let mut file = Gltf::square();
    let mut colors = [[0.5; 3]; 4];
    colors[1][2] = f32::NAN;
    let colors = file.floats("VEC3", &colors);
    let short = file.floats("VEC3", &[[0.0, 0.0, 1.0]; 3]);
    file.primitive()["attributes"] =
        json!({"POSITION": 0, "COLOR_0": colors, "NORMAL": short, "TEXCOORD_0": 99});
    file.primitive()["targets"] = json!([{"POSITION": short}]);
    let scene = file.load();
    assert_eq!(triangles(&scene), triangles(&Gltf::square().load()));
    scene.for_each_instance(|instance| {
        let data = instance.mesh.data();
        let reds: Vec<_> = data.colors.iter().map(|color| color.x).collect();
        assert_eq!(reds, [0.5, 1.0, 0.5, 0.5]);
        assert!(data.normals.is_empty());
    });
    let [dropped, mended] = messages(&scene)[..] else {
        panic!("{}", scene.warnings());
    };
    assert!(dropped.contains("accessor 2 (NORMAL)") && dropped.contains("accessor 99"));
    assert!(mended.ends_with("accessor 1 (COLOR)"));
}

#[test]
fn a_broken_animation_is_an_error_only_when_it_is_chosen() {
    let mut file = Gltf::square();
    let times = file.floats("SCALAR", &[[0.0], [1.0]]);
    let scales = file.floats("VEC3", &[[1.0; 3], [f32::NAN; 3]]);
    let channels = json!([{"sampler": 0, "target": {"node": 0, "path": "scale"}}]);
    let samplers = json!([{"input": times, "output": scales}]);
    file.push(
        "animations",
        json!({"channels": channels, "samplers": samplers}),
    );
    let scene = file.load();
    assert!(!scene.is_animated() && messages(&scene)[0].contains("animation 0"));
    let chosen = file.load_in(r#"objects: [(shape: Model(file: "a.gltf", animation: 0))]"#);
    assert!(chosen.is_err());
}

#[test]
fn both_meshopt_extensions_are_decoded() {
    for name in ["EXT_meshopt_compression", "KHR_meshopt_compression"] {
        let mut file = Gltf::square();
        let expected = triangles(&file.load());
        let vertices: Vec<[u32; 3]> = bytemuck::pod_collect_to_vec(&file.blob);
        file.blob = meshopt::encode_vertex_buffer(&vertices).unwrap();
        let length = file.blob.len();
        let packed = json!({"buffer": 0, "byteLength": length, "byteStride": 12, "count": 4, "mode": "ATTRIBUTES"});
        file.json["extensionsRequired"] = json!([name]);
        file.json["bufferViews"] =
            json!([{"buffer": 1, "byteLength": 48, "extensions": {name: packed}}]);
        file.json["buffers"] = json!([
            {"uri": "a.bin", "byteLength": length},
            {"uri": "absent.bin", "byteLength": 48, "extensions": {name: {"fallback": true}}},
        ]);
        assert_eq!(triangles(&file.load()), expected);
    }
}
