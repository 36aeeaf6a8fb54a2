//! Scenes that change: edits, poses, kept draw lists, viewports, and shaders that are built in the background.

mod edits;
mod lists;
mod poses;
mod shaders;
mod tentacle;
mod viewports;

use std::sync::Arc;

use glam::{DAffine3, DVec3, Vec2, Vec3};
use ronder_scene::{Camera, Light, Material, Model, Object, Scene, Shape};

use crate::support::stage::differing;

/// A floor under a sun and a lamp.
fn stage() -> Scene {
    let mut scene = Scene::new();
    scene.camera = Some(Camera::new(DVec3::new(0.5, 4.0, 7.0), DVec3::Y));
    scene.ambient = Vec3::splat(0.1);
    scene.lights = vec![
        Light::sun(DVec3::new(1.0, -2.0, -0.7)).intensity(2.0),
        Light::spot(DVec3::new(-2.0, 5.0, 1.0), DVec3::NEG_Y, 30.0, 40.0).intensity(20.0),
    ];
    let floor = Shape::Plane {
        size: Vec2::splat(12.0),
    };
    scene.add(Object::new(Model::of_mesh(
        floor.mesh(),
        Material::default(),
    )));
    scene
}

fn cube() -> Arc<Model> {
    Model::of_mesh(Shape::Box { size: Vec3::ONE }.mesh(), Material::default())
}

fn at(x: f64, y: f64, z: f64) -> DAffine3 {
    DAffine3::from_translation(DVec3::new(x, y, z))
}
