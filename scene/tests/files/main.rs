//! Scene files and models, read from memory.
#![allow(clippy::unwrap_used)]

mod animation;
mod cutouts;
mod export;
mod gltf_builder;
mod gltf_cameras;
mod gltf_pointers;
mod gltf_rules;
mod gpu_textures;
mod labels;
mod obj_and_mtl;
mod pictures;
mod ply_and_stl;
mod ply_elements;
mod volume_headers;
mod volumes;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use ronder_scene::glam::{DVec3, Vec2, Vec3};
use ronder_scene::{Alpha, LightKind, Projection, Scene};
use ronder_source::{Code, Diagnostics, Files};
use serde_json::{Value, json};

/// Loads the first of `files`.
fn load(files: &[(&str, &[u8])]) -> Result<Scene, Diagnostics> {
    let mut all = Files::new();
    for (name, bytes) in files {
        all = all.embed(name, bytes.to_vec());
    }
    Scene::load(&all, format!("ronder:/{}", files[0].0))
}

fn scene_file(body: &str) -> Result<Scene, Diagnostics> {
    load(&[("scene.ron", format!("Scene(version: 1, {body})").as_bytes())])
}

fn triangles(scene: &Scene) -> Vec<[DVec3; 3]> {
    let mut all = Vec::new();
    scene.for_each_instance(|instance| {
        let data = instance.mesh.data();
        let place = |vertex: u32| {
            instance
                .transform
                .transform_point3(data.positions[vertex as usize].as_dvec3())
        };
        all.extend(
            data.indices
                .as_chunks()
                .0
                .iter()
                .map(|triangle: &[u32; 3]| triangle.map(place)),
        );
    });
    all
}

#[test]
fn an_object_is_scaled_then_sheared_rotated_translated_and_put_through_its_matrix() {
    let moved = |fields: &str| {
        scene_file(&format!("objects: [(shape: Box(), {fields})]"))
            .unwrap()
            .objects()
            .next()
            .unwrap()
            .1
            .transform
            .transform_point3(DVec3::new(1.0, 2.0, 3.0))
    };
    let all = "matrix: [(1, 0, 0, 100), (0, -1, 0, 0), (0, 0, 1, 0)], translate: (10, 20, 30), rotate: (axis: (0, 0, 5), angle: 90), shear: (xy: 1), scale: 2";
    assert!(moved(all).distance(DVec3::new(106.0, -26.0, 36.0)) < 1e-9);
    // About X first, then about Y.
    assert!(moved("rotate: (90, 90, 0)").distance(DVec3::new(2.0, -3.0, -1.0)) < 1e-9);
}

fn doubling_groups(levels: u32) -> String {
    let level = |n: u32| {
        format!(
            r#""g{}": [(shape: Group("g{n}")), (shape: Group("g{n}"), translate: ({}, 0, 0))],"#,
            n + 1,
            1u64 << n
        )
    };
    format!(
        r#"groups: {{"g0": [(shape: Box())], {}}}, objects: [(shape: Group("g{levels}"))]"#,
        (0..levels).map(level).collect::<String>()
    )
}

#[test]
fn groups_are_instanced_as_a_dag_up_to_the_limit() {
    let mut places = Vec::new();
    scene_file(&doubling_groups(5))
        .unwrap()
        .for_each_instance(|instance| places.push(instance.transform.translation.x));
    assert_eq!(places, (0..32).map(f64::from).collect::<Vec<_>>());
    assert_eq!(
        scene_file(&doubling_groups(60))
            .unwrap_err()
            .iter()
            .next()
            .unwrap()
            .code(),
        Code::Limit
    );
}

#[test]
fn every_mistake_of_a_scene_file_is_reported_at_once() {
    let mistakes = scene_file(
        r#"lights: [Sun(direction: (0, 0, 0))], groups: {"a": [(shape: Group("a"))]},
        objects: [(shape: Spher()), (shape: Box(), material: "gold"), (shape: Model("gone.obj"), scael: 2)]"#,
    );
    let codes: Vec<_> = mistakes
        .unwrap_err()
        .iter()
        .map(|mistake| mistake.code())
        .collect();
    assert_eq!(
        codes,
        [
            Code::OutOfRange,
            Code::Cycle,
            Code::BadValue,
            Code::UnknownNode,
            Code::MissingFile,
            Code::UnknownField
        ]
    );
}

