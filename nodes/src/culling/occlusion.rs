//! Hi-Z occlusion culling, against a depth pyramid (Greene, Kass and Miller, "Hierarchical Z-Buffer Visibility").
//!
//! The first round draws the depth of what is large on screen, and tests everything against it. The second adds what
//! passed, and tests again. Nothing comes from an earlier frame, so nothing can pop. It pays when what is hidden costs
//! more than two depth passes over what is not.

use glam::Vec3;
use ronder_graph::Diagnostics;
use ronder_graph::node::{Buffer, Data, Dispatch, Node, Texture, TextureDesc};
use ronder_graph::wgpu::TextureFormat;

use super::draws::Survivors;
use super::{DepthShader, Draws, Found};
use crate::formats::DEPTH_FORMAT;
use crate::scene::View;
use crate::steps::{counted_groups, update};

/// With fewer instances in view, `Auto` expects the test to cost more than it spares.
const LEAST_WORTHWHILE: usize = 1000;
/// The size of a workgroup in `culling/occlusion.wgsl`, which tests one draw.
pub(super) const LONGEST_RUN: usize = 64;
/// The share of the picture's height that an instance must span to be drawn in the first round.
const LEAST_OCCLUDER_SIZE: f64 = 0.2;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Occlusion {
    Off,
    On,
    /// The first round alone, whose cost does not grow with the geometry that it fails to hide.
    Auto,
}

impl Occlusion {
    pub fn is_tested_among(self, instances: usize) -> bool {
        match self {
            Self::Off => false,
            Self::On => true,
            Self::Auto => instances >= LEAST_WORTHWHILE,
        }
    }
}

/// Its distance must be that of its farthest corner.
#[inline]
pub(super) fn is_occluder(found: &Found, view: &View) -> bool {
    let bounds = found.entry.bounds;
    let spans = |length: f64, distance| length >= LEAST_OCCLUDER_SIZE * view.height_at(distance);
    // The sum of the sides is longer than the diagonal, and rules most out with no square root.
    let sides = 2.0 * bounds.half_size().element_sum();
    spans(sides, (found.distance - sides).max(0.0))
        && spans(2.0 * bounds.radius(), bounds.distance_to(view.eye))
}

/// `Candidate` in `culling/occlusion.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct Candidate {
    low: Vec3,
    first_instance: u32,
    high: Vec3,
    instance_count: u32,
    index_count: u32,
    first_index: u32,
    base_vertex: i32,
    is_counted: u32,
    reach: f32,
    padding: [u32; 3],
}

struct Candidates {
    list: Buffer,
    /// `Work` in `culling/occlusion.wgsl`, which starts with the arguments of the dispatch.
    work: Buffer,
    is_tested: Data<bool>,
}

pub(super) fn declare(
    node: &mut Node,
    mode: Occlusion,
    all: Draws,
    clip_from_world: Buffer,
) -> Result<Draws, Diagnostics> {
    let candidates = declare_candidates(node, all);
    let size = all.scene.size(node);
    let mut depth = node.texture("depth", TextureDesc::new(DEPTH_FORMAT, size));
    let mut draws = all;
    let shader = node.shader("ronder:/shaders/culling/occlusion.wgsl")?;
    let depth_shader = DepthShader::load(node, all.scene)?;
    let rounds: &[&str] = if mode == Occlusion::On {
        &["first", "second"]
    } else {
        &["first"]
    };
    for (number, round) in rounds.iter().enumerate() {
        let draws_occluders = number == 0;

        let pass = node
            .render(&format!("{round}_depth"))
            .only_if(candidates.is_tested)
            .bind("clip_from_world", clip_from_world)
            .depth(&mut depth);
        depth_shader.draw(pass, draws, move |draw| draw.is_occluder == draws_occluders);
        let hi_z = declare_hi_z(node, round, depth, size, candidates.is_tested)?;
        let mut instances =
            node.growing_buffer(&format!("{round}_survivors"), all.visible, |visible| {
                if !visible.is_occlusion_tested {
                    return 0;
                }
                visible.list.instance_bytes().len() as u64
            });
        let mut verdicts =
            node.growing_buffer(&format!("{round}_verdicts"), all.visible, |visible| {
                if !visible.is_occlusion_tested {
                    return 0;
                }
                Survivors::arguments_offset(visible.opaque.len())
            });
        node.compute(&format!("{round}_test"))
            .only_if(candidates.is_tested)
            .bind("clip_from_world", clip_from_world)
            .bind("hi_z", hi_z)
            .bind("candidates", candidates.list)
            .bind("work", candidates.work)
            .bind("instances", all.buffers.instances)
            .param("width", size[0])
            .param("height", size[1])
            .param("names_first_instance", all.buffers.can_multi_draw())
            .param("rows_each", all.buffers.layout.rows() as u32)
            .param("levels", hi_z_desc(size).mips)
            .write("survivors", &mut instances)
            .write("verdicts", &mut verdicts)
            .dispatch(&shader, Dispatch::Indirect(candidates.work, 0));
        draws.survivors = Some(Survivors {
            instances,
            verdicts,
        });
    }
    if let Some(survivors) = draws.survivors {
        node.count_in(survivors.verdicts, &["occluded"]);
    }
    Ok(draws)
}

