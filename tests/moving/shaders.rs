//! Frames that do not wait for the shader compiler end in the picture of those that do.

use std::time::Duration;

use glam::Vec3;
use ronder_graph::headless::Picture;
use ronder_scene::{Alpha, Material, Object, Scene};

use super::{at, cube, differing, stage};
use crate::support::{Project, Run};

/// Each needs a permutation or a program that the stage does not.
fn with_new_materials() -> Scene {
    let mut scene = stage();
    for index in 0..3 {
        let mut material = Material::new(Vec3::X, 0.0, 0.5);
        match index {
            0 => material.alpha = Alpha::Mask(0.5),
            1 => material.alpha = Alpha::Blend,
            _ => material.emission = Vec3::Y,
        }
        let place = at(1.5 * f64::from(index) - 2.0, 0.5, 1.0);
        scene.add(Object::new(cube()).material(material).transform(place));
    }
    scene
}

/// Returns the picture of the frame in which the materials appear.
fn start_without_waiting(project: &Project) -> (Run, Picture) {
    let mut run = project.show(stage(), |options| options);
    run.step();
    run.renderer.set_waits_for_shaders(false);
    run.renderer.set_data(with_new_materials());
    let first = run.frame();
    assert!(run.renderer.awaits_shaders() && !run.renderer.is_idle());
    (run, first)
}

fn finish(mut run: Run) -> Picture {
    while run.renderer.awaits_shaders() {
        std::thread::sleep(Duration::from_millis(5));
        run.step();
    }
    assert!(run.renderer.is_idle());
    run.frame()
}

#[test]
fn a_new_material_has_a_stand_in_until_its_shader_arrives() {
    let project = Project::deferred();
    let mut run = project.show(with_new_materials(), |options| options);
    let expected = run.frame();
    assert!(!run.renderer.awaits_shaders());
    drop(run);

    let (run, first) = start_without_waiting(&project);
    let wrong = differing(&first, &expected, 0.02);
    assert!(
        (1..first.pixels.len() / 5).contains(&wrong),
        "{wrong} pixels differ"
    );
    assert_eq!(differing(&finish(run), &expected, 0.0), 0);

    let (mut run, _) = start_without_waiting(&project);
    run.reload(&project, |options| options);
    run.step();
    assert_eq!(differing(&finish(run), &expected, 0.0), 0);

    let (mut run, _) = start_without_waiting(&project);
    run.renderer.set_waits_for_shaders(true);
    assert_eq!(differing(&run.frame(), &expected, 0.0), 0);
}
