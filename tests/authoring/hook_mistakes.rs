//! What `check` says of a `Material` that is wrong, and of the nodes that cannot follow one.

use ronder_graph::{Code, Options, Profile};

use super::project;
use crate::support::Project;

const TINT: &str = "fn material(surface: Surface, point: Point) -> Surface { return surface; }";
const LIFT: &str = "fn displace(point: Point) -> vec3f { return point.normal; }";
const DRAWN: &str =
    r#""shadows": ShadowMap(scene: "hooked"), "out": Shaded(scene: "hooked", shadows: "shadows")"#;

fn hooked(fields: &str, hook: &str, rest: &str) -> Project {
    let material = format!(r#"Material(scene: "scene", shader: "hook.wgsl", {fields})"#);
    project(&format!(r#""hooked": {material}, {rest}"#), hook)
}

#[test]
fn each_mistake_is_reported_once_where_it_was_made() {
    let with = |more: &str| format!("{more} {TINT}");
    let params = with("struct P { gust: f32 } var<uniform> params: P;");
    let cases = [
        (
            "",
            "fn other() {}".into(),
            Code::EntryPoint,
            "\"hook.wgsl\"",
        ),
        (
            "",
            "fn displace(point: vec3f) -> vec3f { return point; }".into(),
            Code::EntryPoint,
            "displace",
        ),
        (
            "",
            "fn material(surface: Surface) -> Surface { return surface; }".into(),
            Code::EntryPoint,
            "material",
        ),
        (
            r#"params: {"gsut": 1}"#,
            params.clone(),
            Code::Uniform,
            "\"gsut\"",
        ),
        (
            r#"params: {"gust": (1, 2)}"#,
            params.clone(),
            Code::Uniform,
            "\"gust\"",
        ),
        ("", params, Code::Uniform, "Material"),
        (
            r#"inputs: {"noise": "scene.view"}"#,
            TINT.into(),
            Code::Binding,
            "\"noise\"",
        ),
        (
            "",
            with("var noise: texture_2d<f32>;"),
            Code::Unbound,
            "Material",
        ),
        ("only: grass", TINT.into(), Code::BadValue, "grass"),
        ("reach: -1", LIFT.into(), Code::OutOfRange, "-1"),
        (
            "",
            with("@if(fancy) const A = 1;"),
            Code::ShaderImport,
            "@if",
        ),
    ];
    for (fields, hook, code, place) in cases {
        let project = hooked(fields, &hook, DRAWN);
        project.assert_error(code, place);
        let found = project.check(&Options::new());
        assert_eq!(found.error_count(), 1, "{found}");
    }
}

#[test]
fn a_node_that_cannot_follow_gives_a_warning() {
    let depth = r#""visible": Cull(scene: "hooked"), "depth": DepthPrepass(draws: "visible")"#;
    let volumes = format!(
        r#"{depth}, "shadows": ShadowVolume(scene: "hooked", depth: "depth"), "out": Forward(draws: "visible", shadows: "shadows")"#
    );
    let cases = [
        ("reach: 1", LIFT, DRAWN, 0),
        ("", LIFT, DRAWN, 1),
        ("reach: 1", TINT, DRAWN, 1),
        ("reach: 1", LIFT, &*volumes, 1),
        ("", TINT, &*volumes, 0),
        ("", TINT, r#""out": RayTrace(scene: "hooked")"#, 1),
        ("", TINT, r#""out": PathTrace(scene: "hooked")"#, 1),
        ("reach: 1", LIFT, r#""out": Lines(scene: "hooked")"#, 1),
        (
            "reach: 1",
            LIFT,
            r#""shadows": ShadowMap(scene: "scene"), "out": Shaded(scene: "hooked", shadows: "shadows")"#,
            1,
        ),
        (
            "reach: 1",
            LIFT,
            r#""shadows": ShadowMap(scene: "hooked"), "out": Shaded(scene: "scene", shadows: "shadows")"#,
            1,
        ),
        (
            "reach: 1",
            LIFT,
            r#""visible": Cull(scene: "hooked"), "out": Draw(draws: "visible", shader: "own.wgsl")"#,
            1,
        ),
    ];
    let own = "@vertex fn put(@location(0) position: vec3f) -> @builtin(position) vec4f { return vec4f(position, 1); }
        @fragment fn fill() -> @location(0) vec4f { return vec4f(1); }";
    for (fields, hook, rest, count) in cases {
        let project = hooked(fields, hook, rest).file("own.wgsl", own);
        let found = project.plan(&Options::new()).warnings().clone();
        assert_eq!(found.iter().count(), count, "{rest}\n{found}");
        assert!(found.iter().all(|warning| warning.help().is_some()));
    }
}

#[test]
fn six_materials_fit_every_profile_and_a_seventh_is_refused() {
    let chain = |count: usize| {
        let mut nodes = String::from(r#""m0": View(scene: "scene"),"#);
        for index in 1..=count {
            nodes += &format!(
                r#""m{index}": Material(scene: "m{}", shader: "hook.wgsl", params: {{"gust": 1}}, reach: 1),"#,
                index - 1
            );
        }
        let hook = "struct P { gust: f32 } var<uniform> params: P;
            fn displace(point: Point) -> vec3f { return point.normal * params.gust; }
            fn material(surface: Surface, point: Point) -> Surface { var s = surface; s.alpha = params.gust; return s; }";
        let drawn = DRAWN.replace("hooked", &format!("m{count}"));
        project(&(nodes + &drawn), hook)
    };
    for profile in [Profile::webgpu(), Profile::opengl()] {
        chain(6).plan(&Options::new().profile(profile));
    }
    chain(7).assert_error(Code::Limit, "Material");
}

#[test]
fn what_only_a_fragment_can_do_is_reported_at_its_place_in_displace() {
    let cases = [
        ("discard;", "discard"),
        ("let slope = dpdx(point.uv);", "dpdx"),
        (
            "let seen = textureSample(noise, linear_clamp, point.uv);",
            "textureSample",
        ),
    ];
    let fields = r#"reach: 1, inputs: {"noise": "noise"}"#;
    let rest = format!(r#""noise": Shaded(scene: "scene"), {DRAWN}"#);
    for (statement, place) in cases {
        let hook = format!(
            "var noise: texture_2d<f32>; var linear_clamp: sampler;
            fn displace(point: Point) -> vec3f {{ {statement} return textureLoad(noise, vec2i(0), 0).rgb; }}"
        );
        let found = hooked(fields, &hook, &rest).check(&Options::new());
        let error = found.iter().next().unwrap();
        assert!(error.message().contains("vertex stage"), "{found}");
        assert!(error.span().unwrap().text().starts_with(place), "{found}");
    }
}

#[test]
fn a_standard_name_that_is_not_imported_gets_its_import_line() {
    let project = hooked("", "", DRAWN).file("hook.wgsl", TINT);
    let found = project.check(&Options::new()).to_string();
    assert!(found.contains("add `import ronder::"), "{found}");
}

#[test]
fn a_cycle_through_a_scene_is_broken_at_its_texture() {
    let hook = "var feed: texture_2d<f32>; fn displace(point: Point) -> vec3f { return textureLoad(feed, vec2i(0), 0).rgb; }";
    let nodes = r#""out": Forward(draws: "all"), "all": Cull(scene: "hooked"),
        "hooked": Material(scene: "scene", shader: "hook.wgsl", reach: 1, inputs: {"feed": WIRE})"#;
    let with = |wire| project(&nodes.replace("WIRE", wire), hook);
    let found = with(r#""out""#).check(&Options::new()).to_string();
    assert!(found.contains(r#"write `Previous("out")`"#), "{found}");
    with(r#"Previous("out")"#).plan(&Options::new());
}

#[test]
fn an_unknown_tag_of_a_standard_effect_is_reported_at_the_authors_node() {
    let nodes = r#""lit": Shaded(scene: "scene"), "out": Outline(color: "lit", depth: "lit.depth", scene: "scene")"#;
    let project = project(nodes, "");
    let mut run = project.show(project.scene("objects: [(shape: Box())]"), |options| {
        options
    });
    run.step();
    let warnings = run.renderer.warnings();
    let of_tag = warnings
        .iter()
        .find(|warning| warning.code() == Code::Unused);
    assert_eq!(of_tag.unwrap().span().unwrap().text(), "Outline");
}
