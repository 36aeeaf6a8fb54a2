//! Shadow maps and planar shadows against shadow rays and closed forms.

use glam::{DAffine3, DVec2, DVec3, Vec3};
use ronder_scene::{Camera, Light, LightKind, Material, Model, Object, Projection, Scene, Shape};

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

fn scene(Frame { scale, offset }: Frame, light: Light, camera: Camera) -> Scene {
    let mut scene = Scene::new();
    let mut add = |shape: Shape, at: DVec3| {
        let transform = DAffine3::from_translation(offset + at * scale)
            * DAffine3::from_scale(DVec3::splat(scale));
        scene.add(
            Object::new(Model::of_mesh(
                shape.mesh(),
                Material::new(Vec3::ONE, 0.0, 1.0),
            ))
            .transform(transform),
        );
    };
    add(
        Shape::Plane {
            size: glam::Vec2::splat(60.0),
        },
        DVec3::ZERO,
    );
    for (center, radius) in BALLS {
        add(
            Shape::Sphere {
                radius: radius as f32,
                segments: 96,
            },
            center,
        );
    }
    let projection = match camera.projection {
        Projection::Orthographic { height } => Projection::Orthographic {
            height: height * scale,
        },
        other => other,
    };
    scene.camera = Some(
        Camera::new(offset + camera.eye * scale, offset + camera.target * scale)
            .projection(projection),
    );
    scene
        .lights
        .push(light.intensity(if light.kind == LightKind::Sun {
            1.0
        } else {
            (100.0 * scale * scale) as f32
        }));
    scene.lights[0].position = offset + light.position * scale;
    scene
}

/// Whether the ray sees lit floor, or `None` if it sees something else.
fn sees_lit_floor(ray: Ray, light: Light) -> Option<bool> {
    let is_blocked = |ray: Ray, end| {
        BALLS
            .iter()
            .any(|&(center, radius)| ray.hit_sphere(center, radius).is_some_and(|hit| hit < end))
    };
    let origin = ray.on_floor();
    let (direction, end) = if light.kind == LightKind::Sun {
        (-light.direction, f64::MAX)
    } else {
        (light.position - origin, 1.0)
    };
    if ray.direction.y < 0.0 && origin.abs().max_element() < 30.0 && !is_blocked(ray, f64::MAX) {
        Some(!is_blocked(Ray { origin, direction }, end))
    } else {
        None
    }
}

/// The radiance of each pixel over what it is with no shadows, or `None` where the light does not shine.
pub fn visibility(project: &Project, mut scene: Scene, size: [u32; 2]) -> Vec<Option<f32>> {
    let mut run = project.show(scene.clone(), |options| {
        options
            .size(size[0], size[1])
            .want("radiance")
            .set("model", "Lambert")
    });
    let shadowed = run.frame().pixels;
    for light in &mut scene.lights {
        light.shadows = false;
    }
    run.renderer.set_data(scene);
    let mut shares = Vec::new();
    for (shadowed, open) in shadowed.iter().zip(run.frame().pixels) {
        let is_lit = open[0] > 1e-3;
        shares.push(if is_lit {
            Some(shadowed[0] / open[0])
        } else {
            None
        });
    }
    shares
}

fn check(frame: Frame, sun: DVec3, camera: Camera) {
    check_light(&Project::deferred(), frame, Light::sun(sun), camera);
}

fn check_light(project: &Project, frame: Frame, light: Light, camera: Camera) {
    let visibility = visibility(project, scene(frame, light, camera), SIZE);
    let mut counts = [0, 0];
    for (x, y) in (0..SIZE[1]).flat_map(|y| (0..SIZE[0]).map(move |x| (x, y))) {
        // Only pixels within about one of a shadow's edge are excused.
        let mut around = (0..9).map(|corner| {
            let offset = 1.25 * DVec2::new(f64::from(corner % 3 - 1), f64::from(corner / 3 - 1));
            sees_lit_floor(
                Ray::through(&camera, SIZE, DVec2::new(x.into(), y.into()) + 0.5 + offset),
                light,
            )
        });
        if let Some(is_lit) = around
            .next()
            .flatten()
            .filter(|&first| around.all(|other| other == Some(first)))
            && let Some(share) = visibility[(y * SIZE[0] + x) as usize]
        {
            assert!(
                (share - f32::from(is_lit)).abs() < 0.03,
                "{share} at {x}, {y} with {frame:?} and {light:?}"
            );
            counts[usize::from(is_lit)] += 1;
        }
    }
    assert!(counts[0] > 100 && counts[1] > 5000, "{counts:?}");
}

