//! `Material`, against scenes whose meshes really are moved, cut or coloured so.

use glam::{DVec3, Vec3};
use ronder_scene::Scene;

use super::{picture, project};
use crate::support::Project;
use crate::support::stage::{assert_near, differing, mean_error, rays};

/// Each draws the scene `"hooked"` in another way.
const RENDERERS: [&str; 8] = [
    r#""shadows": ShadowMap(scene: "hooked", size: 512), "visible": Cull(scene: "hooked"), "gbuffer": GBuffer(draws: "visible"), "out": Lighting(gbuffer: "gbuffer", shadows: "shadows")"#,
    r#""visible": Cull(scene: "hooked", occlusion: On), "out": Forward(draws: "visible")"#,
    r#""visible": Cull(scene: "hooked"), "depth": DepthPrepass(draws: "visible"), "out": Forward(draws: "visible", depth: "depth")"#,
    r#""shadows": PlanarShadow(scene: "hooked", point: (0, 0, 0)), "visible": Cull(scene: "hooked"), "out": Forward(draws: "visible", shadows: "shadows")"#,
    r#""visible": Cull(scene: "hooked"), "out": Forward(draws: "visible", shading: Gouraud)"#,
    r#""view": View(scene: "hooked", projection: Orthographic), "visible": Cull(scene: "view"), "out": Forward(draws: "visible", shading: Flat)"#,
    r#""visible": Cull(scene: "hooked"), "out": Draw(draws: "visible", shader: "own.wgsl")"#,
    r#""out": Shaded(scene: "hooked")"#,
];

const OWN_SHADER: &str = "
import ronder::geometry::material::surface_at;
import ronder::geometry::vertex::Fragment;
@fragment fn main(fragment: Fragment) -> @location(0) vec4f { return vec4f(surface_at(fragment, true).color, 1); }";

/// The floor and the wall set the bounds, whatever else there is.
fn yard(objects: &str) -> String {
    format!(
        "camera: (eye: (1, 4, 7), target: (0, 0.5, 0)), ambient: (0.1, 0.1, 0.1),
        lights: [Sun(direction: (1, -2, -0.7), intensity: 2), Point(position: (-2, 4, 2), intensity: 20)],
        objects: [(shape: Plane(size: 24)), (shape: Box(size: (24, 6, 0.2)), translate: (0, 3, -4)), {objects}]"
    )
}

