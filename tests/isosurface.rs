//! Marching cubes against topology and closed forms.

use std::collections::{HashMap, HashSet};
use std::f64::consts::PI;

use glam::{DAffine3, DVec3, UVec3};
use proptest::prelude::*;
use ronder_scene::volume::{Samples, Scan, Values, Volume};
use ronder_scene::{Material, Mesh, MeshFormat, Model, Object, Scene};

use crate::support::cases::check_cases;
use crate::support::folder::Folder;
use crate::support::{Project, Run, seeded};

/// Triangles whose corners are told apart by their positions alone.
struct Soup(Vec<[DVec3; 3]>);

impl Soup {
    fn of(scene: &Scene) -> Self {
        let mut all = Vec::new();
        scene.for_each_instance(|instance| {
            let data = instance.mesh.data();
            let place = |vertex: u32| {
                instance
                    .transform
                    .transform_point3(data.positions[vertex as usize].as_dvec3())
            };
            all.extend(
                data.indices
                    .as_chunks::<3>()
                    .0
                    .iter()
                    .map(|triangle| triangle.map(place)),
            );
        });
        Self(all)
    }

    fn area(&self) -> f64 {
        self.0
            .iter()
            .map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0)
            .sum()
    }

    fn volume(&self) -> f64 {
        self.0
            .iter()
            .map(|&[a, b, c]| a.dot(b.cross(c)) / 6.0)
            .sum()
    }

    /// The edges that have no opposite. No edge may be used twice in one direction.
    fn open_edges(&self) -> Vec<[DVec3; 2]> {
        let key = |edge: [DVec3; 2]| edge.map(|end| end.to_array().map(f64::to_bits));
        let edges: HashMap<_, _> = self
            .0
            .iter()
            .flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]])
            .map(|edge| (key(edge), edge))
            .collect();
        assert_eq!(
            edges.len(),
            3 * self.0.len(),
            "an edge is used twice in one direction"
        );
        edges
            .values()
            .copied()
            .filter(|&[from, to]| !edges.contains_key(&key([to, from])))
            .collect()
    }

    fn vertex_count(&self) -> usize {
        self.0
            .as_flattened()
            .iter()
            .map(|corner| corner.to_array().map(f64::to_bits))
            .collect::<HashSet<_>>()
            .len()
    }
}

fn start(settings: &[(&str, &str)]) -> Run {
    Project::ready("isosurface").show(Scene::new(), |mut options| {
        for &(name, value) in settings {
            options = options.set(name, value);
        }
        options.want("surface")
    })
}

fn geometry(run: &mut Run, scene: Scene) -> Scene {
    run.renderer.set_data(scene);
    run.step();
    ronder_nodes::read_geometry(&run.gpu, &run.renderer, "surface").unwrap()
}

fn field(fields: &str) -> Scene {
    Project::empty().scene(&format!("objects: [(shape: Field({fields}))]"))
}

fn scan(size: UVec3, transform: DAffine3, samples: Samples) -> Scene {
    let mut scene = Scene::new();
    let volume = Volume::of_scan(size, transform, Scan::new(samples, 1.0, 0.0)).unwrap();
    scene.add(Object::new(Model::of_mesh(
        Mesh::of_volume(volume),
        Material::default(),
    )));
    scene
}

