//! Each example against an answer that is worked out on the CPU.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3, IVec2, Vec2, Vec4};
use ronder_graph::node::{Node, NodeKind, Signature};
use ronder_graph::{Diagnostics, Options};
use ronder_scene::Camera;

use crate::support::folder::Folder;
use crate::support::stage::{Ray, colors, rays};
use crate::support::{Project, Run};

/// A copy of an example, whose files a test can replace.
fn example(name: &str) -> Project {
    let mut project = Project::empty();
    let pipeline = ronder_nodes::example(name).unwrap();
    let files = project.compiler.files().clone();
    for path in files.embedded_paths() {
        if path.parent() == pipeline.parent() {
            let name = path.file_name().unwrap().to_str().unwrap();
            project = project.file(
                &name.replace("pipeline.ron", "main.ron"),
                files.read(&path).unwrap(),
            );
        }
    }
    project
}

fn wanting(options: Options, ports: &[&str]) -> Options {
    ports
        .iter()
        .fold(options, |options, &port| options.want(port))
}

fn read<T: bytemuck::Pod>(run: &Run, port: &str) -> Vec<T> {
    bytemuck::pod_collect_to_vec(&run.gpu.read_buffer(&run.renderer, port).unwrap())
}

/// The ages of the living, from the youngest.
fn ages(run: &Run) -> Vec<f32> {
    let living = read::<u32>(run, "step.draw")[0] as usize;
    let mut ages: Vec<_> = read::<Vec4>(run, "step.particles")[..living]
        .iter()
        .map(|particle| particle.w)
        .collect();
    ages.sort_by(f32::total_cmp);
    ages
}

#[test]
fn particles_age_die_and_are_born_and_just_the_living_are_drawn() {
    // Each particle adds 1 to a pixel of its own.
    let counting = "
        import super::particle::Particle;
        struct Params { life: f32, brightness: f32 }
        var<uniform> params: Params;
        var<uniform> view: vec4f;
        var<storage, read> particles: array<Particle>;
        @vertex fn place(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
            return vec4f((vec2f(vec2u(index % 64, index / 64)) + 0.5) / 32 - 1, 0, 1);
        }
        @fragment fn shine() -> @location(0) vec4f { return vec4f(1); }";
    let mut run = example("particles")
        .file("draw.wgsl", counting)
        .run_with(|options| {
            let options = options.size(64, 64).set("count", 3000).set("life", 0.21);
            wanting(options, &["light", "step.particles", "step.draw"])
        });
    run.step();
    let mut before = ages(&run);
    assert!(before.len() > 2700);
    for frame in 0..20 {
        let is_barren = frame >= 4;
        run.renderer.set_param("barren", is_barren).unwrap();
        let drawn = colors(&run.frame()).map(|color| color.x).sum::<f64>();

        let now = ages(&run);
        let room = 3000 - before.len();
        let births = if is_barren {
            0
        } else {
            room.min((3000.0f64 / 60.0 / 0.21).ceil() as usize)
        };
        let aged = before.iter().map(|age| age + 1.0 / 60.0);
        assert_eq!(
            now[births..],
            aged.filter(|&age| age < 0.21).collect::<Vec<_>>()
        );
        assert!(now[..births].iter().all(|&age| age <= 1.0 / 60.0));
        assert_eq!(drawn, now.len() as f64);
        before = now;
    }
    assert!(before.is_empty());
    run.renderer.set_param("restart", true).unwrap();
    run.step();
    assert!(ages(&run).len() > 2700);
}

/// The root of the mean square of what flows out of each cell.
fn divergence(run: &mut Run, port: &str) -> f32 {
    let picture = run.read(port);
    let size = IVec2::from(picture.size.map(|side| side as i32));
    let outflow = |cell: IVec2, axis: usize| match cell[axis] {
        place if place < 0 || place == size[axis] - 1 => 0.0,
        _ => picture.pixel(cell.x as u32, cell.y as u32)[axis],
    };
    let mut sum = 0.0;
    for index in 0..size.x * size.y {
        let cell = IVec2::new(index % size.x, index / size.x);
        let net = outflow(cell, 0) - outflow(cell - IVec2::X, 0) + outflow(cell, 1)
            - outflow(cell - IVec2::Y, 1);
        sum += net * net;
    }
    (sum / (size.x * size.y) as f32).sqrt()
}

