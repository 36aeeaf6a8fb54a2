//! Which way a vertex normal counts, and what is interpolated between vertices.

use glam::{DVec3, Vec3};
use ronder_scene::{Camera, Light, Material, Mesh, MeshData, Model, Object, Scene};

use super::radiance_of;
use crate::support::Project;
use crate::support::stage::{assert_near, colors};

/// It faces +Z, and fills the view.
fn card(normal: Vec3, trusts_winding: bool, eye_z: f64) -> Scene {
    let corners = vec![
        Vec3::new(-9.0, -9.0, 0.0),
        Vec3::new(9.0, -9.0, 0.0),
        Vec3::Y * 9.0,
    ];
    let mut data = MeshData::triangles(corners, vec![0, 1, 2]);
    data.normals = vec![normal; 3];
    let mut material = Material::default();
    material.trusts_winding = trusts_winding;
    let mut scene = Scene::new();
    scene.add(Object::new(Model::of_mesh(
        Mesh::new(data).unwrap(),
        material,
    )));
    scene.camera = Some(Camera::new(DVec3::new(0.3, 0.2, eye_z), DVec3::ZERO));
    scene
}

#[test]
fn only_a_back_face_has_its_normal_reversed() {
    let behind = Vec3::new(0.0, 0.6, -0.8);
    let mut run = Project::deferred().show(Scene::new(), |options| {
        options.want("gbuffer.normal").size(8, 8)
    });
    for (normal, trusts_winding, from_front) in [
        (Vec3::Y, true, Vec3::Y),
        (Vec3::Y, false, Vec3::Y),
        (behind, true, behind),
        (behind, false, -behind),
    ] {
        for side in [1.0, -1.0] {
            run.renderer
                .set_data(card(normal, trusts_winding, 2.0 * side));
            for found in colors(&run.frame()) {
                assert_near(found, from_front.as_dvec3() * side, 0.01);
            }
        }
    }
}

#[test]
fn gouraud_shading_with_msaa_stays_within_the_light_of_its_vertices() {
    let mut run = radiance_of("forward", |options| {
        options.set("aa", "Msaa").set("shading", "Gouraud")
    });
    let mut scene = Project::empty()
        .scene("objects: [(shape: Torus(segments: 96), material: (metallic: 1, roughness: 0.15))]");
    scene
        .lights
        .push(Light::sun(DVec3::new(0.2, -0.3, 1.0)).intensity(30.0));
    run.renderer.set_data(scene);
    let picture = run.frame();
    assert!(colors(&picture).all(|radiance| radiance.min_element() >= 0.0));
    assert!(colors(&picture).any(|radiance| radiance.x > 1.0));
}
