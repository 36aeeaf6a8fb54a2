//! What the host's callback sees of a `HostPass` node.

use wgpu::{TextureFormat, TextureViewDimension};

use super::store::Store;
use crate::gpu::Context;
use crate::typed::Step;
use crate::value::{Handle, TextureDesc};

pub(crate) type HostCallback<'a> = dyn FnMut(&mut wgpu::RenderPass, &HostPass) + 'a;

/// The `HostPass` node whose render pass is open, in [`Renderer::record_with`](crate::Renderer::record_with).
pub struct HostPass<'a> {
    pub(crate) context: &'a Context,
    pub(crate) store: &'a Store,
    pub(crate) step: &'a Step,
}

impl HostPass<'_> {
    /// The node's name in the pipeline.
    pub fn name(&self) -> &str {
        &self.store.plan.graph[self.step.node].name
    }

    /// The colour target's size, format and samples, which the host's pipeline must suit.
    pub fn color(&self) -> TextureDesc {
        self.target(false)
            .expect("the node always has a colour target")
    }

    /// That of the depth target, if the node has one. The standard nodes' depth is reversed, so nearer is `Greater`.
    pub fn depth_format(&self) -> Option<TextureFormat> {
        Some(self.target(true)?.format)
    }

    /// A buffer in the node's `inputs`. It can be another one in each frame.
    pub fn buffer(&self, name: &str) -> Option<&wgpu::Buffer> {
        self.store.resource(self.input(name)?.value).buffer()
    }

    /// A texture in the node's `inputs`. It can be another one in each frame.
    pub fn texture(&self, name: &str) -> Option<wgpu::TextureView> {
        let handle = self.input(name)?;
        let desc = self.store.plan.graph.desc(handle)?;
        let dimension = match desc.depth {
            Some(_) => TextureViewDimension::D3,
            None if desc.layers > 1 => TextureViewDimension::D2Array,
            None => TextureViewDimension::D2,
        };
        let resource = self.store.resource(handle.value);
        Some(resource.view(self.context, handle.region, dimension))
    }

    fn input(&self, name: &str) -> Option<Handle> {
        let mut offered = self.step.offered.iter();
        Some(offered.find(|(own, _)| &**own == name)?.1)
    }

    fn target(&self, is_depth: bool) -> Option<TextureDesc> {
        let mut targets = self.step.attachments().iter();
        let target = targets.find(|target| target.is_depth == is_depth)?;
        self.store.plan.graph.desc(target.handle)
    }
}
