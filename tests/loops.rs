//! `Repeat` with an index, several carries, and wires from its rounds.

use ronder_graph::Code;

use crate::support::Project;

const BASE: &str = r#""base": Fullscreen(shader: "fill.wgsl", params: {"color": (1, 0, 0)})"#;

/// Round `i` of `steps` adds 2^i to a red of 1, and so gives 2^(i + 1).
fn doubling(count: &str, out: &str) -> Project {
    Project::of_nodes(&format!(
        r#"{BASE},
        "steps": Repeat(count: {count}, index: "i", carry: "source", node: Fullscreen(
            shader: "add.wgsl", inputs: {{"source": "base"}}, params: {{"amount": "$(1 << i)"}},
        )),
        "out": {out}"#
    ))
}

fn sum_of(a: &str, b: &str) -> String {
    format!(r#"Fullscreen(shader: "sum.wgsl", inputs: {{"a": {a}, "b": {b}}})"#)
}

#[test]
fn a_wire_takes_any_round_and_later_rounds_are_pruned() {
    let out = sum_of(
        r#"Round("steps", 0)"#,
        r#"Round("steps.color", "$(1 + 2)")"#,
    );
    let mut run = doubling("9", &out).run();
    let passes = run.step();
    assert_eq!(
        passes,
        ["base", "steps#1", "steps#2", "steps#3", "steps#4", "out"]
    );
    assert_eq!(run.color()[0], 2.0 + 16.0);
}

#[test]
fn no_rounds_yield_what_would_be_carried() {
    let out = sum_of(r#""steps""#, r#""base""#);
    assert_eq!(doubling("0", &out).run().color()[0], 2.0);
}

#[test]
fn a_shader_reads_its_round() {
    let shader = "
        struct Frame { round: u32 }
        var<uniform> frame: Frame;
        var source: texture_2d<f32>;
        @fragment fn main() -> @location(0) vec4f { return textureLoad(source, vec2i(0), 0) * 10 + f32(frame.round); }";
    let project = Project::of_nodes(&format!(
        r#"{BASE}, "out": Repeat(count: 3, index: "i", carry: "source",
            node: Fullscreen(shader: "digit.wgsl", inputs: {{"source": "base"}}))"#
    ));
    assert_eq!(project.file("digit.wgsl", shader).run().color()[0], 1012.0);
}

#[test]
fn two_carried_values_give_fibonaccis_numbers() {
    let step = r#"inputs: {"older": Texture, "newer": Texture},
        nodes: {"sum": Fullscreen(shader: "sum.wgsl", inputs: {"a": "older", "b": "newer"})},
        outputs: {"next": "sum", "last": "newer"}"#;
    let project = Project::new(&format!(
        r#"imports: {{"Step": "step.ron"}},
        nodes: {{{BASE},
            "out": Repeat(count: 10, carry: {{"older": "last", "newer": "next"}}, node: Step(older: "base", newer: "base")),
        }},
        outputs: {{"color": "out"}}"#
    ));
    assert_eq!(project.pipeline("step.ron", step).run().color()[0], 144.0);
}

#[test]
fn each_round_takes_its_size_from_what_it_is_handed() {
    let project = Project::of_nodes(&format!(
        r#"{BASE}, "out": Repeat(count: 3, carry: "source", node: Fullscreen(
            shader: "add.wgsl", inputs: {{"source": "base"}}, params: {{"amount": 1}}, size: Like(Carried, 0.5),
        ))"#
    ));
    let mut run = project.run_with(|options| options.size(64, 16));
    assert_eq!(run.frame().size, [8, 2]);
    assert_eq!(run.color()[0], 4.0);
}

#[test]
fn each_mistake_has_its_place_and_a_remedy() {
    for (count, wire, code, place) in [
        ("3", r#"Round("steps", 3)"#, Code::OutOfRange, "3"),
        ("3", r#"Round("steps", -1)"#, Code::OutOfRange, "-1"),
        ("70", r#""steps""#, Code::OutOfRange, "1 << i"),
        (
            r#""$(1 << 40)""#,
            r#""steps""#,
            Code::Limit,
            r#""$(1 << 40)""#,
        ),
        ("3", "Carried", Code::BadValue, "Carried"),
    ] {
        doubling(count, &sum_of(wire, r#""base""#)).assert_error(code, place);
    }
}

#[test]
fn rounds_that_differ_only_in_uniforms_share_one_gpu_pipeline() {
    let objects = |count: &str| {
        let mut run = doubling(count, &sum_of(r#""steps""#, r#""base""#)).run();
        run.step();
        run.renderer.stats().objects_created
    };
    // Each further round adds its bind group, and nothing else.
    assert_eq!(objects("12") - objects("6"), 6);
}

#[test]
fn a_loop_with_no_rounds_may_name_any_port_of_another_with_none() {
    let step = r#"inputs: {"source": Texture},
        nodes: {"more": Fullscreen(shader: "add.wgsl", inputs: {"source": "source"}, params: {"amount": 1})},
        outputs: {"next": "more", "same": "source"}"#;
    let project = Project::new(&format!(
        r#"imports: {{"Step": "step.ron"}}, nodes: {{{BASE},
            "down": Repeat(count: 0, carry: "source", node: Step(source: "base")),
            "out": Repeat(count: 0, index: "i", carry: "a", node: {}),
        }}, outputs: {{"color": "out"}}"#,
        sum_of(r#""down""#, r#"Round("down.same", "$i")"#)
    ));
    assert_eq!(project.pipeline("step.ron", step).run().color()[0], 1.0);
}

#[test]
fn a_wire_takes_what_any_round_is_handed() {
    let out = sum_of(r#"Carried("steps", 0)"#, r#"Carried("steps.source", 3)"#);
    assert_eq!(doubling("4", &out).run().color()[0], 1.0 + 8.0);
    let past_the_end = sum_of(r#"Carried("steps", 7)"#, r#""base""#);
    doubling("7", &past_the_end).assert_error(Code::OutOfRange, "7");
}
