//! What each profile allows.

use std::path::PathBuf;

use ronder_graph::source::ron;
use ronder_graph::wgpu::Features;
use ronder_graph::{Code, Options, Profile};

use crate::support::{Project, gpu};

/// The first error's code under `webgpu`, `opengl` and `native`.
fn verdicts(project: &Project) -> [Option<Code>; 3] {
    [Profile::webgpu(), Profile::opengl(), Profile::native()].map(|profile| {
        project
            .check(&Options::new().profile(profile))
            .iter()
            .map(|found| found.code())
            .find(|&code| code != Code::Unused)
    })
}

const REFUSED: Option<Code> = Some(Code::Unsupported);

fn compute(output: &str, shader: &str) -> Project {
    Project::of_nodes(&format!(
        r#""out": Compute(shader: "a.wgsl", outputs: {{"result": {output}}}, dispatch: Groups(1, 1, 1))"#
    ))
    .file("a.wgsl", shader)
}

#[test]
fn the_ready_pipelines_the_examples_and_the_library_pass_everywhere() {
    let compiler = ronder_nodes::compiler();
    let files = compiler.files().embedded_paths();
    let is_pipeline = |path: &&PathBuf| {
        let text = compiler.files().read_text(path);
        text.is_ok_and(|text| ron::document_name(&text) == Some("Pipeline"))
    };
    let pipelines = files.iter().filter(is_pipeline);
    for path in pipelines {
        for profile in [Profile::webgpu(), Profile::opengl(), Profile::native()] {
            let found = compiler.check(path, &Options::new().profile(profile));
            assert!(found.is_empty(), "{found}");
        }
    }
}

#[test]
fn only_native_filters_32_bit_floats() {
    let project = Project::of_nodes(
        r#""a": Fullscreen(shader: "clock.wgsl", format: R32Float), "out": Fullscreen(shader: "s.wgsl", inputs: {"a": "a"})"#,
    );
    let shader = "var a: texture_2d<f32>; var linear_clamp: sampler; @fragment fn main() -> @location(0) vec4f { return textureSample(a, linear_clamp, vec2f()); }";
    assert_eq!(
        verdicts(&project.file("s.wgsl", shader)),
        [Some(Code::Binding), REFUSED, None]
    );
}

#[test]
fn only_native_has_large_workgroups_and_bindings() {
    let shader = |size: &str| {
        format!(
            "var<storage, read_write> result: u32; @compute @workgroup_size({size}) fn main() {{ result = 1; }}"
        )
    };
    assert_eq!(
        verdicts(&compute("Buffer(bytes: 4)", &shader("32, 32"))),
        [REFUSED, REFUSED, None]
    );
    assert_eq!(
        verdicts(&compute("Buffer(bytes: 140000000)", &shader("1"))),
        [REFUSED, REFUSED, None]
    );
}

#[test]
fn opengl_refuses_the_array_textures_that_it_would_read_as_zeros() {
    let shader = "var result: texture_storage_2d_array<rgba16float, write>; @compute @workgroup_size(1) fn main() { textureStore(result, vec2(0), 0, vec4f()); }";
    for (size, layers, opengl) in [
        ("4, 4", 1, REFUSED),
        ("4, 4", 6, REFUSED),
        ("4, 4", 12, REFUSED),
        ("4, 4", 4, None),
        ("4, 2", 6, None),
    ] {
        assert_eq!(
            verdicts(&compute(
                &format!("Texture(size: Fixed({size}), layers: {layers})"),
                shader
            )),
            [None, opengl, None]
        );
    }
}

#[test]
fn opengl_refuses_to_sample_the_depth_that_a_pass_tests() {
    let project = Project::of_nodes(
        r#""scene": Scene(), "visible": Cull(scene: "scene"), "gbuffer": GBuffer(draws: "visible"),
        "out": Draw(shader: "a.wgsl", draws: "visible", inputs: {"depth": "gbuffer.depth"}, depth: "gbuffer.depth", depth_mode: Test)"#,
    );
    let shader = "var depth: texture_2d<f32>; @fragment fn main() -> @location(0) vec4f { return textureLoad(depth, vec2(0), 0); }";
    assert_eq!(
        verdicts(&project.file("a.wgsl", shader)),
        [None, REFUSED, None]
    );
}

