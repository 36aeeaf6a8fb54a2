//! A parameter that is set while frames run gives the picture that a new plan would, bit for bit.

use image::{ImageFormat, Rgba, RgbaImage};
use ronder_graph::Options;
use ronder_graph::headless::Picture;
use ronder_graph::node::FieldType;
use ronder_scene::Scene;

use crate::support::{Project, Run, encoded};

type Settings<'a> = &'a [(&'a str, &'a str)];

/// It has something for each parameter to change: textures at a slant, cut-out shadows, creases, a tag for the
/// wind, and a field that reaches past its grid.
const SCENE: &str = r#"
    camera: (eye: (1, 1.5, 5), target: (0, 0.5, 0)),
    lights: [Sun(direction: (2, -1, -0.5), intensity: 3)],
    ambient: (0.2, 0.2, 0.2),
    objects: [
        (shape: Plane(size: 8), material: (color_map: "stripes.png")),
        (shape: Box(), translate: (-1.5, 0.5, 0), tags: ["grass"]),
        (shape: Sphere(segments: 24), translate: (1.5, 0.5, 0)),
        (shape: Plane(), translate: (-1, 1.5, 1), material: (color_map: "holes.png", cutoff: 0.5)),
        (
            shape: Field(solid: Sphere(radius: 0.6), min: (-1, -1, -1), max: (1, 0.3, 0.3), resolution: 16),
            translate: (0, 0.7, 0),
        ),
    ]"#;

fn scene() -> Scene {
    let picture = |dark: [u8; 4]| {
        let texel = |x: u32, _| Rgba(if x % 8 < 4 { [255; 4] } else { dark });
        encoded(RgbaImage::from_fn(64, 64, texel), ImageFormat::Png)
    };
    Project::empty()
        .file("stripes.png", picture([0, 0, 0, 255]))
        .file("holes.png", picture([0; 4]))
        .scene(SCENE)
}

fn start(project: &Project, settings: Settings) -> Run {
    let mut run = project.show(scene(), |mut options: Options| {
        for &(name, value) in settings {
            options = options.set(name, value);
        }
        options.size(48, 32)
    });
    // Time stands still, so that a later frame is like a first one.
    run.renderer.set_time(0.0);
    run
}

/// Sets the parameters one after another. Each must change the picture, to that of a new plan in a new renderer.
#[track_caller]
fn assert_follows(project: &Project, fixed: Settings, changes: Settings) {
    let mut run = start(project, fixed);
    let mut pictures: Vec<Picture> = vec![run.converge()];
    for &(name, value) in changes {
        run.renderer.set_param(name, value).unwrap();
        let picture = run.converge();
        assert!(
            Some(&picture) != pictures.last(),
            "`{name}` changes nothing"
        );
        pictures.push(picture);
    }
    drop(run);

    let mut settings = fixed.to_vec();
    for (&(name, value), picture) in changes.iter().zip(&pictures[1..]) {
        settings.push((name, value));
        let expected = start(project, &settings).converge();
        assert!(*picture == expected, "`{name}` leaves something stale");
    }
}

struct Case {
    pipeline: &'static str,
    fixed: Settings<'static>,
    changes: Settings<'static>,
}

const EXPOSURE: (&str, &str) = ("exposure", "0.6");
const ANISOTROPY: (&str, &str) = ("anisotropy", "16");

const CASES: &[Case] = &[
    Case {
        pipeline: "cloister",
        fixed: &[],
        changes: &[("wind", "2"), ("fog", "10"), EXPOSURE],
    },
    Case {
        pipeline: "deferred",
        fixed: &[],
        changes: &[ANISOTROPY, EXPOSURE],
    },
    Case {
        pipeline: "forward",
        fixed: &[],
        changes: &[ANISOTROPY, EXPOSURE],
    },
    Case {
        pipeline: "isosurface",
        fixed: &[],
        changes: &[("iso", "0.1"), ("capped", "true"), EXPOSURE],
    },
    Case {
        pipeline: "panorama",
        fixed: &[("side", "16")],
        changes: &[EXPOSURE],
    },
    Case {
        pipeline: "path_trace",
        fixed: &[("samples", "2")],
        changes: &[EXPOSURE],
    },
    Case {
        pipeline: "radiosity",
        fixed: &[("samples", "32"), ("patch_size", "8")],
        changes: &[("patch_size", "5"), EXPOSURE],
    },
    Case {
        pipeline: "ray_trace",
        fixed: &[("samples", "1")],
        changes: &[EXPOSURE],
    },
    Case {
        pipeline: "shadow_volumes",
        fixed: &[],
        changes: &[ANISOTROPY, EXPOSURE],
    },
    Case {
        pipeline: "showcase",
        fixed: &[],
        changes: &[
            ("mirror", "0.8"),
            ("fog", "10"),
            ("aperture", "0.1"),
            ("bloom", "0.5"),
            ("temperature", "4000"),
            EXPOSURE,
        ],
    },
    Case {
        pipeline: "stereo",
        fixed: &[],
        changes: &[("eye_distance", "0.5"), ("screen_distance", "2"), EXPOSURE],
    },
    Case {
        pipeline: "technical",
        fixed: &[],
        changes: &[
            ("crease_angle", "120"),
            ("width", "3"),
            ("wireframe", "true"),
        ],
    },
    Case {
        pipeline: "volume",
        fixed: &[],
        changes: &[("density", "0.1"), ("step", "3"), EXPOSURE],
    },
    Case {
        pipeline: "volume",
        fixed: &[("mode", "Slice")],
        changes: &[("slice", "0.8"), ("slice_axis", "X")],
    },
];

