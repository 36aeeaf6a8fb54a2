use ronder_source::ron::{self, Expr};
use ronder_source::{Code, Diagnostics, SourceFile};

use super::{FlatGraph, expand};
use crate::builtin::Fullscreen;
use crate::catalog::Catalog;
use crate::formula::ParamId;
use crate::node::NodeKind;
use crate::options::Options;
use crate::tests::{CLOCK, Sample, codes, fill, scale};

const TWICE: &str = r#"Pipeline(version: 1,
    inputs: {"a": Texture}, params: {"by": Float(default: 2, min: 0)},
    nodes: {
        "first": Fullscreen(shader: "scale.wgsl", inputs: {"a": "a"}, params: {"level": "$by"}),
        "second": Fullscreen(shader: "scale.wgsl", inputs: {"a": "first"}, params: {"level": 1}),
    },
    outputs: {"color": "second"})"#;

fn flatten(nodes: &[(&str, &str)]) -> Result<FlatGraph, Diagnostics> {
    let sample = Sample::new(nodes).file("twice.ron", TWICE);
    let mut catalog = Catalog::new();
    catalog.add_rust(0, Fullscreen.signature());
    catalog.add_file("Twice", "ronder:/twice.ron".into());
    let mut report = Diagnostics::new();
    let flat = expand(
        &catalog,
        &sample.files,
        &sample.document()?,
        &Options::new(),
        &mut report,
    );
    report.into_result()?;
    Ok(flat.unwrap())
}

fn number(text: &str) -> Expr {
    ron::parse(&SourceFile::new("value", text)).unwrap()
}

#[test]
fn imports_and_repeats_leave_only_plain_nodes_with_whole_names() {
    let repeat = r#"Repeat(count: 2, carry: "a", node: Twice(a: "start"))"#;
    let flat = flatten(&[("start", CLOCK), ("out", repeat)]).unwrap();
    let names: Vec<_> = flat.nodes.iter().map(|node| &*node.name).collect();
    assert_eq!(
        names,
        [
            "start",
            "out#1/first",
            "out#1/second",
            "out#2/first",
            "out#2/second"
        ]
    );
}

#[test]
fn a_value_remembers_the_parameter_behind_it_through_an_import() {
    let flat = flatten(&[("start", CLOCK), ("out", r#"Twice(a: "start", by: "$q")"#)]).unwrap();
    let params = flat.nodes[1].argument("params").unwrap();
    let level = params.formula.entry("level").unwrap();
    assert_eq!(level.params(), [ParamId(1)]);
    let value = level.evaluate(&[number("0"), number("7")]).unwrap();
    assert_eq!(value.read::<f64>().unwrap(), 7.0);
    assert!(flat.nodes[2].argument("params").unwrap().formula.is_fixed());

    let [check] = &flat.checks[..] else {
        panic!("the import's range is the one check")
    };
    let refusal = check.run(&[number("0"), number("-1")]).unwrap_err();
    assert_eq!(refusal.code(), Code::OutOfRange);
}

#[test]
fn only_a_parameter_that_picks_a_case_decides_anything() {
    let select = r#"Select(on: "$on", cases: {true: "a", false: "b"})"#;
    let flat = flatten(&[("a", &fill(r#""$p""#)), ("b", CLOCK), ("out", select)]).unwrap();
    assert_eq!(Vec::from_iter(flat.deciding_params), [ParamId(2)]);
}

#[test]
fn each_mistake_is_reported_once_and_its_readers_say_nothing() {
    let nodes = [
        ("a", "Fulscreen()"),
        ("b", &scale(r#""a""#, r#""$r""#)),
        ("out", &scale(r#""c""#, "1")),
    ];
    let errors = flatten(&nodes).err().unwrap();
    assert_eq!(
        codes(&errors),
        [Code::UnknownKind, Code::UnknownParam, Code::UnknownNode]
    );
}
