//! A file that is shown or exported with no flags.

use serde_json::json;

use crate::support::folder::Folder;

/// Two grey squares at x = ±3.5 under a sun, with a wide camera close by and another far off.
fn with_model(intensity: f64) -> Folder {
    let corners: [f32; 12] = [
        -1.0, -1.0, 0.0, 1.0, -1.0, 0.0, -1.0, 1.0, 0.0, 1.0, 1.0, 0.0,
    ];
    let sun = json!({"type": "directional", "intensity": intensity});
    let variants = json!({"variants": [{"name": "red"}]});
    let mappings = json!({"mappings": [{"material": 1, "variants": [0]}]});
    let matt =
        |color| json!({"pbrMetallicRoughness": {"baseColorFactor": color, "metallicFactor": 0}});
    let model = json!({
        "asset": {"version": "2.0"},
        "extensions": {"KHR_lights_punctual": {"lights": [sun]}, "KHR_materials_variants": variants},
        "nodes": [
            {"mesh": 0, "translation": [-3.5, 0, 0]},
            {"mesh": 0, "translation": [3.5, 0, 0]},
            {"camera": 0, "translation": [0, 0, 5], "extensions": {"KHR_lights_punctual": {"light": 0}}},
            {"camera": 0, "translation": [3.5, 0, 1], "name": "close"},
        ],
        "cameras": [{"type": "perspective", "perspective": {"yfov": 0.7, "znear": 0.1, "aspectRatio": 3}}],
        "meshes": [{"primitives": [
            {"attributes": {"POSITION": 0}, "mode": 5, "material": 0, "extensions": {"KHR_materials_variants": mappings}},
        ]}],
        "materials": [matt([0.3, 0.3, 0.3, 1.0]), matt([1.0, 0.0, 0.0, 1.0])],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3"}],
        "bufferViews": [{"buffer": 0, "byteLength": 48}],
        "buffers": [{"byteLength": 48, "uri": "a.bin"}],
    });
    let folder = Folder::new();
    folder.write("a.gltf", model.to_string());
    folder.write("a.bin", corners.map(f32::to_le_bytes).concat());
    folder
}

/// Returns a pixel on the middle row of a square picture, and the messages.
fn pixel(folder: &Folder, arguments: &str, x: u32) -> ([f32; 3], String) {
    let line = format!("render {arguments} --size 32x32 -o a.exr");
    let messages = folder.run(&line).expect(0).stderr;
    let picture = image::open(folder.path("a.exr")).unwrap().into_rgb32f();
    (picture.get_pixel(x, 16).0, messages)
}

/// The column where the first camera sees the middle of the right square, if it keeps its whole width.
const RIGHT: u32 = 26;

#[test]
fn a_model_looks_the_same_in_lights_of_any_strength_unless_the_exposure_is_set() {
    let (usual, messages) = pixel(&with_model(std::f64::consts::PI), "a.gltf", RIGHT);
    assert!(usual[0] > 0.2 && usual[0] < 0.6 && !messages.contains("exposure"));
    for (intensity, told) in [(0.0314, "is 100,"), (3140.0, "is 0.001,")] {
        let (color, messages) = pixel(&with_model(intensity), "a.gltf", RIGHT);
        assert!((color[0] - usual[0]).abs() < 0.01, "{color:?} {usual:?}");
        assert!(messages.contains(told), "{messages}");
    }
    let bright = with_model(3140.0);
    let (color, messages) = pixel(&bright, "a.gltf --set exposure=1", RIGHT);
    assert!(color[0] > 0.95 && !messages.contains("exposure"));
    let (radiance, _) = pixel(&bright, "a.gltf --show radiance", RIGHT);
    assert!((radiance[0] / 300.0 - 1.0).abs() < 0.1, "{radiance:?}");
    let metered = bright.run_without_gpu("plan showcase --scene a.gltf");
    assert!(!metered.expect(0).stderr.contains("exposure"));
}

