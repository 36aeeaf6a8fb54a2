//! What a PLY file may hold beside plain faces.

use ronder_scene::Topology;

use super::obj_and_mtl::{colors, png};
use super::pictures::first_level;
use super::*;

/// A unit square. `header` follows the properties of its corners, and `extra` their numbers.
fn square(header: &str, extra: &str, rest: &str) -> Scene {
    let corners = ["0 0", "1 0", "0 1", "1 1"].map(|corner| format!("{corner} 0 {extra}\n"));
    let text = format!(
        "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n\
        {header}\nend_header\n{}{rest}",
        corners.concat()
    );
    load(&[
        ("a.ply", text.as_bytes()),
        ("red.png", &png([255, 0, 0, 255])),
        ("green.png", &png([0, 255, 0, 255])),
    ])
    .unwrap()
}

#[test]
fn strips_alternate_restart_and_skip_their_joints() {
    let header = "element tristrips 1\nproperty list int int vertex_indices";
    for strips in ["4 0 1 2 3", "8 0 1 2 -1 2 1 3 -1", "7 0 1 2 2 2 1 3"] {
        let all = triangles(&square(header, "", strips));
        let areas: Vec<_> = all.iter().map(|[a, b, c]| (b - a).cross(c - a).z).collect();
        assert_eq!(areas, [1.0; 2], "{strips}");
    }
}

#[test]
fn edges_are_lines_beside_the_faces() {
    let header = "element face 1\nproperty list uchar int vertex_indices\nelement edge 1\n\
        property int vertex1\nproperty int vertex2\nproperty uchar r\nproperty uchar g\nproperty uchar b";
    let scene = square(header, "", "3 0 1 2\n1 3 10 20 30");
    let mut lines = Vec::<Vec3>::new();
    scene.for_each_instance(|instance| {
        if instance.mesh.data().topology == Topology::Lines {
            lines.extend(&instance.mesh.data().positions);
        }
    });
    assert_eq!(lines, [Vec3::X, Vec3::new(1.0, 1.0, 0.0)]);
    assert_eq!(colors(&scene), [[10, 20, 30]; 2]);
    assert_eq!(triangles(&scene).len(), 1);
}

#[test]
fn each_face_has_the_texture_of_its_number() {
    let header = "comment TextureFile red.png\ncomment texturefile GREEN.png\nelement face 2\n\
        property list uchar int vertex_indices\nproperty list uchar float texcoord\nproperty int texnumber";
    let scene = square(
        header,
        "",
        "3 0 1 2 6 0 0 1 0 0 1 1\n3 2 1 3 6 0 1 1 0 1 1 0",
    );
    let mut found = Vec::new();
    scene.for_each_instance(|instance| {
        let data = instance.mesh.data();
        let image = &instance.material.color_map.as_ref().unwrap().image;
        found.push((first_level(image)[0], data.positions.iter().sum::<Vec3>().x));
        for (position, uv) in data.positions.iter().zip(&data.uvs[0]) {
            assert_eq!(*uv, Vec2::new(position.x, 1.0 - position.y));
        }
    });
    assert_eq!(found, [([255, 0, 0, 255], 2.0), ([0, 255, 0, 255], 1.0)]);
    assert_eq!(scene.corrected_files().len(), 1);
}

#[test]
fn colours_have_the_range_that_their_values_show() {
    for (ty, written, is_corrected) in [
        ("uchar", "204 51 0", false),
        ("float", "0.8 0.2 0", false),
        ("ushort", "52428 13107 0", false),
        ("float", "204 51 0", true),
        ("ushort", "204 51 0", true),
        ("char", "-52 51 0", true),
    ] {
        let header = format!("property {ty} red\nproperty {ty} green\nproperty {ty} blue");
        let scene = square(&header, written, "");
        assert_eq!(colors(&scene), [[204, 51, 0]; 4], "{ty}");
        assert_eq!(!scene.corrected_files().is_empty(), is_corrected, "{ty}");
    }
}

#[test]
fn what_is_not_drawn_is_one_warning() {
    for (header, extra, rest, words) in [
        (
            "property int64 label\nproperty float flags",
            "7 0",
            "",
            "drawn: `vertex label`\n",
        ),
        (
            "property float s\nproperty float t",
            "-nan(ind) 1",
            "",
            "not numbers",
        ),
        (
            "property uchar alpha",
            "255",
            "2 2 0 255",
            "more than its header counts",
        ),
    ] {
        let scene = square(header, extra, rest);
        let text = scene.warnings().to_string();
        assert!(
            scene.warnings().len() == 1 && text.contains(words),
            "{text}"
        );
    }
}

#[test]
fn whole_numbers_may_have_64_bits() {
    let header = "ply\nformat binary_big_endian 1.0\nelement vertex 1\n\
        property int64 x\nproperty uint64 y\nproperty int64 z\nend_header\n";
    let numbers = [-3_i64, 4, 5].map(i64::to_be_bytes);
    let scene = load(&[(
        "a.ply",
        &[header.as_bytes(), numbers.as_flattened()].concat(),
    )])
    .unwrap();
    assert_eq!(scene.bounds().center(), DVec3::new(-3.0, 4.0, 5.0));
}
