//! Random edits of a running scene. Each frame must be that of the same scene built afresh, bit for bit.

use std::sync::Arc;

use glam::{DAffine3, DQuat, DVec3, Vec2, Vec3};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::TestRunner;
use ronder_graph::headless::{Gpu, Picture};
use ronder_graph::{Options, Renderer};
use ronder_scene::{Alpha, Camera, Facing, Light, Material, Model, Object, ObjectId, Scene, Shape};

use super::tentacle::tentacle;
use super::{cube, differing, stage};
use crate::support::{Project, gpu, seeded};

#[derive(Clone, Debug)]
enum Edit {
    /// One of the models that have been used, or a new one.
    Add(Choice, Place),
    /// Many of one model.
    Scatter(Choice, Place),
    Remove(Index),
    /// All but every third.
    Thin,
    Move(Index, Place),
    Nudge(Index),
    Recolor(Index, Option<u8>),
    Remodel(Index, Choice),
    Pose(Index, f64),
    MoveLamp(Place),
    MoveCamera(Place),
}

#[derive(Clone, Debug)]
enum Choice {
    Known(Index),
    New(u8),
}

#[derive(Clone, Copy, Debug)]
struct Place([f64; 5]);

impl Place {
    /// Some are out of view, and some mirrored.
    fn transform(self) -> DAffine3 {
        let [x, y, z, angle, size] = self.0;
        let position = DVec3::new(5.5 * x, 1.5 + y, 5.5 * z);
        let scale = DVec3::new(size.signum(), 1.0, 1.0) * (0.5 + size.abs());
        DAffine3::from_scale_rotation_translation(
            scale,
            DQuat::from_rotation_y(3.0 * angle),
            position,
        )
    }
}

fn edits() -> impl Strategy<Value = Edit> {
    let place = || prop::array::uniform5(-1.0..1.0).prop_map(Place);
    let choice = || {
        prop_oneof![
            any::<Index>().prop_map(Choice::Known),
            any::<u8>().prop_map(Choice::New)
        ]
    };
    let index = any::<Index>;
    prop_oneof![
        6 => (choice(), place()).prop_map(|(model, place)| Edit::Add(model, place)),
        1 => (choice(), place()).prop_map(|(model, place)| Edit::Scatter(model, place)),
        4 => index().prop_map(Edit::Remove),
        1 => Just(Edit::Thin),
        3 => (index(), place()).prop_map(|(object, place)| Edit::Move(object, place)),
        2 => index().prop_map(Edit::Nudge),
        3 => (index(), any::<Option<u8>>()).prop_map(|(object, kind)| Edit::Recolor(object, kind)),
        3 => (index(), choice()).prop_map(|(object, model)| Edit::Remodel(object, model)),
        4 => (index(), 0.0..2.0).prop_map(|(object, time)| Edit::Pose(object, time)),
        1 => place().prop_map(Edit::MoveLamp),
        1 => place().prop_map(Edit::MoveCamera),
    ]
}

fn material(kind: u8) -> Material {
    let color = Vec3::new(f32::from(kind), f32::from(kind.wrapping_mul(7)), 128.0) / 255.0;
    let mut material = Material::new(color, 0.0, 0.5);
    match kind % 4 {
        0 => material.emission = color,
        1 => {
            material.alpha = Alpha::Blend;
            material.color.w = 0.6;
        }
        _ => {}
    }
    material
}

struct World {
    scene: Scene,
    /// All but the floor.
    objects: Vec<ObjectId>,
    models: Vec<Arc<Model>>,
    tentacle: Arc<Model>,
}

impl World {
    fn new() -> Self {
        let tentacle = tentacle();
        let mut scene = stage();
        // An atlas that has grown for a new kind of light would round its coordinates otherwise.
        scene.lights[1] = Light::point(DVec3::Y * 4.0).intensity(20.0);
        Self {
            scene,
            objects: Vec::new(),
            models: vec![cube(), tentacle.rest_pose().unwrap().model()],
            tentacle,
        }
    }

