use ronder_graph::Code;

use super::{assert_columns, band, project};
use crate::support::Project;

#[test]
fn each_target_has_its_own_start_and_blend() {
    let shader = "
        struct Both { @location(0) color: vec4f, @location(1) glow: vec4f }
        @fragment fn main() -> Both { return Both(vec4f(2), vec4f(3)); }";
    let project = Project::new(
        r#"nodes: {
            "base": Fullscreen(shader: "fill.wgsl", params: {"color": (5, 5, 5)}),
            "both": Fullscreen(shader: "both.wgsl", outputs: {"glow": Texture(from: "base")}, over: "base"),
        },
        outputs: {"color": "both", "glow": "both.glow", "base": "base"}"#,
    );
    let mut run = project
        .file("both.wgsl", shader)
        .run_with(|options| options.want_all());
    assert_eq!(run.color()[0], 2.0);
    assert_eq!(run.read("glow").pixel(3, 3)[0], 3.0);
    assert_eq!(run.read("base").pixel(3, 3)[0], 5.0);
    drop(run);

    let blended = Project::of_nodes(
        r#""base": Fullscreen(shader: "fill.wgsl", params: {"color": (5, 5, 5)}),
        "both": Fullscreen(shader: "both.wgsl", over: "base", outputs: {"glow": Texture(from: "base", blend: Add)}),
        "out": Fullscreen(shader: "sum.wgsl", inputs: {"a": "both", "b": "both.glow"})"#,
    );
    assert_eq!(
        blended.file("both.wgsl", shader).run().color()[0],
        2.0 + 8.0
    );
}

#[test]
fn blending_follows_its_factors() {
    let base = band([0, 4], 0.5, 5.0, "");
    for (blend, expected) in [
        ("Min", [5, 5, 2, 2, 0, 0, 0, 0]),
        ("Max", [5, 5, 5, 5, 2, 2, 0, 0]),
        ("(src: Dst, dst: One)", [5, 5, 15, 15, 0, 0, 0, 0]),
        (
            "(src: Dst, dst: One, operation: Subtract)",
            [5, 5, 5, 5, 0, 0, 0, 0],
        ),
    ] {
        let card = band(
            [2, 6],
            0.5,
            2.0,
            &format!(r#"over: "base", blend: {blend}"#),
        );
        assert_columns(
            &project(&format!(r#""base": {base}, "out": {card}"#)),
            expected,
        );
    }
}

#[test]
fn only_what_the_chosen_function_uses_is_wired() {
    let shader = "
        var source: texture_2d<f32>;
        @fragment fn start() -> @location(0) vec4f { return vec4f(3); }
        @fragment fn square() -> @location(0) vec4f { let value = textureLoad(source, vec2i(0), 0); return value * value; }";
    let project = Project::of_nodes(
        r#""start": Fullscreen(shader: "two.wgsl", entry: "start"),
        "out": Fullscreen(shader: "two.wgsl", entry: "square", inputs: {"source": "start"})"#,
    );
    assert_eq!(project.file("two.wgsl", shader).run().color()[0], 9.0);
}

#[test]
fn a_pass_may_write_depth_alone() {
    let slope =
        "@fragment fn main(@location(0) uv: vec2f) -> @builtin(frag_depth) f32 { return uv.x; }";
    let card = band([0, 8], 0.375, 1.0, r#"depth: "slope.depth""#);
    let project = project(&format!(
        r#""slope": Fullscreen(shader: "slope.wgsl", depth_mode: Write), "out": {card}"#
    ));
    assert_columns(&project.file("slope.wgsl", slope), [1, 1, 1, 0, 0, 0, 0, 0]);
}

#[test]
fn a_fragment_shader_writes_storage() {
    let shader = "
        var<storage, read_write> count: atomic<u32>;
        @fragment fn main() { atomicAdd(&count, 1u); }";
    let project = Project::new(
        r#"nodes: {"out": Fullscreen(shader: "count.wgsl", outputs: {"count": Buffer()}, size: Fixed(7, 5))},
        outputs: {"count": "out.count"}"#,
    );
    let mut run = project.file("count.wgsl", shader).run();
    run.step();
    let bytes = run.gpu.read_buffer(&run.renderer, "count").unwrap();
    assert_eq!(bytes, 35u32.to_le_bytes());
}

#[test]
fn a_target_is_cleared_to_its_own_value_and_one_channel_is_blended_with_no_alpha() {
    let shader = "
        struct Targets { @location(0) color: vec4f, @location(1) revealage: f32 }
        @fragment fn main(@builtin(position) at: vec4f) -> Targets {
            if at.x > 4 { discard; }
            return Targets(vec4f(7), 0.25);
        }";
    let project = |clear: &str, more: &str| {
        Project::of_nodes(&format!(
            r#""under": Fullscreen(shader: "clock.wgsl"),
            "out": Fullscreen(shader: "a.wgsl", clear: {clear}, {more} outputs: {{
                "revealage": Texture(format: R16Float, clear: 2, blend: (src: Zero, dst: OneMinusSrc)),
            }})"#
        ))
        .file("a.wgsl", shader)
    };
    let mut run =
        project("(1, 2, 3)", "").run_with(|options| options.want("out").want("out.revealage"));
    let color = run.frame();
    assert_eq!(
        [color.pixel(0, 0), color.pixel(7, 0)],
        [[7.0; 4], [1.0, 2.0, 3.0, 1.0]]
    );
    let revealage = run.read("out.revealage");
    assert_eq!(
        [revealage.pixel(0, 0)[0], revealage.pixel(7, 0)[0]],
        [1.5, 2.0]
    );
    run.reload(&project("5", ""), |options| options);
    assert_eq!(run.frame().pixel(7, 0), [5.0; 4]);

    project("9", r#"over: "under","#).assert_error(Code::Duplicate, "9");
    project("(1, 2)", "").assert_error(Code::BadValue, "(1, 2)");
}
