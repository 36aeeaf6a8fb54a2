//! Poses against closed forms, and the GPU's posing against the CPU's.

use std::f64::consts::PI;
use std::sync::Arc;

use glam::{DQuat, DVec2, DVec3, Vec3};
use proptest::prelude::*;
use ronder_graph::{Code, Options, Profile};
use ronder_scene::spatial::Aabb;
use ronder_scene::{Alpha, Camera, Material, Mesh, Model, Object, Scene};

use super::tentacle::{HEIGHT, tentacle, with_tentacle};
use super::{at, cube, differing, stage};
use crate::support::{Project, noop_device, seeded};

/// The middle of the top ring of each instance. It follows the last joint alone.
fn tips(scene: &Scene) -> Vec<DVec3> {
    let mut tips = Vec::new();
    scene.for_each_instance(|instance| {
        let ring = &instance.mesh.data().positions[80..];
        let middle = ring.iter().sum::<Vec3>().as_dvec3() / ring.len() as f64;
        tips.push(instance.transform.transform_point3(middle));
    });
    tips
}

/// Where that is when the middle joint has turned.
fn tip_after(turn: DQuat) -> DVec3 {
    let bone = DVec3::Y * f64::from(HEIGHT) / 2.0;
    bone + turn * bone
}

#[track_caller]
fn assert_tips(scene: &Scene, turns: &[DQuat]) {
    let tips = tips(scene);
    assert_eq!(tips.len(), turns.len());
    for (tip, &turn) in tips.iter().zip(turns) {
        assert!(
            tip.distance(tip_after(turn)) < 1e-5,
            "{tip} is not {}",
            tip_after(turn)
        );
    }
}

fn scene_of(model: Arc<Model>) -> Scene {
    let mut scene = Scene::new();
    scene.add(Object::new(model));
    scene
}

#[test]
fn each_object_has_its_own_clip_time_and_speed_and_all_share_one_mesh() {
    let scene = with_tentacle(Project::empty()).scene(
        r#"objects: [
            (shape: Model("tentacle.gltf")),
            (shape: Model("tentacle.gltf"), time: 0.25, speed: 2),
            (shape: Model(file: "tentacle.gltf", animation: "swell"), speed: -1),
            (shape: Model(file: "tentacle.gltf", animation: 1), time: 1, speed: 0),
        ]"#,
    );
    let still = scene.at(0.5);
    let about_z = |seconds: f64| DQuat::from_rotation_z(seconds * PI / 4.0);
    let about_x = |seconds: f64| DQuat::from_rotation_x(seconds * PI / 4.0);
    assert_tips(
        &still,
        &[about_z(0.5), about_z(1.25), about_x(1.5), about_x(1.0)],
    );
    let mut meshes = Vec::new();
    still.for_each_instance(|instance| meshes.push(std::ptr::from_ref(instance.mesh.at_rest())));
    assert_eq!(meshes, [meshes[0]; 4]);
}

#[test]
fn time_and_speed_reach_keys_and_groups_and_warn_where_nothing_moves() {
    let scene = Project::empty().scene(
        r#"groups: {"g": [(shape: Box(), translate: Keys([(0, (0, 0, 0)), (8, (8, 0, 0))]), time: 1)]},
        objects: [(shape: Group("g"), speed: 3)]"#,
    );
    assert_eq!(scene.at(2.0).bounds().center().x, 7.0);
    assert!(scene.warnings().is_empty());

    let scene = Project::empty().scene("objects: [(shape: Box(), speed: 3)]");
    let warning = scene.warnings().iter().next().unwrap();
    assert_eq!(
        (warning.code(), warning.span().unwrap().text()),
        (Code::Unused, "3")
    );
}

#[test]
fn a_host_blends_two_clips_and_sets_joints_and_weights() {
    let model = tentacle();
    let clips: Vec<_> = model
        .clips()
        .iter()
        .map(|clip| (clip.name(), clip.duration()))
        .collect();
    assert_eq!(clips, [(Some("bend"), 2.0), (Some("swell"), 2.0)]);

    let bent = model.pose("bend", 1.0).unwrap();
    let swollen = model.pose("swell", 1.0).unwrap();
    let mut blended = bent.blend(&swollen, 0.25).unwrap();
    let turn = DQuat::from_rotation_z(PI / 4.0).slerp(DQuat::from_rotation_x(PI / 4.0), 0.25);
    assert_tips(&scene_of(blended.model()), &[turn]);
    assert_eq!(blended.weights_mut("body").unwrap(), [0.125]);

    let mut pose = blended.model().rest_pose().unwrap();
    let names: Vec<_> = pose.joints().flatten().collect();
    assert_eq!(names, ["body", "root", "middle", "tip"]);
    pose.weights_mut(0).unwrap()[0] = 2.0;
    assert!((scene_of(pose.model()).bounds().max.x - 1.05).abs() < 1e-6);
    pose.joint_mut("middle").unwrap().rotation = DQuat::from_rotation_z(-1.0);
    let scene = scene_of(pose.model());
    assert_tips(&scene, &[DQuat::from_rotation_z(-1.0)]);
    assert!(!scene.is_animated());
}

