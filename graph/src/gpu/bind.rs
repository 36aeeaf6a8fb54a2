//! A program as one step uses it: its pipelines, its uniforms, and the bind group of its resources.

use std::collections::HashSet;
use std::sync::Arc;

use ronder_source::Diagnostic;
use wgpu::{BindingType, BufferBindingType, BufferSize};

use super::CACHED_BIND_GROUPS;
use super::builder::Builder;
use super::context::Context;
use super::program::{GpuProgram, Pipeline};
use super::resource::Resource;
use super::table::Cell;
use super::uniforms::UniformSlot;
use crate::pass::Variant;
use crate::shader::Scalar;
use crate::typed::{Clock, LinkedProgram, Slot, SlotSource};
use crate::value::{Region, ValueId};

/// Each has uniforms of its own, since all writes to a buffer land before the frame's passes.
pub(crate) struct BoundProgram {
    pub gpu: Arc<GpuProgram>,
    /// Those that the step has used, which are found here with no lock.
    pipelines: Vec<(Variant, Pipeline)>,
    /// Those that a builder is at, for which the step's last run had a stand-in or nothing.
    awaited: Vec<Variant>,
    uniforms: Vec<Uniform>,
    /// The one in use comes last.
    bind_groups: Vec<BindGroup>,
}

struct Uniform {
    slot: usize,
    /// What it must hold, apart from the clocks.
    bytes: Vec<u8>,
    /// `None` until the step first runs.
    upload: Option<Upload>,
}

struct Upload {
    room: UniformSlot,
    written: Vec<u8>,
    /// Present if it is one frame behind.
    delay: Option<Delay>,
}

struct Delay {
    frame: u64,
    /// What that frame would have had with no delay.
    newest: Vec<u8>,
}

impl Upload {
    /// Takes the bytes of a frame, and returns those of the frame before.
    fn delayed(&mut self, bytes: Vec<u8>, frame: u64) -> Vec<u8> {
        let newest = bytes.clone();
        match self.delay.replace(Delay { frame, newest }) {
            Some(last) if last.frame + 1 == frame => last.newest,
            Some(last) if last.frame == frame && frame > 0 => self.written.clone(),
            _ => bytes,
        }
    }
}

struct BindGroup {
    resources: Vec<BoundResource>,
    group: wgpu::BindGroup,
}

#[derive(Clone, Copy, PartialEq)]
struct BoundResource {
    id: u64,
    region: Region,
}

impl BoundProgram {
    pub fn new(gpu: Arc<GpuProgram>, linked: &LinkedProgram) -> Self {
        let mut uniforms = Vec::new();
        for (index, slot) in linked.slots.iter().enumerate() {
            if let SlotSource::Uniform { bytes, .. } = &slot.source {
                uniforms.push(Uniform {
                    slot: index,
                    bytes: bytes.to_vec(),
                    upload: None,
                });
            }
        }
        Self {
            gpu,
            pipelines: Vec::new(),
            awaited: Vec::new(),
            uniforms,
            bind_groups: Vec::new(),
        }
    }

    /// Takes over the objects of the same program in the step that this one replaces.
    pub fn inherit(&mut self, old: &mut Vec<BoundProgram>) {
        let Some(index) = old.iter().position(|old| Arc::ptr_eq(&old.gpu, &self.gpu)) else {
            return;
        };
        let old = old.swap_remove(index);
        // A slot that held a uniform may now hold a buffer of the graph, or the other way round.
        if !self.uniform_slots().eq(old.uniform_slots()) {
            return;
        }
        for (uniform, old) in self.uniforms.iter_mut().zip(old.uniforms) {
            uniform.upload = old.upload;
        }
        self.pipelines = old.pipelines;
        self.bind_groups = old.bind_groups;
    }

    fn uniform_slots(&self) -> impl Iterator<Item = usize> {
        self.uniforms.iter().map(|uniform| uniform.slot)
    }

    /// Sets numbers in the uniform of one slot.
    pub fn set_numbers(&mut self, slot: usize, scalars: &[Scalar], numbers: &[f64]) {
        if let Some(uniform) = self
            .uniforms
            .iter_mut()
            .find(|uniform| uniform.slot == slot)
        {
            for (scalar, &number) in scalars.iter().zip(numbers) {
                scalar.write(number, &mut uniform.bytes);
            }
        }
    }

    /// What each uniform must hold, apart from the clocks.
    pub fn uniform_bytes(&self) -> impl Iterator<Item = &[u8]> {
        self.uniforms.iter().map(|uniform| &uniform.bytes[..])
    }

    pub fn retain_bind_groups(&mut self, resources: &HashSet<u64>) {
        self.bind_groups.retain(|group| {
            group
                .resources
                .iter()
                .all(|used| resources.contains(&used.id))
        });
    }

    /// The variant to use now: the one that is wanted, unless a builder has yet to make that. Then it is the nearest that
    /// has been built, or `None`.
    pub fn usable_variant(
        &mut self,
        builder: Option<&Builder>,
        linked: &LinkedProgram,
        wanted: Variant,
    ) -> Option<Variant> {
        let Some(builder) = builder else {
            return Some(wanted);
        };
        let is_ready =
            self.pipelines.iter().any(|(known, _)| *known == wanted) || self.gpu.is_built(wanted);
        if is_ready || !builder.request(&self.gpu, linked, wanted) {
            return Some(wanted);
        }
        if !self.awaited.contains(&wanted) {
            self.awaited.push(wanted);
        }
        self.gpu.nearest_built(wanted)
    }

