//! glTF's material extensions against the same values in a scene file.

use glam::DVec3;
use ronder_scene::Scene;
use serde_json::{Value, json};

use crate::support::stage::{assert_near, mean};
use crate::support::{Project, encoded};

const LIGHT_AND_CAMERA: &str =
    "camera: (eye: (0.2, 1, 0.6), target: (0, 0, 0), projection: Orthographic(height: 0.1)),
    lights: [Sun(direction: (0.1, -1, 0.7), shadows: false)], ambient: (0.2, 0.2, 0.2)";
const PICTURES: u8 = 12;
const SETS: usize = 5;

/// A floor with one material. Its coordinates in set n all point at texel n of `ramp.png`. Texture n is `n.png`, which has one texel, and the next is the ramp. The last two
/// have their pictures in extensions.
fn project(pipeline: &str, material: &Value) -> Project {
    let mut floats = vec![-1.0, 0.0, 1.0, 1.0, 0.0, 1.0, 0.0, 0.0, -1.0_f32];
    floats.extend([1.0, 0.0, 0.0, 1.0].repeat(3));
    floats.extend([0.0, 1.0, 0.0].repeat(3));
    let accessor = |offset: usize, kind: &str| json!({"bufferView": 0, "byteOffset": 4 * offset, "componentType": 5126, "count": 3, "type": kind});
    let mut accessors = vec![
        accessor(0, "VEC3"),
        accessor(9, "VEC4"),
        accessor(21, "VEC3"),
    ];
    let mut attributes = json!({"POSITION": 0, "TANGENT": 1, "NORMAL": 2});
    for set in 0..SETS {
        attributes[format!("TEXCOORD_{set}")] = accessors.len().into();
        accessors.push(accessor(floats.len(), "VEC2"));
        floats.extend([(set as f32 + 0.5) / SETS as f32, 0.5].repeat(3));
    }
    let mut project = Project::ready(pipeline).file("a.bin", bytemuck::cast_slice(&floats));
    let mut images = Vec::new();
    for number in 0..PICTURES {
        let picture = image::RgbaImage::from_pixel(1, 1, texel(number).into());
        project = project.file(
            &format!("{number}.png"),
            encoded(picture, image::ImageFormat::Png),
        );
        images.push(json!({"uri": format!("{number}.png")}));
    }
    let ramp = image::RgbImage::from_fn(SETS as u32, 1, |x, _| [50 * x as u8; 3].into());
    images.push(json!({"uri": "ramp.png"}));
    let mut textures = Vec::from_iter((0..=PICTURES).map(|source| json!({"source": source})));
    for name in ["KHR_texture_basisu", "MSFT_texture_dds"] {
        textures.push(json!({"extensions": {name: {"source": 0}}}));
    }
    let document = json!({
        "asset": {"version": "2.0"},
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": attributes, "material": 0}]}],
        "materials": [material],
        "textures": textures,
        "images": images,
        "accessors": accessors,
        "bufferViews": [{"buffer": 0, "byteLength": 4 * floats.len()}],
        "buffers": [{"uri": "a.bin", "byteLength": 4 * floats.len()}],
    });
    project
        .file("ramp.png", encoded(ramp, image::ImageFormat::Png))
        .file("a.gltf", document.to_string())
}

fn texel(number: u8) -> [u8; 4] {
    [204, 153, 102, 51 + number]
}

fn linear(byte: u8) -> f64 {
    ((f64::from(byte) / 255.0 + 0.055) / 1.055).powf(2.4)
}

fn model(project: &Project) -> Scene {
    project.scene(&format!(
        r#"{LIGHT_AND_CAMERA}, objects: [(shape: Model("a.gltf"))]"#
    ))
}

fn render(project: &Project, scene: Scene, output: &str) -> DVec3 {
    mean(
        &project
            .show(scene, |options| options.want(output).size(4, 4))
            .converge(),
    )
}