#[test]
fn a_wrong_name_or_model_gets_an_error_with_a_remedy() {
    let model = tentacle();
    let mut pose = model.rest_pose().unwrap();
    let other = tentacle().rest_pose().unwrap();
    for (error, expected) in [
        (model.playing("bnd").err(), "did you mean `bend`"),
        (model.pose(2, 0.0).err(), "it has 2"),
        (pose.joint_mut("midle").err(), "did you mean `middle`"),
        (pose.joint_mut("Mid").err(), "did you mean `middle`"),
        (pose.weights_mut("tip").err(), "the node that has the mesh"),
        (model.pose("bend", f64::NAN).err(), "finite"),
        (pose.clone().blend(&pose, f64::INFINITY).err(), "finite"),
        (cube().rest_pose().err(), "load a glTF file"),
        (pose.blend(&other, 0.5).err(), "from one model"),
    ] {
        let error = error.unwrap();
        assert!(error.help().unwrap().contains(expected), "{error}");
    }
}

#[test]
fn a_wrong_clip_or_a_misplaced_field_is_an_error_at_its_place() {
    for (object, place, help) in [
        (
            r#"(shape: Model(file: "tentacle.gltf", animation: "bnd"))"#,
            r#""bnd""#,
            "`bend`",
        ),
        (
            r#"(shape: Model(file: "tentacle.gltf", speed: 2))"#,
            "speed",
            "beside `shape`",
        ),
        (
            r#"(shape: Model("tentacle.gltf"), animation: 0)"#,
            "animation",
            "into the shape",
        ),
    ] {
        let text = format!("Scene(version: 1, objects: [{object}])");
        let project = with_tentacle(Project::empty()).file("scene.ron", text);
        let errors = Scene::load(project.compiler.files(), "ronder:/test/scene.ron").unwrap_err();
        let [error] = Vec::from_iter(&errors)[..] else {
            panic!("{errors}");
        };
        assert_eq!(error.span().unwrap().text(), place);
        assert!(error.help().unwrap().contains(help), "{error}");
    }
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn the_bounds_that_culling_uses_hold_every_vertex_and_little_more(
        numbers in prop::array::uniform3(prop::array::uniform9(-1.5..1.5)),
        weight in -2.0..2.0,
    ) {
        let mut pose = tentacle().rest_pose().unwrap();
        for (number, numbers) in numbers.iter().enumerate() {
            let joint = pose.joint_mut(number + 1).unwrap();
            joint.rotation = DQuat::from_scaled_axis(DVec3::from_slice(numbers));
            joint.translation += DVec3::from_slice(&numbers[3..]) / 8.0;
            joint.scale += DVec3::from_slice(&numbers[6..]) / 8.0;
        }
        pose.weights_mut("body").unwrap()[0] = weight;
        let mut found = [Aabb::EMPTY; 2];
        scene_of(pose.model()).for_each_instance(|instance| {
            found = [instance.conservative_bounds(), instance.bounds()]
        });
        let [conservative, exact] = found;
        prop_assert!(conservative.contains(exact));
        prop_assert!(conservative.radius() < 3.0 * exact.radius());
    }
}

/// Tentacles in several poses, two of them in the same one, one mirrored and one of glass.
fn crowd() -> Scene {
    let bending = tentacle();
    let swelling = bending.playing("swell").unwrap();
    let mut scene = stage();
    for index in 0..20 {
        let model = if index % 2 == 0 { &bending } else { &swelling };
        let mut object = Object::new(model.clone());
        object.transform = at(
            f64::from(index % 5) * 1.5 - 3.0,
            0.01,
            2.0 - f64::from(index / 5) * 1.5,
        );
        object.time = f64::from(index % 18) / 20.0;
        if index == 1 {
            object.transform.matrix3.x_axis *= -1.0;
        }
        if index == 3 {
            let mut glass = Material::default();
            glass.color.w = 0.7;
            glass.alpha = Alpha::Blend;
            object = object.material(glass);
        }
        scene.add(object);
    }
    scene
}

/// The scene at a time, with each pose made into a plain mesh by the CPU.
fn baked(scene: &Scene, time: f64) -> Scene {
    let mut baked = scene.at(time);
    let mut plain = Vec::new();
    baked.for_each_instance(|instance| {
        if instance.mesh.deformation().is_some() {
            let mesh = Mesh::new(instance.mesh.data().clone()).unwrap();
            plain.push((
                instance.object,
                Model::of_mesh(mesh, instance.material.clone()),
            ));
        }
    });
    for (id, model) in plain {
        baked.object_mut(id).unwrap().model = model;
    }
    baked
}

