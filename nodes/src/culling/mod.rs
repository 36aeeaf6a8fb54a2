//! `Cull`: frustum, portal and occlusion culling, which leave sorted, instanced draws of what the camera can see.
//!
//! It traverses a bounding volume hierarchy (BVH) on the CPU, so its time grows with what is in view and not with the
//! scene. A large mesh that is partly in view is culled cluster by cluster.

mod basis;
mod depth;
mod draw_buffers;
mod draw_list;
mod draws;
mod lod;
mod occlusion;
mod search;
mod sort;

use ronder_graph::Diagnostics;
use ronder_graph::node::{Changes, FieldType, Node, NodeKind, Signature};
use ronder_scene::Camera;
use ronder_scene::spatial::ConvexVolume;

use crate::scene::{ScenePort, Selection, View};
use draws::Tally;
use occlusion::Occlusion;

pub(crate) use basis::Basis;
pub(crate) use depth::{DepthShader, depth_state};
pub(crate) use draw_buffers::{DrawBuffers, DrawState, can_multi_draw};
pub(crate) use draw_list::{Draw, DrawList};
pub use draws::Draws;
pub(crate) use draws::{Instances, ProgramNames, Visible};
pub(crate) use lod::{Levels, Lod};
pub(crate) use search::{Findings, Found, Search};

/// Host data that makes `Cull` decide for this camera while the picture follows another, to show what is culled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CullingCamera(pub Camera);

pub(crate) struct Cull;

#[derive(Clone, Copy)]
struct Tests {
    portals: bool,
    occlusion: Occlusion,
}

impl NodeKind for Cull {
    fn signature(&self) -> Signature {
        let signature = Signature::new(
            "Cull",
            "Frustum, portal and occlusion culling: finds what the camera can see, and \
             sorts it into instanced draws. Only levels of detail change the picture.",
        )
        .input::<ScenePort>("scene", "The scene.")
        .field(
            "frustum",
            FieldType::Bool,
            "true",
            "Whether to leave out what lies outside the view.",
        )
        .field(
            "portals",
            FieldType::Bool,
            "true",
            "Whether to leave out the `cells` that no portal shows. It does nothing with \
             an orthographic camera or clipping planes.",
        )
        .field(
            "occlusion",
            FieldType::choice(&["Off", "On", "Auto"]),
            "Off",
            "Hi-Z occlusion culling, in which the GPU leaves out opaque objects that \
             others hide. `On` costs up to two depth passes. `Auto` tests only against \
             large objects, and only with 1,000 or more in view. Neither acts in a \
             multisampled view.",
        );
        Lod::add_fields(Selection::add_fields(signature))
            .output::<Draws>("draws", "What is left to draw.")
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let scene = node.input::<ScenePort>("scene")?;
        let occlusion = match node.choice("occlusion")?.as_str() {
            // It is tested at the middle of each pixel, and would miss what only other samples see.
            _ if scene.samples > 1 => Occlusion::Off,
            "On" => Occlusion::On,
            "Auto" => Occlusion::Auto,
            _ => Occlusion::Off,
        };
        let frustum = node.live::<bool>("frustum")?;
        let portals = node.live::<bool>("portals")?;
        let selection = Selection::declare(node, scene.content)?;
        let lod = Lod::declare(node, scene)?;
        let can_multi_draw = can_multi_draw(node);
        let mut task = lod
            .read_by(node.task(""))
            .reads(scene.content)
            .reads(scene.view)
            .reads(scene.rules)
            .reads(frustum)
            .reads(portals)
            .reads(selection)
            .reads_host::<CullingCamera>(Changes::Rarely);
        let buffers = DrawBuffers::declare(
            &mut task,
            lod.meshes,
            scene.instance_layout(),
            can_multi_draw,
        );
        let matrix = if occlusion != Occlusion::Off {
            Some(task.buffer("clip_from_world", size_of::<glam::Mat4>() as u64))
        } else {
            None
        };
        let visible = task.run(move |context, visible: &mut Visible| {
            let tests = Tests {
                portals: *context.data(portals)?,
                occlusion,
            };
            let content = context.data(scene.content)?;
            let view = context.data(scene.view)?;
            let culling = match context.host()? {
                Some(CullingCamera(camera)) => view.with_camera(camera, content.bounds()),
                None => *view,
            };
            let volume = if *context.data(frustum)? {
                culling.volume()
            } else {
                ConvexVolume::everything()
            };
            let search = Search {
                content,
                view,
                origin: view.eye,
                volume: &volume,
                levels: &lod.levels(context, &culling)?,
                rules: context.data(scene.rules)?,
                recedes_from: None,
            };
            // Which cells are seen depends on more of the view than the basis holds.
            let mut portal_view = None;
            if tests.portals && !content.cells.is_empty() {
                portal_view = Some(culling);
            }
            let selection = context.data(selection)?;
            let is_kept = visible.portal_view == portal_view
                && visible.selection == *selection
                && visible.basis.renew(&search);
            if !is_kept {
                visible.selection = selection.clone();
                visible.portal_view = portal_view;
                visible.fill(&search, &culling, tests);
            }
            let counts = visible.tally.counts(content.instances.len());
            let clip_from_world = culling.clip_from_origin(view.eye).as_mat4();
            if is_kept {
                context.unchanged();
            }
            for (name, count) in counts {
                context.count(name, count as u64);
            }
            context.count("lists_made", u64::from(!is_kept));
            if let Some(matrix) = matrix {
                context.write_buffer(matrix, bytemuck::bytes_of(&clip_from_world))?;
            }
            buffers.upload(context, [&mut visible.list])
        });
        let mut draws = Draws {
            scene,
            visible,
            buffers,
            survivors: None,
        };
        if let Some(matrix) = matrix {
            draws = occlusion::declare(node, occlusion, draws, matrix)?;
        }
        node.output("draws", draws);
        Ok(())
    }
}

