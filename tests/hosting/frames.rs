//! Frames that are dropped, recorded twice, split in two, or read back later.

use glam::{DAffine3, DVec3};
use proptest::prelude::*;
use ronder_graph::headless::Picture;
use ronder_graph::wgpu::{self, TextureFormat, TextureUsages};
use ronder_scene::Scene;

use super::{encoder, submit_and_wait};
use crate::support::{Project, Run, seeded};

const YARD: &str = "camera: (eye: (1, 4, 7), target: (0, 0.5, 0)), lights: [Sun(direction: (1, -2, -0.7), intensity: 2)],
    objects: [(shape: Box(), translate: (0, 1, 0)), (shape: Plane(size: 12))]";

/// It has a history, rounds, a kept atlas, and a parameter.
fn busy() -> Project {
    Project::new(
        r#"params: {"amount": Float(default: 0)}, outputs: {"color": "out"}, nodes: {
        "scene": Scene(), "shadows": ShadowMap(scene: "scene", size: 128), "lit": Shaded(scene: "scene", shadows: "shadows"),
        "raised": Fullscreen(shader: "add.wgsl", inputs: {"source": "lit"}, params: {"amount": "$amount"}),
        "total": Fullscreen(shader: "sum.wgsl", inputs: {"a": "raised", "b": Previous("total")}),
        "traced": RayTrace(scene: "scene", samples: 16),
        "out": Fullscreen(shader: "sum.wgsl", inputs: {"a": "total", "b": "traced"})}"#,
    )
}

#[derive(Clone, Copy, Debug)]
enum Event {
    Frame,
    Dropped,
    Uploads,
    Move(f64),
    Set(f64),
    Reload,
}

fn event() -> impl Strategy<Value = Event> {
    prop_oneof![
        3 => Just(Event::Frame),
        3 => Just(Event::Dropped),
        1 => Just(Event::Uploads),
        1 => (-2.0..2.0).prop_map(Event::Move),
        1 => (0.0..1.0).prop_map(Event::Set),
        1 => Just(Event::Reload),
    ]
}

fn play(events: impl Iterator<Item = Event>) -> Picture {
    let project = busy();
    let scene = project.scene(YARD);
    let id = scene.objects().next().unwrap().0;
    let mut run = project.show(scene, |options| options.size(24, 24));
    for event in events {
        let mut encoder = encoder(&run);
        match event {
            Event::Frame => drop(run.step()),
            Event::Dropped => run.renderer.record(&mut encoder).unwrap(),
            Event::Uploads => {
                run.renderer.record_uploads(&mut encoder).unwrap();
                submit_and_wait(&run, encoder);
            }
            Event::Move(x) => {
                let scene = run.renderer.data_mut::<Scene>().unwrap();
                scene.object_mut(id).unwrap().transform =
                    DAffine3::from_translation(DVec3::new(x, 1.0, 0.0));
            }
            Event::Set(amount) => run.renderer.set_param("amount", amount).unwrap(),
            Event::Reload => run.reload(&project, |options| options),
        }
    }
    run.frame()
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn frames_that_are_dropped_or_uploaded_early_change_no_later_picture(events in prop::collection::vec(event(), 1..12)) {
        let plain = events.iter().filter(|event| !matches!(event, Event::Dropped | Event::Uploads));
        prop_assert!(play(events.iter().copied()) == play(plain.copied()));
    }
}