#[test]
fn any_field_gives_a_surface_that_is_open_only_where_the_volume_ends() {
    for capped in [false, true] {
        let run = std::cell::RefCell::new(start(&[("iso", "2"), ("capped", &capped.to_string())]));
        let cases = std::cell::RefCell::new(HashSet::new());
        let size = (
            prop::sample::select(&[2, 5, 31, 32, 33, 64, 70][..]),
            2..10u32,
            2..10u32,
        )
            .prop_map(UVec3::from);
        let values = size.prop_flat_map(|size| {
            (
                Just(size),
                prop::collection::vec(0..4u8, size.element_product() as usize),
            )
        });
        let mirror = prop::sample::select(&[1.0, -1.0][..]);
        check_cases(
            seeded(24),
            (values, 0..3, mirror),
            |((size, values), bytes, mirror)| {
                let samples = match bytes {
                    0 => Samples::U8(values.clone()),
                    1 => Samples::U16(values.iter().map(|&value| value.into()).collect()),
                    _ => Samples::F32(values.iter().map(|&value| value.into()).collect()),
                };
                let transform = DAffine3::from_scale(DVec3::new(1.0, mirror, 1.0));
                let soup = Soup::of(&geometry(
                    &mut run.borrow_mut(),
                    scan(size, transform, samples),
                ));

                let is_inside = |at: UVec3| {
                    at.cmplt(size).all()
                        && values[(at.x + size.x * (at.y + size.y * at.z)) as usize] >= 2
                };
                let mut crossings = 0;
                for index in 0..size.element_product() {
                    let at = UVec3::new(
                        index % size.x,
                        index / size.x % size.y,
                        index / size.x / size.y,
                    );
                    for (axis, step) in UVec3::AXES.into_iter().enumerate() {
                        let has_edge = capped || at[axis] + 1 < size[axis];
                        crossings += usize::from(has_edge && is_inside(at) != is_inside(at + step));
                        crossings += usize::from(capped && at[axis] == 0 && is_inside(at));
                    }
                    if (at + 1).cmplt(size).all() {
                        let offset = |corner| UVec3::splat(corner) >> UVec3::new(0, 1, 2) & 1;
                        let case =
                            [0, 1, 2, 3, 4, 5, 6, 7].map(|corner| is_inside(at + offset(corner)));
                        cases.borrow_mut().insert(case);
                    }
                }
                prop_assert_eq!(soup.vertex_count(), crossings);
                for [a, b] in soup.open_edges() {
                    let is_on_side = |axis: usize| {
                        let sides = [0.0, f64::from(size[axis] - 1)];
                        a[axis] == b[axis] && sides.contains(&a[axis].abs())
                    };
                    prop_assert!(!capped && (0..3).any(is_on_side));
                }
                prop_assert!(!capped || soup.volume() > 0.0);
                Ok(())
            },
        );
        assert_eq!(cases.borrow().len(), 256);
    }
}

#[test]
fn a_sphere_converges_at_second_order_and_a_torus_has_one_handle() {
    let mut run = start(&[]);
    let errors = [16, 32, 64].map(|resolution| {
        let soup = Soup::of(&geometry(&mut run, field(&format!("solid: Sphere(radius: 1, translate: (0.01, 0.02, 0.03)), min: (-1.2, -1.2, -1.2), max: (1.2, 1.2, 1.2), resolution: {resolution}"))));
        glam::DVec2::new(soup.area() / (4.0 * PI), soup.volume() / (4.0 / 3.0 * PI)) - 1.0
    });
    assert!(
        errors
            .windows(2)
            .all(|pair| (pair[0] / pair[1] - 4.0).abs().max_element() < 0.4),
        "{errors:?}"
    );

    let torus = Soup::of(&geometry(
        &mut run,
        field("solid: Torus(rotate: (20, 0, 35)), resolution: 40"),
    ));
    assert!(torus.open_edges().is_empty());
    assert_eq!(
        2 * torus.vertex_count(),
        torus.0.len(),
        "V − E + F is not 0"
    );
}