fn through(material: &str, renderer: &str, hook: &str) -> Project {
    project(&format!(r#""hooked": {material}, {renderer}"#), hook).file("own.wgsl", OWN_SHADER)
}

#[test]
fn a_displaced_object_is_drawn_culled_and_shadowed_as_one_that_has_moved() {
    // At rest, all are out of view or behind the wall.
    let objects = |x: f64, z: f64| {
        yard(&format!(
            r#"(shape: Sphere(radius: 0.8), translate: ({x}, 1, {z}), tags: ["far"], material: (color: (1, 0, 0))),
            (shape: Box(), rotate: (0, 30, 0), translate: ({}, 0.6, {z}), tags: ["far"], material: (color: (0, 0, 1), opacity: 0.6)),
            (shape: Box(), translate: (-1.8, 0.5, 1))"#,
            x + 1.8
        ))
    };
    for renderer in RENDERERS {
        let shifted = |by: &str| {
            let material = format!(
                r#"Material(scene: "scene", only: "far", shader: "shift.wgsl", params: {{"by": {by}}}, reach: 9)"#
            );
            through(&material, renderer, "")
        };
        let moved = picture(&shifted("(0, 0, 0)"), &objects(0.0, 0.0));
        let plain = picture(
            &through(r#"View(scene: "scene")"#, renderer, ""),
            &objects(0.0, 0.0),
        );
        assert!(mean_error(&moved, &plain) < 0.02, "{renderer}");
        for (by, x, z) in [("(-8, 0, 0)", 8.0, 0.0), ("(0, 0, 7)", 0.0, -7.0)] {
            let displaced = picture(&shifted(by), &objects(x, z));
            assert!(differing(&displaced, &moved, 0.01) <= 6, "{by} {renderer}");
        }
    }
}

#[test]
fn a_surface_that_a_hook_cuts_is_drawn_and_shadowed_as_a_smaller_one() {
    let card = |width: f64| {
        yard(&format!(
            r#"(shape: Plane(size: ({width}, 2)), translate: ({}, 1.5, 0), tags: ["card"])"#,
            width / 2.0 - 2.0
        ))
    };
    let hooks = [
        "fn material(surface: Surface, point: Point) -> Surface { if point.position.x > 0.0 { discard; } return surface; }",
        "fn material(surface: Surface, point: Point) -> Surface { var cut = surface; cut.alpha = 0.5 - point.local.x; return cut; }",
    ];
    // Gouraud and flat shading depend on where the vertices are.
    for renderer in RENDERERS.iter().filter(|nodes| !nodes.contains("shading:")) {
        let smaller = picture(
            &through(r#"View(scene: "scene")"#, renderer, ""),
            &card(2.0),
        );
        for hook in hooks {
            let material = r#"Material(scene: "scene", only: "card", shader: "hook.wgsl")"#;
            let cut = picture(&through(material, renderer, hook), &card(4.0));
            assert!(differing(&cut, &smaller, 0.02) <= 6, "{hook} {renderer}");
        }
    }
}

#[test]
fn the_near_plane_makes_room_for_what_is_displaced_towards_the_camera() {
    let nodes = r#""hooked": Material(scene: "scene", shader: "shift.wgsl", params: {"by": (0, 8, 0)}, reach: 8), "out": Shaded(scene: "hooked")"#;
    for projection in ["Perspective(fov_y: 20)", "Orthographic(height: 0.5)"] {
        let body = format!(
            "camera: (eye: (0, 10, 0), target: (0, 0, 0), projection: {projection}),
            objects: [(shape: Plane(), material: (color: (0, 1, 0), unlit: true))]"
        );
        let seen = picture(&project(nodes, ""), &body);
        assert_eq!(seen.pixel(48, 48), [0.0, 1.0, 0.0, 1.0]);
    }
}

#[test]
fn displacement_by_time_or_by_a_parameter_has_the_motion_vectors_of_a_move() {
    let hook = "
        struct Params { lift: f32 } var<uniform> params: Params;
        struct Frame { time: f32 } var<uniform> frame: Frame;
        fn displace(point: Point) -> vec3f { return vec3f(6.0 * frame.time, params.lift, 0.0); }";
    let motion = |first: &str| {
        let body = format!(
            r#"params: {{"lift": Float(default: 0)}}, nodes: {{"scene": Scene(), "hooked": {first}, "visible": Cull(scene: "hooked"),
            "depth": DepthPrepass(draws: "visible"), "out": Motion(scene: "hooked", depth: "depth")}}, outputs: {{"motion": "out"}}"#
        );
        project("", hook).pipeline("main.ron", &body)
    };
    let run = |project: Project, path: &str| {
        let body = yard(&format!(
            r#"(shape: Box(), translate: {path}, rotate: (axis: (0, 1, 0), angle: Keys([(0, 0), (1, 200)])), tags: ["far"]),
            (shape: Sphere(), translate: (-2, 1, 0))"#
        ));
        let mut run = project.show(project.scene(&body), |options| options);
        for frame in 0..3 {
            run.renderer
                .set_param("lift", 0.05 * f64::from(frame))
                .unwrap();
            run.step();
        }
        run.read_first()
    };
    let material = r#"Material(scene: "scene", only: "far", shader: "hook.wgsl", params: {"lift": "$lift"}, reach: 1)"#;
    let displaced = run(motion(material), "(0, 1, 0)");
    let moved = run(
        motion(r#"View(scene: "scene")"#),
        "Keys([(0, (0, 1, 0)), (1, (6, 4, 0))])",
    );
    assert!(moved.pixels.iter().any(|pixel| pixel[0] > 0.01));
    assert!(differing(&displaced, &moved, 2e-4) <= 2);
}

#[test]
fn a_point_has_its_places_and_a_number_that_outlives_other_objects() {
    let shown = |value: &str| {
        let hook = format!(
            "fn displace(point: Point) -> vec3f {{ return vec3f(0.5, 0.0, 0.0); }}
            fn material(surface: Surface, point: Point) -> Surface {{ var s = surface; s.color = vec3f(0.0); s.emission = {value}; return s; }}"
        );
        let nodes = r#""hooked": Material(scene: "scene", shader: "hook.wgsl", reach: 0.5), "visible": Cull(scene: "hooked", occlusion: On),
            "gbuffer": GBuffer(draws: "visible"), "out": Lighting(gbuffer: "gbuffer")"#;
        let project = project(nodes, &hook);
        let scene = project.scene(
            r#"camera: (eye: (20, 5, 30), target: (20, 0, 30), up: (0, 0, -1), projection: Orthographic(height: 2)),
            groups: {"two": [(shape: Box(), translate: (0, -9, 0)), (shape: Plane(size: 2), scale: 2)]},
            objects: [(shape: Box()), (shape: Box()), (shape: Group("two"), translate: (19, 0, 30))]"#,
        );
        let camera = scene.camera.unwrap();
        let first = scene.objects().next().unwrap().0;
        let mut run = project.show(scene, |options| options);
        run.step();
        run.renderer.data_mut::<Scene>().unwrap().remove(first);
        let picture = run.frame();
        Vec::from_iter(rays(&camera, &picture).map(|(ray, color)| (ray.on_floor(), color)))
    };
    for (position, color) in shown("point.position") {
        assert_near(color, position, 0.002);
    }
    for (position, color) in shown("point.local + 2.0") {
        assert_near(
            color,
            (position - DVec3::new(19.5, 0.0, 30.0)) / 2.0 + 2.0,
            0.002,
        );
    }
    for (position, color) in shown("vec3f(point.uv, point.normal.y * point.color.a)") {
        let uv = (position - DVec3::new(17.5, 0.0, 28.0)) / 4.0;
        assert_near(color, DVec3::new(uv.x, uv.z, 1.0), 0.002);
    }
    for (_, color) in shown("vec3f(f32(point.object), f32(point.part), 0.0)") {
        assert_eq!(color, DVec3::new(2.0, 1.0, 0.0));
    }
}

#[test]
fn materials_act_in_order_and_their_names_clash_with_nothing() {
    // The pass has variables of all these names, and the other node has too.
    let hook = "
        import super::helper::scaled;
        struct Params { add: vec3f } var<uniform> params: Params;
        override is_unlit = 0.0;
        var color_map: texture_2d<f32>; var linear_clamp: sampler;
        fn material(surface: Surface, point: Point) -> Surface {
            var s = surface;
            s.is_lit = false;
            s.color = scaled(s.color * textureSample(color_map, linear_clamp, point.uv).rgb) + params.add + is_unlit;
            return s;
        }";
    let nodes = r#"
        "half": Fullscreen(shader: "fill.wgsl", params: {"color": (0.5, 0.5, 0.5)}),
        "all": Fullscreen(shader: "fill.wgsl", params: {"color": (1, 1, 1)}),
        "first": Material(scene: "scene", only: ["a", "b"], shader: "hook.wgsl", inputs: {"color_map": "half"}, params: {"add": (1, 0, 0), "gain": 1}),
        "second": Material(scene: "first", except: "a", shader: "hook.wgsl", inputs: {"color_map": "all"}, params: {"add": (0, 1, 0), "gain": 2, "is_unlit": 0.25}),
        "out": Shaded(scene: "second")"#;
    let helper = "override gain = 0.0; fn scaled(color: vec3f) -> vec3f { return gain * color; }";
    let card = |x, tags| {
        format!(
            "(shape: Plane(), translate: ({x}, 0, 0), material: (color: (1, 1, 1)), tags: {tags}),"
        )
    };
    let body = format!(
        "camera: (eye: (0, 5, 0), target: (0, 0, 0), projection: Orthographic(height: 3)), objects: [{}{}{}]",
        card(-1, r#"["a"]"#),
        card(0, r#"["b"]"#),
        card(1, "[]")
    );
    let seen = picture(&project(nodes, hook).file("helper.wgsl", helper), &body);
    let colors = [16, 48, 80].map(|x| Vec3::from_slice(&seen.pixel(x, 48)).to_array());
    assert_eq!(
        colors,
        [[1.5, 0.5, 0.5], [3.25, 2.25, 1.25], [2.25, 3.25, 2.25]]
    );
}

#[test]
fn a_hook_that_holds_still_costs_no_pass_and_its_fields_are_set_with_no_new_plan() {
    let body = r#"params: {"x": Float(default: 0), "tag": Text(default: "a")},
        nodes: {"scene": Scene(), "hooked": Material(scene: "scene", only: "$tag", shader: "shift.wgsl", params: {"by": ("$x", 0, 0)}, reach: "$x"),
        "shadows": ShadowMap(scene: "hooked", size: 256), "out": Shaded(scene: "hooked", shadows: "shadows")}, outputs: {"color": "out"}"#;
    let project = project("", "").pipeline("main.ron", body);
    let scene = project.scene(&yard(
        r#"(shape: Box(), translate: (-8, 0.5, 0), tags: ["a"]), (shape: Sphere(), translate: (-8, 0.5, 2), tags: ["b"])"#,
    ));
    let fresh = project
        .show(scene.clone(), |options| options.set("x", 8).set("tag", "b"))
        .frame();
    let mut run = project.show(scene, |options| options);
    let first = run.frame();
    assert_eq!(run.step(), [""; 0]);
    run.renderer.set_param("x", 8).unwrap();
    run.step();
    run.renderer.set_param("tag", "b").unwrap();
    assert_eq!(run.frame(), fresh);
    assert_ne!(first, fresh);
}
