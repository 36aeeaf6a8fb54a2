//! Pipelines that are built in Rust, and written by a tool.

use proptest::prelude::*;
use ronder_graph::Options;
use ronder_graph::pipeline::{Pipeline, Value};

use crate::support::{MAIN, Project, seeded};

#[test]
fn a_pipeline_that_is_built_in_rust_runs_and_its_mistakes_have_places() {
    let fill = Value::kind("Fullscreen")
        .field("shader", "fill.wgsl")
        .field("size", Value::call("Fixed", [2, 3]))
        .field("params", Value::map([("color", "$tint")]));
    let pipeline = Pipeline::new()
        .param(
            "tint",
            Value::kind("Color").field("default", [0.25, 0.5, 1.0]),
        )
        .node("out", fill.clone())
        .output("color", "out");
    let project = Project::new(
        r#"nodes: {"out": Fullscreen(shader: "clock.wgsl")}, outputs: {"color": "out"}"#,
    );
    let compiler = &project.compiler;
    let mut run = project.run();
    let plan = compiler
        .compile_pipeline(&pipeline, MAIN, &run.options)
        .unwrap();
    run.renderer.load(plan).unwrap();
    assert_eq!(run.frame().pixels, [[0.25, 0.5, 1.0, 1.0]; 6]);

    let wrong = pipeline.node("out", fill.field("fromat", Value::name("R8Unorm")));
    let errors = compiler.check_pipeline(&wrong, MAIN, &Options::new());
    assert_eq!(
        errors.iter().next().unwrap().span().unwrap().text(),
        "fromat"
    );
}

#[test]
fn each_ready_pipeline_has_the_same_plan_after_a_round_trip_through_serde() {
    let compiler = ronder_nodes::compiler();
    for name in ronder_nodes::ready_pipelines() {
        let path = ronder_nodes::ready_pipeline(name).unwrap();
        let file = compiler.files().read_text(&path).unwrap();
        let pipeline: Pipeline = ron::from_str(file.text()).unwrap();
        assert_eq!(pipeline, file.text().parse().unwrap());
        let json = serde_json::to_string(&pipeline).unwrap();
        let written = ron::to_string(&serde_json::from_str::<Pipeline>(&json).unwrap()).unwrap();
        let again = compiler.compile_pipeline(&written.parse().unwrap(), &path, &Options::new());
        let passes =
            |plan: ronder_graph::Plan| serde_json::to_string(&plan.report().passes).unwrap();
        assert_eq!(
            passes(again.unwrap()),
            passes(compiler.compile(&path, &Options::new()).unwrap())
        );
    }
    let newer = "Pipeline(version: 2, nodes: {}, outputs: {})";
    assert!(ron::from_str::<Pipeline>(newer).is_err() && newer.parse::<Pipeline>().is_err());
}

fn value() -> impl Strategy<Value = Value> {
    let name = || "[A-Z][a-z0-9_]{4,6}";
    let leaf = prop_oneof![
        any::<bool>().prop_map(Value::Bool),
        any::<i64>().prop_map(Value::Int),
        any::<f64>().prop_map(Value::Float),
        any::<String>().prop_map(Value::Text),
        name().prop_map(Value::Name),
    ];
    leaf.prop_recursive(3, 24, 4, move |inner| {
        let items = || prop::collection::vec(inner.clone(), 0..4);
        let fields = prop::collection::vec(("[a-z]{6}", inner.clone()), 1..4);
        let entries =
            prop::collection::vec((any::<String>().prop_map(Value::Text), inner.clone()), 0..4);
        prop_oneof![
            items().prop_map(Value::List),
            (prop::option::of(name()), items()).prop_map(|(name, items)| Value::Tuple(name, items)),
            (prop::option::of(name()), fields)
                .prop_map(|(name, fields)| Value::Record(name, fields)),
            entries.prop_map(Value::Map),
        ]
    })
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn any_value_and_any_text_survive_being_written(name in any::<String>(), value in value()) {
        let pipeline = Pipeline::new().node(&name, value);
        prop_assert_eq!(&pipeline.to_string().parse::<Pipeline>().unwrap(), &pipeline);
        prop_assert_eq!(&ron::from_str::<Pipeline>(&ron::to_string(&pipeline).unwrap()).unwrap(), &pipeline);
    }
}
