//! `ShadowVolume`: stencil shadows (Crow, "Shadow Algorithms for Computer Graphics"; Everitt and Kilgard, "Practical
//! and Robust Stenciled Shadow Volumes for Hardware-Accelerated Rendering").
//!
//! Two compute passes find the faces of the volumes, and one render pass counts them for each light in turn. Edges are
//! exact to the pixel. The cost is the triangles of all casters for each light, and the area that the volumes cover.
//! Cut-outs and clipping planes do not shape a volume, and transparent surfaces receive no shadow.

mod casters;
mod edges;

use ronder_graph::Diagnostics;
use ronder_graph::node::{
    Buffer, Dispatch, FieldType, Node, NodeKind, Pass, Program, Render, Signature, Texture,
    TextureDesc, Variant,
};
use ronder_graph::wgpu::util::DrawIndirectArgs;
use ronder_graph::wgpu::{
    ColorWrites, CompareFunction, Features, StencilFaceState, StencilOperation, StencilState,
    TextureFormat,
};
use ronder_scene::Light;

use super::{ADD, COVER_SHADER, MASK_FORMAT, Shadows};
use crate::culling::Lod;
use crate::scene::{Abilities, Generated, ScenePort};
use crate::steps::groups_in_rows;
use casters::{CastersOnGpu, Method};

const DRAW_SHADER: &str = "ronder:/shaders/shadows/volume_draw.wgsl";

/// `GROUP_SIZE` in `shadows/volume_find.wgsl`.
const GROUP_SIZE: u32 = 128;

fn groups_for(invocations: u32) -> [u32; 3] {
    groups_in_rows(invocations.div_ceil(GROUP_SIZE))
}

pub(crate) struct ShadowVolume;

impl NodeKind for ShadowVolume {
    fn signature(&self) -> Signature {
        let signature = Signature::new(
            "ShadowVolume",
            "Stencil shadows: counts the faces of shadow volumes in the stencil, for \
             exact, hard shadows from suns, spots and points.",
        )
        .input::<ScenePort>("scene", "The scene.")
        .input::<Texture>(
            "depth",
            "The depth of the surfaces to shade, from `GBuffer` or `DepthPrepass`.",
        )
        .field(
            "method",
            FieldType::choice(&["Auto", "DepthFail", "DepthPass"]),
            "Auto",
            "`DepthFail` is z-fail. `DepthPass`, or z-pass, draws less, and is wrong \
             where a shadow touches the near plane. `Auto` uses it for each caster for \
             which it is safe.",
        )
        .field(
            "cut_outs",
            FieldType::choice(&["Solid", "Ignored"]),
            "Solid",
            "Whether surfaces that are cut out or blended cast the shadow of their whole \
             triangles, or none.",
        );
        Lod::add_fields(signature)
            .output::<Shadows>("shadows", "The shadows, for the nodes that light surfaces.")
            .output::<Texture>("mask", "A bit for each light that does not reach a pixel.")
            .output::<Texture>(
                "volumes",
                "The sides of the volumes, premultiplied: green from outside and red from \
                 inside.",
            )
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let scene = node.input::<ScenePort>("scene")?;
        let depth = node.input::<Texture>("depth")?;
        scene.warn_of_hooks(node, "shadow volumes", Abilities::shapes);
        let size = node.desc(depth).size;
        let lod = Lod::declare(node, scene)?;
        let casters = casters::declare(node, scene, lod, size)?;
        let faces = declare_faces(node, scene, casters)?;
        let mask = declare_mask(node, faces, depth)?;
        let volumes = declare_picture(node, faces, depth)?;
        let mut shadows = Shadows::new("ronder:/shaders/shadows/mask.wgsl", scene);
        shadows.textures.push(("shadow_mask", mask));
        node.output("shadows", shadows);
        node.output("mask", mask);
        node.output("volumes", volumes);
        Ok(())
    }
}

/// The buffers of `shadows/volume_find.wgsl`.
#[derive(Clone, Copy)]
struct Faces {
    scene: ScenePort,
    casters: CastersOnGpu,
    places: Buffer,
    faces: Buffer,
    draws: Buffer,
}

impl Faces {
    fn bind_sources<'n, 'a, Kind>(self, pass: Pass<'n, 'a, Kind>) -> Pass<'n, 'a, Kind> {
        let meshes = self.scene.meshes;
        let posed = meshes
            .posed
            .map_or(meshes.positions, |posed| posed.positions);
        pass.bind("view", self.scene.view_uniform)
            .bind("positions", meshes.positions)
            .bind("posed_positions", posed)
            .bind("half_edges", self.casters.half_edges)
            .bind("casters", self.casters.list)
            .bind("work", self.casters.work)
    }

    fn read_by<'n, 'a>(self, pass: Pass<'n, 'a, Render>) -> Pass<'n, 'a, Render> {
        self.bind_sources(pass)
            .bind("places", self.places)
            .bind("faces", self.faces)
            .indirect(self.draws)
            .reads(self.casters.plan)
    }
}

fn arguments_offset(draw: usize) -> u64 {
    (draw * size_of::<DrawIndirectArgs>()) as u64
}

