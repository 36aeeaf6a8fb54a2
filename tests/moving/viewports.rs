//! Viewports share one copy of a scene, and each draws what a renderer of its own would.

use glam::DVec3;
use ronder_graph::Renderer;
use ronder_graph::headless::{Gpu, Picture};
use ronder_scene::{Camera, Material, Model, Object, Scene, Shape};

use super::tentacle::tentacle;
use super::{at, cube, differing, stage};
use crate::support::{Project, gpu};

/// They differ in their size, their camera, and the ways in which they use the meshes.
fn load(gpu: &Gpu, renderer: &mut Renderer, number: u32) {
    let project = match number {
        0 => Project::deferred(),
        1 => Project::with_shadows(r#"ShadowVolume(scene: "view", depth: "gbuffer.depth")"#),
        _ => Project::ready("forward"),
    };
    let options = gpu.options().size(48 + 16 * number, 48).supply::<Scene>();
    renderer.load(project.plan(&options.want("color"))).unwrap();
    let eye = DVec3::new(3.0 * f64::from(number) - 3.0, 4.0, 6.0);
    renderer.set_data(Camera::new(eye, DVec3::Y));
}

fn draw(gpu: &Gpu, renderer: &mut Renderer, scene: &Scene) -> Picture {
    renderer.set_data(scene.clone());
    renderer.set_time(0.7);
    gpu.run_frame(renderer).unwrap();
    gpu.read_picture(renderer, "color").unwrap()
}

fn ball(segments: u32) -> Object {
    let ball = Shape::Sphere {
        radius: 0.7,
        segments,
    };
    Object::new(Model::of_mesh(ball.mesh(), Material::default()))
}

#[test]
fn each_viewport_draws_what_a_renderer_of_its_own_does() {
    let gpu = gpu();
    let mut scene = stage();
    scene.add(Object::new(tentacle()));
    let moved = scene.add(Object::new(cube()).transform(at(2.0, 0.5, 0.0)));
    let mut first = gpu.renderer();
    load(&gpu, &mut first, 0);
    draw(&gpu, &mut first, &scene);
    let mut viewports = [first.new_viewport(), first.new_viewport(), first];
    viewports.reverse();
    let mut alone = [0, 1, 2].map(|_| gpu.renderer());
    for number in 0..3 {
        load(&gpu, &mut viewports[number], number as u32);
        load(&gpu, &mut alone[number], number as u32);
    }

    let mut versions = vec![scene.clone()];
    scene.object_mut(moved).unwrap().transform = at(-2.0, 0.5, 1.0);
    versions.push(scene.clone());
    scene.add(ball(40).transform(at(1.5, 1.0, 1.0)));
    versions.push(scene.clone());
    scene.remove(moved);
    versions.push(scene);
    // Each step is a viewport and the version that it is given. Some skip one, and some lag behind.
    let steps = [
        (0, 0),
        (1, 0),
        (2, 0),
        (1, 1),
        (0, 1),
        (0, 2),
        (2, 2),
        (1, 1),
        (2, 3),
        (1, 3),
        (0, 3),
    ];
    for (step, (number, version)) in steps.into_iter().enumerate() {
        if step == 7 {
            load(&gpu, &mut viewports[2], 2);
        }
        let shared = draw(&gpu, &mut viewports[number], &versions[version]);
        let expected = draw(&gpu, &mut alone[number], &versions[version]);
        assert_eq!(differing(&shared, &expected, 0.0), 0, "in step {step}");
    }

    let [first, _, mut last] = viewports;
    drop(first);
    let expected = draw(&gpu, &mut alone[2], &versions[1]);
    assert_eq!(
        differing(&draw(&gpu, &mut last, &versions[1]), &expected, 0.0),
        0
    );
}

#[test]
fn a_second_viewport_makes_nothing_for_each_material_and_the_first_stays_idle() {
    const MATERIALS: u64 = 500;
    let gpu = gpu();
    let mut scene = stage();
    for _ in 0..MATERIALS {
        scene.add(ball(4).transform(at(0.0, 0.0, 50.0)));
    }
    let mut first = gpu.renderer();
    let mut second = first.new_viewport();
    load(&gpu, &mut first, 0);
    draw(&gpu, &mut first, &scene);
    assert!(first.stats().objects_created > MATERIALS);
    load(&gpu, &mut second, 2);
    draw(&gpu, &mut second, &scene);
    assert!(second.stats().objects_created < MATERIALS / 4);
    gpu.run_frame(&mut first).unwrap();
    assert!(first.stats().passes.is_empty());
}

#[test]
fn a_viewport_that_skips_frames_has_the_motion_since_its_own_last() {
    let gpu = gpu();
    let project = Project::of_nodes(
        r#""scene": Scene(), "lit": Shaded(scene: "scene"), "out": Motion(scene: "scene", depth: "lit.depth")"#,
    );
    let mut scene = stage();
    scene.add(Object::new(tentacle()));
    let moved = scene.add(Object::new(cube()));
    let mut busy = gpu.renderer();
    let mut lazy = busy.new_viewport();
    let mut alone = gpu.renderer();
    for renderer in [&mut busy, &mut lazy, &mut alone] {
        renderer
            .load(project.plan(&gpu.options().size(64, 48).supply::<Scene>()))
            .unwrap();
    }
    let mut pictures = Vec::new();
    for step in 0..4 {
        scene.object_mut(moved).unwrap().transform = at(1.0 + 0.2 * f64::from(step), 0.5, 0.0);
        let still = scene.at(0.2 * f64::from(step));
        draw(&gpu, &mut busy, &still);
        if step % 3 == 0 {
            pictures.push([&mut lazy, &mut alone].map(|renderer| draw(&gpu, renderer, &still)));
        }
    }
    let [shared, expected] = &pictures[1];
    assert!(differing(&pictures[0][1], expected, 1e-3) > 50);
    assert_eq!(differing(shared, expected, 0.0), 0);
}

#[test]
fn a_viewport_waits_for_the_submit_of_another_and_survives_its_dropped_frames() {
    let gpu = gpu();
    let mut scene = stage();
    let mut dropping = gpu.renderer();
    let mut other = dropping.new_viewport();
    let mut alone = gpu.renderer();
    for renderer in [&mut dropping, &mut other, &mut alone] {
        load(&gpu, renderer, 0);
    }
    // Each ball outgrows the buffers, whose content is then copied in the frame that is dropped.
    for (segments, x) in [(8, -1.5), (40, 0.0), (160, 1.5)] {
        scene.add(ball(segments).transform(at(x, 1.0, 1.0)));
        dropping.set_data(scene.clone());
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        dropping.record(&mut encoder).unwrap();
        let errors = other.record(&mut encoder).unwrap_err();
        assert!(errors.to_string().contains("another viewport's"));
        drop(encoder);
        let found = draw(&gpu, &mut other, &scene);
        assert_eq!(differing(&found, &draw(&gpu, &mut alone, &scene), 1e-3), 0);
    }
}