impl Visible {
    fn fill(&mut self, search: &Search, culling: &View, tests: Tests) {
        // By the farthest corner, so that a room comes after what stands in it. By the nearest, it would come first.
        let Findings {
            mut found,
            other_levels,
            ..
        } = search.find(
            |_| true,
            |bounds| ((bounds.center() - culling.eye).abs() + bounds.half_size()).length(),
        );
        let in_view = found.len();
        found.retain(|found| self.selection.takes(found.batch.tags));
        let selected = found.len();
        if tests.portals
            && let Some(cells) = culling.visible_cells(&search.content.cells)
        {
            found.retain(|found| {
                cells.may_see(found.entry.bounds.grown(search.reach_of(found.batch)))
            });
        }
        self.tally = Tally {
            other_levels,
            other_tags: in_view - selected,
            behind_walls: selected - found.len(),
            kept: found.len(),
            simplified: 0,
        };
        let mut transparent = Vec::new();
        let may_test = tests.occlusion.is_tested_among(found.len());
        found.retain_mut(|found| {
            self.tally.simplified += usize::from(found.level > 0);
            if found.batch.is_transparent {
                transparent.push(*found);
                return false;
            }
            found.is_occluder = may_test && occlusion::is_occluder(found, culling);
            true
        });
        self.is_occlusion_tested = tests.occlusion.is_tested_among(found.len());
        let longest_run = match tests.occlusion {
            Occlusion::Off => usize::MAX,
            Occlusion::On | Occlusion::Auto => occlusion::LONGEST_RUN,
        };
        self.list.clear();
        self.opaque = self.list.add_nearest_first(search, &found, longest_run);
        self.transparent = self.list.add_farthest_first(search, transparent);
        self.has_lobes = false;
        self.has_unlit = false;
        for draw in &self.list.draws {
            let batch = &search.content.batches.all[draw.batch];
            self.has_lobes |= batch.permutation.has_lobes() && !batch.is_transparent;
            self.has_unlit |= batch.permutation.is_unlit();
        }
        self.basis = Basis::of(search, true);
    }
}

impl Tally {
    /// Those that the node reports, for a scene of so many instances.
    fn counts(&self, all: usize) -> [(&'static str, usize); 7] {
        let in_view = self.other_levels + self.other_tags + self.behind_walls + self.kept;
        [
            ("instances", all),
            ("outside_view", all - in_view),
            ("other_levels", self.other_levels),
            ("other_tags", self.other_tags),
            ("behind_walls", self.behind_walls),
            ("kept", self.kept),
            ("simplified", self.simplified),
        ]
    }
}