#[test]
fn solids_have_their_volumes_and_their_normals_follow_the_gradient() {
    let ball = PI / 6.0;
    let mut run = start(&[]);
    let solids = [
        ("Box(size: (1, 2, 3), rotate: (10, 20, 30))", 6.0),
        ("Cylinder(height: 2)", PI / 2.0),
        ("Capsule()", PI / 4.0 + ball),
        ("Sphere(scale: (1, -2, 1.5), shear: (xy: 0.5))", 3.0 * ball),
        (
            "Intersection(of: [Box(size: 3), Quadric(xx: 2, yy: 2, zz: 4, xy: 2, z: 4)])",
            4.0 / 3.0 * PI / 12f64.sqrt(),
        ),
        (
            "Intersection(of: [Sphere(), Plane(rotate: (30, 0, 0))])",
            ball / 2.0,
        ),
        (
            "Difference(of: [Box(size: 1.2), Union(of: [Sphere(translate: (0.6, 0, 0)), Sphere(translate: (-0.6, 0, 0))])])",
            1.728 - ball,
        ),
        (
            "Metaballs(balls: [(center: (0, 0, 0), radius: 0.5), (center: (2, 0, 0), radius: 0.5)])",
            2.0 * ball,
        ),
        (
            "Union(smooth: 0.4, of: [Sphere(), Sphere()])",
            ball * 1.2f64.powi(3),
        ),
    ];
    for (solid, expected) in solids {
        let scene = field(&format!("solid: {solid}"));
        let surface = geometry(&mut run, scene.clone());
        let soup = Soup::of(&surface);
        assert!(
            (soup.volume() / expected - 1.0).abs() < 0.01 && soup.open_edges().is_empty(),
            "{solid} has {}",
            soup.volume()
        );
        scene.for_each_instance(|instance| {
            let Values::Solid(on_cpu) = &instance.mesh.volume().unwrap().values else {
                panic!()
            };
            surface.for_each_instance(|found| {
                let vertices = found
                    .mesh
                    .data()
                    .positions
                    .iter()
                    .zip(&found.mesh.data().normals)
                    .step_by(50);
                let agrees = |(position, normal): &(&glam::Vec3, &glam::Vec3)| {
                    let gradient = DVec3::from(DVec3::AXES.map(|axis| {
                        on_cpu.distance(position.as_dvec3() + 1e-4 * axis)
                            - on_cpu.distance(position.as_dvec3())
                    }));
                    gradient.normalize().dot(normal.as_dvec3()) > 0.999
                        && on_cpu.distance(position.as_dvec3()).abs() < 0.003
                };
                assert!(
                    10 * vertices.clone().filter(agrees).count() > 9 * vertices.count(),
                    "{solid}"
                );
            });
        });
    }
}

#[test]
fn buffers_grow_within_the_frame_and_a_still_field_is_not_made_again() {
    let size = UVec3::new(80, 64, 64);
    let checks =
        (0..size.element_product()).map(|index| ((index + index / 80 + index / 80 / 64) % 2) as u8);
    let mut run = Project::ready("isosurface").show(
        scan(size, DAffine3::IDENTITY, Samples::U8(checks.collect())),
        |options| options.size(16, 16),
    );
    run.step();
    assert_eq!(
        ["triangles", "without_room"].map(|name| run.count("cubes", name)),
        [4 * 79 * 63 * 63, 0]
    );
    assert_eq!(run.renderer.hint("iso").unwrap().range, 0.0..=1.0);

    run.renderer
        .set_data(ronder_scene::Camera::new(DVec3::splat(200.0), DVec3::ZERO));
    assert!(run.step().iter().all(|pass| !pass.starts_with("cubes")) && run.renderer.is_idle());
    run.reload(&Project::ready("isosurface"), |options| {
        options.set("iso", 0.7)
    });
    assert!(run.step().contains(&"cubes:place".into()));
    let tasks = run.renderer.plan().unwrap().report().tasks;
    assert!(
        run.renderer
            .stats()
            .tasks
            .iter()
            .all(|&task| tasks[task].name != "scene:voxels")
    );
}

#[test]
fn a_function_of_ones_own_follows_its_parameters_and_the_time() {
    let function = "struct Params { speed: f32 } var<uniform> params: Params; struct Frame { time: f32 } var<uniform> frame: Frame;
        fn field(point: vec3f) -> f32 { return length(point) - params.speed * frame.time; }";
    let project = Project::new(
        r#"nodes: {"scene": Scene(), "cubes": MarchingCubes(scene: "scene", function: "ball.wgsl", params: {"speed": 0.3})}, outputs: {"surface": "cubes.surface"}"#,
    );
    let scene = field("solid: Function(), min: (-1, -1, -1), max: (1, 1, 1), resolution: 48");
    let mut run = project
        .file("ball.wgsl", function)
        .show(scene, |options| options);
    for time in [2.0, 3.0] {
        run.renderer.set_time(time);
        run.step();
        let area =
            Soup::of(&ronder_nodes::read_geometry(&run.gpu, &run.renderer, "surface").unwrap())
                .area();
        assert!(
            (area / (4.0 * PI * (0.3 * time).powi(2)) - 1.0).abs() < 0.005,
            "{area}"
        );
    }
}