    fn model(&mut self, choice: &Choice) -> Arc<Model> {
        let kind = match *choice {
            Choice::Known(index) => return index.get(&self.models).clone(),
            Choice::New(kind) => kind,
        };
        let ball = Shape::Sphere {
            radius: 0.5,
            segments: 3 + u32::from(kind) / 4,
        };
        let model = match kind % 5 {
            0 => Model::of_billboard(
                Shape::Card { size: Vec2::ONE }.mesh(),
                material(kind),
                Facing::Upright,
            ),
            1 => {
                let parts = self.models.iter().take(usize::from(kind) % 4).zip(1..);
                let place = |step: u8| super::at(0.0, 0.6 * f64::from(step), 0.0);
                let parts =
                    parts.map(|(model, step)| Object::new(model.clone()).transform(place(step)));
                Model::of_objects(parts.collect()).unwrap()
            }
            _ => Model::of_mesh(ball.mesh(), material(kind)),
        };
        // Some are forgotten, so that their slots come free.
        if kind % 2 == 0 {
            self.models.push(model.clone());
        }
        model
    }

    fn add(&mut self, model: Arc<Model>, transform: DAffine3) {
        self.objects
            .push(self.scene.add(Object::new(model).transform(transform)));
    }

    fn change(&mut self, index: Index, change: impl FnOnce(&mut Object)) {
        if !self.objects.is_empty() {
            change(self.scene.object_mut(*index.get(&self.objects)).unwrap());
        }
    }

    fn remove(&mut self, place: usize) {
        let id = self.objects.remove(place);
        assert!(self.scene.remove(id).is_some());
        assert!(self.scene.object(id).is_none());
    }

    fn apply(&mut self, edit: &Edit) {
        match *edit {
            Edit::Add(ref choice, place) => {
                let model = self.model(choice);
                self.add(model, place.transform());
            }
            Edit::Scatter(ref choice, Place(numbers)) => {
                let model = self.model(choice);
                for step in 1..20 {
                    let place =
                        Place(numbers.map(|number| (99.0 * number * f64::from(step)).sin()));
                    self.add(model.clone(), place.transform());
                }
            }
            Edit::Remove(_) if self.objects.is_empty() => {}
            Edit::Remove(index) => self.remove(index.index(self.objects.len())),
            Edit::Thin => {
                for place in (0..self.objects.len()).rev().filter(|place| place % 3 != 0) {
                    self.remove(place);
                }
            }
            Edit::Move(index, place) => {
                self.change(index, |object| object.transform = place.transform())
            }
            Edit::Nudge(index) => {
                self.change(index, |object| object.transform.translation.x += 0.1)
            }
            Edit::Recolor(index, kind) => self.change(index, |object| {
                object.material = kind.map(material).map(Arc::new)
            }),
            Edit::Remodel(index, ref choice) => {
                let model = self.model(choice);
                self.change(index, |object| object.model = model);
            }
            Edit::Pose(index, time) => {
                let model = self.tentacle.pose("swell", time).unwrap().model();
                self.change(index, |object| object.model = model);
            }
            Edit::MoveLamp(place) => {
                let position = place.transform().translation + DVec3::Y * 3.0;
                self.scene.lights[1].position = position;
            }
            Edit::MoveCamera(place) => {
                let eye = place.transform().translation + DVec3::Y * 3.0;
                self.scene.camera = Some(Camera::new(eye, DVec3::ZERO));
            }
        }
    }

    /// The same objects in a scene that has no past.
    fn afresh(&self) -> Scene {
        let mut fresh = Scene::new();
        fresh.camera = self.scene.camera;
        fresh.ambient = self.scene.ambient;
        fresh.lights = self.scene.lights.clone();
        for (_, object) in self.scene.objects() {
            fresh.add(object.clone());
        }
        fresh
    }
}

fn draw(gpu: &Gpu, renderer: &mut Renderer, scene: Scene) -> Picture {
    renderer.set_data(scene);
    gpu.run_frame(renderer).unwrap();
    gpu.read_picture(renderer, "radiance").unwrap()
}

