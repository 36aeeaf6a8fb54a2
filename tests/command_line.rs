//! The `ronder` command: exit statuses, files and formats.

use crate::support::folder::{Done, Folder};

const RAMP: &str = "
struct Frame { number: u32 }
var<uniform> frame: Frame;
@fragment fn main(@builtin(position) at: vec4f) -> @location(0) vec4f { return vec4f(floor(at.y) * 3, 0.5, f32(frame.number), 1); }";

/// A name that would break out of each format that it is written into.
const HOSTILE: &str = "<b a='1'>&\"%0A::x,\\ ]}\n\u{1b}[2J";

fn pipeline(nodes: &str) -> String {
    format!(
        "Pipeline(\n    version: 1,\n    nodes: {{\n{nodes}\n}},\n    outputs: {{\"color\": \"out\"}},\n)"
    )
}

fn with_ramp() -> Folder {
    let folder = Folder::new();
    folder.write("ramp.wgsl", RAMP).write(
        "main.ron",
        pipeline(r#""out": Fullscreen(shader: "ramp.wgsl")"#),
    );
    folder
}

#[test]
fn render_with_no_arguments_writes_the_demo() {
    let folder = Folder::new();
    assert_eq!(folder.run("render --size 96x54").expect(0).stdout, "");
    let picture = image::open(folder.path("ronder.png")).unwrap().into_rgb8();
    assert!(
        picture
            .pixels()
            .collect::<std::collections::HashSet<_>>()
            .len()
            > 1000
    );
}

#[test]
fn each_picture_format_holds_the_values_that_it_should() {
    let folder = with_ramp();
    for name in ["a.png", "a.exr", "a.PFM"] {
        drop(
            folder
                .run(&format!("render main.ron --size 1x2 -o {name}"))
                .expect(0),
        );
    }
    assert_eq!(
        image::open(folder.path("a.png"))
            .unwrap()
            .into_rgb8()
            .into_raw(),
        [0, 188, 0, 255, 188, 0]
    );
    assert_eq!(
        image::open(folder.path("a.exr"))
            .unwrap()
            .into_rgb32f()
            .into_raw(),
        [0.0, 0.5, 0.0, 3.0, 0.5, 0.0]
    );
    let bottom_row_first = [3.0f32, 0.5, 0.0, 0.0, 0.5, 0.0]
        .map(f32::to_le_bytes)
        .concat();
    assert_eq!(
        std::fs::read(folder.path("a.PFM")).unwrap(),
        [&b"PF\n1 2\n-1.0\n"[..], &bottom_row_first].concat()
    );
}

#[test]
fn every_frame_is_written_when_the_name_asks_for_it() {
    let folder = with_ramp();
    folder
        .run("render main.ron --size 1x1 --frames 3 -o new/{frame}.exr")
        .expect(0);
    let numbers = (0..3).map(|frame| {
        image::open(folder.path(&format!("new/000{frame}.exr")))
            .unwrap()
            .into_rgb32f()
            .into_raw()[2]
    });
    assert!(numbers.eq([0.0, 1.0, 2.0]));
    assert_eq!(std::fs::read_dir(folder.path("new")).unwrap().count(), 3);
}

#[test]
fn wrong_usage_is_2_and_wrong_input_is_1_and_leaves_the_output_alone() {
    let folder = with_ramp();
    for line in [
        "render --size 0x4",
        "render -o a.gif",
        "render --set exposure",
        "check",
        "plan --format png",
        "paint",
    ] {
        folder.run_without_gpu(line).expect(2);
    }
    folder.write("ronder.png", "earlier work");
    for (line, cause) in [
        ("render defered", "`deferred`"),
        ("render main", "main.ron"),
        ("render --set aa=Fxa", "did you mean `Fxaa`"),
        ("render --show gbuffer", "gbuffer.albedo"),
        ("render --scene gone.glb", "gone.glb"),
        ("render --size 99999x1", "limit"),
    ] {
        assert!(folder.run(line).expect(1).stderr.contains(cause), "{line}");
    }
    assert_eq!(folder.read("ronder.png"), "earlier work");
}

#[test]
fn a_library_on_disk_stands_in_for_a_standard_shader() {
    let folder = Folder::new();
    folder.write("mine/shaders/antialiasing/fxaa.wgsl", "oops");
    assert!(
        folder
            .run_without_gpu("check deferred --library mine")
            .expect(1)
            .stderr
            .contains("oops")
    );
}

#[test]
fn bench_moves_the_camera_so_that_every_frame_draws() {
    let figures = Folder::new()
        .run("bench --size 32x18 --frames 3 --format json")
        .expect(0)
        .json();
    assert!(
        figures["first_frame_ms"].as_f64() > figures["frame_ms"].as_f64()
            && figures["frame_ms"].as_f64() > Some(0.0)
    );
    if cfg!(unix) {
        assert!(figures["cpu_ms"].as_f64() > Some(0.0));
    }
    assert!(figures["draws"].as_u64() > Some(10) && figures["objects_created"] == 0);
}

#[test]
fn check_walks_folders_and_passes_over_other_programs_files() {
    let folder = with_ramp();
    folder
        .write("game/save.ron", "SaveGame(gold: 3)")
        .write("target/old.ron", "Pipeline(")
        .write("sub/scene.ron", "Scene(version: 1, objects: [])");
    assert!(
        folder
            .run_without_gpu("check .")
            .expect(0)
            .stderr
            .contains("checked 2 files")
    );
    folder.run_without_gpu("check game").expect(1);
    folder.write("sub/typo.ron", "Pipline(version: 1)");
    assert!(
        folder
            .run_without_gpu("check .")
            .expect(1)
            .stderr
            .contains("sub/typo.ron:1:1")
    );
}

#[test]
fn warnings_and_budgets_fail_only_on_request() {
    let folder = with_ramp();
    folder.write(
        "main.ron",
        pipeline(r#""out": Fullscreen(shader: "ramp.wgsl"), "spare": Fxaa(color: "out")"#),
    );
    for (flags, status) in [
        ("", 0),
        ("--deny-warnings", 1),
        ("--size 1024x1024 --memory-budget 8MiB", 0),
        ("--size 1024x1024 --memory-budget 8MB", 1),
    ] {
        folder
            .run_without_gpu(&format!("check main.ron {flags}"))
            .expect(status);
    }
}

#[test]
fn each_format_of_check_gives_the_place_and_keeps_names_as_text() {
    let folder = Folder::new();
    folder.write(
        "a,é.ron",
        pipeline(&format!(
            "\"out\": Fxaa(color: {:?}),",
            HOSTILE.replace('\u{1b}', "")
        )),
    );
    let check = |format: &str| {
        folder
            .run_without_gpu(&format!("check a,é.ron --format {format}"))
            .expect(1)
    };

    let found = &check("json").json()["diagnostics"][0];
    assert_eq!(
        ["severity", "code", "file", "line", "column"].map(|key| found[key].to_string()),
        ["\"error\"", "\"unknown-node\"", "\"a,é.ron\"", "4", "20"]
    );
    assert!(found["message"].as_str().unwrap().contains("<b a='1'>") && found["help"].is_string());

    let annotation = check("github").stdout;
    assert!(
        annotation.starts_with("::error file=a%2Cé.ron,line=4,col=20,")
            && annotation.contains("%250A")
            && annotation.lines().count() == 1,
        "{annotation}"
    );

    let run = &check("sarif").json()["runs"][0];
    let place = &run["results"][0]["locations"][0]["physicalLocation"];
    assert_eq!(
        run["results"][0]["ruleId"],
        run["tool"]["driver"]["rules"][0]["id"]
    );
    assert!(
        place["artifactLocation"]["uri"] == "a%2C%C3%A9.ron" && place["region"]["startLine"] == 4
    );
}

#[test]
fn the_plan_of_deferred_reads_as_it_should() {
    let plan = Folder::new().run_without_gpu("plan").expect(0).stdout;
    insta::with_settings!({ omit_expression => true, prepend_module_to_snapshot => false }, { insta::assert_snapshot!("plan", plan) });
}

#[test]
fn each_format_of_plan_keeps_names_as_text() {
    let folder = with_ramp();
    let name = format!("{HOSTILE:?}");
    folder.write(
        "main.ron",
        pipeline(&format!(
            r#"{name}: Fullscreen(shader: "ramp.wgsl"), "out": Fxaa(color: {name})"#
        )),
    );
    let plan = |format: &str| {
        folder
            .run_without_gpu(&format!("plan main.ron --format {format}"))
            .expect(0)
    };

    assert_eq!(plan("json").json()["passes"][0]["name"], HOSTILE);
    assert!(!plan("text").stdout.contains('\u{1b}'));
    assert!(
        plan("dot")
            .stdout
            .contains(r#"[label="<b a='1'>&amp;\"%0A::x,\\ ]}\n"#)
    );
    let svg = plan("svg").stdout;
    let document = roxmltree::Document::parse(&svg).unwrap();
    assert!(document.descendants().any(|node| {
        node.has_tag_name("text")
            && node
                .text()
                .is_some_and(|text| text.starts_with("<b a='1'>&\""))
    }));
    assert!(!document.descendants().any(|node| node.has_tag_name("b")));
}

#[test]
fn a_new_project_is_clean_and_passes_its_test_and_nothing_is_overwritten() {
    let folder = Folder::new();
    for from in ["", "--from=ray_trace"] {
        folder.run(&format!("new drawn{from} {from}")).expect(0);
        folder.run(&format!("test drawn{from}")).expect(0);
    }
    for from in ["".into()]
        .into_iter()
        .chain(ronder_nodes::ready_pipelines().map(|name| format!("--from={name}")))
    {
        folder
            .run_without_gpu(&format!("new start{from} {from}"))
            .expect(0);
        folder
            .run_without_gpu(&format!(
                "check start{from}/pipeline.ron --deny-warnings --profile webgpu,opengl"
            ))
            .expect(0);
        folder.write(&format!("start{from}/vignette.wgsl"), "");
        folder
            .run_without_gpu(&format!("check start{from}/pipeline.ron"))
            .expect(1);
    }
    folder.write("mine/scene.ron", "my work");
    folder.run("new mine").expect(1);
    assert!(
        folder.read("mine/scene.ron") == "my work" && !folder.path("mine/pipeline.ron").exists()
    );
    assert!(
        folder
            .run_without_gpu("new later")
            .expect(0)
            .stderr
            .contains("ronder test later --bless")
    );
}

#[test]
fn a_scene_that_would_look_wrong_is_warned_of_and_any_scene_exports() {
    let folder = Folder::new();
    folder.write(
        "a.ron",
        "Scene(version: 1, objects: [(shape: Box(), material: (color: (200, 80, 40)))])",
    );
    let messages = folder
        .run("render --scene a.ron --size 8x8")
        .expect(0)
        .stderr;
    assert!(
        messages.contains("from 0 to 1")
            && messages.contains("no light")
            && !messages.contains("deferred.ron")
    );
    folder.run("render --scene a.ron -o a.obj").expect(0);
    let exported = std::fs::read_to_string(folder.path("a.obj")).unwrap();
    assert_eq!(
        exported
            .lines()
            .filter(|line| line.starts_with("f "))
            .count(),
        12
    );

    folder.write("nameless.ron", "(version: 1, nodes: {}, outputs: {})");
    assert!(
        folder
            .run_without_gpu("check .")
            .expect(1)
            .stderr
            .contains("nameless.ron")
    );
}

#[test]
fn nodes_lists_the_kinds_and_describes_one() {
    let folder = Folder::new();
    assert!(
        folder
            .run_without_gpu("nodes")
            .expect(0)
            .stdout
            .contains("Cull(scene, frustum = true")
    );
    assert!(
        folder
            .run_without_gpu("nodes Fxaa")
            .expect(0)
            .stdout
            .contains("threshold: Float, 0 to 1 (default 0.125)\n        The contrast")
    );
    assert!(
        folder
            .run_without_gpu("nodes Fxa")
            .expect(1)
            .stderr
            .contains("did you mean `Fxaa`")
    );
}

#[test]
fn each_command_has_examples_and_is_completed() {
    let folder = Folder::new();
    let script = folder.run_without_gpu("completions bash").expect(0).stdout;
    for command in [
        "render",
        "check",
        "plan",
        "test",
        "bench",
        "inspect",
        "nodes",
        "new",
        "completions",
    ] {
        let help = folder
            .run_without_gpu(&format!("{command} --help"))
            .expect(0)
            .stdout;
        assert!(
            help.contains(&format!("Examples:\n  ronder {command}"))
                && script.contains(&format!("ronder,{command})"))
        );
    }
    assert!(
        folder
            .run_without_gpu("--version")
            .expect(0)
            .stdout
            .contains(env!("CARGO_PKG_VERSION"))
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_write_that_fails_half_way_leaves_the_old_file_and_no_other() {
    let folder = Folder::new();
    folder.write("out/a.pfm", "earlier work");
    // The limit on a file's size acts as a full disk does.
    let line = format!(
        "trap '' XFSZ; ulimit -f 64; exec '{}' render --size 128x128 -o out/a.pfm",
        env!("CARGO_BIN_EXE_ronder")
    );
    let mut command = std::process::Command::new("sh");
    command.args(["-c", &line]).current_dir(folder.path(""));
    assert!(
        Done::of(&mut command)
            .expect(1)
            .stderr
            .contains("cannot write `out/a.pfm`")
    );
    assert_eq!(folder.read("out/a.pfm"), "earlier work");
    assert_eq!(std::fs::read_dir(folder.path("out")).unwrap().count(), 1);
    assert!(
        folder
            .run("render --size 8x8 -o out/a.pfm/b.png")
            .expect(1)
            .stderr
            .contains("cannot write")
    );
}
