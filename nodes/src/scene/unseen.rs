//! Warnings from the tasks that need a scene on the CPU, of the parts that only the GPU has.

use std::sync::Arc;

use ronder_graph::node::{Data, TaskContext};
use ronder_graph::{Code, Diagnostic};
use ronder_scene::Material;

use super::Content;
use super::on_gpu::view_of;

/// For a task that needs the triangles on the CPU. `what` is the subject of a sentence.
pub(crate) fn warn_of_gpu_meshes(
    context: &mut TaskContext,
    content: Data<Content>,
    what: &str,
) -> Result<(), Diagnostic> {
    let batches = &context.data(content)?.batches.all;
    if batches.iter().any(|(_, batch)| batch.on_gpu.is_some()) {
        let message = format!("{what} leave out each `GpuMesh`, whose triangles only the GPU has");
        let help = "give such objects a `Mesh` of their arrays";
        context.warn(Diagnostic::warning(Code::Unsupported, message).with_help(help));
    }
    Ok(())
}

/// For a task that needs the texels on the CPU.
pub(crate) fn warn_of_gpu_images(
    context: &mut TaskContext,
    content: Data<Content>,
) -> Result<(), Diagnostic> {
    let is_on_gpu = |material: &Arc<Material>| {
        let mut maps = ronder_scene::MapSlots::of(material)
            .maps
            .into_iter()
            .flatten();
        maps.any(|map| view_of(&map.image).is_some())
    };
    if context
        .data(content)?
        .batches
        .materials
        .list
        .iter()
        .any(is_on_gpu)
    {
        let message = "rays see each `gpu_image` as white, since only the GPU has its texels";
        let help = "give such materials an `Image` of their bytes";
        context.warn(Diagnostic::warning(Code::Unsupported, message).with_help(help));
    }
    Ok(())
}