fn declare_faces(
    node: &mut Node,
    scene: ScenePort,
    casters: CastersOnGpu,
) -> Result<Faces, Diagnostics> {
    let shader = node.shader("ronder:/shaders/shadows/volume_find.wgsl")?;
    let mut places = node.growing_buffer("places", casters.plan, |plan| 4 * plan.places);
    let mut faces = node.growing_buffer("faces", casters.plan, |plan| 4 * plan.faces);
    let surfaces = match scene.meshes.generated {
        Some(generated) => generated.draws,
        None => node.buffer(
            "no_surfaces",
            Generated::arguments_offset(1).next_multiple_of(16),
        ),
    };
    let mut draws = node.buffer("draws", arguments_offset(2 * Light::SHADOW_LIMIT));
    let blank = Faces {
        scene,
        casters,
        places,
        faces,
        draws,
    };
    let all = Dispatch::Indirect(casters.work, 0);
    blank
        .bind_sources(node.compute("orient"))
        .bind("surfaces", surfaces)
        .write("new_places", &mut places)
        .dispatch(&shader.entry_point("orient"), all.clone());
    blank
        .bind_sources(node.compute("extrude"))
        .bind("places", places)
        .write("faces", &mut faces)
        .write("draws", &mut draws)
        .dispatch(&shader.entry_point("extrude"), all);
    Ok(Faces {
        places,
        faces,
        draws,
        ..blank
    })
}

fn declare_mask(node: &mut Node, faces: Faces, depth: Texture) -> Result<Texture, Diagnostics> {
    use StencilOperation::{DecrementWrap, IncrementWrap, Zero};
    let shader = node.shader(DRAW_SHADER)?;
    let cover = node.shader(COVER_SHADER)?;
    let size = node.desc(depth).size;
    let stencil = |[front, back]: [StencilFaceState; 2]| StencilState {
        front,
        back,
        read_mask: 0xff,
        write_mask: 0xff,
    };
    let on_pass = [IncrementWrap, DecrementWrap].map(|pass_op| StencilFaceState {
        pass_op,
        ..StencilFaceState::IGNORE
    });
    let on_fail = [DecrementWrap, IncrementWrap].map(|depth_fail_op| StencilFaceState {
        depth_fail_op,
        ..StencilFaceState::IGNORE
    });
    let counting = |name, vertex, fragment, faces| {
        let program = Program::new(name)
            .vertex(&shader.entry_point(vertex))
            .fragment(&shader.entry_point(fragment));
        program
            .color_writes(ColorWrites::empty())
            .depth_test(CompareFunction::Greater)
            .stencil(stencil(faces))
    };
    // Marking a light's pixels also leaves the stencil zero for the next.
    let counted = StencilFaceState {
        compare: CompareFunction::NotEqual,
        pass_op: Zero,
        ..StencilFaceState::IGNORE
    };
    let mark = Program::new("mark")
        .vertex(&cover)
        .fragment(&cover)
        .blend(ADD)
        .stencil(stencil([counted; 2]));
    let copy = Program::fullscreen("copy", &shader.entry_point("copy_depth"))
        .color_writes(ColorWrites::empty());

    let is_precise = node.features().contains(Features::DEPTH32FLOAT_STENCIL8);
    let format = if is_precise {
        TextureFormat::Depth32FloatStencil8
    } else {
        TextureFormat::Depth24PlusStencil8
    };
    let mut mask = node.texture("mask", TextureDesc::new(MASK_FORMAT, size));
    let mut counts = node.texture("stencil", TextureDesc::new(format, size));
    faces
        .read_by(node.render("count"))
        .bind("depth", depth)
        .color(&mut mask)
        .depth(&mut counts)
        .program(copy.depth_write(CompareFunction::Always))
        .program(counting("pass", "place", "count", on_pass))
        .program(counting("fail", "place", "count", on_fail))
        .program(counting(
            "fail_clamped",
            "place_unclipped",
            "count_clamped",
            on_fail,
        ))
        .program(mark)
        .draw(move |commands| {
            let plan = commands.data(faces.casters.plan)?;
            commands.set_program("copy", Variant::new())?;
            commands.draw(0..3, 0..1);
            for light in &plan.lights {
                commands.set_scissor(light.corner, light.size);
                for draw in &light.draws {
                    let program = match draw.method {
                        Method::DepthPass => "pass",
                        Method::DepthFail if plan.has_far_plane => "fail_clamped",
                        Method::DepthFail => "fail",
                    };
                    commands.set_program(program, Variant::new())?;
                    commands.draw_indirect(faces.draws, arguments_offset(draw.number))?;
                }
                commands.set_program("mark", Variant::new())?;
                commands.draw(0..3, light.slot..light.slot + 1);
            }
            Ok(())
        });
    Ok(mask)
}

fn declare_picture(node: &mut Node, faces: Faces, depth: Texture) -> Result<Texture, Diagnostics> {
    let shader = node.shader(DRAW_SHADER)?;
    let size = node.desc(depth).size;
    let sides = Program::new("sides")
        .vertex(&shader.entry_point("place_side"))
        .fragment(&shader.entry_point("show_side"))
        .blend(ADD);
    let mut picture = node.texture(
        "volumes",
        TextureDesc::new(TextureFormat::Rgba16Float, size),
    );
    faces
        .read_by(node.render("show"))
        .bind("depth", depth)
        .color(&mut picture)
        .program(sides)
        .draw(move |commands| {
            commands.set_program("sides", Variant::new())?;
            for light in &commands.data(faces.casters.plan)?.lights {
                for draw in &light.draws {
                    commands.draw_indirect(faces.draws, arguments_offset(draw.number))?;
                }
            }
            Ok(())
        });
    Ok(picture)
}