#[test]
fn a_surface_is_culled_drawn_and_shadowed_as_its_own_export_is() {
    let objects = |shape: &str, other: &str| {
        format!(
            "camera: (eye: (1, 4, 6), target: (0, 0.5, 0)), lights: [Sun(direction: (1, -1, 0.2)), Point(position: (1, 3, 1), intensity: 9)], objects: [
                (shape: Plane(size: 9)), (shape: {other}, translate: (0, 0.5, 2), material: ()), (shape: Box(size: 0.4), translate: (-2, 2, 0)),
                (shape: {shape}, translate: (-1, 1, 0), material: ()), (shape: {shape}, translate: (1, 1, 0), scale: (-1, 2, 1), material: ()),
            ]"
        )
    };
    let shapes = [
        "solid: Torus(radius: 0.6, tube: 0.25), resolution: 24",
        "solid: Sphere(radius: 0.4), resolution: 12",
    ];
    let [torus, ball] = shapes.map(|shape| {
        geometry(&mut start(&[]), field(shape))
            .export(MeshFormat::Glb)
            .unwrap()
    });
    for shadows in [
        r#"ShadowMap(scene: "cubes", lod: Auto, lod_error: 0)"#,
        r#"ShadowVolume(scene: "cubes", depth: "gbuffer.depth")"#,
        r#"PlanarShadow(scene: "cubes")"#,
    ] {
        let project = Project::of_nodes(&format!(
            r#""scene": Scene(), "cubes": MarchingCubes(scene: "scene"), "visible": Cull(scene: "cubes", occlusion: On), "shadows": {shadows},
            "gbuffer": GBuffer(draws: "visible"), "out": Lighting(gbuffer: "gbuffer", shadows: "shadows", model: Lambert)"#
        ))
        .file("torus.glb", &torus)
        .file("ball.glb", &ball);
        let bodies = [
            objects(
                &format!("Field({})", shapes[0]),
                &format!("Field({})", shapes[1]),
            ),
            objects(r#"Model("torus.glb")"#, r#"Model("ball.glb")"#),
        ];
        let [made, loaded] = bodies.map(|body| {
            project
                .show(project.scene(&body), |options| options)
                .frame()
                .pixels
        });
        let different = made
            .iter()
            .zip(&loaded)
            .filter(|(a, b)| (a[0] - b[0]).abs() > 0.03)
            .count();
        assert!(different <= 8, "{different} pixels differ with {shadows}");
    }
}

#[test]
fn each_format_of_export_opens_again_with_the_same_surface() {
    let folder = Folder::new();
    folder.write("a.ron", "Scene(version: 1, objects: [(shape: Field(solid: Sphere(), resolution: 20), scale: -2), (shape: Box(), translate: (5, 0, 0))])");
    for (output, expected) in [
        ("surface", PI / 6.0),
        ("cubes", 1.0 + 8.0 * PI / 6.0),
        ("scene", 1.0),
    ] {
        for ending in ["obj", "ply", "STL", "glb"] {
            folder
                .run(&format!(
                    "render isosurface --scene a.ron --show {output} -o out.{ending}"
                ))
                .expect(0);
            let soup = Soup::of(
                &Scene::load(&Default::default(), folder.path(&format!("out.{ending}"))).unwrap(),
            );
            assert!(
                (soup.volume() / expected - 1.0).abs() < 0.02 && soup.open_edges().is_empty(),
                "{output} as {ending}"
            );
        }
    }
    folder
        .run("render isosurface --scene a.ron -o chosen.stl")
        .expect(0);
    folder
        .run("render isosurface --scene a.ron --show cubes -o named.stl")
        .expect(0);
    assert!(
        std::fs::read(folder.path("chosen.stl")).unwrap()
            == std::fs::read(folder.path("named.stl")).unwrap()
    );
    for (arguments, words) in [
        ("--show color -o a.stl", "is not geometry"),
        ("--show surface -o a.png", "is not a picture"),
        ("--show surface --set iso=9 -o a.stl", "another `iso`"),
    ] {
        assert!(
            folder
                .run(&format!(
                    "render isosurface --scene a.ron --size 8x8 {arguments}"
                ))
                .expect(1)
                .stderr
                .contains(words)
        );
    }
}
