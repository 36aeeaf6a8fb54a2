//! Draw lists on the GPU, and the calls that draw them.
//!
//! Neighbours in a list that need the same pipeline and material are one multi-draw call, where the device lets an
//! indirect draw name its first instance. Elsewhere each is a call of its own.

use std::ops::Range;

use ronder_graph::Diagnostic;
use ronder_graph::node::{
    Buffer, Commands, Node, Pass, Program, Render, Table, Task, TaskContext, Variant,
};
use ronder_graph::wgpu::Features;
use ronder_graph::wgpu::util::DrawIndexedIndirectArgs;

use super::draw_list::{Draw, DrawList, Start};
use crate::scene::{Generated, InstanceLayout, MeshBuffers};
use crate::steps::upload_difference;

/// With fewer draws, checking their indirect arguments costs wgpu more than the calls do.
const LEAST_MULTI_DRAWS: usize = 16;
const ARGUMENT_BYTES: u64 = size_of::<DrawIndexedIndirectArgs>() as u64;

#[derive(Clone, Copy)]
pub(crate) struct DrawBuffers {
    pub meshes: MeshBuffers,
    pub instances: Buffer,
    pub layout: InstanceLayout,
    /// Those of each draw, if the device can multi-draw.
    arguments: Option<Buffer>,
}

/// What a pass sets for a draw.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct DrawState {
    pub program: &'static str,
    pub variant: Variant,
    /// The row of the material table, if the program reads it.
    pub material: Option<usize>,
}

impl DrawState {
    pub fn set(self, commands: &mut Commands, materials: Table) -> Result<(), Diagnostic> {
        commands.set_program(self.program, self.variant)?;
        match self.material {
            Some(row) => commands.set_row(materials, row),
            None => Ok(()),
        }
    }
}

pub(crate) fn can_multi_draw(node: &mut Node) -> bool {
    node.features().contains(Features::INDIRECT_FIRST_INSTANCE)
}

/// Calls `record` for each run of neighbouring draws that can be one call, with their state set. `state_of` gives `None`
/// for a draw to leave out.
pub(super) fn for_each_run(
    commands: &mut Commands,
    materials: Table,
    draws: &[Draw],
    state_of: impl Fn(&Draw) -> Option<DrawState>,
    record: impl Fn(&mut Commands, Range<usize>) -> Result<(), Diagnostic>,
) -> Result<(), Diagnostic> {
    let mut states = draws.iter().map(state_of).enumerate().peekable();
    while let Some((first, state)) = states.next() {
        let Some(state) = state else { continue };
        let mut end = first + 1;
        while states
            .next_if(|&(next, own)| {
                own == Some(state) && draws[first].shares_buffers_with(&draws[next])
            })
            .is_some()
        {
            end += 1;
        }
        state.set(commands, materials)?;
        record(commands, first..end)?;
    }
    Ok(())
}

impl DrawBuffers {
    pub fn declare(
        task: &mut Task,
        meshes: MeshBuffers,
        layout: InstanceLayout,
        can_multi_draw: bool,
    ) -> Self {
        let instances = task.buffer("instances", layout.stride());
        let mut arguments = None;
        if can_multi_draw {
            arguments = Some(task.buffer("arguments", ARGUMENT_BYTES));
        }
        Self {
            meshes,
            instances,
            layout,
            arguments,
        }
    }

    pub fn can_multi_draw(self) -> bool {
        self.arguments.is_some()
    }

