//! What a node's draw function records with.

use std::ops::Range;

use ronder_source::{Diagnostic, suggest};

use super::host_pass::{HostCallback, HostPass};
use super::store::{Store, undeclared};
use crate::gpu::{BoundProgram, Builder, Context, Pipeline};
use crate::misuse::api_error;
use crate::pass::Variant;
use crate::typed::{Access, Step};
use crate::value::{Buffer, Data, HostMesh, Table, ValueId};

/// Records draws into a pass that the graph has opened, with the step's resources already bound.
pub struct Commands<'a, 'pass> {
    pass: &'a mut wgpu::RenderPass<'pass>,
    context: &'a Context,
    builder: Option<&'a Builder>,
    store: &'a Store,
    step: &'a Step,
    programs: &'a mut [BoundProgram],
    /// The place of the program that is set, and its variant.
    program: Option<(usize, Variant)>,
    /// Its pipeline is still being built and has no stand-in, so draws are left out.
    lacks_pipeline: bool,
    /// The row that is picked for each table.
    rows: Vec<(ValueId, usize)>,
    /// The row that is bound for each table of the program.
    bound_rows: Vec<Option<usize>>,
    /// What is bound for each vertex buffer of the program.
    bound_vertices: Vec<BoundVertices>,
    changed_pass_state: bool,
    draws: u64,
}

#[derive(Clone, Copy, PartialEq)]
struct BoundVertices {
    buffer: ValueId,
    offset: u64,
}

impl<'a, 'pass> Commands<'a, 'pass> {
    pub(crate) fn new(
        pass: &'a mut wgpu::RenderPass<'pass>,
        context: &'a Context,
        builder: Option<&'a Builder>,
        store: &'a Store,
        step: &'a Step,
        programs: &'a mut [BoundProgram],
    ) -> Self {
        Self {
            pass,
            context,
            builder,
            store,
            step,
            programs,
            program: None,
            lacks_pipeline: false,
            rows: Vec::new(),
            bound_rows: Vec::new(),
            bound_vertices: Vec::new(),
            changed_pass_state: false,
            draws: 0,
        }
    }

    /// Leaves the pass as the next step would find a new one, and returns the number of draws.
    pub(crate) fn finish(mut self) -> u64 {
        if self.changed_pass_state
            && let Some(attachment) = self.step.attachments().first()
            && let Some(target) = self.store.plan.graph.desc(attachment.handle)
        {
            self.set_viewport([0, 0], target.size);
            self.set_stencil_reference(0);
        }
        self.draws
    }

    /// Draws one triangle over the whole target, with the last program.
    pub(crate) fn cover(&mut self) -> Result<(), Diagnostic> {
        self.pick_program(self.programs.len() - 1, Variant::new())?;
        self.draw(0..3, 0..1);
        Ok(())
    }

    pub(crate) fn hand_to_host(&mut self, draw: &mut HostCallback) {
        let host_pass = HostPass {
            context: self.context,
            store: self.store,
            step: self.step,
        };
        draw(self.pass, &host_pass);
        self.changed_pass_state = true;
    }

    /// The result of a task that the pass [reads](crate::node::Pass::reads).
    pub fn data<T: 'static>(&self, data: Data<T>) -> Result<&'a T, Diagnostic> {
        self.store.declared_data(self.step, data)
    }

    /// Picks one of the pass's programs for the draws that follow. Picking the same again costs nothing.
    pub fn set_program(&mut self, name: &str, variant: Variant) -> Result<(), Diagnostic> {
        let names = self.step.programs().iter().map(|program| program.name);
        match names.clone().position(|known| known == name) {
            Some(index) => self.pick_program(index, variant),
            None => Err(api_error(
                format!("the pass has no program `{name}`"),
                suggest(name, "programs", names),
            )),
        }
    }

    fn pick_program(&mut self, index: usize, variant: Variant) -> Result<(), Diagnostic> {
        let before = self.program.replace((index, variant));
        if before == self.program {
            return Ok(());
        }
        let linked = &self.step.programs()[index];
        let bound = &mut self.programs[index];
        let usable = bound.usable_variant(self.builder, linked, variant);
        self.lacks_pipeline = usable.is_none();
        if let Some(variant) = usable
            && let Pipeline::Render(pipeline) = bound.pipeline(self.context, linked, variant)?
        {
            self.pass.set_pipeline(pipeline);
        }
        if before.is_some_and(|(before, _)| before == index) {
            return Ok(());
        }
        self.pass.set_bind_group(0, bound.bind_group(), &[]);
        if let Some(reference) = linked.stencil_reference {
            self.set_stencil_reference(reference);
        }
        self.bound_vertices.clear();
        for (vertices, slot) in linked.vertices.iter().zip(0..) {
            self.bound_vertices.push(BoundVertices {
                buffer: vertices.value,
                offset: 0,
            });
            let buffer = self.store.resource(vertices.value).linked_buffer();
            self.pass.set_vertex_buffer(slot, buffer.slice(..));
        }
        if let Some(indices) = linked.indices {
            let buffer = self.store.resource(indices).linked_buffer();
            self.pass
                .set_index_buffer(buffer.slice(..), wgpu::IndexFormat::Uint32);
        }
        self.bound_rows.clear();
        self.bound_rows.resize(linked.tables.len(), None);
        Ok(())
    }

