use ronder_graph::node::{Bindings, Node, NodeKind, Port, Signature, Texture, Usable};
use ronder_graph::{Code, Diagnostics};

use crate::support::Project;
use crate::support::stage::{mean, mean_error};

/// A picture, with a module that reads it.
#[derive(Clone)]
struct Lamp(Texture);

impl Port for Lamp {
    const TYPE: &'static str = "Lamp";
}

impl Usable for Lamp {
    fn bindings(&self, _: &mut Node) -> Result<Bindings, Diagnostics> {
        let bindings = Bindings::new().module("lamp", "ronder:/test/lamp.wgsl");
        Ok(bindings.bind("glow", self.0).param("gain", 2.0))
    }
}

struct LampNode;

impl NodeKind for LampNode {
    fn signature(&self) -> Signature {
        Signature::new("Lamp", "")
            .input::<Texture>("glow", "")
            .output::<Lamp>("lamp", "")
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let glow = node.input("glow")?;
        node.output("lamp", Lamp(glow));
        Ok(())
    }
}

fn lamp_project(fields: &str) -> Project {
    let lamp = "override gain: f32; var glow: texture_2d<f32>; fn light() -> vec4f { return gain * textureLoad(glow, vec2i(0), 0); }";
    let lit =
        "import linked::lamp::light; @fragment fn main() -> @location(0) vec4f { return light(); }";
    let mut project = Project::of_nodes(&format!(
        r#""red": Fullscreen(shader: "fill.wgsl", params: {{"color": (3, 0, 0)}}),
        "dim": Fullscreen(shader: "fill.wgsl", params: {{"color": (1, 0, 0)}}),
        "lamp": Lamp(glow: "red"),
        "out": Fullscreen(shader: "lit.wgsl", {fields})"#
    ));
    project.compiler = project
        .compiler
        .register(LampNode)
        .register_usable::<Lamp>();
    project.file("lamp.wgsl", lamp).file("lit.wgsl", lit)
}

#[test]
fn a_hosts_own_port_brings_a_module_and_its_bindings_and_the_authors_names_win() {
    for (fields, red) in [
        ("", 6.0),
        (r#"params: {"gain": 5}"#, 15.0),
        (r#"inputs: {"glow": "dim"}"#, 2.0),
    ] {
        let project = lamp_project(&format!(r#"uses: ["lamp"], {fields}"#));
        assert_eq!(project.run().color()[0], red);
    }
}

#[test]
fn each_mistake_has_its_place_and_a_remedy() {
    for (fields, code, place) in [
        (r#"uses: ["red"]"#, Code::WrongType, r#""red""#),
        (r#"uses: ["lump"]"#, Code::UnknownNode, r#""lump""#),
        (r#"uses: "lamp""#, Code::BadValue, r#""lamp""#),
        ("", Code::ShaderImport, "linked::lamp::light"),
    ] {
        lamp_project(fields).assert_error(code, place);
    }
}

#[test]
fn a_draw_that_uses_the_shadows_or_the_scene_is_lit_as_forward_lights_it() {
    let shader = "
        import ronder::geometry::material::surface_at;
        import ronder::geometry::vertex::Fragment;
        import ronder::lighting::shade::shade;
        @fragment fn main(fragment: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
            return vec4f(shade(surface_at(fragment, is_front), fragment.position), 1);
        }";
    let project = Project::new(
        r#"nodes: {
            "scene": Scene(),
            "visible": Cull(scene: "scene"),
            "shadows": ShadowMap(scene: "scene", size: 256),
            "own_shadowed": Draw(shader: "own.wgsl", draws: "visible", uses: ["scene", "shadows"]),
            "own_plain": Draw(shader: "own.wgsl", draws: "visible", uses: ["scene"]),
            "shadowed": Forward(draws: "visible", shadows: "shadows"),
            "plain": Forward(draws: "visible"),
        },
        outputs: {"own_shadowed": "own_shadowed", "own_plain": "own_plain", "shadowed": "shadowed", "plain": "plain"}"#,
    )
    .file("own.wgsl", shader);
    let stage = "camera: (eye: (0, 5, 2), target: (0, 0, 0)), objects: [(shape: Plane(size: 20)), (shape: Box(), translate: (0, 1, 0))]";
    let lamp = "Point(position: (2, 3, 0), intensity: 20)";
    let mut run = project.show(project.scene(stage), |options| options.want_all());
    for lights in [
        format!(
            "lights: [Sun(direction: (1, -1, 0), intensity: 3), {lamp}], environment: Gradient()"
        ),
        format!("lights: [{lamp}]"),
    ] {
        run.renderer
            .set_data(project.scene(&format!("{stage}, {lights}")));
        run.step();
        let shadowed = run.read("shadowed");
        let plain = run.read("plain");
        assert!(mean(&shadowed).x < 0.97 * mean(&plain).x);
        assert!(mean_error(&run.read("own_shadowed"), &shadowed) < 1e-3);
        assert!(mean_error(&run.read("own_plain"), &plain) < 1e-3);
    }
}