#[test]
fn the_fluid_follows_the_pointer_keeps_its_volume_and_is_reset() {
    let mut run = example("fluid").run_with(|options| {
        let options = options.size(48, 48).set("cell", 2).set("iterations", 150);
        wanting(options, &["color", "carried", "velocity"])
    });
    let first = run.frame();
    let flow_in_the_middle = |run: &mut Run| Vec2::from_slice(&run.read("velocity").pixel(12, 12));
    let unstirred = flow_in_the_middle(&mut run);
    for u in [0.42, 0.46, 0.5, 0.54] {
        run.renderer.set_pointer([u, 0.52], 1);
        run.step();
    }
    // The hand moves at 2.4 heights a second. Around a round push, the pressure takes back about half.
    let stirred = flow_in_the_middle(&mut run) - unstirred;
    assert!(
        (0.8..2.4).contains(&stirred.x) && stirred.y.abs() < 0.2,
        "{stirred}"
    );
    let before = divergence(&mut run, "carried");
    let after = divergence(&mut run, "velocity");
    assert!(after < 0.03 * before, "{after} of {before}");

    run.renderer.set_pointer([0.54, 0.52], 0);
    run.renderer.set_param("restart", true).unwrap();
    assert_eq!(run.frame(), first);
}

#[test]
fn the_jump_flood_finds_the_nearest_site_in_rounds_that_follow_the_size() {
    for (width, height, rounds) in [(64, 40, 7), (33, 150, 9)] {
        let mut run = example("jump_flood").run_with(|options| {
            wanting(
                options.size(width, height).set("sites", 30),
                &["nearest", "sites"],
            )
        });
        assert_eq!(run.step().len(), 1 + rounds);
        let place = |texel: &[f32; 4]| Vec2::from_slice(texel);
        let sites: Vec<_> = run
            .read("sites")
            .pixels
            .iter()
            .filter(|texel| texel[2] > 0.0)
            .map(place)
            .collect();
        assert!(sites.len() > 8);
        for (texel, index) in run.read("nearest").pixels.iter().zip(0..) {
            let own = Vec2::new((index % width) as f32, (index / width) as f32);
            let least = sites
                .iter()
                .map(|site| site.distance_squared(own))
                .fold(f32::MAX, f32::min);
            assert_eq!(place(texel).distance_squared(own), least, "at {own}");
        }
    }
}

#[test]
fn the_prefix_sum_and_the_sort_agree_with_the_cpus() {
    for (count, bits) in [(1, 1), (96, 5), (1001, 11)] {
        let mut run = example("sort").run_with(|options| {
            let ports = ["sorted", "keys", "sorted#1/flags", "sorted#1/ones"];
            wanting(options.set("count", count).set("bits", bits), &ports)
        });
        run.step();
        let mut sum = 0;
        for (flag, found) in read::<u32>(&run, "sorted#1/flags")
            .iter()
            .zip(read::<u32>(&run, "sorted#1/ones"))
        {
            sum += flag;
            assert_eq!(found, sum);
        }
        let mut keys = read::<u32>(&run, "keys");
        assert!(keys.len() == count && (count == 1 || !keys.is_sorted()));
        keys.sort();
        assert_eq!(read::<u32>(&run, "sorted"), keys);
    }
}

#[test]
fn the_oceans_fft_is_the_sum_of_its_waves_and_its_heights_are_real() {
    const SIDE: usize = 16;
    let mut run = example("ocean")
        .run_with(|options| wanting(options.set("levels", 4), &["waves", "spectrum"]));
    run.renderer.set_time(3.0);
    run.step();
    let spectrum = read::<[Vec2; 2]>(&run, "spectrum");
    let waves = read::<[Vec2; 2]>(&run, "waves");
    for (point, found) in waves.iter().enumerate() {
        for part in 0..2 {
            let mut sum = DVec2::ZERO;
            for (wave, amplitude) in spectrum.iter().enumerate() {
                let turns = (point % SIDE * (wave % SIDE) + point / SIDE * (wave / SIDE)) as f64
                    / SIDE as f64;
                sum += DVec2::from_angle(TAU * turns).rotate(amplitude[part].as_dvec2());
            }
            assert!(
                sum.distance(found[part].as_dvec2()) < 1e-4,
                "{sum} {found:?}"
            );
        }
        assert!(found[0].y.abs() < 1e-4);
    }
    assert!(waves.iter().any(|point| point[0].x > 0.2));
}

