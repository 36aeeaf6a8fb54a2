//! The public parts are enough: `Lighting` rebuilt in RON and `GBuffer` in Rust give the standard picture.

use ronder_graph::node::{Bindings, Node, NodeKind, Program, Signature, Texture, Usable};
use ronder_graph::wgpu::{BlendState, CompareFunction, TextureFormat};
use ronder_graph::{Code, Diagnostics};
use ronder_nodes::{Draws, GBuffer, GBufferTextures, Shadows};

use super::{picture, project};
use crate::support::Project;
use crate::support::stage::differing;

const STILL_LIFE: &str = r#"camera: (eye: (1, 3, 6), target: (0, 0.5, 0)), environment: Gradient(),
    lights: [Sun(direction: (1, -2, -0.7), intensity: 2), Spot(position: (-2, 4, 2), direction: (1, -2, -1), intensity: 30)],
    objects: [
        (shape: Plane(size: 8), material: (color_map: "ronder:/pipelines/scenes/compass.png", cutoff: 0.5)),
        (shape: Sphere(), translate: (-1, 0.5, 0), material: (metallic: 1, roughness: 0.3, anisotropy: 0.8), tags: ["far"]),
        (shape: Box(), translate: (1, 0.5, 0), material: (emission: (0.5, 0.1, 0), ior: 1.8)),
        (shape: Torus(), translate: (0, 1.5, 0), material: (color: (0, 1, 0), unlit: true)),
        (shape: Box(size: 0.7), translate: (0, 0.5, 2), material: (color: (0, 0, 1), opacity: 0.5)),
    ]"#;

const LIGHTING: &str = "
import ronder::common::view::position_at;
import ronder::geometry::gbuffer_input::{depth_in, position_in, surface_in};
import ronder::lighting::shade::{background, shade};
@fragment fn light(@builtin(position) at: vec4f, @location(0) uv: vec2f) -> @location(0) vec4f {
    let pixel = vec2i(at.xy);
    if depth_in(pixel) == 0.0 { return vec4f(background(position_at(uv, 1.0)), 1.0); }
    return vec4f(shade(surface_in(pixel), position_in(pixel)), 1.0);
}";

const FILL: &str = "
import ronder::geometry::gbuffer_layout::{Texels, pack_surface};
import ronder::geometry::material::surface_at;
import ronder::geometry::vertex::Fragment;
@fragment fn fill(fragment: Fragment, @builtin(front_facing) is_front: bool) -> Texels {
    return pack_surface(surface_at(fragment, is_front));
}";

const GLASS: &str = "
import ronder::geometry::material::surface_at;
import ronder::geometry::vertex::Fragment;
import ronder::lighting::shade::shade;
@fragment fn glass(fragment: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let surface = surface_at(fragment, is_front);
    return vec4f(shade(surface, fragment.position), 1.0) * surface.alpha;
}";

struct OwnGBuffer;

impl NodeKind for OwnGBuffer {
    fn signature(&self) -> Signature {
        Signature::new("OwnGBuffer", "")
            .input::<Draws>("draws", "")
            .output::<GBuffer>("gbuffer", "")
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let draws = node.input::<Draws>("draws")?;
        let program = Program::new("fill")
            .vertex(&draws.vertex_shader(node)?)
            .fragment(&draws.shader(node, "ronder:/test/fill_gbuffer.wgsl", &Bindings::new())?)
            .depth_write(CompareFunction::Greater);
        let mut textures = GBufferTextures::new(node, draws.scene());
        let pass = node
            .render("")
            .color(&mut textures.albedo)
            .color(&mut textures.normal)
            .color(&mut textures.material)
            .color(&mut textures.emission)
            .depth(&mut textures.depth);
        draws.draw_opaque(pass, program);
        let gbuffer = GBuffer::new(node, draws.scene(), textures)?;
        node.output("gbuffer", gbuffer);
        Ok(())
    }
}

/// Lights a G-buffer, and draws the transparent surfaces over it.
struct OwnLighting;

