//! Tone mapping and anti-aliasing.

use crate::support::Project;

fn tonemap(fields: &str, color: [f32; 3]) -> [f32; 3] {
    let nodes = format!(
        r#""base": Fullscreen(shader: "fill.wgsl", params: {{"color": {color:?}}}), "out": Tonemap(color: "base", {fields})"#
    );
    let picture = Project::of_nodes(&nodes).run_with(|options| options.size(32, 32)).frame();
    [0, 1, 2].map(|channel| picture.pixels.iter().map(|pixel| pixel[channel]).sum::<f32>() / 1024.0)
}

#[test]
fn each_curve_gives_its_formula() {
    let cases = [
        ("exposure: 2", [0.1, 0.05, 0.025], [0.2, 0.1, 0.05]),
        ("", [1.0; 3], [0.625; 3]),
        ("", [1000.0, 0.0, 0.0], [1.0, 0.993, 0.993]),
        ("curve: Reinhard", [3.0; 3], [0.75; 3]),
        ("curve: Clamp", [3.0, 0.6, 0.0], [1.0, 0.6, 0.0]),
    ];
    for (fields, radiance, expected) in cases {
        let mapped = tonemap(fields, radiance);
        assert!(
            mapped.iter().zip(expected).all(|(actual, expected)| (actual - expected).abs() < 0.008),
            "{fields}: {mapped:?}"
        );
    }
}

#[test]
fn fxaa_brings_slanted_edges_closer_to_their_true_cover_and_leaves_the_rest() {
    for slope in [0.1f32, -0.3, 5.0] {
        let shader = format!(
            "@fragment fn main(@builtin(position) at: vec4f) -> @location(0) vec4f {{ return vec4f(f32(at.y - 32.2 > {slope:?} * (at.x - 32.1))); }}"
        );
        let project = Project::of_nodes(r#""edge": Fullscreen(shader: "edge.wgsl"), "out": Fxaa(color: "edge")"#)
            .file("edge.wgsl", shader);
        let mut run = project.run_with(|options| options.size(64, 64).want("color").want("edge"));
        let (smooth, jagged) = (run.frame(), run.read("edge"));
        let mut errors = [0.0, 0.0];
        for (x, y) in (8..56u8).flat_map(|x| (8..56u8).map(move |y| (x, y))) {
            let above =
                |dx: f32, dy: f32| (f32::from(y) + dy - 32.2 - slope * (f32::from(x) + dx - 32.1)) / slope.hypot(1.0);
            let cover = (0..=255u8)
                .filter(|sample| {
                    above((f32::from(sample % 16) + 0.5) / 16.0, (f32::from(sample / 16) + 0.5) / 16.0) > 0.0
                })
                .count() as f32
                / 256.0;
            let values = [&smooth, &jagged].map(|picture| picture.pixel(x.into(), y.into())[0]);
            errors = [0, 1].map(|index| errors[index] + (values[index] - cover).powi(2));
            assert!(above(0.5, 0.5).abs() < 2.0 || values[0] == values[1]);
        }
        assert!(errors[0] < 0.25 * errors[1], "{errors:?} at a slope of {slope}");
    }
}
