//! `ronder bench`.

use std::time::{Duration, Instant};

use glam::DQuat;
use ronder_graph::headless::Gpu;
use ronder_graph::{Compiler, Count, Diagnostics, Optimization, Plan, Renderer};
use ronder_scene::{Camera, LightKind, Scene};
use serde::Serialize;

use crate::job::Job;
use crate::{Failure, console, cpu_time, escape};

const TURN_RADIANS: f64 = 0.001;
const WARM_UP_FRAMES: usize = 2;

/// Measures the time of a frame. The camera and any sun turn a little each frame, so that nothing can be kept, and any animation plays
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  ronder bench
  ronder bench forward --scene city.glb --set aa=Msaa --format json")]
pub struct Args {
    #[command(flatten)]
    pub job: Job,
    /// How many frames to measure
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = clap::value_parser!(u32).range(1..))]
    frames: u32,
    /// How to print the figures
    #[arg(long, default_value = "human")]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Human,
    Json,
}

#[derive(Serialize)]
struct Figures {
    adapter: String,
    backend: String,
    size: [u32; 2],
    frames: u32,
    first_frame_ms: f64,
    frame_ms: f64,
    cpu_ms: Option<f64>,
    fastest_frame_ms: f64,
    slowest_frame_ms: f64,
    draws: u64,
    objects_created: u64,
    passes: Vec<PassTime>,
    counts: Vec<Counted>,
}

#[derive(Serialize)]
struct Counted {
    node: String,
    name: &'static str,
    value: u64,
}

#[derive(Serialize)]
struct PassTime {
    name: String,
    gpu_ms: f64,
}

pub fn run(compiler: &Compiler, args: &Args, started: Instant) -> Result<(), Failure> {
    let (gpu, mut built) = args.job.build_on_new_gpu(compiler, |options| options)?;
    built.tell();
    built.scene = built.shown_scene();
    if built.scene.is_none() {
        // With no camera to turn, a second frame would have nothing to do.
        built = args.job.build(compiler, || {
            Ok(args.job.options(gpu.profile()).without(Optimization::Keep))
        })?;
    }
    let mut renderer = built.start(&gpu)?;
    gpu.run_frame(&mut renderer)?;
    let first_frame = started.elapsed();

    let [width, height] = built.plan.size();
    if let Some(scene) = &built.scene {
        let aspect = f64::from(width) / f64::from(height);
        let camera = scene.camera.or(scene.model_camera());
        renderer.set_data(camera.unwrap_or_else(|| Camera::fitted(scene.bounds(), aspect)));
    }
    for _ in 0..WARM_UP_FRAMES {
        turned_frame(&gpu, &mut renderer)?;
    }
    let mut times = Vec::new();
    let mut cpu_times = Vec::new();
    let mut objects_created = 0;
    for _ in 0..args.frames {
        let cpu_before = cpu_time::of_engine();
        times.push(turned_frame(&gpu, &mut renderer)?);
        if let Some((before, after)) = cpu_before.zip(cpu_time::of_engine()) {
            cpu_times.push(after - before);
        }
        objects_created += renderer.stats().objects_created;
    }
    times.sort();
    cpu_times.sort();
    // Queries slow some drivers down, so passes are timed in a frame of their own.
    renderer.set_timing(true);
    renderer.set_counting(true);
    turned_frame(&gpu, &mut renderer)?;

    let info = gpu.adapter.get_info();
    let figures = Figures {
        adapter: info.name,
        backend: info.backend.to_string(),
        size: built.plan.size(),
        frames: args.frames,
        first_frame_ms: milliseconds(first_frame),
        frame_ms: milliseconds(times[times.len() / 2]),
        cpu_ms: cpu_times
            .get(cpu_times.len() / 2)
            .copied()
            .map(milliseconds),
        fastest_frame_ms: milliseconds(times[0]),
        slowest_frame_ms: milliseconds(times[times.len() - 1]),
        draws: renderer.stats().draws,
        objects_created,
        passes: pass_times(&renderer, &built.plan),
        counts: renderer.counts().into_iter().map(Counted::from).collect(),
    };
    match args.format {
        Format::Human => console::result(figures)?,
        Format::Json => console::json(&figures)?,
    }
    Ok(())
}

fn pass_times(renderer: &Renderer, plan: &Plan) -> Vec<PassTime> {
    let mut times = Vec::new();
    for pass in plan.report().passes {
        if let Some(time) = renderer.pass_time(&pass.name) {
            times.push(PassTime {
                name: pass.name,
                gpu_ms: milliseconds(time),
            });
        }
    }
    times
}

impl From<Count> for Counted {
    fn from(count: Count) -> Self {
        Self {
            node: count.node,
            name: count.name,
            value: count.value,
        }
    }
}

fn turned_frame(gpu: &Gpu, renderer: &mut Renderer) -> Result<Duration, Diagnostics> {
    let start = Instant::now();
    let turn = DQuat::from_rotation_y(TURN_RADIANS);
    if let Some(camera) = renderer.data_mut::<Camera>() {
        camera.target = camera.eye + turn * (camera.target - camera.eye);
        camera.up = turn * camera.up;
    }
    if let Some(scene) = renderer.data_mut::<Scene>() {
        for light in &mut scene.lights {
            if light.kind == LightKind::Sun {
                light.direction = turn * light.direction;
            }
        }
    }
    gpu.run_frame(renderer)?;
    Ok(start.elapsed())
}

fn milliseconds(time: Duration) -> f64 {
    time.as_micros() as f64 / 1000.0
}

impl std::fmt::Display for Figures {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        writeln!(
            f,
            "{}x{} on {} ({})",
            self.size[0], self.size[1], self.adapter, self.backend
        )?;
        writeln!(
            f,
            "first frame  {:9.2} ms from the start of the process",
            self.first_frame_ms
        )?;
        let Self {
            frames,
            fastest_frame_ms: fastest,
            slowest_frame_ms: slowest,
            ..
        } = self;
        writeln!(
            f,
            "frame        {:9.2} ms, the median of {frames} from {fastest:.2} to {slowest:.2}",
            self.frame_ms
        )?;
        if let Some(cpu) = self.cpu_ms {
            writeln!(
                f,
                "CPU          {cpu:9.2} ms of a frame, on the engine's own threads"
            )?;
        }
        writeln!(f, "draws        {:6}", self.draws)?;
        for pass in &self.passes {
            writeln!(f, "  {:9.2} ms  {}", pass.gpu_ms, escape::line(&pass.name))?;
        }
        for Counted { node, name, value } in &self.counts {
            writeln!(f, "{value:11}     {}: {name}", escape::line(node))?;
        }
        Ok(())
    }
}