    pub fn awaits_pipelines(&self) -> bool {
        !self.awaited.is_empty()
    }

    /// Whether one that was awaited has come. The step's next run asks again for those that have not.
    pub fn take_arrival(&mut self) -> bool {
        let has_arrived = self
            .awaited
            .iter()
            .any(|&variant| !self.gpu.is_building(variant));
        if has_arrived {
            self.awaited.clear();
        }
        has_arrived
    }

    pub fn pipeline(
        &mut self,
        context: &Context,
        linked: &LinkedProgram,
        variant: Variant,
    ) -> Result<&Pipeline, Diagnostic> {
        let known = self
            .pipelines
            .iter()
            .position(|(known, _)| *known == variant);
        let index = known.unwrap_or(self.pipelines.len());
        if known.is_none() {
            let pipeline = self.gpu.pipeline(context, linked, variant)?;
            self.pipelines.push((variant, pipeline));
        }
        Ok(&self.pipelines[index].1)
    }

    /// The bind group that the last [`bind`](Self::bind) chose.
    pub fn bind_group(&self) -> Option<&wgpu::BindGroup> {
        Some(&self.bind_groups.last()?.group)
    }

    /// Uploads each uniform that differs from what the GPU has.
    pub fn write_uniforms(
        &mut self,
        context: &Context,
        linked: &LinkedProgram,
        clock: impl Fn(Clock) -> f64,
    ) {
        for uniform in &mut self.uniforms {
            let mut bytes = uniform.bytes.clone();
            let SlotSource::Uniform {
                clocks, is_earlier, ..
            } = &linked.slots[uniform.slot].source
            else {
                continue;
            };
            for &(which, scalar) in clocks {
                scalar.write(clock(which), &mut bytes);
            }
            let upload = uniform.upload.get_or_insert_with(|| Upload {
                room: context.uniform_slot(bytes.len() as u64),
                written: Vec::new(),
                delay: None,
            });
            if *is_earlier {
                bytes = upload.delayed(bytes, clock(Clock::FrameNumber) as u64);
            }
            if upload.written != bytes {
                let place = &upload.room.place;
                context
                    .queue
                    .write_buffer(&place.buffer, place.offset, &bytes);
                upload.written = bytes;
            }
        }
    }

    /// Chooses or makes the bind group for the resources as they are now. The uniforms must have been written.
    pub fn bind<'r>(
        &mut self,
        context: &Context,
        linked: &LinkedProgram,
        resource: impl Fn(ValueId) -> &'r Resource,
    ) {
        let used = || {
            linked.resources().map(|handle| BoundResource {
                id: resource(handle.value).id,
                region: handle.region,
            })
        };
        let fits = |known: &BindGroup| known.resources.iter().copied().eq(used());
        if let Some(index) = self.bind_groups.iter().rposition(fits) {
            self.bind_groups[index..].rotate_left(1);
            return;
        }
        let mut cells = Vec::new();
        for (index, slot) in linked.slots.iter().enumerate() {
            if let Some(cell) = self.cell(context, index, slot, &resource) {
                cells.push((index as u32, cell));
            }
        }
        let entries: Vec<_> = cells
            .iter()
            .map(|(binding, cell)| cell.entry(*binding))
            .collect();
        let descriptor = wgpu::BindGroupDescriptor {
            label: None,
            layout: &self.gpu.group_layouts[0],
            entries: &entries,
        };
        let group = context.create().create_bind_group(&descriptor);
        if self.bind_groups.len() == CACHED_BIND_GROUPS {
            self.bind_groups.remove(0);
        }
        self.bind_groups.push(BindGroup {
            resources: used().collect(),
            group,
        });
    }

    /// `None` for a column, which is in another group.
    fn cell<'r>(
        &self,
        context: &Context,
        index: usize,
        slot: &Slot,
        resource: impl Fn(ValueId) -> &'r Resource,
    ) -> Option<Cell> {
        match (&slot.source, slot.ty) {
            (
                SlotSource::Resource(handle),
                BindingType::Texture { view_dimension, .. }
                | BindingType::StorageTexture { view_dimension, .. },
            ) => {
                let view = resource(handle.value).view(context, handle.region, view_dimension);
                Some(Cell::View(view))
            }
            (
                SlotSource::Resource(handle),
                BindingType::Buffer {
                    ty,
                    min_binding_size,
                    ..
                },
            ) => {
                let size = match ty {
                    BufferBindingType::Uniform => min_binding_size,
                    BufferBindingType::Storage { .. } => None,
                };
                let buffer = resource(handle.value).linked_buffer().clone();
                Some(Cell::Buffer {
                    buffer,
                    offset: 0,
                    size,
                })
            }
            (SlotSource::Uniform { bytes, .. }, _) => {
                let uniform = self.uniforms.iter().find(|uniform| uniform.slot == index)?;
                let place = &uniform.upload.as_ref()?.room.place;
                Some(Cell::Buffer {
                    buffer: place.buffer.clone(),
                    offset: place.offset,
                    size: BufferSize::new(bytes.len() as u64),
                })
            }
            (SlotSource::Sampler(sampler), _) => {
                Some(Cell::Sampler(context.sampler(&sampler.descriptor())))
            }
            _ => None,
        }
    }
}
