//! A host that draws with wgpu itself, in a pass of the graph.

use ronder_graph::{HostPass, Optimization, wgpu};

use super::{encoder, submit_and_wait};
use crate::support::Project;
use crate::support::stage::differing;

/// A triangle in the plane z = 0.
const SHADER: &str = "
struct View { clip_from_world: mat4x4f, world_from_clip: mat4x4f, eye: vec3f }
@group(0) @binding(0) var<uniform> view: View;
@vertex fn place(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
    let corners = array(vec3f(-2, 0, 0), vec3f(2, 0, 0), vec3f(0, 1.5, 0));
    return view.clip_from_world * vec4f(corners[index] - view.eye, 1);
}
@fragment fn fill() -> @location(0) vec4f { return vec4f(0, 1, 0, 1); }";

fn draw_triangle(device: &wgpu::Device, pass: &mut wgpu::RenderPass, host: &HostPass) {
    let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: None,
        source: wgpu::ShaderSource::Wgsl(SHADER.into()),
    });
    let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: None,
        layout: None,
        vertex: wgpu::VertexState {
            module: &module,
            entry_point: None,
            compilation_options: Default::default(),
            buffers: &[],
        },
        primitive: Default::default(),
        depth_stencil: Some(wgpu::DepthStencilState {
            format: host.depth_format().unwrap(),
            depth_write_enabled: Some(true),
            depth_compare: Some(wgpu::CompareFunction::Greater),
            stencil: Default::default(),
            bias: Default::default(),
        }),
        multisample: Default::default(),
        fragment: Some(wgpu::FragmentState {
            module: &module,
            entry_point: None,
            compilation_options: Default::default(),
            targets: &[Some(host.color().format.into())],
        }),
        multiview_mask: None,
        cache: None,
    });
    let group = device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &pipeline.get_bind_group_layout(0),
        entries: &[wgpu::BindGroupEntry {
            binding: 0,
            resource: host.buffer("view").unwrap().as_entire_binding(),
        }],
    });
    pass.set_pipeline(&pipeline);
    pass.set_bind_group(0, &group, &[]);
    pass.draw(0..3, 0..1);
    // The graph's next draws must not suffer from what the host leaves set.
    pass.set_scissor_rect(0, 0, 1, 1);
}

#[test]
fn what_the_host_draws_hides_and_is_hidden_like_an_object_of_the_scene() {
    let project = Project::of_nodes(
        r#""scene": Scene(), "visible": Cull(scene: "scene"), "lit": Forward(draws: "visible"),
        "mine": HostPass(over: "lit", depth: "lit.depth", inputs: {"view": "scene.view", "before": "lit"}),
        "out": Transparent(draws: "visible", over: "mine", depth: "mine.depth")"#,
    );
    let scene = |more| {
        project.scene(&format!(
            "camera: (eye: (1, 2, 6), target: (0, 0.5, 0)), ambient: (1, 1, 1), objects: [(shape: Plane(size: 8)),
            (shape: Sphere(), translate: (-0.7, 0.5, 0)), (shape: Box(), translate: (0.7, 0.6, 0), material: (color: (1, 0, 0), opacity: 0.5)), {more}]"
        ))
    };
    let triangle = "(shape: Polyhedron(points: [(-2, 0, 0), (2, 0, 0), (0, 1.5, 0)], faces: [[0, 1, 2]]), material: (color: (0, 1, 0), unlit: true))";
    let mut run = project.show(scene(triangle), |options| options);
    let expected = run.frame();
    assert!(run.renderer.warnings().to_string().contains("record_with"));
    drop(run);

    for left_out in [
        Optimization::Prune,
        Optimization::Merge,
        Optimization::InPlace,
    ] {
        let mut run = project.show(scene(""), |options| options.without(left_out));
        let device = run.gpu.device.clone();
        let mut names = Vec::new();
        for _ in 0..2 {
            let mut frame = encoder(&run);
            let draw = |pass: &mut wgpu::RenderPass, host: &HostPass| {
                names.push(host.name().to_owned());
                assert!(host.texture("before").is_some() && host.buffer("before").is_none());
                draw_triangle(&device, pass, host);
            };
            run.renderer.record_with(&mut frame, draw).unwrap();
            submit_and_wait(&run, frame);
            assert!(differing(&run.read_first(), &expected, 0.002) <= 2);
        }
        assert_eq!(names, ["mine", "mine"]);
        assert_eq!(run.renderer.warnings().iter().count(), 0);
    }
}
