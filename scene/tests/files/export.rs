//! Exports, read back, and the limit of a survey.

use ronder_scene::MeshFormat;

use super::*;

const FORMATS: [(MeshFormat, &str); 4] = [
    (MeshFormat::Obj, "a.obj"),
    (MeshFormat::Ply, "a.ply"),
    (MeshFormat::Glb, "a.glb"),
    (MeshFormat::Stl, "a.stl"),
];

/// For each format, whether a box of 10 cm at each place comes back within a micrometre, and whether there is a warning.
fn round_trips(places: &[&str]) -> [(bool, bool); 4] {
    let object = |place| format!("(shape: Box(size: 0.1), translate: {place})");
    let objects: Vec<_> = places.iter().map(object).collect();
    let scene = scene_file(&format!("objects: [{}]", objects.join(","))).unwrap();
    FORMATS.map(|(format, name)| {
        let (bytes, warnings) = scene.export_with_warnings(format).unwrap();
        let [own, read] = [scene.bounds(), load(&[(name, &bytes)]).unwrap().bounds()];
        let is_kept = own.min.distance(read.min).max(own.max.distance(read.max)) < 1e-6;
        (is_kept, !warnings.is_empty())
    })
}

#[test]
fn a_small_thing_in_map_coordinates_is_kept_or_warned_of() {
    let kept = (true, false);
    let lost = (false, true);
    let far = "(500000.03, 5400000.07, 100)";
    assert_eq!(round_trips(&["(1, 2, 3)"]), [kept; 4]);
    assert_eq!(round_trips(&[far]), [kept, kept, kept, lost]);
    // No one origin suits both.
    let warned = round_trips(&[far, "(0, 0, 0)"]).map(|(_, has_warning)| has_warning);
    assert_eq!(warned, [false, false, true, true]);
}

#[test]
fn an_export_makes_missing_normals_and_tells_what_it_leaves_out() {
    let file = gltf_builder::Gltf::square();
    let objects = r#"objects: [(shape: Model("a.gltf")), (shape: Field(solid: Sphere()))]"#;
    let scene = file.load_in(objects).unwrap();
    let (bytes, warnings) = scene.export_with_warnings(MeshFormat::Obj).unwrap();
    let text = String::from_utf8(bytes).unwrap();
    assert_eq!(text.matches("vn 0.0000 0.0000 1.0000").count(), 4, "{text}");
    assert!(warnings.to_string().contains("leaves out volumes"));
}

#[test]
fn a_survey_of_too_many_triangles_is_refused() {
    let survey = |levels| {
        let scene = scene_file(&doubling_groups(levels)).unwrap();
        scene.objects().next().unwrap().1.try_survey()
    };
    assert_eq!(survey(3).unwrap().triangles, 12 << 3);
    assert_eq!(survey(20).unwrap_err().code(), Code::Limit);
}