const PLAIN: Frame = Frame {
    scale: 1.0,
    offset: DVec3::ZERO,
};
const SUN: DVec3 = DVec3::new(0.5, -1.0, -0.9);

fn camera() -> Camera {
    Camera::new(DVec3::new(1.0, 4.0, 9.0), DVec3::ZERO)
        .projection(Projection::Perspective { fov_y: 55.0 })
}

#[test]
fn shadows_match_rays_at_any_scale_and_far_from_the_origin() {
    let moved = [1e3, 1e7].map(|distance| Frame {
        offset: DVec3::splat(distance),
        ..PLAIN
    });
    for frame in [1.0, 0.01, 400.0]
        .map(|scale| Frame { scale, ..PLAIN })
        .into_iter()
        .chain(moved)
    {
        check(frame, SUN, camera());
    }
}

fn lamps() -> [Light; 3] {
    let above = DVec3::new(0.5, 4.0, 1.0);
    let aside = DVec3::new(-5.0, 6.0, 3.0);
    [
        Light::point(above),
        Light::spot(aside, -aside, 38.0, 40.0),
        Light::spot(above, DVec3::new(0.2, -1.0, -0.5), 80.0, 85.0),
    ]
}

#[test]
fn lamps_match_rays_across_the_faces_of_their_cubes_at_any_scale() {
    let frames = [
        PLAIN,
        Frame {
            scale: 0.01,
            ..PLAIN
        },
        Frame {
            scale: 400.0,
            offset: DVec3::splat(1e7),
        },
    ];
    for (light, frame) in lamps()
        .into_iter()
        .flat_map(|light| frames.map(|frame| (light, frame)))
    {
        check_light(&Project::deferred(), frame, light, camera());
    }
    check_light(
        &Project::with_shadows(r#"ShadowMap(scene: "scene", filter: Hard)"#),
        PLAIN,
        lamps()[0],
        camera(),
    );
}

#[test]
fn planar_shadows_match_rays_even_with_casters_above_the_lamp() {
    for light in lamps().into_iter().chain([Light::sun(SUN)]) {
        check_light(
            &Project::with_shadows(r#"PlanarShadow(scene: "scene")"#),
            PLAIN,
            light,
            camera(),
        );
    }
}

#[test]
fn many_lights_give_the_sum_of_each_alone_even_when_the_atlas_is_full() {
    let lights: Vec<_> = lamps()
        .into_iter()
        .chain([Light::sun(SUN), Light::sun(DVec3::new(-1.0, -1.0, 0.0))])
        .collect();
    for node in [
        r#"ShadowMap(scene: "scene", size: 1024)"#,
        r#"ShadowMap(scene: "scene", size: 1024, largest_atlas: 2048)"#,
        r#"PlanarShadow(scene: "scene")"#,
    ] {
        let mut run = Project::with_shadows(node).show(Scene::new(), |options| {
            options.want("radiance").set("model", "Lambert")
        });
        let mut render = |lights: &[Light]| {
            let mut all = scene(PLAIN, lights[0], camera());
            all.lights = lights
                .iter()
                .map(|&light| scene(PLAIN, light, camera()).lights[0])
                .collect();
            run.renderer.set_data(all);
            run.frame().pixels
        };
        let each: Vec<_> = lights.chunks(1).map(&mut render).collect();
        let together = render(&lights);
        let differs = |&pixel: &usize| {
            (each.iter().map(|one| one[pixel][0]).sum::<f32>() - together[pixel][0]).abs()
                > 0.04 * together[pixel][0]
        };
        let different = (0..together.len()).filter(differs).count();
        assert!(
            different <= if node.contains("largest") { 60 } else { 0 },
            "{different} pixels differ with {node}"
        );
    }
}

#[test]
fn a_penumbra_is_the_share_of_the_lights_disc_that_clears_an_edge() {
    let project = Project::with_shadows(r#"ShadowMap(scene: "scene", filter: Soft)"#);
    let sun = "Sun(direction: (0, -1, 0), size: 10)";
    let point = "Point(position: (0, 6, 0), size: 1)";
    let spot = "Spot(position: (0, 6, 0), direction: (0, -1, 0), size: 0.5)";
    let slope = 5f64.to_radians().tan();
    for (light, height, radius) in [
        (sun, 1.5, 1.5 * slope),
        (sun, 3.0, 3.0 * slope),
        (point, 2.0, 0.25),
        (point, 3.0, 0.5),
        (spot, 3.0, 0.25),
    ] {
        let scene = project.scene(&format!(
            "camera: (eye: (0, 1, 0), target: (0, 0, 0), up: (0, 0, -1), projection: Orthographic(height: 2)), lights: [{light}],
            objects: [(shape: Plane(size: 6)), (shape: Plane(size: 4), translate: (-2, {height}, 0))]"
        ));
        let shares = visibility(&project, scene, [64, 64]);
        for x in 0..64 {
            let across = ((x as f64 - 31.5) / 32.0 / radius).clamp(-1.0, 1.0);
            let expected = 0.5
                + (across.asin() + across * (1.0 - across * across).sqrt()) / std::f64::consts::PI;
            let mean = (24..40)
                .map(|y| f64::from(shares[64 * y + x].unwrap()))
                .sum::<f64>()
                / 16.0;
            assert!(
                (mean - expected).abs() < 0.03,
                "{mean} is not {expected} at {x} under {light}"
            );
        }
    }
}

#[test]
fn only_the_maps_whose_light_or_casters_changed_are_drawn_again() {
    let project = Project::deferred();
    let mut scene = project.scene(
        "camera: (eye: (0, 9, 9), target: (0, 0, 0), projection: Perspective(fov_y: 70)),
        lights: [Spot(position: (-4, 3, 0), direction: (0, -1, 0), intensity: 9), Spot(position: (4, 3, 0), direction: (0, -1, 0), intensity: 9)],
        objects: [(shape: Box(), translate: (-4, 1, 0)), (shape: Sphere(), translate: (4, 1, 0)), (shape: Plane(size: 20))]",
    );
    let show = |scene: &Scene| project.show(scene.clone(), |options| options.want("radiance"));
    let mut run = show(&scene);
    let mut step = |scene: &Scene| {
        run.renderer.set_data(scene.clone());
        (
            run.step().contains(&"shadows:casters".into()),
            run.renderer.stats().draws,
            run.read("radiance"),
        )
    };
    let (_, all_draws, _) = step(&scene);
    scene.camera.as_mut().unwrap().eye.x += 1.0;
    scene.lights[0].intensity = 12.0;
    let (has_run, other_draws, _) = step(&scene);
    // Each of the two tiles has two casters.
    assert_eq!((has_run, all_draws - other_draws), (false, 4));

    let id = scene.objects().next().unwrap().0;
    scene.object_mut(id).unwrap().transform.translation.z += 0.8;
    let (has_run, draws, patched) = step(&scene);
    // One tile is wiped, and its two casters are drawn.
    assert_eq!((has_run, draws - other_draws), (true, 3));
    drop(run);
    assert_eq!(patched.pixels, show(&scene).frame().pixels);
}

#[test]
fn there_is_no_acne_under_a_sun_that_is_overhead_or_low() {
    for sun in [DVec3::NEG_Y, DVec3::new(1.0, -0.2, 0.4)] {
        check(PLAIN, sun, camera());
    }
}

#[test]
fn shadows_match_rays_under_an_orthographic_camera() {
    check(
        PLAIN,
        SUN,
        Camera::new(DVec3::new(10.0, 30.0, 40.0), DVec3::ZERO)
            .projection(Projection::Orthographic { height: 14.0 }),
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
    image::RgbaImage::from_fn(64, 1, |x, _| {
        [255, 255, 255, if x < 32 { 255 } else { 0 }].into()
    })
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
    let picture = project
        .show(scene, |options| {
            options.want("radiance").set("model", "Lambert")
        })
        .frame();
    assert_eq!(
        [
            picture.pixel(28, 32)[0].round(),
            picture.pixel(36, 32)[0].round()
        ],
        [0.0, 1.0]
    );
}

#[test]
fn warped_maps_match_rays() {
    for fields in ["cascades: 1", "cascades: 4", "cascades: 2, filter: Soft"] {
        let project = Project::with_shadows(&format!(
            r#"ShadowMap(scene: "scene", warp: Lispsm, {fields})"#
        ));
        for sun in [SUN, DVec3::NEG_Y] {
            let mut light = Light::sun(sun);
            light.size = 0.1;
            check_light(&project, PLAIN, light, camera());
        }
    }
}