fn declare_candidates(node: &mut Node, Draws { scene, visible, .. }: Draws) -> Candidates {
    let mut task = node
        .task("candidates")
        .reads(scene.content)
        .reads(scene.rules)
        .reads(visible);
    let list = task.buffer("candidates", size_of::<Candidate>() as u64);
    let work = task.buffer("work", size_of::<[u32; 4]>() as u64);
    let is_tested = task.run(move |context, is_tested: &mut bool| {
        let is_needed = context.data(visible)?.is_occlusion_tested;
        if !is_needed {
            update(context, is_tested, false);
            context.count("occluded", 0);
            return Ok(());
        }
        *is_tested = true;
        let content = context.data(scene.content)?;
        let visible = context.data(visible)?;
        let rules = context.data(scene.rules)?;
        let mut candidates = Vec::with_capacity(visible.opaque.len());
        for draw in &visible.list.draws[visible.opaque.clone()] {
            let batch = &content.batches.all[draw.batch];
            let bounds = batch.mesh.conservative_bounds();
            candidates.push(Candidate {
                low: bounds.min.as_vec3(),
                first_instance: draw.instances.start,
                high: bounds.max.as_vec3(),
                instance_count: draw.instances.len() as u32,
                index_count: draw.indices.len() as u32,
                first_index: draw.indices.start,
                base_vertex: draw.base_vertex,
                is_counted: (!draw.is_continuation).into(),
                reach: rules.effect_on(batch.tags).reach as f32,
                padding: [0; 3],
            });
        }
        let groups = counted_groups(candidates.len() as u32);
        context.write_buffer(work, bytemuck::bytes_of(&groups))?;
        context.write_buffer(list, bytemuck::cast_slice(&candidates))
    });
    Candidates {
        list,
        work,
        is_tested,
    }
}

/// Its sides are powers of two, so that a texel covers exactly four of the level before. It holds the bits of floats,
/// which OpenGL cannot always draw.
fn hi_z_desc(depth_size: [u32; 2]) -> TextureDesc {
    let size = depth_size.map(|side| side.div_ceil(2).next_power_of_two());
    TextureDesc::new(TextureFormat::R32Uint, size).mips(size[0].max(size[1]).ilog2() + 1)
}

fn declare_hi_z(
    node: &mut Node,
    round: &str,
    depth: Texture,
    size: [u32; 2],
    is_needed: Data<bool>,
) -> Result<Texture, Diagnostics> {
    let shader = node.shader("ronder:/shaders/culling/hi_z.wgsl")?;
    let desc = hi_z_desc(size);
    let mut hi_z = node.texture(&format!("{round}_hi_z"), desc);
    for level in 0..desc.mips {
        let pass = node
            .render(&format!("{round}_level_{level}"))
            .only_if(is_needed);
        let mut target = hi_z.mip(level);
        match level.checked_sub(1) {
            Some(finer) => pass
                .bind("finer", hi_z.mip(finer))
                .color(&mut target)
                .fullscreen(&shader.entry_point("from_finer")),
            None => pass
                .bind("depth", depth)
                .color(&mut target)
                .fullscreen(&shader.entry_point("from_depth")),
        }
        hi_z = target.whole();
    }
    Ok(hi_z)
}