#[test]
fn each_extension_and_each_channel_of_its_maps_gives_what_the_same_values_give() {
    let map = json!({"index": 0});
    let tint = format!("({}, {}, {})", linear(204), linear(153), linear(102));
    let turn = 0.5_f64.to_degrees() + 0.2_f64.atan2(0.6).to_degrees();
    let f0 = [204, 153, 102].map(|byte| 0.5 * linear(byte) / 0.04);
    let cases = [
        (
            "specular",
            json!({"specularFactor": 0.5, "specularTexture": map, "specularColorTexture": map}),
            format!("specular: 0.1, specular_color: {tint}"),
        ),
        (
            "clearcoat",
            json!({"clearcoatFactor": 1, "clearcoatRoughnessFactor": 0.5, "clearcoatTexture": map, "clearcoatRoughnessTexture": map}),
            "clearcoat: 0.8, clearcoat_roughness: 0.3".into(),
        ),
        (
            "sheen",
            json!({"sheenColorFactor": [1, 1, 1], "sheenRoughnessFactor": 1, "sheenColorTexture": map, "sheenRoughnessTexture": map}),
            format!("sheen_color: {tint}, sheen_roughness: 0.2"),
        ),
        (
            "iridescence",
            json!({"iridescenceFactor": 1, "iridescenceIor": 2, "iridescenceTexture": map, "iridescenceThicknessTexture": map}),
            "iridescence: 0.8, iridescence_ior: 2, iridescence_thickness: 280".into(),
        ),
        (
            "anisotropy",
            json!({"anisotropyStrength": 1, "anisotropyRotation": 0.5, "anisotropyTexture": map}),
            format!("anisotropy: 0.4, anisotropy_rotation: {turn}"),
        ),
        (
            "pbrSpecularGlossiness",
            json!({"diffuseFactor": [0.1, 0.1, 0.1, 1], "specularFactor": [0.5, 0.5, 0.5], "glossinessFactor": 1, "specularGlossinessTexture": map}),
            format!("specular_color: ({}, {}, {})", f0[0], f0[1], f0[2]),
        ),
    ];
    for (name, extension, fields) in cases {
        let material = json!({
            "pbrMetallicRoughness": {"baseColorFactor": [0.1, 0.1, 0.1, 1], "metallicFactor": 0, "roughnessFactor": 0.3},
            "extensions": {format!("KHR_materials_{name}"): extension},
        });
        let roughness = if name == "pbrSpecularGlossiness" {
            0.8
        } else {
            0.3
        };
        let same = format!(
            "{LIGHT_AND_CAMERA}, objects: [(shape: Plane(), material: (color: (0.1, 0.1, 0.1), roughness: {roughness}, {fields}))]"
        );
        let raster = project("deferred", &material);
        let expected = render(&raster, raster.scene(&same), "radiance");
        assert!(model(&raster).warnings().is_empty());
        println!("{name}");
        assert_near(render(&raster, model(&raster), "radiance"), expected, 0.01);
        // Rays take their tangents from the coordinates, which do not change across this floor.
        if name != "anisotropy" {
            let traced = project("path_trace", &material);
            assert_near(render(&traced, model(&traced), "radiance"), expected, 0.01);
        }
    }
}

#[test]
fn any_four_sets_of_coordinates_can_be_used_and_a_fifth_gets_a_warning() {
    let ramp = |set: u8| json!({"index": PICTURES, "texCoord": set});
    for (color, emission) in [(2, 0), (1, 4), (4, 3), (3, 3)] {
        let material = json!({"pbrMetallicRoughness": {"baseColorTexture": ramp(color)}, "emissiveFactor": [1, 1, 1], "emissiveTexture": ramp(emission)});
        let project = project("deferred", &material);
        assert!(model(&project).warnings().is_empty());
        for (output, set) in [("albedo", color), ("gbuffer.emission", emission)] {
            assert_near(
                render(&project, model(&project), output),
                DVec3::splat(linear(50 * set)),
                0.02,
            );
        }
    }
    let mut material = json!({
        "pbrMetallicRoughness": {"baseColorTexture": ramp(4), "metallicRoughnessTexture": ramp(0)},
        "emissiveFactor": [1, 1, 1], "emissiveTexture": ramp(3), "occlusionTexture": ramp(2),
    });
    let four = project("deferred", &material);
    assert!(model(&four).warnings().is_empty());
    assert_near(
        render(&four, model(&four), "gbuffer.emission"),
        DVec3::splat(linear(150)),
        0.01,
    );
    let metallic_and_occlusion = render(&four, model(&four), "gbuffer.material").with_z(0.0);
    assert_near(metallic_and_occlusion, DVec3::Y * 100.0 / 255.0, 0.01);

    material["normalTexture"] = ramp(1);
    assert!(
        model(&project("deferred", &material))
            .warnings()
            .to_string()
            .contains("TEXCOORD_2")
    );
}