const OBJ: &str = "mtllib my colours.mtl
v 0 0 0\nv 2 0 0\nv 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0
vt 0 0.25
usemtl red
f -4/1 -3/1 -2/1 \\\n -1/1 1/1 2/1 # an L, started where a fan would spill over
";

#[test]
fn obj_keeps_the_area_and_winding_of_a_concave_face_and_reads_its_material() {
    let scene = load(&[
        ("a.OBJ", OBJ.as_bytes()),
        (
            "my colours.mtl",
            b"newmtl red\nKd 1 0 0\nKe 1 2 3\nd 0.5\nmap_Kd gone.png",
        ),
    ])
    .unwrap();
    let areas: Vec<_> = triangles(&scene)
        .iter()
        .map(|[a, b, c]| (b - a).cross(c - a).z / 2.0)
        .collect();
    assert!(areas.iter().all(|&area| area >= 0.0) && areas.iter().sum::<f64>() == 3.0);
    scene.for_each_instance(|instance| {
        assert_eq!(
            (
                instance.material.color.to_array(),
                instance.material.emission
            ),
            ([1.0, 0.0, 0.0, 0.5], Vec3::new(1.0, 2.0, 3.0))
        );
        assert_eq!(
            (instance.material.alpha, instance.mesh.data().uvs[0][0]),
            (Alpha::Blend, Vec2::new(0.0, 0.75))
        );
    });
    assert!(scene.warnings().len() == 1 && scene.warnings().to_string().contains("gone.png"));
    assert!(
        scene.environment.is_some() && scene.lights.len() == 1,
        "a bare model gets a sky and a sun"
    );
}

#[test]
fn obj_without_normals_is_smooth_within_a_group_or_a_gentle_angle() {
    let ridge_normal = |height: f32, smoothing: &str| {
        let text = format!(
            "v -1 0 0\nv 0 {height} 1\nv 0 {height} -1\nv 1 0 0\n{smoothing}\nf 1 2 3\nf 4 3 2"
        );
        let mut normal = Vec3::ZERO;
        load(&[("a.obj", text.as_bytes())])
            .unwrap()
            .for_each_instance(|instance| {
                normal = instance
                    .mesh
                    .data()
                    .normals
                    .get(1)
                    .copied()
                    .unwrap_or_default()
            });
        normal.distance(Vec3::Y) < 1e-6
    };
    assert_eq!(
        [
            ridge_normal(0.2, ""),
            ridge_normal(2.0, ""),
            ridge_normal(2.0, "s 1"),
            ridge_normal(0.2, "s off")
        ],
        [true, false, true, false]
    );
}

/// A quantised, interleaved strip whose last vertex is moved by a sparse accessor, under two nodes.
fn gltf() -> (Value, Vec<u8>) {
    let vertices: [i16; 16] = [0, 0, 0, 99, 32767, 0, 0, 99, 0, 32767, 0, 99, 0, 0, 0, 99];
    let bytes = vertices
        .into_iter()
        .chain([3, 0, 32767, 32767, 0, 0])
        .flat_map(i16::to_le_bytes)
        .collect();
    let sparse = json!({"count": 1, "indices": {"bufferView": 1, "componentType": 5123}, "values": {"bufferView": 1, "byteOffset": 4}});
    let document = json!({
        "asset": {"version": "2.0"},
        "extensionsUsed": ["KHR_lights_punctual", "ACME_sparkle"],
        "extensions": {"KHR_lights_punctual": {"lights": [{"type": "spot", "intensity": 7, "spot": {"outerConeAngle": 0.5}}]}},
        "scenes": [{"nodes": [0]}],
        "nodes": [
            {"translation": [10, 0, 0], "children": [1], "camera": 0},
            {"scale": [2, 2, 2], "mesh": 0, "extensions": {"KHR_lights_punctual": {"light": 0}}},
        ],
        "cameras": [{"type": "perspective", "perspective": {"yfov": 1, "znear": 0.1}}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "mode": 5, "material": 0}]}],
        "materials": [{"alphaMode": "MASK", "alphaCutoff": 0.25}],
        "accessors": [{"bufferView": 0, "componentType": 5122, "normalized": true, "count": 4, "type": "VEC3", "sparse": sparse}],
        "bufferViews": [{"buffer": 0, "byteLength": 32, "byteStride": 8}, {"buffer": 0, "byteOffset": 32, "byteLength": 12}],
        "buffers": [{"byteLength": 44}],
    });
    (document, bytes)
}

