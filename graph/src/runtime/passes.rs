//! Each pass with the wgpu objects that it needs, which are looked up again only when one of them has changed.

use wgpu::TextureViewDimension;

use super::store::Store;
use crate::gpu::Context;
use crate::schedule::{self, Load, Ops, Pass, Schedule};
use crate::typed::{Graph, Work};
use crate::value::Handle;

pub(crate) struct BoundPass {
    pub label: String,
    pub is_compute: bool,
    /// Its copy is all that it does.
    pub is_start: bool,
    /// Its targets, bind groups or uniforms may be out of date.
    pub is_stale: bool,
    /// Its uniforms hold a member of `frame` that changes.
    pub has_clocks: bool,
    pub is_atlas: bool,
    /// It writes counts or progress that the CPU may want.
    pub reports: bool,
    /// When it last ran, in a count of all passes that have.
    pub last_run: Option<u64>,
    colors: Vec<ColorTarget>,
    depth: Option<DepthTarget>,
}

struct ColorTarget {
    view: wgpu::TextureView,
    resolve: Option<wgpu::TextureView>,
    ops: Option<Ops>,
    clear: wgpu::Color,
}

struct DepthTarget {
    view: wgpu::TextureView,
    depth: Option<Ops>,
    stencil: Option<Ops>,
}

impl BoundPass {
    pub(super) fn new(graph: &Graph, pass: &Pass) -> Self {
        let first = &graph[pass.steps[0]];
        let mut has_clocks = false;
        let mut reports = false;
        for step in pass.steps.iter().map(|&step| &graph[step]) {
            has_clocks |= step.programs().iter().any(|program| program.has_clocks());
            reports |= step.progress.is_some();
            reports |= step.outputs().any(|value| !graph[value].counts.is_empty());
        }
        Self {
            label: graph.step_name(pass.steps[0]),
            is_compute: matches!(first.work, Work::Compute { .. }),
            is_start: first.is_start(),
            is_stale: true,
            has_clocks,
            is_atlas: first.atlas.is_some(),
            reports,
            last_run: None,
            colors: Vec::new(),
            depth: None,
        }
    }

    /// Lets go of the views, which keep their textures alive.
    pub(super) fn unbind(&mut self) {
        self.is_stale = true;
        self.colors.clear();
        self.depth = None;
    }

    pub(super) fn bind_targets(&mut self, context: &Context, store: &Store, pass: &Pass) {
        let view = |handle: Handle| {
            let resource = store.resource(handle.value);
            resource.view(context, handle.region, TextureViewDimension::D2)
        };
        let storage_of = &store.plan.schedule.storage_of;
        self.colors.clear();
        for attachment in &pass.attachments {
            if attachment.is_depth {
                self.depth = Some(DepthTarget {
                    view: view(attachment.handle),
                    depth: attachment.main,
                    stencil: attachment.stencil,
                });
            } else if attachment.resolves.is_none() {
                let own = storage_of[attachment.handle.value.0];
                let resolved = pass.attachments.iter().find(|other| {
                    other
                        .resolves
                        .is_some_and(|source| storage_of[source.0] == own)
                });
                self.colors.push(ColorTarget {
                    view: view(attachment.handle),
                    resolve: resolved.map(|other| view(other.handle)),
                    ops: attachment.main,
                    clear: attachment.clear,
                });
            }
        }
    }

    /// With `clears_tiles`, an atlas starts as zero.
    pub fn begin_render<'e>(
        &self,
        encoder: &'e mut wgpu::CommandEncoder,
        timestamp_writes: Option<wgpu::RenderPassTimestampWrites>,
        clears_tiles: bool,
    ) -> wgpu::RenderPass<'e> {
        /// wgpu's own limit, which no device exceeds.
        const MOST_COLORS: usize = 8;
        let mut colors = [const { None }; MOST_COLORS];
        for (color, target) in colors.iter_mut().zip(&self.colors) {
            *color = operations(target.ops, target.clear, clears_tiles).map(|ops| {
                wgpu::RenderPassColorAttachment {
                    view: &target.view,
                    depth_slice: None,
                    resolve_target: target.resolve.as_ref(),
                    ops,
                }
            });
        }
        let depth = self
            .depth
            .as_ref()
            .map(|target| wgpu::RenderPassDepthStencilAttachment {
                view: &target.view,
                depth_ops: operations(target.depth, 0.0, clears_tiles),
                stencil_ops: operations(target.stencil, 0, clears_tiles),
            });
        encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some(&self.label),
            color_attachments: &colors[..self.colors.len().min(MOST_COLORS)],
            depth_stencil_attachment: depth,
            timestamp_writes,
            ..Default::default()
        })
    }
}

fn operations<T>(ops: Option<Ops>, clear: T, clears_tiles: bool) -> Option<wgpu::Operations<T>> {
    let ops = ops?;
    let load = match ops.load {
        Load::Clear => wgpu::LoadOp::Clear(clear),
        Load::Tiles if clears_tiles => wgpu::LoadOp::Clear(clear),
        Load::Earlier | Load::Tiles => wgpu::LoadOp::Load,
        Load::ReadOnly => return None,
    };
    let store = match ops.store {
        schedule::Store::Discard => wgpu::StoreOp::Discard,
        _ => wgpu::StoreOp::Store,
    };
    Some(wgpu::Operations { load, store })
}

/// For each allocation, the passes that bind it or draw into it.
pub(super) fn users(graph: &Graph, schedule: &Schedule) -> Vec<Vec<usize>> {
    let mut users = vec![Vec::new(); schedule.allocations.len()];
    for (index, pass) in schedule.passes.iter().enumerate() {
        for step in pass.steps.iter().map(|&step| &graph[step]) {
            let read = step.reads.iter().map(|read| read.handle.value);
            for value in read.chain(step.outputs()) {
                if let Some(storage) = schedule.storage(value)
                    && users[storage.allocation].last() != Some(&index)
                {
                    users[storage.allocation].push(index);
                }
            }
        }
    }
    users
}
