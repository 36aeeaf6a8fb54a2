//! Shadow maps against shadow rays.

use glam::{DAffine3, DVec2, DVec3, Vec3};
use ronder_scene::{Camera, Light, Material, Model, Object, Projection, Scene, Shape};

use crate::support::Project;
use crate::support::stage::{Ray, rays, render};

const SIZE: [u32; 2] = [200, 150];
/// The last is behind the camera, and casts into the view.
const BALLS: [(DVec3, f64); 4] = [
    (DVec3::new(0.0, 1.0, 0.0), 1.0),
    (DVec3::new(2.5, 0.3, 3.0), 0.3),
    (DVec3::new(-4.0, 3.0, -9.0), 2.0),
    (DVec3::new(-6.0, 9.0, 12.0), 1.0),
];

/// Moves and scales the whole scene with its camera.
#[derive(Clone, Copy, Debug)]
struct Frame {
    scale: f64,
    offset: DVec3,
}

fn scene(Frame { scale, offset }: Frame, sun: DVec3, camera: Camera) -> Scene {
    let mut scene = Scene::new();
    let mut add = |shape: Shape, at: DVec3| {
        let transform = DAffine3::from_translation(offset + at * scale) * DAffine3::from_scale(DVec3::splat(scale));
        scene.add(Object::new(Model::of_mesh(shape.mesh(), Material::new(Vec3::ONE, 0.0, 1.0))).transform(transform));
    };
    add(Shape::Plane { size: glam::Vec2::splat(60.0) }, DVec3::ZERO);
    BALLS.into_iter().for_each(|(center, radius)| add(Shape::Sphere { radius: radius as f32, segments: 96 }, center));
    let projection = match camera.projection {
        Projection::Orthographic { height } => Projection::Orthographic { height: height * scale },
        other => other,
    };
    scene.camera =
        Some(Camera::new(offset + camera.eye * scale, offset + camera.target * scale).projection(projection));
    scene.lights.push(Light::sun(sun).intensity((std::f64::consts::PI / -sun.normalize().y) as f32));
    scene
}

/// Whether the ray sees lit floor, or `None` if it sees something else.
fn sees_lit_floor(ray: Ray, sun: DVec3) -> Option<bool> {
    let is_blocked = |ray: Ray| BALLS.iter().any(|&(center, radius)| ray.hit_sphere(center, radius).is_some());
    let point = ray.on_floor();
    (ray.direction.y < 0.0 && point.abs().max_element() < 30.0 && !is_blocked(ray))
        .then(|| !is_blocked(Ray { origin: point, direction: -sun }))
}

fn check(frame: Frame, sun: DVec3, camera: Camera) {
    let picture = Project::deferred()
        .show(scene(frame, sun, camera), |options| {
            options.size(SIZE[0], SIZE[1]).want("radiance").set("model", "Lambert")
        })
        .frame();
    let mut counts = [0, 0];
    for (x, y) in (0..SIZE[1]).flat_map(|y| (0..SIZE[0]).map(move |x| (x, y))) {
        // Only pixels within about one of a shadow's edge are excused.
        let mut around = (0..9).map(|corner| {
            let offset = 1.25 * DVec2::new(f64::from(corner % 3 - 1), f64::from(corner / 3 - 1));
            sees_lit_floor(Ray::through(&camera, SIZE, DVec2::new(x.into(), y.into()) + 0.5 + offset), sun)
        });
        if let Some(is_lit) = around.next().flatten().filter(|&first| around.all(|other| other == Some(first))) {
            let radiance = picture.pixel(x, y)[0];
            assert!(
                (radiance - f32::from(is_lit)).abs() < 0.03,
                "{radiance} at {x}, {y} with {frame:?} and the sun along {sun}"
            );
            counts[usize::from(is_lit)] += 1;
        }
    }
    assert!(counts[0] > 100 && counts[1] > 5000, "{counts:?}");
}

const PLAIN: Frame = Frame { scale: 1.0, offset: DVec3::ZERO };
const SUN: DVec3 = DVec3::new(0.5, -1.0, -0.9);

fn camera() -> Camera {
    Camera::new(DVec3::new(1.0, 4.0, 9.0), DVec3::ZERO).projection(Projection::Perspective { fov_y: 55.0 })
}

#[test]
fn shadows_match_rays_at_any_scale_and_far_from_the_origin() {
    let moved = [1e3, 1e7].map(|distance| Frame { offset: DVec3::splat(distance), ..PLAIN });
    [1.0, 0.01, 400.0]
        .map(|scale| Frame { scale, ..PLAIN })
        .into_iter()
        .chain(moved)
        .for_each(|frame| check(frame, SUN, camera()));
}

#[test]
fn there_is_no_acne_under_a_sun_that_is_overhead_or_low() {
    [DVec3::NEG_Y, DVec3::new(1.0, -0.2, 0.4)].into_iter().for_each(|sun| check(PLAIN, sun, camera()));
}

#[test]
fn shadows_match_rays_under_an_orthographic_camera() {
    check(
        PLAIN,
        SUN,
        Camera::new(DVec3::new(10.0, 30.0, 40.0), DVec3::ZERO).projection(Projection::Orthographic { height: 14.0 }),
    );
}

#[test]
fn faces_cast_from_both_sides_unless_the_sun_is_told_not_to_cast() {
    for (shadows, turn, expected) in [(true, 0, 0.0), (true, 180, 0.0), (false, 0, 1.0)] {
        let body = format!(
            "camera: (eye: (0, 1, 0.5), target: (0, 0, 0)), lights: [Sun(direction: (0, -1, 0), intensity: 3.1416, shadows: {shadows})],
            objects: [
                (shape: Plane(size: 9), material: (color: (1, 1, 1))),
                (shape: Plane(size: 5), translate: (0, 2, 0), rotate: ({turn}, 0, 0), material: (double_sided: false)),
            ]"
        );
        let (camera, picture) = render(&body, "radiance", "Lambert");
        assert!(rays(&camera, &picture).all(|(_, radiance)| (radiance.x - expected).abs() < 0.01));
    }
}

#[test]
fn a_cut_out_casts_the_shape_that_it_shows() {
    let mut bytes = std::io::Cursor::new(Vec::new());
    image::RgbaImage::from_fn(64, 1, |x, _| [255, 255, 255, if x < 32 { 255 } else { 0 }].into())
        .write_to(&mut bytes, image::ImageFormat::Png)
        .unwrap();
    let project = Project::deferred().file("half.png", bytes.into_inner());
    let scene = project.scene(
        r#"camera: (eye: (0, 1, 0.5), target: (0, 0, 0)), lights: [Sun(direction: (0, -1, 0), intensity: 3.1416)],
        objects: [
            (shape: Plane(size: 9), material: (color: (1, 1, 1))),
            (shape: Plane(size: 5), translate: (0, 2, 0), material: (color_map: "half.png", cutoff: 0.5)),
        ]"#,
    );
    let picture = project.show(scene, |options| options.want("radiance").set("model", "Lambert")).frame();
    assert_eq!([picture.pixel(28, 32)[0].round(), picture.pixel(36, 32)[0].round()], [0.0, 1.0]);
}