    /// Puts lists one after the other. Of one that keeps its place, only what has changed is uploaded.
    pub fn upload<'a>(
        self,
        context: &mut TaskContext,
        lists: impl IntoIterator<Item = &'a mut DrawList>,
    ) -> Result<(), Diagnostic> {
        let lists = Vec::from_iter(lists);
        self.reserve(context, &lists)?;
        let mut next = Start::default();
        for list in lists {
            if list.start != next {
                list.start = next;
                list.is_uploaded = false;
                list.uploaded_instances.clear();
            }
            if !list.is_uploaded {
                self.upload_one(context, list)?;
                list.is_uploaded = true;
            }
            next.instance += (list.instances.len() / self.layout.rows()) as u32;
            next.draw += list.draws.len() as u32;
        }
        Ok(())
    }

    /// With room to spare, since the lists grow and shrink as a camera turns.
    fn reserve(self, context: &mut TaskContext, lists: &[&mut DrawList]) -> Result<(), Diagnostic> {
        let bytes: usize = lists.iter().map(|list| list.instance_bytes().len()).sum();
        let draws: u64 = lists.iter().map(|list| list.draws.len() as u64).sum();
        if let Some(arguments) = self.arguments {
            context.reserve_buffer(arguments, (draws * ARGUMENT_BYTES).next_power_of_two())?;
        }
        context.reserve_buffer(self.instances, bytes.next_power_of_two() as u64)
    }

    fn upload_one(self, context: &mut TaskContext, list: &DrawList) -> Result<(), Diagnostic> {
        let Start { instance, draw } = list.start;
        if let Some(buffer) = self.arguments
            && list.draws.len() >= LEAST_MULTI_DRAWS
        {
            let arguments: Vec<_> = list
                .draws
                .iter()
                .map(|draw| draw.arguments(instance))
                .collect();
            upload_difference(context, buffer, draw as usize, &[], &arguments)?;
        }
        let old = &list.uploaded_instances;
        upload_difference(
            context,
            self.instances,
            instance as usize * self.layout.rows(),
            old,
            &list.instances,
        )
    }

    pub fn read_by<'n, 'a>(self, pass: Pass<'n, 'a, Render>) -> Pass<'n, 'a, Render> {
        let pass = self.meshes.read_by(pass);
        match self.arguments {
            Some(arguments) => pass.indirect(arguments),
            None => pass,
        }
    }

    pub fn feed(self, program: Program) -> Program {
        self.meshes
            .feed(program)
            .vertices(self.instances, self.layout.vertices())
    }

    /// Draws a whole list. `state_of` gives `None` for a draw to leave out.
    pub fn record(
        self,
        commands: &mut Commands,
        materials: Table,
        list: &DrawList,
        state_of: impl Fn(&Draw) -> Option<DrawState>,
    ) -> Result<(), Diagnostic> {
        for_each_run(
            commands,
            materials,
            &list.draws,
            state_of,
            |commands, run| self.record_run(commands, list, run),
        )
    }

    /// The draws must [share their buffers](Draw::shares_buffers_with), and their state must be set.
    pub(super) fn record_run(
        self,
        commands: &mut Commands,
        list: &DrawList,
        run: Range<usize>,
    ) -> Result<(), Diagnostic> {
        let start = list.start;
        let first = &list.draws[run.start];
        if let Some(mesh) = &first.on_gpu {
            let Range { start: low, end } = first.instances;
            return commands
                .draw_host_mesh(&mesh.buffers, start.instance + low..start.instance + end);
        }
        self.meshes.select(commands, first.is_posed)?;
        if let Some(volume) = first.volume
            && let Some(generated) = self.meshes.generated
        {
            commands.set_indices(generated.indices)?;
            for instance in first.instances.clone() {
                let offset = u64::from(start.instance + instance) * self.layout.stride();
                commands.set_vertex_offset(self.instances, offset);
                commands
                    .draw_indexed_indirect(generated.draws, Generated::arguments_offset(volume))?;
            }
            commands.set_vertex_offset(self.instances, 0);
            return commands.set_indices(self.meshes.indices);
        }
        if let Some(arguments) = self.arguments
            && run.len() >= LEAST_MULTI_DRAWS
        {
            let offset = (u64::from(start.draw) + run.start as u64) * ARGUMENT_BYTES;
            return commands.multi_draw_indexed_indirect(arguments, offset, run.len() as u32);
        }
        for draw in &list.draws[run] {
            let instances =
                start.instance + draw.instances.start..start.instance + draw.instances.end;
            commands.draw_indexed(draw.indices.clone(), draw.base_vertex, instances);
        }
        Ok(())
    }
}
