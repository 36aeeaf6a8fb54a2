//! The pointer, keys, and vectors and matrices as parameters. `window` has them in the viewer.

use ronder_graph::{Code, Options};

use crate::support::Project;
use crate::support::folder::Folder;

const POINTER: &str = "
struct Frame { pointer: vec2f, buttons: u32 }
var<uniform> frame: Frame;
@fragment fn main() -> @location(0) vec4f { return vec4f(frame.pointer, f32(frame.buttons), 1); }";

const POINTING: &str = r#"Pipeline(version: 1, nodes: {"out": Fullscreen(shader: "pointer.wgsl")}, outputs: {"color": "out"})"#;

#[test]
fn a_pass_that_reads_the_pointer_runs_when_it_has_changed() {
    let mut run = Project::empty()
        .file("main.ron", POINTING)
        .file("pointer.wgsl", POINTER)
        .run();
    assert!(run.renderer.plan().unwrap().reads_pointer());
    run.renderer.set_pointer([0.25, 0.75], 5);
    assert_eq!(run.color(), [0.25, 0.75, 5.0, 1.0]);
    run.renderer.set_pointer([0.25, 0.75], 5);
    assert!(run.renderer.is_idle() && run.step().is_empty());
    run.renderer.set_pointer([0.25, 0.75], 0);
    assert_eq!(run.color(), [0.25, 0.75, 0.0, 1.0]);
}

#[test]
fn a_function_needs_and_follows_only_the_members_that_it_reads() {
    let shader = "
        struct Frame { size: vec2f, time: f32, pointer: vec2f }
        struct Params { gain: f32, other: f32 }
        var<uniform> frame: Frame;
        var<uniform> params: Params;
        fn scaled() -> f32 { return frame.size.x * params.gain; }
        @fragment fn still() -> @location(0) vec4f { loop { if true { return vec4f(scaled()); } } return vec4f(); }
        @fragment fn whole() -> @location(0) vec4f { let all = params; return vec4f(all.other); }
        @fragment fn moving() -> @location(0) vec4f { return vec4f(frame.pointer, frame.time, params.other); }";
    let project = |fields: &str| {
        Project::of_nodes(&format!(r#""out": Fullscreen(shader: "a.wgsl", {fields})"#))
            .file("a.wgsl", shader)
    };
    let mut run = project(r#"entry: "still", params: {"gain": 2}"#).run();
    assert_eq!(run.color()[0], 16.0);
    assert!(run.renderer.is_idle() && !run.renderer.plan().unwrap().reads_pointer());
    for fields in [
        r#"entry: "still""#,
        r#"entry: "whole", params: {"gain": 2}"#,
    ] {
        project(fields).assert_error(Code::Uniform, "Fullscreen");
    }
}

#[test]
fn the_command_line_and_tests_move_the_pointer_along_a_path() {
    let folder = Folder::new();
    folder
        .write("main.ron", POINTING)
        .write("pointer.wgsl", POINTER);
    folder
        .run("render main.ron --size 1x1 --frames 5 --pointer 0,0 --pointer 1,0.5 -o {frame}.exr")
        .expect(0);
    for frame in 0..5 {
        let picture = image::open(folder.path(&format!("000{frame}.exr")))
            .unwrap()
            .into_rgb32f();
        assert_eq!(
            picture.get_pixel(0, 0).0,
            [frame as f32 / 4.0, frame as f32 / 8.0, 1.0]
        );
    }

    let tests = r#"Tests(version: 1, tests: {
        "held": (pipeline: "main.ron", size: (1, 1), pointer: (1, 0)),
        "lifted": (pipeline: "main.ron", size: (1, 1), pointer: [(1, 1), (0, 1), None]),
    })"#;
    folder
        .write("tests.ron", tests)
        .run("test tests.ron --bless")
        .expect(0);
    for (name, expected) in [("held", [255, 0, 255]), ("lifted", [0, 255, 0])] {
        let golden = image::open(folder.path(&format!("goldens/{name}.png")))
            .unwrap()
            .into_rgb8();
        assert_eq!(golden.get_pixel(0, 0).0, expected);
    }

    folder.run("render main.ron --pointer 0.5").expect(2);
    folder.write(
        "pointer.wgsl",
        "@fragment fn main() -> @location(0) vec4f { return vec4f(); }",
    );
    let unread = folder
        .run("render main.ron --size 1x1 --pointer 0,0")
        .expect(0);
    assert!(unread.stderr.contains("no pass reads it"), "{unread:?}");
}

#[test]
fn vectors_and_matrices_are_written_by_columns_with_no_new_plan() {
    let shader = "
        struct Params { turn: mat4x4f, point: vec4f, shift: vec2f, depth: f32 }
        var<uniform> params: Params;
        @fragment fn main() -> @location(0) vec4f { return params.turn * params.point + vec4f(params.shift, params.depth, 0); }";
    let project = Project::new(
        r#"params: {
            "turn": Mat4(default: ((0, 1, 0, 0), (-1, 0, 0, 0), (0, 0, 1, 0), (10, 20, 30, 1))),
            "point": Vec4(default: (1, 2, 3, 1)),
            "shift": Vec2(default: (100, 200)),
        },
        nodes: {"out": Fullscreen(shader: "a.wgsl", params: {"turn": "$turn", "point": "$point", "shift": "$shift", "depth": "$(point.w * shift.y)"})},
        outputs: {"color": "out"}"#,
    );
    let mut run = project.file("a.wgsl", shader).run();
    assert_eq!(run.color(), [108.0, 221.0, 233.0, 1.0]);
    run.renderer
        .set_param("turn", "2,0,0,0, 0,2,0,0, 0,0,2,0, 0,0,0,2")
        .unwrap();
    run.renderer.set_param("shift", "0, 1").unwrap();
    assert_eq!(run.color(), [2.0, 5.0, 7.0, 2.0]);
    assert!(run.renderer.set_param("point", "1, 2, 3").is_err());
}

#[test]
fn a_key_is_known_by_one_name_and_a_wrong_one_is_refused() {
    let project = |param: &str| {
        Project::new(&format!(
            r#"params: {{"on": {param}}}, nodes: {{"out": Fullscreen(shader: "fill.wgsl", params: {{"color": ("$on", 0, 0)}})}},
            outputs: {{"color": "out"}}"#
        ))
    };
    let plan = project(r#"Bool(default: false, key: "space")"#).plan(&Options::new());
    assert_eq!(plan.params()[0].spec.key(), Some("Space"));
    project(r#"Trigger(key: "F1")"#).assert_error(Code::BadValue, r#""F1""#);
    project("Trigger(default: true)").assert_error(Code::UnknownField, "default");
    let idle = project(r#"Bool(default: true, key: "B")"#).plan(&Options::new());
    assert_eq!(idle.warnings().len(), 1);
}
