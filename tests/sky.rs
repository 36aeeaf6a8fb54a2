//! Environments against their layouts, against integrals over the sphere, and against `PathTrace`.

use std::f64::consts::PI;

use glam::{DVec3, Vec3};
use image::{ImageFormat, Rgb32FImage};
use ronder_scene::{Camera, Environment};

use crate::support::stage::{assert_near, mean, mean_error, rays};
use crate::support::{Project, encoded};

/// Tells every direction from every other.
fn compass(direction: DVec3) -> DVec3 {
    direction.normalize() + 1.5
}

/// A room with a bright window and a small, brighter lamp.
fn room(direction: DVec3) -> DVec3 {
    let disc = |towards: DVec3, cosine: f64| f64::from(direction.dot(towards.normalize()) > cosine);
    0.2 * compass(direction)
        + DVec3::new(3.0, 4.0, 6.0) * disc(DVec3::new(-1.0, 0.4, 0.6), 0.9)
        + 60.0 * disc(DVec3::new(0.6, 1.0, 0.7), 0.997)
}

/// `radiance` gets the place in the picture, from −1 to 1, to the right and up.
fn picture(size: [u32; 2], format: ImageFormat, radiance: impl Fn(f64, f64) -> DVec3) -> Vec<u8> {
    let along = |at: u32, axis: usize| (2.0 * f64::from(at) + 1.0) / f64::from(size[axis]) - 1.0;
    encoded(
        Rgb32FImage::from_fn(size[0], size[1], |x, y| {
            radiance(along(x, 0), -along(y, 1))
                .as_vec3()
                .to_array()
                .into()
        }),
        format,
    )
}

fn equirectangular(format: ImageFormat, sky: fn(DVec3) -> DVec3) -> Vec<u8> {
    picture([256, 128], format, |x, y| {
        let level = (y * PI / 2.0).cos();
        let up = (y * PI / 2.0).sin();
        sky(DVec3::new(
            (x * PI).cos() * level,
            up,
            (x * PI).sin() * level,
        ))
    })
}

