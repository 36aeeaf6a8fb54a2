//! A history's start, reset and age, `Accumulate`, and triggers. `random_graphs` holds their combinations to a model.

use std::time::Duration;

use ronder_graph::plan::Runs;
use ronder_graph::{Code, Options, Reloader};

use crate::support::folder::Folder;
use crate::support::{ADD, FILL, MAIN, Project, Run, gpu};

const AGE: &str = "
struct Frame { age: u32, delta: f32 }
var<uniform> frame: Frame;
var source: texture_2d<f32>;
@fragment fn main() -> @location(0) vec4f { return vec4f(textureLoad(source, vec2i(0), 0).r, f32(frame.age), frame.delta, 1); }";

const ADD_ROUND: &str = "
struct Frame { round: u32, time: f32 }
var<uniform> frame: Frame;
var source: texture_2d<f32>;
@fragment fn main() -> @location(0) vec4f { return textureLoad(source, vec2i(0), 0) + f32(frame.round); }";

/// The node `seed` has a red of the parameter `first`.
fn project(seed_fields: &str, nodes: &str) -> Project {
    Project::new(&format!(
        r#"params: {{"first": Float(default: 10), "restart": Trigger(key: "R"), "held": Bool(default: false)}},
        nodes: {{
            "seed": Fullscreen(shader: "seed.wgsl", params: {{"color": ("$first", 0, 0)}}, {seed_fields}),
            {nodes}
        }},
        outputs: {{"color": "out"}}"#
    ))
    .file("seed.wgsl", FILL)
    .file("age.wgsl", AGE)
    .file("add_round.wgsl", ADD_ROUND)
}

/// Counts from `seed`. `out` has the count in red, its age in green, and `frame.delta` in blue.
fn counter(seed_fields: &str) -> Project {
    let nodes = r#""count": Fullscreen(shader: "add.wgsl", params: {"amount": 1},
            inputs: {"source": Previous(of: "count", start: "seed", reset: "$(restart || held)")}),
        "out": Fullscreen(shader: "age.wgsl", inputs: {"source": "count"})"#;
    project(seed_fields, nodes)
}

#[track_caller]
fn assert_counts(run: &mut Run, expected: &[[u8; 2]]) {
    for &expected in expected {
        assert_eq!(run.color()[..2], expected.map(f32::from));
    }
}

#[test]
fn a_history_begins_from_its_start_at_first_on_a_reset_and_after_a_rewind() {
    let mut run = counter("").run();
    assert_counts(&mut run, &[[11, 0], [12, 1]]);
    run.renderer.set_param("first", 20).unwrap();
    assert_counts(&mut run, &[[13, 2]]);
    run.renderer.set_param("restart", true).unwrap();
    assert_counts(&mut run, &[[21, 0], [22, 1]]);
    run.renderer.set_param("held", true).unwrap();
    assert_counts(&mut run, &[[21, 0], [21, 0]]);
    run.renderer.set_param("held", false).unwrap();
    assert_counts(&mut run, &[[22, 1]]);
    run.renderer.rewind();
    assert_counts(&mut run, &[[21, 0], [22, 1]]);
}

#[test]
fn a_resize_and_an_edit_of_the_writer_or_the_start_begin_it_again_and_nothing_else_does() {
    let mut project = counter("");
    let mut run = project.run();
    assert_counts(&mut run, &[[11, 0], [12, 1]]);
    project = project.file("age.wgsl", format!("{AGE} // Edited."));
    run.reload(&project, |options| options.set("first", 30));
    assert_counts(&mut run, &[[13, 2]]);
    run.reload(&project, |options| options.size(4, 4));
    assert_counts(&mut run, &[[31, 0], [32, 1]]);
    project = project.file("add.wgsl", format!("{ADD} // Edited."));
    run.reload(&project, |options| options);
    assert_counts(&mut run, &[[31, 0], [32, 1]]);
    project = project.file(
        "seed.wgsl",
        FILL.replace("params.color", "2 * params.color"),
    );
    run.reload(&project, |options| options);
    assert_counts(&mut run, &[[61, 0], [62, 1]]);
}

#[test]
fn what_only_feeds_a_start_runs_only_then_and_is_not_kept() {
    let mut run = counter("").run();
    assert_eq!(run.step(), ["seed", "count:start", "count", "out"]);
    run.renderer.set_param("first", 20).unwrap();
    assert_eq!(run.step(), ["count", "out"]);
    run.renderer.set_param("restart", true).unwrap();
    assert_eq!(run.step(), ["seed", "count:start", "count", "out"]);
    assert_eq!(run.step(), ["count", "out"]);
    assert_eq!(run.renderer.stats().objects_created, 0);

    let report = run.renderer.plan().unwrap().report();
    assert_eq!(report.passes[0].runs, Runs::AtStart);
    let seed = report
        .resources
        .iter()
        .find(|resource| resource.name == "seed.color");
    assert!(!seed.unwrap().kept);
}