fn assert_edits_match_a_fresh_scene(
    cases: u32,
    project: &Project,
    adjust: impl Fn(Options) -> Options,
) {
    let gpu = gpu();
    let options = adjust(
        gpu.options()
            .size(64, 48)
            .supply::<Scene>()
            .want("radiance"),
    );
    let plan = || project.plan(&options);
    let blank = Project::of_nodes(r#""out": Fullscreen(shader: "clock.wgsl")"#);
    let frames = prop::collection::vec(prop::collection::vec(edits(), 1..5), 12);
    let renderers = std::cell::RefCell::new([gpu.renderer(), gpu.renderer()]);
    let result = TestRunner::new(seeded(cases)).run(&frames, |frames| {
        let [edited, fresh] = &mut *renderers.borrow_mut();
        edited.load(plan()).unwrap();
        let mut world = World::new();
        for (number, edits) in frames.iter().enumerate() {
            for edit in edits {
                world.apply(edit);
            }
            // A plan with no scene makes the renderer forget all of one. Its shaders live on in `next`.
            let next = fresh.preparer().prepare(plan()).unwrap();
            fresh.load(blank.plan(&gpu.options().size(1, 1))).unwrap();
            fresh.install(next).unwrap();
            let expected = draw(&gpu, fresh, world.afresh());
            let actual = draw(&gpu, edited, world.scene.clone());
            prop_assert_eq!(differing(&actual, &expected, 0.0), 0, "in frame {}", number);
        }
        Ok(())
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
}

#[test]
fn with_shadow_maps_occlusion_culling_and_levels_of_detail() {
    let project = Project::with_shadows(r#"ShadowMap(scene: "view", size: 128, lod: Auto)"#);
    assert_edits_match_a_fresh_scene(8, &project, |options| {
        options.set("occlusion_culling", "On").set("lod", "Auto")
    });
}

#[test]
fn with_shadow_volumes() {
    let project = Project::with_shadows(r#"ShadowVolume(scene: "view", depth: "gbuffer.depth")"#);
    assert_edits_match_a_fresh_scene(3, &project, |options| options);
}

#[test]
fn with_planar_shadows() {
    let project = Project::with_shadows(r#"PlanarShadow(scene: "view", point: (0, 0, 0))"#);
    assert_edits_match_a_fresh_scene(3, &project, |options| options);
}

#[test]
fn the_id_of_a_removed_object_never_names_another() {
    let mut scene = Scene::new();
    let gone = scene.add(Object::new(cube()));
    scene.remove(gone);
    let new = scene.add(Object::new(cube()));
    assert_ne!(new, gone);
    assert!(scene.object_mut(gone).is_none() && scene.remove(gone).is_none());
}

#[test]
fn a_frame_that_grows_the_buffers_and_is_never_submitted_loses_no_mesh() {
    let mut larger = stage();
    let mut run = Project::deferred().show(larger.clone(), |options| options);
    run.step();
    larger.add(Object::new(tentacle().rest_pose().unwrap().model()));
    run.renderer.set_data(larger.clone());
    let mut encoder = run.gpu.device.create_command_encoder(&Default::default());
    run.renderer.record(&mut encoder).unwrap();
    drop(encoder);
    let picture = run.frame();
    assert!(run.step().is_empty());
    drop(run);
    let expected = Project::deferred().show(larger, |options| options).frame();
    assert_eq!(differing(&picture, &expected, 0.0), 0);
}

#[test]
fn an_object_whose_place_is_not_finite_is_left_out_with_a_warning_until_it_is_mended() {
    let mut scene = stage();
    let id = scene.add(Object::new(cube()).transform(super::at(f64::NAN, 0.0, 0.0)));
    let mut run = Project::deferred().show(scene, |options| options);
    let without = run.frame();
    assert!(
        run.renderer
            .warnings()
            .to_string()
            .contains("object 1 is left out")
    );
    let scene = run.renderer.data_mut::<Scene>().unwrap();
    scene.object_mut(id).unwrap().transform = DAffine3::IDENTITY;
    assert!(differing(&without, &run.frame(), 0.0) > 0);
    assert!(run.renderer.warnings().is_empty());
}

#[test]
fn an_object_that_strays_far_off_clips_nothing() {
    let mut scene = stage();
    scene.add(Object::new(cube()));
    let albedo = |scene| {
        Project::deferred()
            .show(scene, |options| options.want("albedo"))
            .frame()
    };
    let before = albedo(scene.clone());
    scene.add(Object::new(cube()).transform(super::at(0.0, -1e9, 0.0)));
    assert_eq!(differing(&before, &albedo(scene), 0.0), 0);
}
