//! How fine, how steady and how smooth a sun's shadows are.

use glam::{DVec3, Vec3};
use ronder_scene::{Camera, Light, Material, Mesh, MeshData, Model, Object, Projection, Shape};

use crate::shadows::visibility;
use crate::support::Project;
use crate::support::stage::{Ray, rays, render};

const SIZE: [u32; 2] = [96, 96];

/// The ground is 2 km wide, with a tower far off. A slat 4 cm wide shades it where x is within 2 cm of zero.
const SLAT: &str = "lights: [Sun(direction: (0, -1, 0))], objects: [
    (shape: Plane(size: 2000)),
    (shape: Box(size: (9, 300, 9)), translate: (-700, 150, 600)),
    (shape: Plane(size: (0.04, 9)), translate: (0, 3, 0)),
]";

/// The share of the pixels well inside or outside the slat's shadow that are wrong.
fn misplaced(project: &Project, camera: Camera) -> f64 {
    let mut scene = project.scene(SLAT);
    scene.camera = Some(camera);
    let mut counts = [0.0; 2];
    for (share, index) in visibility(project, scene, SIZE).into_iter().zip(0..) {
        let at = glam::UVec2::new(index % SIZE[0], index / SIZE[0]).as_dvec2() + 0.5;
        let point = Ray::through(&camera, SIZE, at).on_floor();
        if point.z.abs() < 0.5 && (point.x.abs() < 0.01 || (0.03..0.05).contains(&point.x.abs())) {
            let is_lit = share.unwrap() > 0.5;
            counts[usize::from(is_lit != (point.x.abs() > 0.02))] += 1.0;
        }
    }
    assert!(counts[0] + counts[1] > 50.0, "{counts:?}");
    counts[1] / (counts[0] + counts[1])
}

#[test]
fn a_thin_shadow_shows_in_a_wide_scene_through_any_lens() {
    let far = Camera::new(DVec3::new(300.0, 300.0, 100.0), DVec3::ZERO);
    let eye = DVec3::new(0.2, 0.4, 0.3);
    for camera in [
        far.projection(Projection::Orthographic { height: 0.5 }),
        far.projection(Projection::Perspective { fov_y: 0.06 }),
        // Its target says nothing of what is seen.
        Camera::new(eye, -500.0 * eye).range(0.05, f64::INFINITY),
    ] {
        assert_eq!(misplaced(&Project::deferred(), camera), 0.0, "{camera:?}");
    }
}

#[test]
fn warping_sharpens_the_near_end_of_one_map() {
    let camera = Camera::new(DVec3::new(0.1, 0.3, 0.6), DVec3::new(0.0, 0.05, 0.0))
        .projection(Projection::Perspective { fov_y: 60.0 });
    let [plain, warped] = ["Off", "Lispsm"].map(|warp| {
        let node = format!(r#"ShadowMap(scene: "scene", cascades: 1, distance: 60, warp: {warp})"#);
        misplaced(&Project::with_shadows(&node), camera)
    });
    assert!(plain > 0.2 && warped < 0.02, "{plain} and {warped}");
}

#[test]
fn shadows_hold_still_as_the_camera_pans_and_soft_ones_have_no_grain() {
    let project = Project::with_shadows(r#"ShadowMap(scene: "scene", size: 256, filter: Soft)"#);
    let shares_at = |pixels: f64| {
        let x = pixels * 2.0 / 96.0;
        let scene = project.scene(&format!(
            "camera: (eye: ({x}, 1, 0), target: ({x}, 0, 0), up: (0, 0, -1), projection: Orthographic(height: 2)),
            lights: [Sun(direction: (0, -1, 0), size: 12)],
            objects: [(shape: Plane(size: 60)), (shape: Plane(size: 6), translate: (-3, 4, 0))]"
        ));
        Vec::from_iter(visibility(&project, scene, SIZE).into_iter().flatten())
    };
    let before = shares_at(0.0);
    let after = shares_at(3.0);
    let mut in_penumbra = 0;
    for y in 1..95 {
        for x in 4..92 {
            let at = 96 * y + x;
            assert!(
                (before[at] - after[at - 3]).abs() < 0.01,
                "it moves at {x}, {y}"
            );
            let around =
                (before[at - 1] + before[at + 1] + before[at - 96] + before[at + 96]) / 4.0;
            assert!(
                (before[at] - around).abs() < 0.008,
                "there is grain at {x}, {y}"
            );
            in_penumbra += u32::from((0.1..0.9).contains(&before[at]));
        }
    }
    assert!(in_penumbra > 2000, "{in_penumbra}");
}

#[test]
fn a_coarse_smooth_sphere_does_not_shade_its_own_lit_side() {
    for pipeline in ["deferred", "ray_trace"] {
        check_terminators(&Project::ready(pipeline));
    }
}

fn check_terminators(project: &Project) {
    for light in [
        "Sun(direction: (-0.9, -0.35, -0.15))",
        "Point(position: (4, 2, 0.5), intensity: 20)",
    ] {
        for segments in [12, 16, 24] {
            let scene = project.scene(&format!(
                "camera: (eye: (0, 0, 3.2), target: (0, 0, 0)), lights: [{light}], objects: [(shape: Sphere(segments: {segments}, radius: 1))]"
            ));
            let mut unshadowed = scene.clone();
            unshadowed.lights[0].shadows = false;
            let [own, expected] = [scene, unshadowed].map(|scene| {
                project
                    .show(scene, |options| options.want("radiance"))
                    .frame()
            });
            assert_eq!(
                crate::support::stage::differing(&own, &expected, 0.01),
                0,
                "{segments} under {light}"
            );
        }
    }
}

#[test]
fn a_part_that_is_inside_out_shades_what_is_inside_it() {
    // The large box outweighs the small one, which stands around the floor and the camera.
    let cube = Shape::Box { size: Vec3::ONE }.mesh();
    let cube = cube.data();
    let mut data = MeshData::default();
    for (scale, offset) in [(9.0, Vec3::X * 20.0), (-4.0, Vec3::ZERO)] {
        let first = data.positions.len() as u32;
        data.indices
            .extend(cube.indices.iter().map(|index| first + index));
        data.positions.extend(
            cube.positions
                .iter()
                .map(|position| position * scale + offset),
        );
    }
    let body = "camera: (eye: (0, 1, 0.5), target: (0, 0, 0)), objects: [(shape: Plane(size: 3))]";
    let project = Project::deferred();
    let mut scene = project.scene(body);
    scene.lights.push(Light::sun(DVec3::NEG_Y));
    let (camera, lit) = render(
        &format!("lights: [Sun(direction: (0, -1, 0))], {body}"),
        "radiance",
        "Lambert",
    );
    assert!(rays(&camera, &lit).all(|(_, radiance)| radiance.x > 0.1));
    scene.add(Object::new(Model::of_mesh(
        Mesh::new(data).unwrap(),
        Material::default(),
    )));
    let picture = project
        .show(scene, |options| options.want("radiance"))
        .frame();
    assert!(rays(&camera, &picture).all(|(_, radiance)| radiance.x == 0.0));
}