fn glb(document: &Value, blob: &[u8]) -> Vec<u8> {
    let text = document.to_string();
    let word = |value: usize| (value as u32).to_le_bytes();
    [
        b"glTF",
        &word(2)[..],
        &word(28 + text.len() + blob.len()),
        &word(text.len()),
        b"JSON",
        text.as_bytes(),
        &word(blob.len()),
        b"BIN\0",
        blob,
    ]
    .concat()
}

#[test]
fn gltf_and_glb_give_the_same_triangles_camera_and_light() {
    let (mut document, bytes) = gltf();
    let packed = load(&[("a.glb", &glb(&document, &bytes))]).unwrap();
    document["buffers"][0]["uri"] = "a%20b.bin".into();
    for scene in [
        packed,
        load(&[
            ("a.gltf", document.to_string().as_bytes()),
            ("a b.bin", &bytes),
        ])
        .unwrap(),
    ] {
        let at = |x, y| DVec3::new(x, y, 0.0);
        assert_eq!(
            triangles(&scene),
            [
                [at(10.0, 0.0), at(12.0, 0.0), at(10.0, 2.0)],
                [at(12.0, 0.0), at(12.0, 2.0), at(10.0, 2.0)]
            ]
        );
        let camera = scene.model_camera().unwrap();
        assert_eq!(
            (camera.eye, camera.projection),
            (
                at(10.0, 0.0),
                Projection::Perspective {
                    fov_y: 1f64.to_degrees()
                }
            )
        );
        assert_eq!(
            (
                scene.model_lights()[0].kind,
                scene.model_lights()[0].intensity
            ),
            (
                LightKind::Spot {
                    inner: 0.0,
                    outer: 0.5f32.to_degrees()
                },
                7.0
            )
        );
        assert!(
            scene.environment.is_none() && scene.warnings().to_string().contains("ACME_sparkle")
        );
    }
}

#[test]
fn a_required_extension_that_is_lacking_is_refused_by_name() {
    let (mut document, bytes) = gltf();
    document["extensionsRequired"] = json!(["ACME_sparkle"]);
    assert!(
        load(&[("a.glb", &glb(&document, &bytes))])
            .unwrap_err()
            .to_string()
            .contains("requires the glTF extension ACME_sparkle")
    );
}

fn numbers<'a>(value: &'a mut Value, found: &mut Vec<&'a mut Value>) {
    match value {
        Value::Array(items) => {
            for item in items {
                numbers(item, found);
            }
        }
        Value::Object(fields) => {
            for field in fields.values_mut() {
                numbers(field, found);
            }
        }
        Value::Number(_) => found.push(value),
        _ => {}
    }
}

fn assert_loads_or_names_the_file(name: &str, bytes: &[u8]) {
    match load(&[(name, bytes)]) {
        Ok(scene) => assert!(!scene.bounds().radius().is_nan()),
        Err(error) => assert!(error.to_string().contains(name), "{error}"),
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 500,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_wrong_number_in_a_gltf_never_panics(
        at in any::<prop::sample::Index>(),
        wrong in prop::sample::select(&[0, 1, 2, 3, 7, 5126, 1 << 31, 1 << 40, u64::MAX][..]),
    ) {
        let (mut document, bytes) = gltf();
        let mut found = Vec::new();
        numbers(&mut document, &mut found);
        **at.get_mut(&mut found) = wrong.into();
        assert_loads_or_names_the_file("a.glb", &glb(&document, &bytes));
    }

    #[test]
    fn a_damaged_or_cut_file_never_panics(
        at in any::<prop::sample::Index>(),
        byte in prop::option::of(any::<u8>()),
    ) {
        let (document, blob) = gltf();
        for (name, mut bytes) in [
            ("a.glb", glb(&document, &blob)),
            ("a.obj", OBJ.into()),
            (
                "a.ron",
                format!("Scene(version: 1, {})", doubling_groups(2)).into(),
            ),
        ] {
            let at = at.index(bytes.len());
            match byte {
                Some(byte) => bytes[at] = byte,
                None => bytes.truncate(at),
            }
            assert_loads_or_names_the_file(name, &bytes);
        }
    }
}
