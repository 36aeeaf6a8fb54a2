//! Resolves a multisampled colour target.

use wgpu::TextureFormatFeatureFlags;

use crate::Profile;
use crate::typed::{
    Access, Attachment, Draws, Graph, Origin, Read, Shape, Step, StepId, Value, Work, Write,
};
use crate::value::{Aspects, Handle, TextureDesc};

/// The mean of the samples, or `handle` itself if the device cannot resolve it or need not.
pub(crate) fn resolved_color(graph: &mut Graph, profile: &Profile, handle: Handle) -> Handle {
    let can_resolve = |desc: &TextureDesc| {
        desc.samples > 1
            && profile
                .format(desc.format)
                .flags
                .contains(TextureFormatFeatureFlags::MULTISAMPLE_RESOLVE)
    };
    let Some(desc) = graph.desc(handle) else {
        return handle;
    };
    let Some(producer) = graph.producer(handle.value) else {
        return handle;
    };
    if !can_resolve(&desc) {
        return handle;
    }
    if let Some(known) = graph[handle.value].resolved {
        return Handle::whole(known);
    }
    let key = crate::hash::fingerprint((graph[handle.value].key, "resolved"));
    let mut add = |origin| {
        let label = format!("{} resolved", graph[handle.value].label);
        graph.add_value(Value {
            key,
            ..Value::new(label, Shape::Texture(desc.samples(1)), origin)
        })
    };
    let blank = add(Origin::Blank);
    let value = add(Origin::Unknown);
    graph[value].origin = Origin::Written(StepId(graph.steps.len()));
    graph[handle.value].resolved = Some(value);
    let source = Attachment {
        handle,
        is_depth: false,
        written: Aspects {
            main: false,
            stencil: false,
        },
        resolves: None,
    };
    let target = Attachment {
        handle: Handle::whole(value),
        written: Aspects::MAIN,
        resolves: Some(handle.value),
        ..source
    };
    let work = Work::Render {
        attachments: vec![source, target],
        programs: Vec::new(),
        draws: Draws::None,
    };
    graph.steps.push(Step {
        key,
        progress: graph[producer].progress,
        condition: graph[producer].condition,
        reads: vec![Read {
            handle,
            access: Access::Attachment,
        }],
        writes: vec![Write {
            base: Some(blank),
            handle: target.handle,
            access: Access::Attachment,
            is_complete: false,
        }],
        ..Step::new(graph[producer].node, "resolve".into(), work)
    });
    target.handle
}