#[test]
fn a_start_of_another_size_and_format_is_resampled() {
    let mut run = counter("size: Fixed(3, 20), format: Rg16Float").run();
    // Weighing by area rounds, and the driver may then round down to a half.
    assert!((run.frame().pixel(5, 2)[0] - 11.0).abs() < 0.01);
}

#[test]
fn delta_is_a_sixtieth_until_the_host_keeps_the_time() {
    let mut run = counter("").run();
    run.renderer.set_time(5.0);
    assert!((run.color()[2] - 1.0 / 60.0).abs() < 1e-4);
    for (time, delta) in [(5.25, 0.25), (5.25, 0.0), (1.0, 0.0), (3.0, 2.0)] {
        run.renderer.set_time(time);
        assert_eq!(run.color()[2], delta);
    }
}

#[test]
fn a_trigger_is_true_for_one_frame_whatever_plans_come_between() {
    let out = r#""out": Fullscreen(shader: "add.wgsl", inputs: {"source": "seed"}, params: {"amount": "$restart"})"#;
    let project = project("", out);
    let mut run = project.run_with(|options| options.set("restart", true));
    assert_eq!([run.color()[0], run.color()[0]], [11.0, 10.0]);
    assert!(run.renderer.is_idle());
    for _ in 0..2 {
        run.renderer.set_param("restart", true).unwrap();
        assert_eq!(run.color()[0], 11.0);
        assert!(!run.renderer.is_idle());
    }
    run.renderer.set_param("restart", true).unwrap();
    run.reload(&project, |options| options.set("restart", false));
    assert_eq!([run.color()[0], run.color()[0]], [11.0, 10.0]);
}

#[test]
fn a_reloader_does_not_fire_a_trigger_again_with_later_plans() {
    let project = counter("");
    let gpu = gpu();
    let mut run = Run {
        renderer: gpu.renderer(),
        options: gpu.options().size(8, 8),
        gpu,
    };
    let mut reloader = Reloader::new(&run.renderer, project.compiler, MAIN, run.options.clone());
    let patience = Duration::from_secs(60);
    reloader
        .wait(&mut run.renderer, patience)
        .unwrap()
        .swapped
        .unwrap();
    reloader
        .set_param(&mut run.renderer, "restart", true)
        .unwrap();
    assert_counts(&mut run, &[[11, 0], [12, 1]]);
    reloader.set_pipeline(MAIN, run.options.clone().set("first", 5));
    reloader
        .wait(&mut run.renderer, patience)
        .unwrap()
        .swapped
        .unwrap();
    assert_counts(&mut run, &[[13, 2]]);
}