    /// Picks a table's row for the draws that follow. Until then it is the first.
    pub fn set_row(&mut self, table: Table, row: usize) -> Result<(), Diagnostic> {
        if self.step.reads_value(table.0)
            && let Some(rows) = self.store.table(table.0)
            && row >= rows.len()
        {
            return Err(api_error(
                format!("the table has no row {row}"),
                "write the row in the task that fills the table",
            ));
        }
        self.rows.retain(|&(other, _)| other != table.0);
        self.rows.push((table.0, row));
        Ok(())
    }

    /// Makes one of the program's vertex buffers start at `offset` bytes, until another program is picked.
    pub fn set_vertex_offset(&mut self, buffer: Buffer, offset: u64) {
        let bound = BoundVertices {
            buffer: buffer.0.value,
            offset,
        };
        self.bind_vertices(buffer, bound);
    }

    /// Puts a buffer that the pass [reads](crate::node::Pass::vertices), from `offset` bytes on, in the place of one of
    /// the program's own, until another program is picked. It must have the same layout.
    pub fn set_vertices(
        &mut self,
        own: Buffer,
        other: Buffer,
        offset: u64,
    ) -> Result<(), Diagnostic> {
        self.declared(other, Access::Vertex, "vertices")?;
        let bound = BoundVertices {
            buffer: other.0.value,
            offset,
        };
        self.bind_vertices(own, bound);
        Ok(())
    }

    fn bind_vertices(&mut self, own: Buffer, bound: BoundVertices) {
        let Some((index, _)) = self.program else {
            return;
        };
        let mut vertices = self.step.programs()[index].vertices.iter();
        if let Some(slot) = vertices.position(|vertices| vertices.value == own.0.value)
            && self.bound_vertices[slot] != bound
        {
            self.bound_vertices[slot] = bound;
            let buffer = self.store.resource(bound.buffer).linked_buffer();
            let start = bound.offset.min(buffer.size() - 4);
            self.pass
                .set_vertex_buffer(slot as u32, buffer.slice(start..));
        }
    }

    /// Takes indices from a buffer that the pass [reads](crate::node::Pass::indices), until another program is picked.
    pub fn set_indices(&mut self, indices: Buffer) -> Result<(), Diagnostic> {
        self.pass.set_index_buffer(
            self.declared(indices, Access::Index, "indices")?.slice(..),
            wgpu::IndexFormat::Uint32,
        );
        Ok(())
    }

    /// Maps the following draws into a rectangle of the target, and clips them to it.
    pub fn set_viewport(&mut self, corner: [u32; 2], size: [u32; 2]) {
        self.pass.set_viewport(
            corner[0] as f32,
            corner[1] as f32,
            size[0] as f32,
            size[1] as f32,
            0.0,
            1.0,
        );
        self.set_scissor(corner, size);
    }

    /// Clips the following draws to a rectangle of the target.
    pub fn set_scissor(&mut self, corner: [u32; 2], size: [u32; 2]) {
        self.pass
            .set_scissor_rect(corner[0], corner[1], size[0], size[1]);
        self.changed_pass_state = true;
    }

    /// Sets the value that the stencil is compared with and replaced by.
    pub fn set_stencil_reference(&mut self, reference: u32) {
        self.pass.set_stencil_reference(reference);
        self.changed_pass_state = true;
    }

    /// Draws vertices in order.
    pub fn draw(&mut self, vertices: Range<u32>, instances: Range<u32>) {
        if let Some(pass) = self.begin_draw() {
            pass.draw(vertices, instances);
        }
    }

    /// Draws a range of the program's indices.
    pub fn draw_indexed(&mut self, indices: Range<u32>, base_vertex: i32, instances: Range<u32>) {
        if let Some(pass) = self.begin_draw() {
            pass.draw_indexed(indices, base_vertex, instances);
        }
    }