impl NodeKind for OwnLighting {
    fn signature(&self) -> Signature {
        Signature::new("OwnLighting", "")
            .input::<Draws>("draws", "")
            .input::<GBuffer>("gbuffer", "")
            .input::<Shadows>("shadows", "")
            .output::<Texture>("radiance", "")
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let draws = node.input::<Draws>("draws")?;
        let gbuffer = node.input::<GBuffer>("gbuffer")?;
        let shadows = node.input::<Shadows>("shadows")?;
        let lighting = gbuffer.scene().lighting(node, Some(shadows))?;
        let all = lighting.clone().and(gbuffer.bindings(node)?);
        let shader = node.bound_shader("ronder:/test/lighting.wgsl", &all)?;
        let mut radiance = gbuffer
            .scene()
            .target(node, "radiance", TextureFormat::Rgba16Float);
        node.render("light")
            .bind_all(&all)
            .color(&mut radiance)
            .fullscreen(&shader);

        let program = Program::new("glass")
            .vertex(&draws.vertex_shader(node)?)
            .fragment(&draws.shader(node, "ronder:/test/glass.wgsl", &lighting)?)
            .blend(Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING))
            .depth_test(CompareFunction::GreaterEqual);
        let mut depth = gbuffer.textures().depth;
        let pass = node.render("glass").bind_all(&lighting);
        draws.draw_transparent(pass.color(&mut radiance).depth(&mut depth), program);
        node.output("radiance", radiance);
        Ok(())
    }
}

fn with(nodes: &str) -> Project {
    let start = r#""hooked": Material(scene: "scene", only: "far", shader: "shift.wgsl", params: {"by": (0, 0.3, 0)}, reach: 1),
        "visible": Cull(scene: "hooked"), "shadows": ShadowMap(scene: "hooked", size: 512),"#;
    project(&format!("{start} {nodes}"), "")
        .file("lighting.wgsl", LIGHTING)
        .file("fill_gbuffer.wgsl", FILL)
        .file("glass.wgsl", GLASS)
        .kind(OwnGBuffer)
        .kind(OwnLighting)
}

const STANDARD: &str = r#""gbuffer": GBuffer(draws: "visible"), "out": Lighting(gbuffer: "gbuffer", shadows: "shadows")"#;

#[test]
fn lighting_in_ron_and_a_gbuffer_in_rust_give_the_standard_picture() {
    let standard = picture(&with(STANDARD), STILL_LIFE);
    let in_rust = picture(
        &with(&STANDARD.replace("GBuffer(", "OwnGBuffer(")),
        STILL_LIFE,
    );
    assert_eq!(differing(&in_rust, &standard, 0.0), 0);
    let in_ron = r#""gbuffer": OwnGBuffer(draws: "visible"), "out": Fullscreen(shader: "lighting.wgsl", uses: ["gbuffer", "shadows"])"#;
    assert_eq!(
        differing(&picture(&with(in_ron), STILL_LIFE), &standard, 0.004),
        0
    );
}

#[test]
fn a_rust_node_reads_the_gbuffer_and_the_shadows_and_draws_transparent_surfaces() {
    let scene = STILL_LIFE.replace("opacity: 0.5", "opacity: 0.5, double_sided: false");
    let standard = STANDARD.replace("\"out\"", "\"lit\"")
        + r#", "out": Transparent(draws: "visible", over: "lit", depth: "gbuffer.depth", shadows: "shadows")"#;
    let own = r#""gbuffer": GBuffer(draws: "visible"), "out": OwnLighting(draws: "visible", gbuffer: "gbuffer", shadows: "shadows")"#;
    assert_eq!(
        differing(
            &picture(&with(own), &scene),
            &picture(&with(&standard), &scene),
            0.004
        ),
        0
    );
}

#[test]
fn an_edited_gbuffer_is_lit_as_one_of_such_materials() {
    let body = |material| {
        format!(
            "camera: (eye: (1, 3, 3), target: (0, 0, 0)), lights: [Sun(direction: (1, -2, 0))], objects: [(shape: Sphere(), material: {material}, tags: [\"far\"])]"
        )
    };
    let edited = |size| {
        with(&format!(
            r#""gbuffer": GBuffer(draws: "visible"), "red": Fullscreen(shader: "fill.wgsl", params: {{"color": (1, 0, 0)}}, size: {size}),
            "edited": EditGBuffer(gbuffer: "gbuffer", albedo: "red", emission: "red"), "out": Lighting(gbuffer: "edited", shadows: "shadows")"#
        ))
    };
    let expected = picture(
        &with(STANDARD),
        &body("(color: (1, 0, 0), emission: (1, 0, 0))"),
    );
    assert_eq!(
        differing(&picture(&edited("Scale(1)"), &body("()")), &expected, 0.002),
        0
    );
    edited("Scale(0.5)").assert_error(Code::Target, "\"red\"");
}