#[test]
fn a_model_with_lights_gets_a_dim_sky_unless_a_pipeline_or_an_output_is_named() {
    let folder = with_model(3140.0);
    let (sky, messages) = pixel(&folder, "a.gltf", 16);
    assert!(
        (0.1..0.5).contains(&sky[0]) && messages.contains("sky"),
        "{sky:?}"
    );
    for arguments in ["deferred --scene a.gltf", "a.gltf --show radiance"] {
        assert_eq!(pixel(&folder, arguments, 16).0, [0.0; 3]);
    }
}

#[test]
fn cameras_and_variants_are_listed_and_chosen() {
    let folder = with_model(3.0);
    let listed = folder
        .run_without_gpu("inspect a.gltf --format json")
        .expect(0)
        .json();
    assert_eq!(listed["cameras"][1]["name"], "close");
    assert_eq!(listed["cameras"][1]["eye"], json!([3.5, 0.0, 1.0]));
    assert_eq!(listed["objects"][0]["variants"], json!(["red"]));
    assert_eq!(listed["objects"][0]["triangles"], 4);

    let (between, messages) = pixel(&folder, "a.gltf --show albedo", 16);
    assert!(between == [0.0; 3] && messages.contains("camera 0 of 2"));
    let (close, _) = pixel(
        &folder,
        "a.gltf --show albedo --camera close --variant red",
        16,
    );
    assert_eq!(close, [1.0, 0.0, 0.0]);
    for (line, cause) in [
        ("plan a.gltf --camera 2", "no camera `2`"),
        ("plan a.gltf --variant blue", "no variant `blue`"),
        ("plan --up z", "--scene"),
    ] {
        assert!(
            folder
                .run_without_gpu(line)
                .expect(1)
                .stderr
                .contains(cause),
            "{line}"
        );
    }
}

#[test]
fn a_camera_that_sees_nothing_gives_way_to_a_fitted_one_unless_it_is_chosen() {
    let folder = with_model(3.0);
    folder.write(
        "a.gltf",
        folder.read("a.gltf").replace("[0,0,5]", "[0,0,-5]"),
    );
    let is_seen = |flags: &str| {
        let line = format!("render a.gltf {flags} --show albedo --size 32x32");
        folder.run(&line).expect(0);
        let picture = image::open(folder.path("ronder.png")).unwrap().into_rgb8();
        picture.pixels().any(|pixel| pixel[0] > 0)
    };
    assert_eq!(["", "--camera 0"].map(is_seen), [true, false]);
}

#[track_caller]
fn assert_exports(folder: &Folder, arguments: &str, expected: [[f64; 3]; 2]) -> String {
    let done = folder.run(&format!("render {arguments} --size 8x8 -o out.obj"));
    let messages = done.expect(0).stderr;
    let read = ronder_scene::Scene::load(&ronder_graph::Files::new(), folder.path("out.obj"));
    let bounds = read.unwrap().bounds();
    assert!(
        bounds.min.abs_diff_eq(expected[0].into(), 0.02),
        "{bounds:?}"
    );
    assert!(
        bounds.max.abs_diff_eq(expected[1].into(), 0.02),
        "{bounds:?}"
    );
    messages
}

#[test]
fn a_bare_segmentation_is_drawn_whole_and_its_threshold_is_told() {
    let folder = Folder::new();
    let header = "NRRD0004\ntype: uint8\ndimension: 3\nsizes: 5 3 3\nencoding: raw\n\n";
    let mut voxels = [0; 45];
    voxels[21] = 1;
    voxels[23] = 2;
    folder.write("a.nrrd", [header.as_bytes(), &voxels].concat());
    let messages = assert_exports(&folder, "a.nrrd", [[0.5, 0.25, 0.25], [3.75, 1.75, 1.75]]);
    assert!(messages.contains("`iso` of 0.5"), "{messages}");
    let (_, messages) = pixel(&folder, "--scene a.nrrd --set iso=1.5", 16);
    assert!(
        !messages.contains("iso") && !messages.contains("warning"),
        "{messages}"
    );
}