fn accumulated(source: &str) -> Project {
    let node = format!(r#"Fullscreen(shader: "add_round.wgsl", inputs: {{"source": {source}}})"#);
    project(
        "",
        &format!(r#""out": Accumulate(rounds: 5, carry: "source", node: {node})"#),
    )
}

#[test]
fn an_accumulate_runs_its_rounds_then_rests_and_starts_again_on_a_change() {
    let mut run = accumulated(r#""seed""#).run();
    assert_eq!(run.renderer.plan().unwrap().frames_to_converge(), 5);
    assert_eq!(
        [(); 6].map(|()| run.color()[0]),
        [10.0, 11.0, 13.0, 16.0, 20.0, 20.0]
    );
    assert!(run.step().is_empty() && run.renderer.is_idle());
    run.renderer.set_param("first", 100).unwrap();
    assert_eq!(run.converge().pixels[0][0], 110.0);
    drop(run);
    assert_eq!(accumulated("None").run().converge().pixels[0][0], 10.0);
}

#[test]
fn an_accumulate_carries_two_values_through_an_import() {
    let step = r#"inputs: {"older": Texture, "newer": Texture},
        nodes: {
            "sum": Fullscreen(shader: "sum.wgsl", inputs: {"a": "older", "b": "newer"}),
            "same": Fullscreen(shader: "add.wgsl", inputs: {"source": "newer"}, params: {"amount": 0}),
        },
        outputs: {"next": "sum", "last": "same"}"#;
    let project = Project::new(
        r#"imports: {"Step": "step.ron"},
        nodes: {
            "one": Fullscreen(shader: "fill.wgsl", params: {"color": (1, 0, 0)}),
            "out": Accumulate(rounds: 10, carry: {"older": "last", "newer": "next"}, node: Step(older: "one", newer: "one")),
        },
        outputs: {"color": "out"}"#,
    );
    assert_eq!(
        project.pipeline("step.ron", step).run().converge().pixels[0][0],
        144.0
    );
}

#[test]
fn a_loop_carries_an_output_or_an_optional_input_that_is_not_wired() {
    let tally = "var<storage, read_write> other: u32; var<storage, read_write> hits: array<u32>;
        @compute @workgroup_size(1) fn main() { other = 9; hits[1] += 2; }";
    let compute = r#"Compute(shader: "tally.wgsl", outputs: {"other": Buffer(), "hits": Buffer(count: 2)}, dispatch: Groups(1))"#;
    let blended = r#"Fullscreen(shader: "fill.wgsl", params: {"color": (2, 0, 0)}, blend: Add)"#;
    for kind in ["Accumulate(rounds", "Repeat(count"] {
        let nodes = format!(
            r#""tally": {kind}: 5, carry: "hits", node: {compute}), "out": {kind}: 5, carry: "over", node: {blended})"#
        );
        let project = Project::of_nodes(&nodes).file("tally.wgsl", tally);
        let mut run = project.run_with(|options| options.want("out").want("tally.hits"));
        assert_eq!(run.converge().pixels[0][0], 10.0);
        let hits = run.gpu.read_buffer(&run.renderer, "tally.hits").unwrap();
        assert_eq!(hits[4..], 10u32.to_le_bytes());
    }
}

#[test]
fn readers_share_a_previous_that_is_a_node_and_a_partial_reset_gets_a_warning() {
    let doubling = |b: &str| {
        let nodes = format!(
            r#""before": Previous(of: "out", start: "seed", reset: "$(restart || held)"),
            "out": Fullscreen(shader: "sum.wgsl", inputs: {{"a": "before", "b": {b}}})"#
        );
        project("", &nodes)
    };
    let shared = doubling(r#""before""#);
    assert!(shared.check(&Options::new()).is_empty());
    let mut run = shared.run();
    assert_eq!([run.color()[0], run.color()[0]], [20.0, 40.0]);
    run.renderer.set_param("restart", true).unwrap();
    assert_eq!(run.color()[0], 20.0);
    let found = doubling(r#"Previous("out")"#).check(&Options::new());
    assert_eq!(
        found
            .iter()
            .map(|warning| warning.code())
            .collect::<Vec<_>>(),
        [Code::History]
    );
}

#[test]
fn a_buffer_whose_only_size_comes_from_its_own_history_gets_a_warning() {
    let warnings = |fields: &str| {
        let node = format!(
            r#""out": Compute(shader: "a.wgsl", outputs: {{"list": Buffer({fields} from: Previous("out"))}}, dispatch: Groups(1))"#
        );
        let shader = "var<storage, read_write> list: array<u32>; @compute @workgroup_size(1) fn main() { list[0] += 1; }";
        Project::of_nodes(&node)
            .file("a.wgsl", shader)
            .check(&Options::new())
            .len()
    };
    assert_eq!([warnings(""), warnings("count: 1,")], [1, 0]);
}

#[test]
fn render_waits_for_the_rounds_after_a_trigger_and_warns_if_they_never_end() {
    let folder = Folder::new();
    let pipeline = |amount: &str| {
        format!(
            r#"Pipeline(version: 1, params: {{"go": Trigger()}}, nodes: {{
                "rising": Fullscreen(shader: "add.wgsl", inputs: {{"source": {amount}}}, params: {{"amount": "$(select(1, 9, go))"}}),
                "out": Accumulate(rounds: 4, carry: "over",
                    node: Fullscreen(shader: "add.wgsl", inputs: {{"source": "rising"}}, params: {{"amount": 0}}, blend: Add)),
            }}, outputs: {{"color": "out"}})"#
        )
    };
    let render = "render main.ron --size 1x1 --set go=true -o sum.exr";
    let done = folder
        .write("main.ron", pipeline("None"))
        .run(render)
        .expect(0);
    assert!(!done.stderr.contains("warning"), "{done:?}");
    let picture = image::open(folder.path("sum.exr")).unwrap().into_rgb32f();
    assert_eq!(picture.get_pixel(0, 0).0, [4.0; 3]);
    let done = folder
        .write("main.ron", pipeline(r#"Previous("rising")"#))
        .run(render)
        .expect(0);
    assert!(done.stderr.contains("changes in every frame"), "{done:?}");
}

#[test]
fn a_golden_test_fires_a_trigger_at_a_frame() {
    let folder = Folder::new();
    folder.write(
        "main.ron",
        r#"Pipeline(version: 1, params: {"wipe": Trigger(), "side": Int(default: 1)}, nodes: {
            "out": Fullscreen(shader: "add.wgsl", inputs: {"source": Previous(of: "out", reset: "$wipe")},
                params: {"amount": 0.25}, size: Fixed("$side", 1)),
        }, outputs: {"color": "out"})"#,
    );
    let with_changes = |changes: &str| {
        let test =
            format!(r#""a": (pipeline: "main.ron", size: (1, 1), frames: 9, changes: {changes})"#);
        folder.write("tests.ron", format!("Tests(version: 1, tests: {{{test}}})"))
    };
    with_changes(r#"{7: {"wipe": true}}"#)
        .run("test tests.ron --bless")
        .expect(0);
    let golden = image::open(folder.path("goldens/a.png"))
        .unwrap()
        .into_rgb8();
    // Two frames add up to a half, in sRGB.
    assert_eq!(golden.get_pixel(0, 0).0, [188; 3]);
    for mistake in [
        r#"{9: {"wipe": true}}"#,
        r#"{1: {"wip": true}}"#,
        r#"{1: {"wipe": 2}}"#,
        r#"{1: {"side": 2}}"#,
    ] {
        with_changes(mistake)
            .run_without_gpu("check tests.ron")
            .expect(1);
    }
}

#[test]
fn rounds_that_read_the_time_get_a_warning() {
    let warns = |shader: String| {
        let found = accumulated("None")
            .file("add_round.wgsl", shader)
            .check(&Options::new());
        assert!(!found.has_errors(), "{found}");
        found.iter().any(|warning| warning.code() == Code::Uniform)
    };
    assert!(!warns(ADD_ROUND.into()));
    assert!(warns(ADD_ROUND.replace("frame.round", "frame.time")));
}

#[test]
fn check_reports_a_circle_of_wires_that_has_no_node_in_it() {
    for (circle, place) in [
        (r#"Previous("out")"#, r#""out""#),
        (r#"Previous(of: "a", start: "out")"#, r#""out""#),
    ] {
        let fill = r#"Fullscreen(shader: "fill.wgsl", params: {"color": (1, 1, 1)})"#;
        Project::of_nodes(&format!(r#""a": {fill}, "out": {circle}"#))
            .assert_error(Code::Cycle, place);
    }
}

#[test]
fn each_mistake_has_its_place_and_a_remedy() {
    let reading = |wire: &str| {
        format!(
            r#""list": Compute(shader: "list.wgsl", outputs: {{"list": Buffer()}}, dispatch: Groups(1)),
            "whole": Fullscreen(shader: "whole.wgsl", format: R32Uint),
            "out": Fullscreen(shader: "age.wgsl", inputs: {{"source": {wire}}})"#
        )
    };
    let cycle = r#"Previous(of: "seed", start: "out")"#;
    let node = r#"Fullscreen(shader: "age.wgsl", inputs: {"source": "seed"})"#;
    let looping = |rounds: u32, node: &str| {
        format!(r#""out": Accumulate(rounds: {rounds}, carry: "source", node: {node})"#)
    };
    for (nodes, code, place) in [
        (
            reading(r#"Previous(start: "seed")"#),
            Code::MissingField,
            "Previous",
        ),
        (
            reading(r#"Previous(of: "out", strat: "seed")"#),
            Code::UnknownField,
            "strat",
        ),
        (
            reading(r#"Previous(of: "out", start: "sed")"#),
            Code::UnknownNode,
            r#""sed""#,
        ),
        (
            reading(r#"Previous(of: "out", start: "list")"#),
            Code::WrongType,
            r#""list""#,
        ),
        (
            reading(r#"Previous(of: "out", start: "whole")"#),
            Code::History,
            r#""whole""#,
        ),
        (
            reading(r#"Previous(of: "out", start: Previous("seed"))"#),
            Code::History,
            r#"Previous("seed")"#,
        ),
        (
            reading(r#"Previous(of: "out", reset: "$first")"#),
            Code::BadValue,
            r#""$first""#,
        ),
        (reading(cycle), Code::Cycle, cycle),
        (looping(0, node), Code::OutOfRange, "0"),
        (
            looping(2, r#"Select(on: true, cases: {true: "seed"})"#),
            Code::BadValue,
            "Select",
        ),
        (
            r#""out": Select(on: "$restart", cases: {_: "seed"})"#.into(),
            Code::BadValue,
            r#""restart""#,
        ),
    ] {
        project("", &nodes)
            .file("list.wgsl", "var<storage, read_write> list: u32; @compute @workgroup_size(1) fn main() { list = 1; }")
            .file("whole.wgsl", "@fragment fn main() -> @location(0) u32 { return 1; }")
            .assert_error(code, place);
    }
}
