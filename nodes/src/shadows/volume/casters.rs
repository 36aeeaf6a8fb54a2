//! Finds each light's casters, and decides how much of each one's volume must be drawn.

use glam::{UVec2, Vec4};
use ronder_graph::node::{Buffer, Data, Node};
use ronder_graph::{Code, Diagnostic, Diagnostics};
use ronder_scene::Light;
use ronder_scene::spatial::{Aabb, Containment, ConvexVolume};

use super::edges::{self, Edges};
use super::groups_for;
use crate::culling::{Found, Levels, Lod, Search};
use crate::fields::Chosen;
use crate::lights::{LightsOnGpu, reach};
use crate::scene::{Content, HookRules, ScenePort, View};
use crate::shadows::{casters_of_view, relative_to_eye};

/// Only depth-fail needs the far cap as well as the near one.
const BOTH_CAPS: u32 = 2;
/// Marks a base vertex that is among the posed ones.
const POSED: u32 = 1 << 31;
/// A face has 28 bits for its triangle's place.
const MOST_FACE_BYTES: u64 = 1 << 30;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Method {
    DepthPass,
    DepthFail,
}

#[derive(Clone, Copy)]
struct Settings {
    /// `None` chooses for each caster.
    method: Option<Method>,
    ignores_cut_outs: bool,
    size: [u32; 2],
}

#[derive(Clone, Copy)]
pub(super) struct CastersOnGpu {
    pub plan: Data<Plan>,
    pub list: Buffer,
    pub half_edges: Buffer,
    pub work: Buffer,
}

#[derive(Default)]
pub(super) struct Plan {
    pub lights: Vec<LightPlan>,
    is_parallel: bool,
    pub has_far_plane: bool,
    /// More than any light needs to cross the scene.
    far: f64,
    casters: Vec<Caster>,
    pub places: u64,
    /// The most that there can be, so that none is ever dropped.
    pub faces: u64,
}

pub(super) struct LightPlan {
    pub slot: u32,
    /// The pixels that the light can reach.
    pub corner: [u32; 2],
    pub size: [u32; 2],
    pub draws: Vec<VolumeDraw>,
}

pub(super) struct VolumeDraw {
    pub method: Method,
    /// The number of its indirect arguments.
    pub number: usize,
}

/// `Caster` in `shadows/volume_layout.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct Caster {
    transform: [Vec4; 3],
    light: Vec4,
    first_place: u32,
    first_half_edge: u32,
    base_vertex: u32,
    draw: u32,
    first_face: u32,
    caps: u32,
    surface: u32,
    casting_side: i32,
}

/// `Work` in `shadows/volume_layout.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct Work {
    groups: [u32; 3],
    place_count: u32,
    caster_count: u32,
    far: f32,
    padding: [u32; 2],
}

pub(super) fn declare(
    node: &mut Node,
    scene: ScenePort,
    lod: Lod,
    size: [u32; 2],
) -> Result<CastersOnGpu, Diagnostics> {
    let lights = LightsOnGpu::of(node, scene)?.summary;
    let (edges, half_edges) = edges::declare(node, scene, lod)?;
    let method = node.live::<Chosen>("method")?;
    let cut_outs = node.live::<Chosen>("cut_outs")?;
    let most_bytes = node.limits().max_storage_buffer_binding_size;
    let mut task = lod
        .read_by(node.task("casters"))
        .reads(scene.content)
        .reads(scene.view)
        .reads(lights)
        .reads(edges)
        .reads(method)
        .reads(cut_outs);
    let list = task.buffer("casters", size_of::<Caster>() as u64);
    let work = task.buffer("work", size_of::<Work>() as u64);
    let plan = task.run(move |context, plan: &mut Plan| {
        let content = context.data(scene.content)?;
        let view = context.data(scene.view)?;
        let settings = Settings {
            method: match context.data(method)?.name() {
                "DepthFail" => Some(Method::DepthFail),
                "DepthPass" => Some(Method::DepthPass),
                _ => None,
            },
            ignores_cut_outs: context.data(cut_outs)?.name() == "Ignored",
            size,
        };
        let planner = Planner {
            content,
            view,
            levels: &lod.levels(context, view)?,
            edges: context.data(edges)?,
            settings,
        };
        *plan = Plan {
            is_parallel: view.is_parallel(),
            has_far_plane: view.ends(),
            ..Plan::default()
        };
        for (slot, light) in context.data(lights)?.shadowed() {
            planner.add_light(plan, slot, light);
        }
        if 4 * plan.faces > most_bytes.min(MOST_FACE_BYTES) {
            let message = format!(
                "the shadow volumes of {} triangles, counted for each light, are past the \
                 limit for a buffer",
                plan.places
            );
            return Err(Diagnostic::error(Code::Limit, message).with_help(
                "give lights a `range` or `shadows: false`, use `lod: Auto`, or use `ShadowMap`",
            ));
        }
        let values = Work {
            groups: groups_for(plan.places as u32),
            place_count: plan.places as u32,
            caster_count: plan.casters.len() as u32,
            far: plan.far as f32,
            padding: [0; 2],
        };
        let depth_fail = plan
            .casters
            .iter()
            .filter(|caster| caster.caps == BOTH_CAPS)
            .count() as u64;
        context.count("depth_pass", plan.casters.len() as u64 - depth_fail);
        context.count("depth_fail", depth_fail);
        context.count("triangles", plan.places);
        context.write_buffer(work, bytemuck::bytes_of(&values))?;
        context.write_buffer(list, bytemuck::cast_slice(&plan.casters))
    });
    Ok(CastersOnGpu {
        plan,
        list,
        half_edges,
        work,
    })
}