#[test]
fn an_export_of_solids_has_their_transforms_and_the_other_meshes() {
    let folder = Folder::new();
    let objects = "(shape: Field(resolution: 24, solid: Box()), translate: (2, 0, 0), scale: 3),
        (shape: Box(), translate: (-4, 0, 0))";
    folder.write("a.ron", format!("Scene(version: 1, objects: [{objects}])"));
    assert_exports(
        &folder,
        "isosurface --scene a.ron",
        [[-4.5, -1.5, -1.5], [3.5, 1.5, 1.5]],
    );
    assert_exports(
        &folder,
        "isosurface --scene a.ron --show surface",
        [[-0.5; 3], [0.5; 3]],
    );
}

#[test]
fn z_is_up_on_request() {
    let folder = Folder::new();
    folder.write("a.obj", "v 0 0 0\nv 1 0 0\nv 0 2 3\nf 1 2 3\n");
    assert_exports(&folder, "a.obj --up z", [[0.0, 0.0, -2.0], [1.0, 3.0, 0.0]]);
}

#[test]
fn check_warns_of_a_scene_with_no_light() {
    let folder = Folder::new();
    for (fields, is_dark) in [
        ("objects: [(shape: Box())]", true),
        ("objects: [(shape: Box())], ambient: (1, 1, 1)", false),
        ("objects: [(shape: Box(), material: (unlit: true))]", false),
        ("objects: []", false),
    ] {
        folder.write("a.ron", format!("Scene(version: 1, {fields})"));
        let messages = folder.run_without_gpu("check a.ron").expect(0).stderr;
        assert_eq!(messages.contains("no light"), is_dark, "{fields}");
    }
}

#[test]
fn an_animated_material_and_a_blinking_node_reach_the_picture() {
    let folder = with_model(3.0);
    let mut model: serde_json::Value = serde_json::from_str(&folder.read("a.gltf")).unwrap();
    // One accessor of times, one of visibilities, and one of colours.
    let times = [0.0, 0.01, 0.03, 1.0];
    let visible = [1.0, 0.0, 1.0, 1.0];
    let colors = [
        [1.0, 0.0, 0.0, 1.0],
        [0.0; 4],
        [0.0, 0.0, 1.0, 1.0],
        [0.0; 4],
    ];
    let keys: Vec<f32> = [&times, &visible, colors.as_flattened()].concat();
    folder.write("keys.bin", bytemuck::cast_slice(&keys));
    let mut push = |list: &str, item| model[list].as_array_mut().unwrap().push(item);
    push("buffers", json!({"byteLength": 96, "uri": "keys.bin"}));
    push("bufferViews", json!({"buffer": 1, "byteLength": 96}));
    for (offset, kind) in [(0, "SCALAR"), (16, "SCALAR"), (32, "VEC4")] {
        push(
            "accessors",
            json!({"bufferView": 1, "byteOffset": offset, "componentType": 5126, "count": 4, "type": kind}),
        );
    }
    let channel = |sampler, pointer| {
        let extensions = json!({"KHR_animation_pointer": {"pointer": pointer}});
        json!({"sampler": sampler, "target": {"path": "pointer", "extensions": extensions}})
    };
    let channels = [
        channel(0, "/nodes/1/extensions/KHR_node_visibility/visible"),
        channel(1, "/materials/0/pbrMetallicRoughness/baseColorFactor"),
    ];
    let samplers =
        [2, 3].map(|output| json!({"input": 1, "output": output, "interpolation": "STEP"}));
    model["animations"] = json!([{"channels": channels, "samplers": samplers}]);
    model["materials"][0]["emissiveFactor"] = json!([0, 0.25, 0]);
    folder.write("a.gltf", model.to_string());
    for pipeline in ["deferred", "ray_trace"] {
        let line = format!(
            "render {pipeline} --scene a.gltf --show radiance --size 32x32 --frames 3 -o {{frame}}.exr"
        );
        folder.run(&line).expect(0);
        let strong = [0, 1, 2].map(|frame| {
            let picture = image::open(folder.path(&format!("000{frame}.exr"))).unwrap();
            picture
                .into_rgb32f()
                .get_pixel(RIGHT, 16)
                .0
                .map(|value| value > 0.2)
        });
        assert_eq!(
            strong,
            [[true, true, false], [false; 3], [false, true, true]],
            "{pipeline}"
        );
    }
}
