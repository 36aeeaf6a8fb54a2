//! What `Cull` hands to the nodes that draw.

use std::ops::Range;

use ronder_graph::Diagnostic;
use ronder_graph::node::{Buffer, Commands, Data, Pass, Port, Program, Render};
use ronder_graph::wgpu::util::DrawIndexedIndirectArgs;

use super::draw_buffers::for_each_run;
use super::{Basis, Draw, DrawBuffers, DrawList, DrawState};
use crate::scene::{ScenePort, Selection, View};

/// What a `Draws` wire holds: the sorted, instanced draws that `Cull` has left for a scene's view.
#[derive(Clone, Copy)]
pub struct Draws {
    pub(crate) scene: ScenePort,
    pub(crate) visible: Data<Visible>,
    pub(super) buffers: DrawBuffers,
    pub(super) survivors: Option<Survivors>,
}

impl Port for Draws {
    const TYPE: &'static str = "Draws";
}

#[derive(Default)]
pub(crate) struct Visible {
    pub list: DrawList,
    /// These come first in the list.
    pub opaque: Range<usize>,
    pub transparent: Range<usize>,
    /// Whether any opaque draw has more lobes than a G-buffer holds.
    pub has_lobes: bool,
    pub has_unlit: bool,
    pub(super) is_occlusion_tested: bool,
    pub(super) basis: Basis,
    /// The view that the portals were looked through with, if any were.
    pub(super) portal_view: Option<View>,
    pub(super) selection: Selection,
    pub(super) tally: Tally,
}

/// What became of the instances in the frustum.
#[derive(Default)]
pub(super) struct Tally {
    pub other_levels: usize,
    pub other_tags: usize,
    pub behind_walls: usize,
    pub kept: usize,
    pub simplified: usize,
}

/// The opaque instances that the GPU did not find hidden.
#[derive(Clone, Copy)]
pub(super) struct Survivors {
    /// Each draw's are at the start of the range that it has in the list.
    pub instances: Buffer,
    /// `Verdicts` in `culling/occlusion.wgsl`.
    pub verdicts: Buffer,
}

/// Which instances a program is fed. Where the occlusion test may be left out, a pass has a program for each, and the
/// two share their pipelines.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Instances {
    All,
    Survivors,
}

/// What one program is called for each kind of [`Instances`].
#[derive(Clone, Copy)]
pub(crate) struct ProgramNames {
    pub all: &'static str,
    pub survivors: &'static str,
}

impl ProgramNames {
    pub fn of(self, instances: Instances) -> &'static str {
        match instances {
            Instances::All => self.all,
            Instances::Survivors => self.survivors,
        }
    }
}

impl Survivors {
    pub fn arguments_offset(draw: usize) -> u64 {
        (size_of::<u32>() + draw * size_of::<DrawIndexedIndirectArgs>()) as u64
    }
}

impl Draws {
    /// Lets a pass read all that these draws need.
    pub(crate) fn read_by<'n, 'a>(&self, mut pass: Pass<'n, 'a, Render>) -> Pass<'n, 'a, Render> {
        if let Some(survivors) = self.survivors {
            pass = pass.indirect(survivors.verdicts);
        }
        let pass = self.scene.read_by(self.buffers.read_by(pass));
        pass.reads(self.visible)
    }

    /// Gives a pass a program for the opaque draws. `program` makes it, under the name that it is given.
    pub(crate) fn add_opaque_program<'n, 'a>(
        &self,
        mut pass: Pass<'n, 'a, Render>,
        names: ProgramNames,
        program: impl Fn(&'static str) -> Program,
    ) -> Pass<'n, 'a, Render> {
        pass = pass.program(self.feed(program(names.all)));
        if let Some(survivors) = self.survivors {
            pass = pass.program(self.of(survivors).feed(program(names.survivors)));
        }
        pass
    }

    /// Those that the opaque draws take in this frame.
    pub(crate) fn opaque_instances(&self, visible: &Visible) -> Instances {
        if self.survivors.is_some() && visible.is_occlusion_tested {
            Instances::Survivors
        } else {
            Instances::All
        }
    }

    /// Feeds a program all instances, as the transparent draws need.
    pub(crate) fn feed(&self, program: Program) -> Program {
        self.buffers.feed(program)
    }

    /// Records one of the transparent draws with the program that is set.
    pub(crate) fn record_transparent(
        &self,
        commands: &mut Commands,
        index: usize,
    ) -> Result<(), Diagnostic> {
        let list = &commands.data(self.visible)?.list;
        self.buffers.record_run(commands, list, index..index + 1)
    }

    /// The same with other indices into its mesh's vertices.
    pub(crate) fn record_reordered(
        &self,
        commands: &mut Commands,
        index: usize,
        buffer: Buffer,
        indices: Range<u32>,
    ) -> Result<(), Diagnostic> {
        let draw = &commands.data(self.visible)?.list.draws[index];
        self.buffers.meshes.select(commands, draw.is_posed)?;
        commands.set_indices(buffer)?;
        commands.draw_indexed(indices, draw.base_vertex, draw.instances.clone());
        commands.set_indices(self.buffers.meshes.indices)
    }

    /// `state_of` gives `None` for a draw to leave out.
    pub(crate) fn record_opaque(
        &self,
        commands: &mut Commands,
        state_of: impl Fn(&Draw) -> Option<DrawState>,
    ) -> Result<(), Diagnostic> {
        let visible = commands.data(self.visible)?;
        let list = &visible.list;
        let record = |commands: &mut Commands, run| match self.survivors {
            Some(survivors) if visible.is_occlusion_tested => {
                self.record_survivors(commands, survivors, list, run)
            }
            _ => self.buffers.record_run(commands, list, run),
        };
        let opaque = &list.draws[..visible.opaque.end];
        for_each_run(commands, self.scene.materials, opaque, state_of, record)
    }

    fn record_survivors(
        &self,
        commands: &mut Commands,
        survivors: Survivors,
        list: &DrawList,
        run: Range<usize>,
    ) -> Result<(), Diagnostic> {
        let first = &list.draws[run.start];
        if first.has_own_buffers() {
            // It takes no arguments from the test. The places of its hidden instances are zero, and draw nothing.
            return self.of(survivors).record_run(commands, list, run);
        }
        self.buffers.meshes.select(commands, first.is_posed)?;
        if self.buffers.can_multi_draw() {
            let offset = Survivors::arguments_offset(run.start);
            return commands.multi_draw_indexed_indirect(
                survivors.verdicts,
                offset,
                run.len() as u32,
            );
        }
        for index in run {
            let first_instance = u64::from(list.draws[index].instances.start);
            commands.set_vertex_offset(
                survivors.instances,
                first_instance * self.buffers.layout.stride(),
            );
            commands
                .draw_indexed_indirect(survivors.verdicts, Survivors::arguments_offset(index))?;
        }
        Ok(())
    }

    fn of(&self, survivors: Survivors) -> DrawBuffers {
        let mut buffers = self.buffers;
        buffers.instances = survivors.instances;
        buffers
    }
}