#[test]
fn opengl_refuses_what_naga_translates_and_its_drivers_get_wrong() {
    let project = |fields: &str, shader: &str| {
        let nodes = format!(
            r#""scene": Scene(), "visible": Cull(scene: "scene"), "gbuffer": GBuffer(draws: "visible"), "out": Fullscreen(shader: "a.wgsl", {fields})"#
        );
        Project::of_nodes(&nodes).file("a.wgsl", shader)
    };
    let matrix = "struct P { m: mat2x2f } var<uniform> params: P; @fragment fn main() -> @location(0) vec4f { return params.m[1].xyxy; }";
    assert_eq!(
        verdicts(&project(r#"params: {"m": (1, 2, 3, 4)}"#, matrix)),
        [None, REFUSED, None]
    );
    let depth = "var t: texture_depth_2d; var nearest_clamp: sampler; @fragment fn main() -> @location(0) vec4f { return vec4f(textureSample(t, nearest_clamp, vec2f())); }";
    assert_eq!(
        verdicts(&project(r#"inputs: {"t": "gbuffer.depth"}"#, depth)),
        [None, REFUSED, None]
    );
}

#[test]
fn workgroup_memory_counts_with_its_constants_filled_in() {
    let shader =
        "override count = 1500u; var<workgroup> all: array<vec4u, count>; var<storage, read_write> result: u32;
        @compute @workgroup_size(1) fn main() { result = all[0].x; }";
    assert_eq!(
        verdicts(&compute("Buffer(bytes: 4)", shader)),
        [REFUSED, REFUSED, None]
    );
}

#[test]
fn opengl_warns_of_a_loop_that_a_software_driver_would_cut_short() {
    let shader = |outer: u32| {
        format!(
            "var<storage, read_write> result: u32; const ROUNDS = 300;
            fn inner() {{ for (var i = 0; i < ROUNDS; i++) {{ result += 1; }} }}
            @compute @workgroup_size(1) fn main() {{ for (var j = 0u; j < {outer}u; j += 2) {{ inner(); }} }}"
        )
    };
    assert_eq!(
        verdicts(&compute("Buffer(bytes: 4)", &shader(600))),
        [None, REFUSED, None]
    );
    assert_eq!(
        verdicts(&compute("Buffer(bytes: 4)", &shader(400))),
        [None; 3]
    );
}

const HALVES: &str = "enable f16;
    struct Params { pair: vec2h, last: f16 }
    var<uniform> params: Params;
    var<storage, read_write> result: vec4f;
    @compute @workgroup_size(1) fn main() { result = vec4f(vec4h(params.pair, params.last, params.pair.x * params.last)); }";

const SUBGROUPS: &str = "enable subgroups;
    var<storage, read_write> result: atomic<u32>;
    @compute @workgroup_size(32) fn main(@builtin(local_invocation_index) index: u32, @builtin(subgroup_invocation_id) lane: u32) {
        let sum = subgroupAdd(index);
        if lane == 0 { atomicAdd(&result, sum); }
    }";

#[test]
fn only_native_has_f16_and_subgroups_and_a_device_runs_them_or_is_named() {
    let halves = Project::of_nodes(
        r#""out": Compute(shader: "a.wgsl", params: {"pair": (1.5, -2), "last": 0.25}, outputs: {"result": Buffer()}, dispatch: Groups(1))"#,
    );
    let products = [1.5f32, -2.0, 0.25, 0.375].map(f32::to_le_bytes).concat();
    let sum = (31 * 32 / 2u32).to_le_bytes().to_vec();
    for (project, feature, expected) in [
        (
            halves.file("a.wgsl", HALVES),
            Features::SHADER_F16,
            products,
        ),
        (compute("Buffer()", SUBGROUPS), Features::SUBGROUP, sum),
    ] {
        assert_eq!(verdicts(&project), [REFUSED, REFUSED, None]);
        assert!(
            project
                .check(&Options::new())
                .to_string()
                .contains("the `webgpu` profile lacks")
        );
        let options = gpu().options();
        if !gpu().adapter.features().contains(feature) {
            assert!(
                project
                    .check(&options)
                    .to_string()
                    .contains("which this device")
            );
            continue;
        }
        let mut run = project.run();
        run.step();
        assert_eq!(
            run.gpu.read_buffer(&run.renderer, "color").unwrap(),
            expected
        );
    }
}

/// `count` choices of `values` values each. The first two break the pipeline when they are `V1` and `V2`.
fn with_choices(count: usize, values: usize) -> Project {
    let names: Vec<_> = (0..values).map(|value| format!("V{value}")).collect();
    let mut params = String::new();
    let mut uses = String::new();
    for index in 0..count {
        params += &format!(
            r#""c{index}": Choice(default: V0, of: [{}]),"#,
            names.join(", ")
        );
        uses += &format!(" + select(0, 1, c{index} == V0)");
    }
    Project::new(&format!(
        r#"params: {{{params}}}, nodes: {{
            "full": Fullscreen(shader: "fill.wgsl", params: {{"color": ("$(0{uses})", 0, 0)}}),
            "small": Fullscreen(shader: "clock.wgsl", size: Scale(0.5)),
            "like": Select(on: "$c0", cases: {{V0: "full", V1: "small", _: "full"}}),
            "over": Select(on: "$c1", cases: {{V0: None, V1: None, V2: "full", _: None}}),
            "out": Fullscreen(shader: "clock.wgsl", over: "over", size: Like("like")),
        }}, outputs: {{"color": "out"}}"#
    ))
}

#[test]
fn a_mistake_that_needs_two_choices_is_found_and_too_many_choices_are_told() {
    let found = with_choices(5, 3).check(&Options::new());
    let text = found.to_string();
    assert!(found.len() == 1 && !found.has_errors(), "{text}");
    assert!(
        text.contains("this happens with --set c0=V1 --set c1=V2\n"),
        "{text}"
    );
    assert!(
        with_choices(5, 3)
            .check(&Options::new().set("c0", "V1"))
            .has_errors()
    );

    let found = with_choices(2, 20).check(&Options::new());
    assert!(
        found.iter().any(|warning| warning.code() == Code::Limit),
        "{found}"
    );
}