fn clock() -> Run {
    Project::of_nodes(r#""out": Fullscreen(shader: "clock.wgsl")"#).run()
}

#[test]
fn a_dropped_frame_leaves_the_renderer_with_work_to_do() {
    let mut run = Project::deferred().show(busy().scene(YARD), |options| options);
    let mut dropped = encoder(&run);
    run.renderer.record(&mut dropped).unwrap();
    drop(dropped.finish());
    assert!(!run.renderer.is_idle());
    assert!(run.frame().pixel(32, 50)[0] > 0.1);
    assert!(run.renderer.is_idle());
}

#[test]
fn a_second_frame_is_refused_until_the_first_is_submitted_and_then_needs_no_wait() {
    let mut run = clock();
    let mut first = encoder(&run);
    run.renderer.record(&mut first).unwrap();
    for _ in 0..2 {
        let errors = run.renderer.record(&mut first).unwrap_err();
        assert!(errors.to_string().contains("submit its encoder first"));
    }
    run.gpu.queue.submit([first.finish()]);
    let mut readbacks = Vec::new();
    for _ in 0..20 {
        let mut next = encoder(&run);
        run.renderer.record(&mut next).unwrap();
        readbacks.push(run.renderer.read_picture("color", &mut next).unwrap());
        run.gpu.queue.submit([next.finish()]);
    }
    submit_and_wait(&run, encoder(&run));
    for (readback, number) in readbacks.iter_mut().zip(1_u8..) {
        let picture = readback.try_take().unwrap().unwrap();
        assert_eq!(picture.pixel(3, 5)[0], f32::from(number));
    }
}

#[test]
fn a_readback_gives_nothing_before_its_submit_and_an_error_if_that_never_comes() {
    let mut run = clock();
    run.step();
    let mut held = encoder(&run);
    let mut readback = run.renderer.read_picture("color", &mut held).unwrap();
    assert_eq!(readback.try_take().unwrap(), None);
    drop(held);
    assert!(
        readback
            .try_take()
            .unwrap_err()
            .message()
            .contains("dropped")
    );
}

#[test]
fn uploads_alone_run_the_tasks_and_leave_the_frame_only_its_passes() {
    let mut run = Project::deferred().show(busy().scene(YARD), |options| options);
    let mut uploads = encoder(&run);
    run.renderer.record_uploads(&mut uploads).unwrap();
    let stats = run.renderer.stats().clone();
    assert!(stats.passes.is_empty() && !stats.tasks.is_empty());
    submit_and_wait(&run, uploads);
    assert!(!run.step().is_empty());
    assert_eq!(run.renderer.stats().tasks, stats.tasks);
}

#[test]
fn a_scene_that_is_promised_and_not_set_is_an_error_until_it_is() {
    let project = Project::deferred();
    let mut run = project.run_with(|options| options.supply::<Scene>());
    let errors = run.gpu.run_frame(&mut run.renderer).unwrap_err();
    assert!(errors.to_string().contains("`Renderer::set_data`"));
    run.renderer.set_data(project.scene(YARD));
    assert!(run.frame().pixel(4, 6)[0] > 0.1);
}

#[test]
fn a_frame_is_refused_until_its_uploads_are_submitted() {
    let mut run = clock();
    let mut uploads = encoder(&run);
    run.renderer.record_uploads(&mut uploads).unwrap();
    let errors = run.renderer.record(&mut encoder(&run)).unwrap_err();
    assert!(errors.to_string().contains("submit its encoder first"));
}

#[test]
fn a_dropped_frame_loses_no_trigger_and_leaves_the_output_of_the_frame_before() {
    let project = Project::new(
        r#"params: {"kick": Trigger()}, outputs: {"color": "total"}, nodes: {
        "total": Fullscreen(shader: "kick.wgsl", inputs: {"before": Previous("total")}, params: {"kick": "$kick"})}"#,
    )
    .file(
        "kick.wgsl",
        "struct Params { kick: u32 } var<uniform> params: Params; var before: texture_2d<f32>;
        @fragment fn main() -> @location(0) vec4f { return textureLoad(before, vec2i(0), 0) + f32(1u + 10u * params.kick); }",
    );
    let mut run = project.run();
    run.step();
    assert_eq!(run.color()[0], 2.0);
    run.renderer.set_param("kick", true).unwrap();
    run.renderer.record(&mut encoder(&run)).unwrap();
    assert_eq!(run.read("color").pixel(0, 0)[0], 2.0);
    assert_eq!(run.color()[0], 13.0);
    assert_eq!(run.color()[0], 14.0);
}

#[test]
fn a_target_that_cannot_be_drawn_into_is_refused() {
    let mut run = clock();
    run.step();
    let drawable = TextureUsages::RENDER_ATTACHMENT;
    let cases = [
        (
            TextureUsages::COPY_DST,
            1,
            TextureFormat::Rgba8Unorm,
            "RENDER_ATTACHMENT",
        ),
        (drawable, 4, TextureFormat::Rgba8Unorm, "one sample"),
        (drawable, 1, TextureFormat::Rgba16Float, "it is Rgba8Unorm"),
    ];
    for (usage, sample_count, format, remedy) in cases {
        let target = run.gpu.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: Default::default(),
            mip_level_count: 1,
            sample_count,
            dimension: wgpu::TextureDimension::D2,
            format: TextureFormat::Rgba8Unorm,
            usage,
            view_formats: &[],
        });
        let view = target.create_view(&Default::default());
        let drawn = run
            .renderer
            .draw_output("color", &mut encoder(&run), &view, format);
        assert!(drawn.unwrap_err().to_string().contains(remedy));
    }
}
