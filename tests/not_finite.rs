//! One NaN or infinity stays within its pixel, through each effect that gathers.

use ronder_graph::headless::Picture;

use crate::support::Project;

/// Overwrites the middle pixel of a picture with the bits of a float, unless they are 0.
const SPOIL: &str = "
struct Params { bits: u32 }
var<uniform> params: Params;
var color: texture_2d<f32>;
@fragment fn main(@builtin(position) at: vec4f) -> @location(0) vec4f {
    let own = textureLoad(color, vec2i(at.xy), 0);
    let is_spoilt = params.bits != 0u && all(vec2u(at.xy) == vec2u(32u));
    return select(own, vec4f(vec3f(bitcast<f32>(params.bits)), 1.0), is_spoilt);
}";

const DRIFT: &str =
    "@fragment fn main() -> @location(0) vec4f { return vec4f(0.11, 0.03, 0.0, 1.0); }";

const SCENE: &str = r#"camera: (eye: (0, 1.5, 4), target: (0, 0.6, 0)), ambient: (0.5, 0.5, 0.5), objects: [
    (shape: Plane(size: 20), material: (color: (1, 1, 1), metallic: 1, roughness: 0.3)),
    (shape: Box(), translate: (0, 0.6, 0), rotate: (0, 20, 10), tags: ["skin"], material: (color: (1, 0.5, 0.2)))]"#;

fn third_frame(effect: &str, bits: u32) -> Picture {
    let project = Project::of_nodes(&format!(
        r#""scene": Scene(), "visible": Cull(scene: "scene"), "gbuffer": GBuffer(draws: "visible"), "lit": Lighting(gbuffer: "gbuffer"),
        "spoilt": Fullscreen(shader: "spoil.wgsl", inputs: {{"color": "lit"}}, params: {{"bits": {bits}}}),
        "drift": Fullscreen(shader: "drift.wgsl"), "out": {effect}"#
    ))
    .file("spoil.wgsl", SPOIL)
    .file("drift.wgsl", DRIFT);
    let mut run = project.show(project.scene(SCENE), |options| options);
    for step in 0..3 {
        // Motion blur needs a camera that moves.
        let target = format!("target: ({}, 0.6, 0)", 0.4 * f64::from(2 - step));
        run.renderer
            .set_data(project.scene(&SCENE.replacen("target: (0, 0.6, 0)", &target, 1)));
        run.step();
    }
    run.read_first()
}

#[test]
fn no_effect_spreads_a_pixel_that_is_not_finite() {
    for effect in [
        r#"Bloom(color: "spoilt")"#,
        r#"DepthOfField(color: "spoilt", depth: "gbuffer.depth", view: "scene.view", focus_distance: 1, aperture: 0.3, largest_blur: 0.1)"#,
        r#"MotionBlur(color: "spoilt", depth: "gbuffer.depth", scene: "scene")"#,
        r#"Taa(color: "spoilt", motion: "drift")"#,
        r#"Resample(color: "spoilt", filter: Gaussian)"#,
        r#"Resample(color: "spoilt", filter: Lanczos)"#,
        r#"Fxaa(color: "spoilt")"#,
        r#"Smaa(color: "spoilt")"#,
        r#"ScreenSpaceReflections(color: "spoilt", gbuffer: "gbuffer")"#,
        r#"SubsurfaceScattering(color: "spoilt", gbuffer: "gbuffer", scene: "scene")"#,
        r#"AutoExposure(color: "spoilt", gradual: true)"#,
    ] {
        let clean = third_frame(effect, 0);
        for value in [f32::NAN, f32::INFINITY] {
            let seen = third_frame(effect, value.to_bits());
            let mut spoilt = 0;
            for (seen, clean) in seen.pixels.iter().zip(&clean.pixels) {
                let is_near = |channel: usize| (seen[channel] - clean[channel]).abs() < 0.05;
                spoilt += usize::from(!(0..3).all(is_near));
            }
            assert!(spoilt <= 1, "{effect} spreads {value} over {spoilt} pixels");
        }
    }
}