    /// Draws a mesh from the host's own buffers, in place of the program's vertices and indices. It must have each
    /// attribute that the shader takes for a vertex. Afterwards the program is as if it had just been picked.
    pub fn draw_host_mesh(
        &mut self,
        mesh: &HostMesh,
        instances: Range<u32>,
    ) -> Result<(), Diagnostic> {
        let Some((index, variant)) = self.program else {
            return Err(api_error(
                "a draw has no program",
                "call `set_program` first",
            ));
        };
        let linked = &self.step.programs()[index];
        let mut slices = Vec::new();
        for (vertices, bound) in linked.vertices.iter().zip(&self.bound_vertices) {
            if vertices.is_per_instance() {
                let buffer = self.store.resource(bound.buffer).linked_buffer();
                slices.push(buffer.slice(bound.offset.min(buffer.size() - 4)..));
            }
        }
        for (name, _) in linked.vertex_attributes() {
            let Some(stream) = mesh.stream(name) else {
                let message = format!("the host's mesh has no attribute `{name}`");
                return Err(api_error(
                    message,
                    "give it each that the vertex shader takes",
                ));
            };
            slices.push(stream.buffer.slice(stream.offset..));
        }
        let host_layout = Some(self.context.host_layout_of(mesh));
        self.pick_program(
            index,
            Variant {
                host_layout,
                ..variant
            },
        )?;
        if let Some(pass) = self.begin_draw() {
            for (slice, slot) in slices.into_iter().zip(0..) {
                pass.set_vertex_buffer(slot, slice);
            }
            match &mesh.indices {
                Some(indices) => {
                    pass.set_index_buffer(indices.buffer.slice(..), indices.format);
                    pass.draw_indexed(indices.range.clone(), 0, instances);
                }
                None => pass.draw(0..mesh.vertex_count, instances),
            }
        }
        self.program = None;
        self.pick_program(index, variant)
    }

    /// Draws with the [`wgpu::util::DrawIndirectArgs`] at `offset` in an [indirect](crate::node::Pass::indirect) buffer.
    pub fn draw_indirect(&mut self, arguments: Buffer, offset: u64) -> Result<(), Diagnostic> {
        let arguments = self.arguments(arguments)?;
        if let Some(pass) = self.begin_draw() {
            pass.draw_indirect(arguments, offset);
        }
        Ok(())
    }

    /// Draws with the [`wgpu::util::DrawIndexedIndirectArgs`] at `offset` in an [indirect](crate::node::Pass::indirect) buffer.
    pub fn draw_indexed_indirect(
        &mut self,
        arguments: Buffer,
        offset: u64,
    ) -> Result<(), Diagnostic> {
        let arguments = self.arguments(arguments)?;
        if let Some(pass) = self.begin_draw() {
            pass.draw_indexed_indirect(arguments, offset);
        }
        Ok(())
    }

    /// Makes `count` such draws in one call, with arguments that follow each other. Their first instance must be zero
    /// unless the device has the [feature](crate::node::Node::features) `INDIRECT_FIRST_INSTANCE`.
    pub fn multi_draw_indexed_indirect(
        &mut self,
        arguments: Buffer,
        offset: u64,
        count: u32,
    ) -> Result<(), Diagnostic> {
        let arguments = self.arguments(arguments)?;
        if let Some(pass) = self.begin_draw() {
            pass.multi_draw_indexed_indirect(arguments, offset, count);
        }
        Ok(())
    }

    fn arguments(&self, buffer: Buffer) -> Result<&'a wgpu::Buffer, Diagnostic> {
        self.declared(buffer, Access::Indirect, "indirect")
    }

    fn declared(
        &self,
        buffer: Buffer,
        access: Access,
        method: &str,
    ) -> Result<&'a wgpu::Buffer, Diagnostic> {
        if !self
            .step
            .reads
            .iter()
            .any(|read| read.handle.value == buffer.0.value && read.access == access)
        {
            return Err(undeclared(self.step, "a buffer", method));
        }
        Ok(self.store.resource(buffer.0.value).linked_buffer())
    }

    fn begin_draw(&mut self) -> Option<&mut wgpu::RenderPass<'pass>> {
        if self.lacks_pipeline {
            return None;
        }
        self.draws += 1;
        let Some((index, _)) = self.program else {
            return Some(self.pass);
        };
        for (place, bound_row) in self.bound_rows.iter_mut().enumerate() {
            let linked = &self.step.programs()[index];
            let table = linked.tables[place];
            let picked = self.rows.iter().find(|(other, _)| *other == table);
            let row = picked.map_or(0, |&(_, row)| row);
            if bound_row.replace(row) == Some(row) {
                continue;
            }
            if let Some(rows) = self.store.table(table) {
                let group = place as u32 + 1;
                let bind_group =
                    rows.bind_group(self.context, row, group, linked, &self.programs[index].gpu);
                self.pass.set_bind_group(group, bind_group.as_ref(), &[]);
            }
        }
        Some(self.pass)
    }
}
