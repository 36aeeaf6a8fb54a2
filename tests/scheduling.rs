//! Which passes run, which textures are shared, and what is kept.

use ronder_graph::plan::{LoadOp, Report, Runs, StoreOp};
use ronder_graph::{Optimization, Options};

use crate::support::Project;

const CHAIN: &str = r#"
    "a": Fullscreen(shader: "clock.wgsl"),
    "b": Fullscreen(shader: "add.wgsl", inputs: {"source": "a"}, params: {"amount": 1}),
    "c": Fullscreen(shader: "add.wgsl", inputs: {"source": "b"}, params: {"amount": 1}),
    "d": Fullscreen(shader: "add.wgsl", inputs: {"source": "c"}, params: {"amount": 1}),
    "out": Fullscreen(shader: "add.wgsl", inputs: {"source": "d"}, params: {"amount": 1}),
    "stray": Fullscreen(shader: "add.wgsl", inputs: {"source": "a"}, params: {"amount": 1}),"#;

fn report(nodes: &str, options: Options) -> Report {
    Project::of_nodes(nodes).plan(&options).report()
}

fn passes(report: &Report) -> Vec<String> {
    report
        .passes
        .iter()
        .map(|pass| pass.steps.join("+"))
        .collect()
}

/// For each resource, the values that it holds.
fn contents(report: &Report) -> Vec<String> {
    let held = report.resources.iter().map(|resource| {
        resource
            .lifetimes
            .iter()
            .map(|lifetime| lifetime.values.join(">"))
    });
    held.map(|lifetimes| {
        lifetimes
            .collect::<Vec<_>>()
            .join(" ")
            .replace(".color", "")
    })
    .collect()
}

#[test]
fn what_no_output_needs_is_removed() {
    let pruned = report(CHAIN, Options::new());
    assert_eq!(passes(&pruned), ["a", "b", "c", "d", "out"]);
    assert_eq!(
        pruned
            .nodes
            .iter()
            .find(|node| node.name == "stray")
            .unwrap()
            .runs,
        Runs::Never
    );
    assert_eq!(passes(&report(CHAIN, Options::new().want("b"))), ["a", "b"]);
    assert_eq!(
        report(CHAIN, Options::new().without(Optimization::Prune))
            .passes
            .len(),
        6
    );
}

#[test]
fn the_order_of_the_file_means_nothing() {
    let reversed: Vec<_> = CHAIN.lines().rev().collect();
    let json = |nodes: &str| serde_json::to_string(&report(nodes, Options::new())).unwrap();
    assert_eq!(json(CHAIN), json(&reversed.join("\n")));
}

#[test]
fn a_chain_takes_turns_in_two_textures_and_the_output_has_its_own() {
    let shared = report(CHAIN, Options::new().size(4, 4));
    assert_eq!(contents(&shared), ["a c", "b d", "out"]);
    assert_eq!(
        [
            shared.memory.with_sharing,
            shared.memory.lower_bound,
            shared.memory.without_sharing
        ],
        [3 * 128, 3 * 128, 5 * 128]
    );
    assert_eq!(
        contents(&report(CHAIN, Options::new().without(Optimization::Share))).len(),
        5
    );
}

const OVER: &str = r#"
    "base": Fullscreen(shader: "clock.wgsl"),
    "over": Fullscreen(shader: "fill.wgsl", params: {"color": (1, 1, 1)}, over: "base", blend: Add),"#;

#[test]
fn drawing_over_a_value_happens_in_place_and_in_the_same_pass() {
    let nodes = format!(
        r#"{OVER} "out": Fullscreen(shader: "fill.wgsl", params: {{"color": (1, 1, 1)}}, over: "over", blend: Add)"#
    );
    let merged = report(&nodes, Options::new());
    assert_eq!(
        (passes(&merged), contents(&merged)),
        (vec!["base+over+out".into()], vec!["base>over>out".into()])
    );

    let apart = report(&nodes, Options::new().without(Optimization::Merge));
    let loads: Vec<_> = apart
        .passes
        .iter()
        .map(|pass| pass.attachments[0].load)
        .collect();
    assert_eq!(loads, [LoadOp::Clear, LoadOp::Load, LoadOp::Load]);
    assert_eq!(Project::of_nodes(&nodes).run().color()[0], 2.0);
}

#[test]
fn a_reader_of_the_old_value_is_moved_first_to_spare_a_copy() {
    for inputs in [
        r#""a": "over", "b": "reader""#,
        r#""b": "reader", "a": "over""#,
    ] {
        let nodes = format!(
            r#"{OVER} "reader": Fullscreen(shader: "add.wgsl", inputs: {{"source": "base"}}, params: {{"amount": 0}}),
            "out": Fullscreen(shader: "sum.wgsl", inputs: {{{inputs}}})"#
        );
        let report = report(&nodes, Options::new());
        assert_eq!(passes(&report), ["base", "reader", "over", "out"]);
        assert!(report.passes.iter().all(|pass| pass.copies.is_empty()));
    }
}

