//! OBJ and MTL as exporters write them.

use image::{GrayImage, ImageFormat, RgbaImage};
use ronder_scene::Material;

use super::pictures::{encoded, first_level};
use super::*;

const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\n";

pub fn png(color: [u8; 4]) -> Vec<u8> {
    encoded(RgbaImage::from_pixel(1, 1, color.into()), ImageFormat::Png)
}

fn grey_png(values: [u8; 2]) -> Vec<u8> {
    encoded(
        GrayImage::from_raw(2, 1, values.into()).unwrap(),
        ImageFormat::Png,
    )
}

fn material(statements: &str) -> (Material, Scene) {
    let obj = format!("# C:\\work\\\nmtllib C:\\work\\A.MTL\n{TRIANGLE}usemtl m\nf 1/1 2/1 3/1");
    let scene = load(&[
        ("a.obj", obj.as_bytes()),
        ("a.mtl", format!("newmtl m\n{statements}").as_bytes()),
        ("red #2.png", &png([255, 0, 0, 255])),
        ("Maps/red.png", &png([255, 0, 0, 255])),
        ("textures/wood.png", &png([255, 0, 0, 255])),
        ("gloss.png", &png([255, 0, 0, 0])),
        ("mask.png", &grey_png([0, 255])),
        ("veil.png", &grey_png([100, 150])),
    ])
    .unwrap();
    let mut found = Material::default();
    scene.for_each_instance(|instance| found = Material::clone(instance.material));
    (found, scene)
}

/// The vertex colours of all meshes, as sRGB bytes.
pub fn colors(scene: &Scene) -> Vec<[u8; 3]> {
    let encode = |linear: f32| match linear {
        ..0.0031308 => 12.92 * linear,
        _ => 1.055 * linear.powf(1.0 / 2.4) - 0.055,
    };
    let mut all = Vec::new();
    scene.for_each_instance(|instance| {
        for color in &instance.mesh.data().colors {
            let bytes = (255.0 * color.truncate().map(encode)).round();
            all.push(bytes.to_array().map(|value| value as u8));
        }
    });
    all
}

#[test]
fn a_map_is_found_however_its_line_and_its_path_are_written() {
    for line in [
        "map_Kd red #2.png",
        "MAP_KD \"RED #2.PNG\" # a comment",
        "map_Kd red%20%232.png",
        "map_Kd -blendu on -mm 0 1 red #2.png -s 1 1 -clamp off",
        "map_Kd .\\maps\\RED.png",
        "map_Kd D:\\art\\ship\\maps\\red.png",
        "map_Kd /home/me/wood.png",
    ] {
        let (material, scene) = material(line);
        assert!(scene.warnings().is_empty(), "{}", scene.warnings());
        assert_eq!(
            first_level(&material.color_map.unwrap().image),
            [[255, 0, 0, 255]]
        );
    }
    let (scaled, _) = material("map_Kd gloss.png -s 2 3 1");
    let transform = scaled.color_map.unwrap().transform;
    assert_eq!(transform.transform_vector2(Vec2::ONE), Vec2::new(2.0, 3.0));
}

#[test]
fn opacity_comes_from_d_and_map_d() {
    let cut = Alpha::Mask(0.5);
    let cases: [(_, _, &[[u8; 4]]); 6] = [
        ("map_Kd gloss.png\nd 1", Alpha::Opaque, &[[255, 0, 0, 0]]),
        ("map_Kd gloss.png", cut, &[[255, 0, 0, 0]]),
        (
            "map_Kd gloss.png\nmap_d gloss.png\nd 1",
            cut,
            &[[255, 0, 0, 0]],
        ),
        (
            "map_Kd red #2.png\nmap_d red #2.png",
            Alpha::Opaque,
            &[[255, 0, 0, 255]],
        ),
        (
            "map_d mask.png\nmap_Kd gloss.png",
            cut,
            &[[255, 0, 0, 0], [255, 0, 0, 255]],
        ),
        (
            "map_d veil.png",
            Alpha::Blend,
            &[[255, 255, 255, 100], [255, 255, 255, 150]],
        ),
    ];
    for (statements, alpha, texels) in cases {
        let (material, _) = material(statements);
        assert_eq!(material.alpha, alpha, "{statements}");
        assert_eq!(first_level(&material.color_map.unwrap().image), texels);
    }
}

#[test]
fn maps_of_roughness_and_metal_become_green_and_blue() {
    let (material, _) = material("Pr 0.5\nmap_Pr veil.png\nmap_Pm mask.png");
    let texels = first_level(&material.metallic_roughness_map.unwrap().image);
    assert_eq!(texels, [[255, 100, 0, 255], [255, 150, 255, 255]]);
    assert_eq!([material.roughness, material.metallic], [1.0; 2]);
}

#[test]
fn what_a_material_loses_is_told_once() {
    let lossy = "map_Ks mask.png\nbump veil.png\nKa 1 1 1\nNi 1.45\nillum 2\nPc 0\n";
    let (_, scene) = material(&format!("{lossy}newmtl other\n{lossy}"));
    let text = scene.warnings().to_string();
    assert_eq!(scene.warnings().len(), 2, "{text}");
    assert!(text.contains("`map_Ks` is left out") && text.contains("bump map"));
}

#[test]
fn the_range_of_colours_is_that_of_the_whole_file() {
    for (dark, bright, expected, is_corrected) in [
        ("1 1 1", "200 180 90", [[1, 1, 1], [200, 180, 90]], true),
        ("1 1 1", "0.2 0.4 0.6", [[255; 3], [51, 102, 153]], false),
        ("1.02 1 1", "0.2 0.4 0.6", [[255; 3], [51, 102, 153]], true),
        ("257 0 0", "65535 0 0", [[1, 0, 0], [255, 0, 0]], true),
        (
            "nan 1e30 1",
            "0.2 0.4 0.6",
            [[0, 255, 255], [51, 102, 153]],
            true,
        ),
    ] {
        let text = format!("v 0 0 0 {dark}\nv 1 0 0 {bright}\nl 1 2");
        let scene = load(&[("a.obj", text.as_bytes())]).unwrap();
        assert_eq!(colors(&scene), expected);
        assert_eq!(!scene.corrected_files().is_empty(), is_corrected, "{dark}");
    }
}

#[test]
fn a_flaw_that_spares_the_faces_is_one_warning() {
    for (flaw, words) in [
        ("vt 1.#QNAN 0\nvt nan nan\nf 1/2 2/3 3/1", "not a number"),
        ("f 1/0 2/0 3/9", "no texture coordinate 0"),
        (
            "cstype bspline\ndeg 1\ncurv 0 1 1 2\nend\ncurv 0 1 2 3\nf 1 2 3",
            "NURBS",
        ),
    ] {
        let scene = load(&[("a.obj", format!("{TRIANGLE}{flaw}").as_bytes())]).unwrap();
        let text = scene.warnings().to_string();
        assert_eq!(triangles(&scene).len(), 1);
        assert!(
            scene.warnings().len() == 1 && text.contains(words),
            "{text}"
        );
    }
}
