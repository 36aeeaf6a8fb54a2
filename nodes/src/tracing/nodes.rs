//! `RayTrace` (Whitted, "An Improved Illumination Model for Shaded Display") and `PathTrace` (Kajiya, "The Rendering
//! Equation").
//!
//! Both add samples frame by frame, and start again when the scene or the camera changes. Their time grows with pixels,
//! samples and bounces. Neither has a denoiser.

use std::path::Path;

use glam::Vec3;
use ronder_graph::Diagnostics;
use ronder_graph::node::{Dispatch, FieldType, Node, NodeKind, Signature, Texture, TextureDesc};

use super::Traceable;
use crate::formats::RADIANCE_FORMAT;
use crate::geometry::GBuffer;
use crate::lighting::{LOBES_SHADER, Model};
use crate::scene::{ScenePort, eye_from_center};
use crate::steps::bind_all;
use crate::volumes::{add_function_fields, shader_with_function};

/// With more, an invocation's loops would near the cap of software drivers.
const MOST_SAMPLES_IN_A_FRAME: u32 = 4;

pub(crate) struct RayTrace;

impl NodeKind for RayTrace {
    fn signature(&self) -> Signature {
        let signature = Signature::new(
            "RayTrace",
            "Whitted ray tracing: hard shadows, mirrors and glass, through a BVH of \
             triangles and the SDFs of solids.",
        )
        .input::<ScenePort>("scene", "The scene.")
        .optional_input::<GBuffer>(
            "gbuffer",
            "The first opaque surfaces, which then need no rays. The picture gets its \
             size, and one sample.",
        )
        .field(
            "bounces",
            FieldType::int(0..=12),
            "6",
            "The most times that a ray is reflected or bent.",
        )
        .field(
            "samples",
            FieldType::int(1..=1024),
            "1",
            "The rays through each pixel, one a frame.",
        );
        add_common_fields(signature)
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let gbuffer = node.optional_input::<GBuffer>("gbuffer");

        let sampling = match gbuffer {
            Some(gbuffer) => Sampling {
                shader: "whitted",
                modules: &[],
                entry: "from_gbuffer",
                size: node.desc(gbuffer.textures.depth).size,
                samples: 1,
                in_a_frame: 1,
                gbuffer: Some(gbuffer),
            },
            None => Sampling {
                shader: "whitted",
                modules: &[],
                entry: "from_camera",
                size: node.input::<ScenePort>("scene")?.size(node),
                samples: node.get("samples")?,
                in_a_frame: 1,
                gbuffer: None,
            },
        };
        declare_samples(node, sampling)
    }
}

pub(crate) struct PathTrace;

impl NodeKind for PathTrace {
    fn signature(&self) -> Signature {
        let signature = Signature::new(
            "PathTrace",
            "Monte Carlo path tracing, with next-event estimation and multiple importance \
             sampling (MIS): the ground truth to hold other pipelines to.",
        )
        .input::<ScenePort>("scene", "The scene.")
        .field(
            "bounces",
            FieldType::int(0..=64),
            "32",
            "The most bounces after the first surface. Dim paths end earlier, by Russian \
             roulette.",
        )
        .field(
            "samples",
            FieldType::int(1..=1_000_000),
            "64",
            "The paths through each pixel. The noise halves with four times as many.",
        );
        add_common_fields(signature)
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let size = node.input::<ScenePort>("scene")?.size(node);
        let samples = node.get("samples")?;

        let sampling = Sampling {
            shader: "path",
            modules: &[("lobes", Path::new(LOBES_SHADER))],
            entry: "add_paths",
            size,
            samples,
            in_a_frame: MOST_SAMPLES_IN_A_FRAME,
            gbuffer: None,
        };
        declare_samples(node, sampling)
    }
}

fn add_common_fields(signature: Signature) -> Signature {
    add_function_fields(Model::add_fields(signature)).output::<Texture>(
        "radiance",
        "Linear radiance: the mean of the samples so far.",
    )
}

struct Sampling<'a> {
    shader: &'static str,
    modules: &'a [(&'a str, &'a Path)],
    entry: &'static str,
    size: [u32; 2],
    samples: u32,
    in_a_frame: u32,
    /// The surfaces that the camera's rays meet, if they are known.
    gbuffer: Option<GBuffer>,
}

fn declare_samples(node: &mut Node, sampling: Sampling) -> Result<(), Diagnostics> {
    let Sampling {
        shader,
        modules,
        entry,
        size,
        samples,
        in_a_frame,
        gbuffer,
    } = sampling;
    let bounces = node.get::<u32>("bounces")?;
    let scene = node.input::<ScenePort>("scene")?;
    let model = Model::new(node)?;
    let shader = shader_with_function(
        node,
        &format!("ronder:/shaders/tracing/{shader}.wgsl"),
        modules,
    )?;
    let traceable = Traceable::of(node, scene)?;
    let eye = eye_from_center(node, scene)?;
    let pixels = u64::from(size[0]) * u64::from(size[1]);
    let blank = node.buffer("sums", size_of::<Vec3>() as u64 * pixels);
    let mut radiance = node.texture("radiance", TextureDesc::new(RADIANCE_FORMAT, size));
    node.progressive(samples.div_ceil(in_a_frame));
    let before = node.state(blank);
    let mut sums = before;
    let buffers = [
        ("view", scene.view_uniform),
        ("eye", eye),
        ("sdfs", traceable.sdfs.list),
        ("parts", traceable.sdfs.parts),
        ("quadrics", traceable.sdfs.quadrics),
    ];
    let mut pass = traceable.bind(node.compute("").bind_fields());
    pass = traceable.triangles.bind(pass);
    pass = model.bind(pass);
    if let Some(gbuffer) = gbuffer {
        pass = pass.bind_all(&gbuffer.texture_bindings());
    }
    bind_all(pass, &buffers)
        .param("most_bounces", bounces)
        .param("sample_count", samples)
        .param("samples_in_a_round", in_a_frame)
        .write("sums", &mut sums)
        .write("radiance", &mut radiance)
        .dispatch(
            &shader.entry_point(entry),
            Dispatch::Over("radiance".into()),
        );
    node.carry(before, sums);
    node.output("radiance", radiance);
    Ok(())
}