#[test]
fn maps_that_do_not_fit_are_named() {
    let map = |index: u8| json!({"index": index});
    let material = json!({
        "name": "busy",
        "pbrMetallicRoughness": {"baseColorTexture": map(0), "metallicRoughnessTexture": map(1)},
        "normalTexture": map(2), "occlusionTexture": map(3), "emissiveTexture": map(4),
        "extensions": {
            "KHR_materials_clearcoat": {"clearcoatFactor": 1, "clearcoatTexture": map(5), "clearcoatRoughnessTexture": map(5), "clearcoatNormalTexture": map(6)},
            "KHR_materials_specular": {"specularTexture": map(7), "specularColorTexture": map(8)},
        },
    });
    let scene = model(&project("deferred", &material));
    let warnings = scene.warnings().to_string();
    assert_eq!(scene.warnings().len(), 1);
    assert!(
        warnings.contains("`busy`") && warnings.contains("without `clearcoat_normal_map`"),
        "{warnings}"
    );
}

#[test]
fn what_would_have_no_effect_is_told() {
    let misspelt = json!({"extensions": {"KHR_materials_clearCoat": {}}});
    assert!(
        model(&project("deferred", &misspelt))
            .warnings()
            .to_string()
            .contains("clearCoat")
    );
    for (fields, told) in [
        ("clearcoat_roughness: 0.5", "without `clearcoat`"),
        ("unlit: true, sheen_color: (1, 1, 1)", "`unlit: true`"),
        (
            "transmission: 1, thin_walled: true, thickness: 1",
            "`thin_walled: true`",
        ),
        ("sheen: 1", "did you mean `sheen_color`"),
        ("transmission: 1, dispersion: 59", "Abbe"),
    ] {
        let text = format!("Scene(version: 1, objects: [(shape: Box(), material: ({fields}))])");
        let project = Project::empty().file("a.ron", text);
        let said = match Scene::load(project.compiler.files(), "ronder:/test/a.ron") {
            Ok(scene) => scene.warnings().to_string(),
            Err(mistakes) => mistakes.to_string(),
        };
        assert!(said.contains(told), "{said}");
    }
}

#[test]
fn a_texture_may_have_its_picture_in_an_extension() {
    for index in [PICTURES + 1, PICTURES + 2] {
        let project = project(
            "deferred",
            &json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": index}}}),
        );
        assert_near(
            render(&project, model(&project), "albedo"),
            [204, 153, 102].map(linear).into(),
            0.01,
        );
    }
}

#[test]
fn a_map_that_is_cut_off_gets_one_warning() {
    let noise = image::RgbImage::from_fn(64, 64, |x, y| [(x * y * 37) as u8; 3].into());
    let whole = encoded(noise, image::ImageFormat::Jpeg);
    let material = json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}, "normalTexture": {"index": 0}});
    let project = project("deferred", &material).file("0.png", &whole[..whole.len() * 3 / 4]);
    let in_scene_file =
        project.scene(r#"objects: [(shape: Box(), material: (color_map: "0.png"))]"#);
    for scene in [model(&project), in_scene_file] {
        assert_eq!(scene.warnings().len(), 1, "{}", scene.warnings());
    }
}