#[test]
fn a_value_that_is_needed_both_before_and_after_is_copied() {
    let nodes = format!(
        r#"{OVER} "out": Fullscreen(shader: "sum.wgsl", inputs: {{"a": "over", "b": "base"}})"#
    );
    assert_eq!(
        report(&nodes, Options::new()).passes[1].copies[0].reason,
        "`out` needs the original afterwards"
    );
    assert_eq!(Project::of_nodes(&nodes).run().color()[2], 8.0 + 1.0 + 8.0);
}

#[test]
fn an_attachment_that_nothing_reads_is_discarded() {
    let report = Project::deferred()
        .plan(&Options::new().want("albedo"))
        .report();
    let gbuffer = report
        .passes
        .iter()
        .find(|pass| pass.name == "gbuffer")
        .unwrap();
    let stores: Vec<_> = gbuffer
        .attachments
        .iter()
        .map(|attachment| attachment.store)
        .collect();
    assert_eq!(
        stores,
        [
            StoreOp::Store,
            StoreOp::Discard,
            StoreOp::Discard,
            StoreOp::Discard,
            StoreOp::Discard
        ]
    );
}

#[test]
fn a_node_runs_only_when_something_that_it_reads_has_changed() {
    let project = Project::new(
        r#"params: {"early": Float(default: 1), "late": Float(default: 2)},
        nodes: {
            "still": Fullscreen(shader: "fill.wgsl", params: {"color": ("$early", 0, 0)}),
            "graded": Fullscreen(shader: "add.wgsl", inputs: {"source": "still"}, params: {"amount": "$late"}),
            "clock": Fullscreen(shader: "clock.wgsl"),
            "out": Fullscreen(shader: "sum.wgsl", inputs: {"a": "graded", "b": "clock"}),
        },
        outputs: {"color": "out"}"#,
    );
    let mut run = project.run();
    let step = |run: &mut crate::support::Run| {
        (
            std::collections::BTreeSet::from_iter(run.step())
                .into_iter()
                .collect::<Vec<_>>()
                .join(" "),
            run.read("color").pixels[0][0],
        )
    };
    assert_eq!(step(&mut run), ("clock graded out still".into(), 3.0));
    assert_eq!(step(&mut run), ("clock out".into(), 4.0));
    run.reload(&project, |options| options.set("late", 10));
    assert_eq!(step(&mut run), ("clock graded out".into(), 13.0));
    run.reload(&project, |options| options.set("early", 100));
    assert_eq!(step(&mut run), ("clock graded out still".into(), 113.0));
    run.reload(&project, |options| options);
    assert_eq!(step(&mut run), ("clock out".into(), 114.0));
}

#[test]
fn a_still_scene_costs_nothing_and_a_moving_camera_uploads_and_creates_nothing() {
    let project = Project::deferred();
    let mut run = project.run_with(|options| options.size(64, 36));
    let passes = [
        "gbuffer",
        "shadows:casters",
        "lit",
        "glass",
        "mapped/mapped",
        "smooth/fxaa/smooth",
    ];
    assert_eq!(run.step(), passes);
    assert!(run.step().is_empty() && run.renderer.is_idle());

    let mut camera = run
        .renderer
        .plan()
        .unwrap()
        .published::<ronder_scene::Scene>()
        .unwrap()
        .camera
        .unwrap();
    camera.eye.x += 0.5;
    run.renderer.set_data(camera);
    assert!(!run.renderer.is_idle());
    assert_eq!(run.step(), passes);
    let tasks = run.renderer.plan().unwrap().report().tasks;
    assert!(
        run.renderer
            .stats()
            .tasks
            .iter()
            .all(|&task| tasks[task].name != "scene:content")
    );
    assert_eq!(run.renderer.stats().objects_created, 0);
}

#[test]
fn history_trades_places_and_creates_nothing_once_it_has_done_so_twice() {
    let mut run = Project::of_nodes(
        r#""out": Fullscreen(shader: "add.wgsl", inputs: {"source": Previous("out")}, params: {"amount": 1})"#,
    )
    .run();
    let created: Vec<_> = (0..6)
        .map(|_| (run.step(), run.renderer.stats().objects_created).1)
        .collect();
    assert_eq!(created[2..], [0; 4]);
    assert_eq!(run.read("color").pixels[0][0], 6.0);
}

#[test]
fn a_chain_at_the_limit_compiles_without_overflowing_the_stack() {
    let nodes = r#""base": Fullscreen(shader: "clock.wgsl"),
        "out": Repeat(count: 99990, carry: "source", node: Fullscreen(shader: "add.wgsl", inputs: {"source": "base"}, params: {"amount": 1}))"#;
    assert!(format!("{:?}", Project::of_nodes(nodes).plan(&Options::new())).contains("99991"));
}
