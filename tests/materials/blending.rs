//! The order of blended surfaces against rays, and the colours of unlit ones.

use glam::{DVec3, Vec3, Vec4};
use ronder_scene::{Alpha, Camera, Material, Mesh, MeshData, Model, Object, Scene};

use super::radiance_of;
use crate::support::Project;
use crate::support::stage::{Ray, mean, rays};

/// Each has its corners and its colour, and covers half.
type Card = ([DVec3; 3], Vec3);

fn one_mesh(cards: &[Card], eye: DVec3) -> Scene {
    let mut data = MeshData::default();
    for (corners, color) in cards {
        data.positions
            .extend(corners.map(|corner| corner.as_vec3()));
        data.colors.extend([color.extend(0.5); 3]);
    }
    data.indices = (0..data.positions.len() as u32).collect();
    let mut material = Material::default();
    material.color = Vec4::ONE;
    material.alpha = Alpha::Blend;
    material.unlit = true;
    let mut scene = Scene::new();
    scene.add(Object::new(Model::of_mesh(
        Mesh::new(data).unwrap(),
        material,
    )));
    scene.camera = Some(Camera::new(eye, DVec3::ZERO));
    scene
}

fn along(ray: Ray, cards: &[Card]) -> DVec3 {
    let mut hits = Vec::new();
    for (corners, color) in cards {
        hits.extend(
            ray.hit_triangle(*corners)
                .map(|distance| (distance, color.as_dvec3())),
        );
    }
    hits.sort_by(|a, b| b.0.total_cmp(&a.0));
    hits.iter()
        .fold(DVec3::ZERO, |behind, (_, color)| behind.lerp(*color, 0.5))
}

fn check(order: &str, cards: &[Card]) {
    let mut run = radiance_of("deferred", |options| options.set("transparency", order));
    for eye in [DVec3::new(0.5, 0.3, 4.0), DVec3::new(-2.0, 0.7, -3.0)] {
        let scene = one_mesh(cards, eye);
        let camera = scene.camera.unwrap();
        run.renderer.set_data(scene);
        let picture = run.frame();
        let wrong = rays(&camera, &picture)
            .filter(|&(ray, color)| !color.abs_diff_eq(along(ray, cards), 0.005));
        let wrong = wrong.count();
        assert!(
            wrong < 12 && mean(&picture).length() > 0.02,
            "{wrong} pixels of {} cards from {eye}",
            cards.len()
        );
    }
}

fn color(index: u32) -> Vec3 {
    Vec3::AXES[index as usize % 3]
}

#[test]
fn the_layers_of_one_mesh_blend_in_order_from_either_side() {
    // A BSP tree orders the few, whose centroids would mislead, and centroids order the many.
    for (count, size) in [(5, 2.0), (150, 0.2)] {
        let mut cards = Vec::new();
        for index in 0..count {
            let at = DVec3::new(
                f64::from(index / 5 % 6) * 0.4 - 1.0,
                f64::from(index / 30) * 0.3 - 0.6,
                f64::from(index * 3 % 5) * 0.2,
            );
            let side = size
                * if count == 5 {
                    1.0 + f64::from(index % 2)
                } else {
                    1.0
                };
            cards.push((
                [at, at + side * DVec3::X, at + side * DVec3::Y],
                color(index),
            ));
        }
        check("Distance", &cards);
    }
}

#[test]
fn depth_peeling_blends_surfaces_that_cross() {
    let mut cards = Vec::new();
    for index in 0..5 {
        let (x, z) = (0.6 * f64::from(index) + 0.2).sin_cos();
        let across = DVec3::new(x, 0.0, z);
        let offset = DVec3::X * 0.1 * f64::from(index);
        cards.push((
            [
                offset - across - DVec3::Y,
                offset + across - DVec3::Y,
                offset + DVec3::Y,
            ],
            color(index),
        ));
    }
    check("Peel", &cards);
}

#[test]
fn an_unlit_surface_keeps_its_colour_on_the_screen_and_hides_no_other() {
    let objects = "camera: (eye: (0, 5, 0), target: (0, 0, 0), up: (0, 0, -1), projection: Orthographic(height: 3)), ambient: (1, 1, 1),
        objects: [
            (shape: Plane(size: (2, 9)), translate: (0.5, 0, 0), material: (color: (1, 0.5, 0.1), unlit: true)),
            (shape: Plane(size: (1, 9)), translate: (1, 1, 0)),
            (shape: Plane(size: (1, 9)), translate: (-1, 1, 0)),
        ]";
    for (pipeline, aa) in [
        ("deferred", "Fxaa"),
        ("deferred", "Ssaa"),
        ("forward", "Msaa"),
    ] {
        let project = Project::ready(pipeline);
        let adjust = |options: ronder_graph::Options| options.set("aa", aa).set("exposure", "2");
        let picture = project.show(project.scene(objects), adjust).frame();
        let [left, middle, right] = [8, 32, 56].map(|x| Vec3::from_slice(&picture.pixel(x, 32)));
        assert!(
            middle.abs_diff_eq(Vec3::new(1.0, 0.5, 0.1), 0.005),
            "{middle} with {aa}"
        );
        assert!(
            left.abs_diff_eq(right, 0.02) && right.x < 0.9,
            "{left} and {right} with {aa}"
        );
    }
}

#[test]
fn a_lit_surface_before_an_unlit_one_keeps_its_exposure() {
    let project = Project::deferred();
    let scene = project.scene(
        "camera: (eye: (0, 5, 0.1), target: (0, 0, 0)), ambient: (100, 100, 100), objects: [
            (shape: Plane(size: 9), material: (color: (0, 0, 0.5), unlit: true)),
            (shape: Plane(size: 9), translate: (0, 1, 0), material: (color: (1, 0, 0), opacity: 0.1)),
        ]",
    );
    let mut run = project.show(scene, |options| {
        options.set("exposure", "0.01").set("model", "Lambert")
    });
    let color = mean(&run.frame());
    assert!(
        color.abs_diff_eq(DVec3::new(0.1, 0.0, 0.45), 0.01),
        "{color}"
    );
}
