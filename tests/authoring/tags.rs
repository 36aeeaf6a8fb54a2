//! `Cull(only: …, except: …)`, against a scene of just those objects.

use proptest::prelude::*;
use ronder_scene::{Scene, Tags};

use super::{picture, project};
use crate::support::seeded;

const NAMES: [&str; 3] = ["a", "b", "c"];
const CAMERA: &str = "camera: (eye: (3.5, 9, 0), target: (3.5, 0, 0), projection: Orthographic(height: 8)), ambient: (1, 1, 1)";

fn list(bits: u8) -> String {
    let picked = (0..3).filter(|bit| bits >> bit & 1 == 1);
    format!("{:?}", Vec::from_iter(picked.map(|bit| NAMES[bit])))
}

fn culled(fields: &str) -> crate::support::Project {
    project(
        &format!(r#""visible": Cull(scene: "scene", {fields}), "out": Forward(draws: "visible")"#),
        "",
    )
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn an_object_has_the_tags_of_all_groups_above_it(only in 1..8_u8, except in 0..8_u8, outer in 0..8_u8) {
        let card = |x: u8, tags| format!("(shape: Plane(size: 0.8), translate: ({x}, 0, 0), tags: {}),", list(tags));
        let all: String = (0..8).map(|tags| card(tags, tags)).collect();
        let body = format!(r#"{CAMERA}, groups: {{"row": [{all}]}}, objects: [(shape: Group("row"), tags: {})]"#, list(outer));
        let is_taken = |tags: &u8| (tags | outer) & only != 0 && (tags | outer) & except == 0;
        let taken: String = (0..8).filter(is_taken).map(|tags| card(tags, 0)).collect();
        let fields = format!("only: {}, except: {}", list(only), list(except));
        let expected = picture(&culled(""), &format!("{CAMERA}, objects: [{taken}]"));
        prop_assert_eq!(picture(&culled(&fields), &body), expected);
    }
}

#[test]
fn a_host_changes_tags_and_hears_of_one_that_no_object_has() {
    let project = culled(r#"only: "hero""#);
    let scene = project.scene(&format!(
        r#"{CAMERA}, objects: [(shape: Plane(size: 20), tags: ["heor"])]"#
    ));
    let id = scene.objects().next().unwrap().0;
    let mut run = project.show(scene, |options| options);
    assert_eq!(run.color()[0], 0.0);
    assert!(run.renderer.warnings().to_string().contains("`heor`"));
    let scene = run.renderer.data_mut::<Scene>().unwrap();
    scene.object_mut(id).unwrap().tags = Tags::new(["hero"]);
    assert!(run.color()[0] > 0.5);
    assert_eq!(run.renderer.warnings().iter().count(), 0);
}
