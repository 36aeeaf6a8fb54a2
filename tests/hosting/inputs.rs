//! Buffers and textures that the host supplies.

use ronder_graph::node::TextureDesc;
use ronder_graph::wgpu::{BufferUsages, TextureFormat};
use ronder_graph::{Cause, Options};

use super::{buffer, encoder, submit_and_wait, texture};
use crate::support::{MAIN, Project};

fn doubling() -> Project {
    let shader = "var<storage> given: array<u32>; var<storage, read_write> doubled: array<u32>;
        @compute @workgroup_size(1) fn double(@builtin(global_invocation_id) id: vec3u) { doubled[id.x] = 2u * given[id.x]; }";
    Project::new(
        r#"inputs: {"given": Buffer}, outputs: {"doubled": "out"}, nodes: {"out": Compute(shader: "double.wgsl",
        inputs: {"given": "given"}, outputs: {"doubled": Buffer(count: 4)}, dispatch: Over("given"))}"#,
    )
    .file("double.wgsl", shader)
}

#[test]
fn a_hosts_buffer_is_read_anew_in_each_frame() {
    let mut run = doubling().run_with(|options| options.input_buffer("given", 16));
    let given = buffer(&run, &[1_u32, 2, 3, 4], BufferUsages::STORAGE);
    run.renderer.set_input_buffer("given", &given);
    run.step();
    run.gpu
        .queue
        .write_buffer(&given, 4, bytemuck::bytes_of(&20_u32));
    let mut frame = encoder(&run);
    run.renderer.record(&mut frame).unwrap();
    assert_eq!(run.renderer.stats().objects_created, 0);
    let mut readback = run.renderer.read_buffer("doubled", &mut frame).unwrap();
    submit_and_wait(&run, frame);
    let bytes = readback.try_take().unwrap().unwrap();
    assert_eq!(
        bytemuck::pod_collect_to_vec::<u8, u32>(&bytes),
        [2, 40, 6, 8]
    );
}

#[test]
fn a_buffer_that_does_not_fit_is_refused_with_a_remedy() {
    let project = doubling();
    let desc = TextureDesc::new(TextureFormat::Rgba8Unorm, [1, 1]);
    for (options, remedy) in [
        (Options::new(), "`Options::input_buffer`"),
        (
            Options::new().input("given", desc),
            "`Options::input_buffer`",
        ),
        (Options::new().input_buffer("given", 6), "multiple of four"),
    ] {
        let errors = project.compiler.compile(MAIN, &options).unwrap_err();
        assert!(errors.to_string().contains(remedy), "{errors}");
    }
    let mut run = project.run_with(|options| options.input_buffer("given", 16));
    for (count, usage, remedy) in [
        (8, BufferUsages::STORAGE, "load that plan"),
        (4, BufferUsages::VERTEX, "STORAGE"),
    ] {
        let given = buffer(&run, &vec![0_u32; count], usage);
        run.renderer.set_input_buffer("given", &given);
        let errors = run.gpu.run_frame(&mut run.renderer).unwrap_err();
        assert!(errors.to_string().contains(remedy), "{errors}");
    }
    let picture = texture(&run, &[[0; 4]]);
    run.renderer.set_input("given", &picture);
    assert!(run.gpu.run_frame(&mut run.renderer).is_err());
}

#[test]
fn an_input_that_is_resized_before_its_plan_keeps_the_last_picture_until_that_comes() {
    let project = Project::new(
        r#"inputs: {"photo": Texture}, outputs: {"color": "out"},
        nodes: {"out": Fullscreen(shader: "add.wgsl", inputs: {"source": "photo"}, params: {"amount": 0}, size: Like("photo"))}"#,
    );
    let desc = |side| TextureDesc::new(TextureFormat::Rgba8UnormSrgb, [side; 2]);
    let mut run = project.run_with(|options| options.input("photo", desc(1)));
    let small = texture(&run, &[[255, 0, 0, 255]]);
    let large = texture(&run, &[[0, 255, 0, 255]; 4]);
    run.renderer.set_input("photo", &small);
    let before = run.frame();
    run.renderer.set_input("photo", &large);
    let errors = run.gpu.run_frame(&mut run.renderer).unwrap_err();
    assert!(matches!(
        errors.iter().next().unwrap().cause(),
        Some(Cause::MissingInput { .. })
    ));
    assert_eq!(run.read_first(), before);
    run.reload(&project, |options| options.input("photo", desc(2)));
    assert_eq!(run.frame().pixels, [[0.0, 1.0, 0.0, 1.0]; 4]);
}