#[test]
fn the_sdf_tracer_gives_the_closed_form_of_a_floor_under_a_black_ball() {
    let shapes = "
        import super::material::Material;
        fn distance_to_shapes(point: vec3f) -> f32 { return min(point.y, distance(point, vec3f(0, 1.5, 0)) - 1); }
        fn material_at(point: vec3f) -> Material { return Material(vec3f(select(0.0, 0.5, point.y < 0.1)), 0, 1); }
        fn environment(direction: vec3f) -> vec3f { return vec3f(1); }";
    let project = example("sdf").file("shapes.wgsl", shapes);
    let mut run =
        project.run_with(|options| options.size(16, 16).set("samples", 1024).want("radiance"));
    let camera = Camera::new(DVec3::new(0.0, 0.45, 0.5), DVec3::ZERO);
    run.renderer.set_data(camera);
    let center = DVec3::Y * 1.5;
    for (ray, color) in rays(&camera, &run.converge()) {
        // A ball's form factor is the square of the sine of the angle that it spans, times the cosine to its centre.
        let hidden = center.y / center.distance(ray.on_floor()).powi(3);
        assert!(
            (color.x - 0.5 * (1.0 - hidden)).abs() < 0.008,
            "{color} {hidden}"
        );
    }
}

#[test]
fn the_portal_shows_the_other_world_just_where_rays_reach_the_door() {
    let camera = Camera::new(DVec3::new(2.0, 2.0, 6.0), DVec3::Y * 1.5);
    let blocker = DVec3::new(-0.4, 1.0, 1.5);
    let beyond = DVec3::new(-0.5, 2.0, -3.0);
    let world = |sky: &str, balls: [(DVec3, &str); 2]| {
        let balls = balls.map(|(DVec3 { x, y, z }, color)| {
            format!("(shape: Sphere(), translate: ({x}, {y}, {z}), material: (color: {color}, unlit: true))")
        });
        format!(
            "Scene(version: 1, environment: Hemisphere(above: {sky}, below: {sky}), objects: [{}])",
            balls.join(", ")
        )
    };
    // In each world, one ball must not be seen: that behind the door here, and that before it there.
    let here = world(
        "(0, 0, 0)",
        [
            (blocker, "(1, 0, 0)"),
            (DVec3::new(0.0, 1.0, -1.0), "(1, 1, 1)"),
        ],
    );
    let there = world(
        "(0, 0, 1)",
        [
            (beyond, "(0, 1, 0)"),
            (DVec3::new(1.0, 1.7, 2.0), "(1, 1, 1)"),
        ],
    );
    let project = example("portal")
        .file("here.ron", here)
        .file("there.ron", there);
    let mut run = project.run_with(|options| options.size(64, 64).want("radiance"));
    run.renderer.set_data(camera);

    let seen = |ray: Ray| {
        let on_door = ray.at(-ray.origin.z / ray.direction.z);
        if ray.hit_sphere(blocker, 0.5).is_some() {
            DVec3::X
        } else if on_door.distance(DVec3::Y * 1.5) > 1.4 {
            DVec3::ZERO
        } else if ray.hit_sphere(beyond, 0.5).is_some() {
            DVec3::Y
        } else {
            DVec3::Z
        }
    };
    let picture = run.frame();
    let wrong = rays(&camera, &picture).filter(|&(ray, color)| color.distance(seen(ray)) > 0.1);
    // The meshes and the door are polygons.
    assert!(wrong.count() <= 6);
    for part in [DVec3::X, DVec3::Y, DVec3::Z] {
        assert!(
            rays(&camera, &picture)
                .filter(|&(ray, _)| seen(ray) == part)
                .count()
                > 50
        );
    }
}

#[test]
fn each_example_starts_a_project_that_is_clean() {
    let folder = Folder::new();
    for name in ronder_nodes::examples() {
        folder
            .run_without_gpu(&format!("new {name} --from {name}"))
            .expect(0);
    }
    folder.run_without_gpu("check . --deny-warnings").expect(0);
    folder.run("new drawn --from sort").expect(0);
    folder.run("test drawn").expect(0);
}

#[test]
fn a_hosts_own_kind_does_not_replace_a_late_one_in_an_example() {
    struct OwnRaster;

    impl NodeKind for OwnRaster {
        fn signature(&self) -> Signature {
            Signature::new("Raster", "")
        }

        fn declare(&self, _: &mut Node) -> Result<(), Diagnostics> {
            Ok(())
        }
    }

    let copy = example("sort").kind(OwnRaster);
    assert!(copy.check(&Options::new()).has_errors());
    assert!(
        copy.compiler
            .check(ronder_nodes::example("sort").unwrap(), &Options::new())
            .is_empty()
    );
}