struct Planner<'a> {
    content: &'a Content,
    view: &'a View,
    levels: &'a Levels<'a>,
    edges: &'a Edges,
    settings: Settings,
}

impl Planner<'_> {
    fn add_light(&self, plan: &mut Plan, slot: usize, light: &Light) {
        let &Self {
            content,
            view,
            levels,
            settings,
            ..
        } = self;
        let bounds = self.content.steady_bounds;
        let Some([low, high]) = view.window(&reach::corners(light, bounds)) else {
            return;
        };
        let volume = casters_of_view(light, view, bounds);
        let search = Search {
            content,
            view,
            origin: view.eye,
            volume: &volume,
            levels,
            rules: &HookRules::default(),
            recedes_from: None,
        };
        let mut found = search.find_casters(|_| 0.0).found;
        found.retain(|found| {
            !settings.ignores_cut_outs || found.batch.permutation.for_coverage().is_none()
        });

        // Only a caster between the light and the near plane can put that in its shadow (Lengyel, "The Mechanics of
        // Robust Stencil Shadows").
        let before_near_plane = ConvexVolume::around(
            &view.corners(view.near, view.near)[..4],
            Some(reach::source(light)),
            1e-5 * bounds.radius(),
        );
        let method_of = |found: &Found| {
            let is_safe = before_near_plane.classify(found.entry.bounds) == Containment::Outside;
            settings.method.unwrap_or(if is_safe {
                Method::DepthPass
            } else {
                Method::DepthFail
            })
        };
        plan.far = plan.far.max(
            3.0 * bounds.radius() + reach::source(light).w * bounds.distance_to(light.position),
        );
        let mut draws = Vec::new();
        for method in [Method::DepthPass, Method::DepthFail] {
            let draw = 2 * slot + method as usize;
            let first_face = plan.faces;
            for found in &found {
                if method_of(found) != method {
                    continue;
                }
                if let Some(mut caster) = self.caster(plan, &search, found, light, method) {
                    caster.draw = draw as u32;
                    caster.first_face = first_face as u32;
                    plan.casters.push(caster);
                }
            }
            if plan.faces > first_face {
                draws.push(VolumeDraw {
                    method,
                    number: draw,
                });
            }
        }
        let pixels = UVec2::from(settings.size).as_dvec2();
        let corner = (low * pixels).floor().as_uvec2();
        let end = (high * pixels).ceil().as_uvec2();
        if !draws.is_empty() {
            plan.lights.push(LightPlan {
                slot: slot as u32,
                corner: corner.into(),
                size: (end - corner).into(),
                draws,
            });
        }
    }

    /// Makes room for it in the plan.
    fn caster(
        &self,
        plan: &mut Plan,
        search: &Search,
        found: &Found,
        light: &Light,
        method: Method,
    ) -> Option<Caster> {
        let Found { batch, entry, .. } = found;
        let view = self.view;
        let level = if batch.volume.is_some() {
            self.edges.generated
        } else {
            self.edges.level(batch.mesh_number, found.level.into())
        };
        if level.triangles == 0 {
            return None;
        }
        let source = reach::source(light);
        let is_opaque = !batch.is_transparent
            && batch
                .permutation
                .clipped(view.is_clipped())
                .for_coverage()
                .is_none();
        let is_seen_from_outside = is_opaque
            && level.is_solid
            && (!batch.is_posed() || batch.mesh.is_solid())
            && !entry
                .bounds
                .overlaps(Aabb::around(view.corners(0.0, view.near)));
        // A ray from the eye ends at the first face that is drawn, so it never crosses a cap that lies on one.
        let has_near_cap = method == Method::DepthFail
            || !(is_seen_from_outside || is_opaque && batch.is_double_sided);
        // Light from outside a solid must enter through a front face, so the back faces add nothing.
        let is_lit_from_outside = source.w == 0.0 || entry.bounds.distance_to(light.position) > 0.0;
        let mut casting_side = 0;
        if is_seen_from_outside && is_lit_from_outside {
            casting_side = if batch.is_mirrored { -1 } else { 1 };
        }
        let base_vertex = match batch.volume {
            Some(_) => 0,
            None if batch.is_posed() => batch.placement.base_vertex as u32 | POSED,
            None => batch.placement.base_vertex as u32,
        };
        let caster = Caster {
            transform: search.rows(found),
            light: relative_to_eye(source, view).as_vec4(),
            first_place: plan.places as u32,
            first_half_edge: level.first_half_edge,
            base_vertex,
            caps: u32::from(has_near_cap) + u32::from(method == Method::DepthFail),
            surface: batch.volume.map_or(0, |volume| volume as u32 + 1),
            casting_side,
            ..bytemuck::Zeroable::zeroed()
        };
        // At infinity a sun's rays meet in one point, which halves the sides and leaves no far cap.
        let faces_each = if source.w != 0.0 || plan.is_parallel {
            6 + caster.caps
        } else {
            3 + caster.caps.min(1)
        };
        plan.places += u64::from(level.triangles);
        plan.faces += u64::from(level.triangles) * u64::from(faces_each);
        Some(caster)
    }
}