#[test]
fn each_layout_shows_each_direction_where_it_belongs() {
    let face = |face: f64, x: f64, y: f64| {
        // Each is what a camera inside sees. The first two change places, since a cube map's axes are left-handed.
        [
            (-1.0, y, -x),
            (1.0, y, x),
            (-x, 1.0, -y),
            (-x, -1.0, y),
            (-x, y, 1.0),
            (x, y, -1.0),
        ][face as usize]
            .into()
    };
    let strip = picture([192, 32], ImageFormat::OpenExr, |x, y| {
        compass(face(3.0 * x + 3.0, 2.0 * (3.0 * x + 3.0).fract() - 1.0, y))
    });
    let ball = picture([128; 2], ImageFormat::OpenExr, |x, y| {
        compass(
            DVec3::NEG_Z
                .reflect(DVec3::new(x, y, (1.0 - x * x - y * y).max(0.0).sqrt()).normalize()),
        )
    });
    let mut project = Project::deferred()
        .file("a.hdr", equirectangular(ImageFormat::Hdr, compass))
        .file("strip.exr", strip)
        .file("ball.exr", ball);
    for index in 0..6 {
        let side = picture([32; 2], ImageFormat::OpenExr, |x, y| {
            compass(face(index.into(), x, y))
        });
        project = project.file(&format!("{index}.exr"), side);
    }
    for (environment, degrees, intensity) in [
        (r#"Image("a.hdr")"#, 0.0f64, 1.0),
        (
            r#"Image(file: "a.hdr", rotate: 70, intensity: 2)"#,
            70.0,
            2.0,
        ),
        (r#"CubeMap("strip.exr")"#, 0.0, 1.0),
        (
            r#"CubeMap(["0.exr", "1.exr", "2.exr", "3.exr", "4.exr", "5.exr"])"#,
            0.0,
            1.0,
        ),
        (r#"SphereMap("ball.exr")"#, 0.0, 1.0),
    ] {
        for target in ["(1, 1, 1)", "(-1, -1, 0.8)"] {
            let scene = project.scene(&format!(
                "environment: {environment}, camera: (eye: (0, 0, 0), target: {target}, projection: Perspective(fov_y: 90)), objects: []"
            ));
            let camera = scene.camera.unwrap();
            let seen = project
                .show(scene, |options| options.want("radiance"))
                .frame();
            for (ray, color) in rays(&camera, &seen) {
                assert_near(
                    color,
                    compass(ray.direction.rotate_y(-degrees.to_radians())) * intensity,
                    0.04,
                );
            }
        }
    }
}

#[test]
fn nine_harmonics_give_the_exact_light_of_a_hemisphere_and_of_a_quadratic_sky() {
    let quadratic = |way: DVec3| {
        DVec3::new(way.x * way.y, way.z * way.z, way.y * way.z + way.z * way.x) + compass(way)
    };
    let project =
        Project::deferred().file("sky.exr", equirectangular(ImageFormat::OpenExr, quadratic));
    // A cosine lobe keeps all of band 0, two thirds of band 1, and a quarter of band 2.
    let of_quadratic = |n: DVec3| {
        1.5 + DVec3::Y / 3.0
            + n * 2.0 / 3.0
            + DVec3::new(n.x * n.y, n.z * n.z - 1.0 / 3.0, n.y * n.z + n.z * n.x) / 4.0
    };
    let of_hemisphere =
        |n: DVec3| DVec3::new(0.2, 0.1, 0.0).lerp(DVec3::new(1.0, 2.0, 3.0), 0.5 + n.y / 2.0);
    type Radiance = fn(DVec3) -> DVec3;
    let skies: [(_, Radiance); 2] = [
        (r#"Image("sky.exr")"#, of_quadratic),
        (
            "Hemisphere(above: (1, 2, 3), below: (0.2, 0.1, 0))",
            of_hemisphere,
        ),
    ];
    for (environment, expected) in skies {
        let scene = project.scene(&format!(
            "environment: {environment}, camera: (eye: (2, 1, 3), target: (0, 0, 0)), objects: [(shape: Sphere(radius: 1, segments: 256), material: (color: (1, 1, 1)))]"
        ));
        let camera = scene.camera.unwrap();
        let seen = project
            .show(scene, |options| {
                options.want("radiance").set("model", "Lambert")
            })
            .frame();
        for (ray, color) in
            rays(&camera, &seen).filter(|(ray, _)| ray.hit_sphere(DVec3::ZERO, 0.95).is_some())
        {
            assert_near(
                color,
                expected(ray.at(ray.hit_sphere(DVec3::ZERO, 1.0).unwrap())),
                0.01,
            );
        }
    }
}

#[test]
fn a_row_of_spheres_mirrors_the_sky_as_in_the_path_tracer() {
    let sky = equirectangular(ImageFormat::OpenExr, room);
    let [deferred, traced] =
        ["deferred", "path_trace"].map(|name| Project::ready(name).file("sky.exr", &sky));
    let materials = [(1, 0.15), (1, 0.3), (1, 0.5), (1, 0.75), (1, 1.0), (0, 0.3)];
    let row: String = materials.iter().zip(0..).map(|((metallic, roughness), place)| {
        format!("(shape: Sphere(radius: 1), translate: ({}, 0, 0), material: (color: (0.9, 0.7, 0.4), metallic: {metallic}, roughness: {roughness})),", 30 * place)
    }).collect();
    let scene = deferred.scene(&format!(
        r#"environment: Image("sky.exr"), objects: [{row}]"#
    ));
    let views = |project: &Project, setting: [&str; 2]| {
        let mut run = project.show(scene.clone(), |options| {
            options
                .size(32, 32)
                .want("radiance")
                .set(setting[0], setting[1])
        });
        [0.0, 30.0, 60.0, 90.0, 120.0, 150.0].map(|x| {
            // The sphere fills the picture up to its corners.
            let projection = ronder_scene::Projection::Orthographic { height: 1.4 };
            run.renderer.set_data(
                Camera::new(DVec3::new(x, 0.0, 5.0), DVec3::X * x).projection(projection),
            );
            run.converge()
        })
    };
    for ((found, truth), material) in views(&deferred, ["aa", "Off"])
        .iter()
        .zip(views(&traced, ["samples", "512"]))
        .zip(materials)
    {
        println!(
            "{material:?}: mean {:.3}, error {:.3}",
            mean(found).element_sum() / mean(&truth).element_sum(),
            mean_error(found, &truth)
        );
        assert_near(mean(found), mean(&truth), 0.1);
        assert!(
            mean_error(found, &truth) < 0.1,
            "{material:?}: {}",
            mean_error(found, &truth)
        );
    }
}

#[test]
fn a_sky_is_filtered_once_however_the_lights_and_the_camera_move() {
    let project = Project::deferred();
    let mut scene = project.scene("environment: Gradient(), lights: [Sun(direction: Keys([(0, (0, -1, 0)), (1, (1, -1, 0))]))], objects: [(shape: Box())]");
    let mut run = project.show(scene.clone(), |options| options);
    let filters = |run: &mut crate::support::Run| {
        run.step();
        let tasks = run.renderer.plan().unwrap().report().tasks;
        run.renderer
            .stats()
            .tasks
            .iter()
            .any(|&task| tasks[task].name.contains("filter_sky"))
    };
    assert!(filters(&mut run));
    run.renderer.set_data(Camera::new(DVec3::ONE, DVec3::ZERO));
    assert!(!filters(&mut run));
    scene.environment = Some(Environment::hemisphere(Vec3::ONE, Vec3::ZERO));
    run.renderer.set_data(scene);
    assert!(filters(&mut run));
}

#[test]
fn a_procedural_sky_is_blue_above_red_at_sunset_and_grows_with_its_sun() {
    let sky = |sun: &str| {
        Project::empty()
            .scene(&format!(
                "lights: [Sun({sun})], environment: Sky(), objects: []"
            ))
            .environment
            .unwrap()
    };
    let [noon, doubled, dusk] = [
        "direction: (-1, -2, 0)",
        "direction: (-1, -2, 0), intensity: 2",
        "direction: (-1, -0.03, 0)",
    ]
    .map(sky);
    let zenith = noon.radiance(Vec3::Y);
    let west = dusk.radiance(Vec3::new(0.999, 0.04, 0.0));
    let east = dusk.radiance(Vec3::new(-0.999, 0.04, 0.0));
    assert!(
        zenith.z > 1.3 * zenith.y
            && zenith.y > zenith.x
            && west.x > 2.0 * west.z
            && west.x > 2.0 * east.x,
        "{zenith} {west} {east}"
    );
    assert!(doubled.radiance(Vec3::Y).abs_diff_eq(2.0 * zenith, 1e-5));
}
