//! The CPU's time for a frame after one edit, and with many objects moving, as a field of boxes grows around one view.
#![allow(clippy::unwrap_used)]

use std::sync::Arc;
use std::time::{Duration, Instant};

use glam::{DAffine3, DVec3, Vec3};
use ronder_graph::headless::Gpu;
use ronder_graph::{Renderer, wgpu};
use ronder_scene::{Camera, Light, Material, Model, Object, ObjectId, Scene, Shape};

const FRAMES: usize = 21;
const FRAMES_OF_MANY: usize = 5;

struct Field<'a> {
    gpu: &'a Gpu,
    renderer: Renderer,
    cube: Arc<Model>,
    /// In rows.
    objects: Vec<ObjectId>,
    /// One that is in view.
    middle: ObjectId,
}

fn material(seed: usize) -> Material {
    Material::new(Vec3::new((seed % 97) as f32 / 97.0, 0.5, 0.5), 0.0, 0.5)
}

fn camera(frame: usize) -> Camera {
    Camera::new(DVec3::new(0.01 * frame as f64, 35.0, 8.0), DVec3::ZERO)
}

/// In view, between the others.
fn above_middle(frame: usize) -> DAffine3 {
    DAffine3::from_translation(DVec3::new(frame as f64 - 10.0, 1.0, 1.0))
}

impl<'a> Field<'a> {
    /// A square of boxes two units apart.
    fn new(gpu: &'a Gpu, side: i32, has_own_colors: bool) -> Self {
        let options = gpu.options().size(320, 180).supply::<Scene>();
        let pipeline = ronder_nodes::ready_pipeline("deferred").unwrap();
        let mut renderer = gpu.renderer();
        renderer
            .load(
                ronder_nodes::compiler()
                    .compile(pipeline, &options)
                    .unwrap(),
            )
            .unwrap();
        let cube = Model::of_mesh(Shape::Box { size: Vec3::ONE }.mesh(), Material::default());
        let mut scene = Scene::new();
        scene.lights.push(Light::sun(DVec3::new(1.0, -3.0, 1.0)));
        let mut objects = Vec::new();
        for index in 0..side * side {
            let place = DVec3::new(
                (index % side - side / 2).into(),
                0.0,
                (index / side - side / 2).into(),
            );
            let mut object =
                Object::new(cube.clone()).transform(DAffine3::from_translation(2.0 * place));
            if has_own_colors {
                object = object.material(material(objects.len()));
            }
            objects.push(scene.add(object));
        }
        renderer.set_data(scene);
        renderer.set_data(camera(0));
        gpu.run_frame(&mut renderer).unwrap();
        Self {
            gpu,
            renderer,
            cube,
            middle: objects[(side / 2 * (side + 1)) as usize],
            objects,
        }
    }

    fn scene(&mut self) -> &mut Scene {
        self.renderer.data_mut().unwrap()
    }

    /// The median time of an edit and the recording of its frame.
    fn time(&mut self, frames: usize, mut edit: impl FnMut(&mut Self, usize)) -> Duration {
        let mut times = Vec::new();
        for frame in 1..=frames {
            let start = Instant::now();
            edit(self, frame);
            let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
            self.renderer.record(&mut encoder).unwrap();
            let commands = encoder.finish();
            times.push(start.elapsed());
            self.gpu.queue.submit([commands]);
            self.gpu
                .device
                .poll(wgpu::PollType::wait_indefinitely())
                .unwrap();
        }
        times.sort();
        times[frames / 2]
    }

    /// So many objects come, are drawn, and go.
    fn churn(&mut self, count: usize) {
        let object =
            Object::new(self.cube.clone()).transform(DAffine3::from_translation(DVec3::Y * 1e3));
        let passing: Vec<_> = (0..count)
            .map(|_| self.scene().add(object.clone()))
            .collect();
        self.gpu.run_frame(&mut self.renderer).unwrap();
        for id in passing {
            self.scene().remove(id);
        }
        self.gpu.run_frame(&mut self.renderer).unwrap();
    }

    fn print_row(&mut self, title: &str) {
        let middle = self.middle;
        let of_camera = self.time(FRAMES, |field, frame| {
            field.renderer.set_data(camera(frame))
        });
        let mut added = Vec::new();
        let shared = Arc::new(material(0));
        let of_edits = [
            self.time(FRAMES, |field, _| {
                field
                    .scene()
                    .object_mut(middle)
                    .unwrap()
                    .transform
                    .translation
                    .x += 0.01
            }),
            self.time(FRAMES, |field, frame| {
                let object = Object::new(field.cube.clone()).transform(above_middle(frame));
                added.push(field.scene().add(object));
            }),
            self.time(FRAMES, |field, frame| {
                drop(field.scene().remove(added[frame - 1]))
            }),
            self.time(FRAMES, |field, frame| {
                field.scene().object_mut(middle).unwrap().material = Some(material(frame).into())
            }),
            self.time(FRAMES, |field, frame| {
                let model = Model::of_mesh(Shape::Box { size: Vec3::ONE }.mesh(), shared.clone());
                field
                    .scene()
                    .add(Object::new(model).transform(above_middle(frame)));
            }),
        ];
        print!("{title:>28} {:8.2} ms", milliseconds(of_camera));
        for time in of_edits {
            print!("{:9.2}×", time.div_duration_f64(of_camera));
        }
        for step in [100, 10, 1] {
            let time = self.time(FRAMES_OF_MANY, |field, _| {
                let scene = field.renderer.data_mut::<Scene>().unwrap();
                for &id in field.objects.iter().step_by(step) {
                    scene.object_mut(id).unwrap().transform.translation.z += 0.01;
                }
            });
            print!("{:8.1} ms", milliseconds(time));
        }
        println!();
    }
}

fn milliseconds(time: Duration) -> f64 {
    time.as_secs_f64() * 1e3
}

fn main() {
    let gpu = Gpu::new().unwrap();
    print!("{:>28} {:>11}", "objects", "camera");
    for edit in ["move", "add", "remove", "recolour", "new mesh"] {
        print!("{edit:>10}");
    }
    println!("{:>11}{:>11}{:>11}", "1% move", "10% move", "all move");
    for side in [100, 316, 1000] {
        Field::new(&gpu, side, false).print_row(&(side * side).to_string());
    }
    Field::new(&gpu, 100, true).print_row("10000, each its own colour");
    let mut worn = Field::new(&gpu, 10, false);
    worn.churn(1_000_000);
    worn.print_row("100, after a million went");
}