/// The GPU's pictures of the crowd at two times are the CPU's. Returns the passes of the second frame.
#[track_caller]
fn assert_poses_agree(project: &Project, adjust: impl Fn(Options) -> Options) -> Vec<String> {
    let scene = crowd();
    let mut pictures = Vec::new();
    let mut passes = Vec::new();
    for is_baked in [true, false] {
        let mut run = project.show(scene.clone(), |options| adjust(options.size(160, 120)));
        for time in [0.5, 1.0] {
            run.renderer.set_time(time);
            if is_baked {
                run.renderer.set_data(baked(&scene, time));
            }
            passes = run.step();
            pictures.push(run.read_first());
        }
    }
    assert!(
        differing(&pictures[0], &pictures[1], 0.02) > 1000,
        "nothing has moved"
    );
    for (on_cpu, on_gpu) in pictures.iter().zip(&pictures[2..]) {
        let count = differing(on_cpu, on_gpu, 0.02);
        assert!(count < 40, "{count} pixels differ");
    }
    passes
}

#[test]
fn the_gpu_poses_once_for_all_passes_as_the_cpu_does() {
    let passes = assert_poses_agree(&Project::deferred(), |options| {
        options.want("radiance").set("occlusion_culling", "On")
    });
    let posing: Vec<_> = passes.iter().filter(|pass| pass.contains("pose")).collect();
    assert_eq!(posing, ["scene:pose"]);
}

#[test]
fn shadow_volumes_and_planar_shadows_follow_the_pose() {
    for node in [
        r#"ShadowVolume(scene: "view", depth: "gbuffer.depth")"#,
        r#"PlanarShadow(scene: "view")"#,
    ] {
        assert_poses_agree(&Project::with_shadows(node), |options| {
            options.want("radiance")
        });
    }
}

#[test]
fn motion_vectors_follow_the_pose() {
    let project = Project::of_nodes(
        r#""scene": Scene(), "visible": Cull(scene: "scene"), "depth": DepthPrepass(draws: "visible"),
        "out": Motion(scene: "scene", depth: "depth")"#,
    );
    let scene = crowd();
    let mut pictures = Vec::new();
    for is_baked in [true, false] {
        let mut run = project.show(scene.clone(), |options| options.size(160, 120));
        for time in [0.5, 0.7] {
            run.renderer.set_time(time);
            if is_baked {
                run.renderer.set_data(baked(&scene, time));
            }
            pictures.push(run.frame());
        }
    }
    assert!(
        differing(&pictures[0], &pictures[1], 2e-3) > 500,
        "nothing has moved"
    );
    assert!(differing(&pictures[1], &pictures[3], 2e-4) < 10);
}

#[test]
fn poses_past_the_limit_for_a_buffer_are_made_on_the_cpu() {
    let project = Project::of_nodes(
        r#""scene": Scene(), "visible": Cull(scene: "scene"), "out": DepthPrepass(draws: "visible")"#,
    );
    let limits = wgpu::Limits {
        max_storage_buffer_binding_size: 64 << 10,
        ..Default::default()
    };
    let (adapter, device, _) = noop_device(&limits, wgpu::Features::empty());
    let profile = Profile::of(&adapter, &device);

    let mut on_cpu = project.show(crowd(), |options| options.profile(profile));
    assert!(!on_cpu.step().contains(&"scene:pose".to_owned()));
    let picture = on_cpu.frame();
    drop(on_cpu);
    let mut on_gpu = project.show(crowd(), |options| options);
    assert!(on_gpu.step().contains(&"scene:pose".to_owned()));
    assert!(differing(&picture, &on_gpu.frame(), 1e-6) < 5);
}

#[test]
fn picking_export_and_the_ray_tracer_see_the_pose() {
    let pose = tentacle().pose("bend", 1.999).unwrap();
    let mut scene = stage();
    let id = scene.add(Object::new(pose.model()));
    let hit = |target: DVec3| {
        let camera = Camera::new(target + DVec3::Z * 5.0, target);
        scene
            .pick(&camera, 1.0, DVec2::splat(0.5))
            .map(|hit| hit.object)
    };
    assert_eq!(hit(DVec3::new(-0.9, 1.0, 0.0)), Some(id));
    assert_eq!(hit(DVec3::new(0.0, 1.9, 0.0)), None);

    let project = Project::ready("ray_trace");
    let mut run = project.show(scene.clone(), |options| options.want("color").want("scene"));
    let posed = run.converge();
    let exported = ronder_nodes::read_geometry(&run.gpu, &run.renderer, "scene").unwrap();
    assert_eq!(exported.bounds(), scene.bounds());
    assert!(exported.bounds().max.y < 1.5);
    run.renderer.set_data(baked(&scene, 0.0));
    run.step();
    assert_eq!(differing(&posed, &run.converge(), 0.01), 0);
}

#[test]
fn a_pose_that_holds_still_is_not_made_again() {
    let mut scene = stage();
    let mut held = Object::new(tentacle());
    held.time = 1.0;
    held.speed = 0.0;
    scene.add(held);
    let mut run = Project::deferred().show(scene, |options| options);
    run.step();
    assert_eq!(run.step(), [""; 0]);
    run.renderer
        .set_data(Camera::new(DVec3::splat(4.0), DVec3::ZERO));
    assert!(!run.step().contains(&"scene:pose".to_owned()));
}