#[test]
fn the_cases_cover_each_number_of_each_ready_pipeline_that_shapes_nothing() {
    for pipeline in ronder_nodes::ready_pipelines() {
        let plan = Project::ready(pipeline).plan(&Options::new().supply::<Scene>());
        for param in plan.params() {
            let is_number = matches!(param.spec.ty(), FieldType::Float(_) | FieldType::Int(_));
            if param.shapes_graph || !is_number {
                continue;
            }
            let name = param.spec.name();
            let covers = |case: &Case| {
                case.pipeline == pipeline && case.changes.iter().any(|change| change.0 == name)
            };
            assert!(
                CASES.iter().any(covers),
                "`{name}` of `{pipeline}` needs a case"
            );
        }
    }
}

#[test]
fn the_ready_pipelines_follow_their_parameters() {
    for case in CASES {
        println!("{}", case.pipeline);
        assert_follows(&Project::ready(case.pipeline), case.fixed, case.changes);
    }
}

fn project(params: &str, nodes: &str, output: &str) -> Project {
    Project::new(&format!(
        r#"params: {{{params}}}, nodes: {{"scene": Scene(), {nodes}}}, outputs: {{"color": "{output}"}}"#
    ))
}

#[test]
fn a_mirror_and_planar_shadows_follow_their_plane() {
    let params = r#""point": Vec3(default: (0, 0, 0)), "normal": Vec3(default: (0, 1, 0))"#;
    let plane = r#"scene: "scene", point: "$point", normal: "$normal""#;
    let mirror = format!(r#""behind": MirrorView({plane}), "out": Shaded(scene: "behind")"#);
    let changes = [("point", "(0, 0.3, 0)"), ("normal", "(0, 2, 0.2)")];
    assert_follows(&project(params, &mirror, "out"), &[], &changes);
    let shadows = format!(r#""out": PlanarShadow({plane})"#);
    assert_follows(&project(params, &shadows, "out.mask"), &[], &changes);
}

#[test]
fn a_kept_shadow_map_follows_what_shapes_its_casters() {
    let project = Project::new(
        r#"params: {"error": Float(default: 0), "distance": Float(default: None), "anisotropy": Int(default: 1)},
        nodes: {
            "scene": Scene(anisotropy: "$anisotropy"),
            "maps": ShadowMap(scene: "scene", size: 64, cascades: 1, distance: "$distance", lod: Auto, lod_error: "$error"),
            "out": Shaded(scene: "scene", shadows: "maps"),
        },
        outputs: {"color": "out"}"#,
    );
    assert_follows(
        &project,
        &[],
        &[ANISOTROPY, ("error", "0.2"), ("distance", "5")],
    );
}

#[test]
fn lines_follow_their_colours_and_their_choice_of_edges() {
    let params = r#""ink": Color(default: (0, 0, 0)), "paper": Color(default: (1, 1, 1)),
        "cue": Float(default: 0), "silhouettes": Bool(default: true)"#;
    let lines = r#""out": Lines(scene: "scene", ink: "$ink", paper: "$paper", depth_cue: "$cue", silhouettes: "$silhouettes")"#;
    let changes = [
        ("ink", "(1, 0, 0)"),
        ("paper", "(0, 0, 1)"),
        ("cue", "0.9"),
        ("silhouettes", "false"),
    ];
    assert_follows(&project(params, lines, "out"), &[], &changes);
}
