//! Draw lists are kept while nothing changes in them, and are drawn with few calls.

use std::sync::Arc;

use glam::{DVec3, Vec3};
use ronder_graph::Profile;
use ronder_graph::headless::Picture;
use ronder_graph::wgpu::{Backend, Features};
use ronder_scene::{Camera, Material, Model, Object, ObjectId, Scene, Shape};

use super::{at, cube, differing, stage};
use crate::support::{Project, Run, gpu};

fn move_to(run: &mut Run, id: ObjectId, x: f64, z: f64) {
    let scene = run.renderer.data_mut::<Scene>().unwrap();
    scene.object_mut(id).unwrap().transform = at(x, 0.5, z);
}

/// Runs a frame, and returns how many lists the camera and the shadows have made.
fn lists_made(run: &mut Run) -> [u64; 2] {
    run.step();
    ["visible", "shadows"].map(|node| run.count(node, "lists_made"))
}

#[test]
fn a_list_is_made_again_only_when_something_changes_in_its_volume() {
    let mut scene = stage();
    scene.lights.remove(0);
    let id = scene.add(Object::new(cube()).transform(at(5.0, 0.5, 5.0)));
    let mut run = Project::deferred().show(scene, |options| options);
    assert_eq!(lists_made(&mut run), [1, 1]);

    move_to(&mut run, id, 5.0, 5.2);
    assert_eq!(lists_made(&mut run), [0, 0]);
    move_to(&mut run, id, 3.5, -4.0);
    assert_eq!(lists_made(&mut run), [1, 0]);
    move_to(&mut run, id, -2.0, 1.0);
    assert_eq!(lists_made(&mut run), [1, 1]);
    run.renderer
        .set_data(Camera::new(DVec3::new(0.6, 4.0, 7.0), DVec3::Y));
    assert_eq!(lists_made(&mut run), [1, 0]);
}

#[test]
fn jitter_makes_no_new_list() {
    let mut run = Project::deferred().show(stage(), |options| options.set("aa", "Taa"));
    run.step();
    assert_eq!(lists_made(&mut run), [0, 0]);
}

#[test]
fn moving_recolouring_and_removing_create_nothing() {
    let mut scene = stage();
    let ids = [0.0, 1.5].map(|x| scene.add(Object::new(cube()).transform(at(x, 0.5, 0.0))));
    let mut run = Project::deferred().show(scene, |options| options);
    run.step();
    move_to(&mut run, ids[0], -1.0, 0.5);
    let scene = run.renderer.data_mut::<Scene>().unwrap();
    scene.object_mut(ids[0]).unwrap().material = Some(Material::new(Vec3::X, 0.0, 0.5).into());
    scene.remove(ids[1]);
    assert!(!run.step().is_empty());
    assert_eq!(run.renderer.stats().objects_created, 0);
}

/// A hundred meshes of one material. Returns the picture, and the calls that drew it.
fn draw_many(can_multi_draw: bool, occlusion: &str) -> (Picture, u64) {
    let mut scene = stage();
    let material = Arc::new(Material::new(Vec3::X, 0.0, 0.5));
    for index in 0..100 {
        let ball = Shape::Sphere {
            radius: 0.3,
            segments: 4 + index % 16,
        };
        let place = at(
            f64::from(index % 10) * 0.4 - 2.0,
            0.5,
            f64::from(index / 10) * 0.4 - 2.0,
        );
        scene.add(Object::new(Model::of_mesh(ball.mesh(), material.clone())).transform(place));
    }
    let gpu = gpu();
    assert!(
        gpu.profile()
            .features()
            .contains(Features::INDIRECT_FIRST_INSTANCE)
    );
    let profile = match gpu.adapter.get_info().backend {
        _ if can_multi_draw => gpu.profile(),
        Backend::Gl => Profile::opengl(),
        _ => Profile::webgpu(),
    };
    drop(gpu);
    let mut run = Project::deferred().show(scene, |options| {
        options.profile(profile).set("occlusion_culling", occlusion)
    });
    (run.frame(), run.renderer.stats().draws)
}

#[test]
fn multi_draw_gives_the_picture_of_plain_draws_in_far_fewer_calls() {
    for occlusion in ["Off", "On"] {
        let (plain, plain_calls) = draw_many(false, occlusion);
        let (multi, multi_calls) = draw_many(true, occlusion);
        assert_eq!(differing(&plain, &multi, 0.0), 0);
        assert!(
            multi_calls < plain_calls / 5,
            "{multi_calls} of {plain_calls}"
        );
    }
}
