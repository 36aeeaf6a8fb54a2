//! Work on the GPU.

use std::marker::PhantomData;

use ronder_source::{Diagnostic, Span};

use super::{Node, multisample};
use crate::link::{self, Job, Linked, Site};
use crate::pass::{Bindings, Bound, Dispatch, OwnSampler, Param, PassSpec, Program};
use crate::runtime::Commands;
use crate::shader::{Shader, UniformValue};
use crate::typed::{Draws, Step};
use crate::value::{Atlas, Buffer, Data, Handle, Resource, StaleTile, Table, Texture, Tile};

/// Marks a [`Pass`] that draws.
pub enum Render {}

/// Marks a [`Pass`] that dispatches.
pub enum Compute {}

/// The caller's handles, which are pointed at the new values when the pass is finished.
#[derive(Default)]
struct Targets<'n> {
    storage: Vec<&'n mut Handle>,
    colors: Vec<&'n mut Handle>,
    depth: Option<&'n mut Handle>,
}

/// Builds a render or compute pass. Everything is bound to the shader variable of the same name, and what no shader
/// uses is not read.
#[must_use = "a pass does nothing until it is finished with `fullscreen`, `draw` or `dispatch`"]
pub struct Pass<'n, 'a, Kind> {
    node: &'n mut Node<'a>,
    spec: PassSpec,
    targets: Targets<'n>,
    kind: PhantomData<Kind>,
}

impl<'a> Node<'a> {
    /// Starts a render pass.
    pub fn render(&mut self, label: &str) -> Pass<'_, 'a, Render> {
        Pass::new(self, label)
    }

    /// Starts a compute pass.
    pub fn compute(&mut self, label: &str) -> Pass<'_, 'a, Compute> {
        Pass::new(self, label)
    }
}

impl<'n, 'a, Kind> Pass<'n, 'a, Kind> {
    fn new(node: &'n mut Node<'a>, label: &str) -> Self {
        let spec = PassSpec {
            label: label.into(),
            ..PassSpec::default()
        };
        Self {
            node,
            spec,
            targets: Targets::default(),
            kind: PhantomData,
        }
    }

    /// Lets the shaders read a texture or buffer.
    pub fn bind(self, name: &str, mut resource: impl Resource) -> Self {
        self.bind_handle(name, *resource.handle())
    }

    /// Binds the resources and sets the parameters.
    pub fn bind_all(mut self, bindings: &Bindings) -> Self {
        for (name, handle) in &bindings.resources {
            self = self.bind_handle(name, *handle);
        }
        for (name, value) in &bindings.params {
            self = self.param(name, value.clone());
        }
        for linked in &bindings.hooks {
            let fields = self.node.session.hook(linked.hook);
            fields.add_to(&mut self.spec, &linked.name);
            if linked.is_earlier {
                self.spec.earlier_scopes.push(linked.name.clone());
            }
        }
        self
    }

    fn bind_handle(mut self, name: &str, handle: Handle) -> Self {
        self.spec.bound.push(Bound {
            name: name.into(),
            handle: Some(handle),
            is_written: false,
            span: None,
        });
        self
    }

    /// Lets the shaders write a storage texture or buffer, which starts with the content that the handle has now.
    pub fn write(self, name: &str, resource: &'n mut impl Resource) -> Self {
        self.write_at(name, resource.handle(), None)
    }

    /// Sets a member of `var<uniform> params`, or an `override` constant.
    pub fn param(mut self, name: &str, value: impl Into<UniformValue>) -> Self {
        self.spec.params.push(Param {
            name: name.into(),
            value: value.into(),
            span: None,
        });
        self
    }

    /// Lets the graph leave the pass out while a task's result is `false`. What it writes is then undefined, so its
    /// readers must heed the same result.
    pub fn only_if(mut self, condition: Data<bool>) -> Self {
        self.spec.condition = Some(condition.0);
        self.spec.data.push(condition.0);
        self
    }

    /// Binds all that the author gave in the node's `Inputs` and `Params` fields.
    pub fn bind_fields(mut self) -> Self {
        self.node.add_given_bindings(&mut self.spec);
        self
    }

    pub(super) fn samplers(mut self, samplers: &[OwnSampler]) -> Self {
        self.spec.samplers.extend_from_slice(samplers);
        self
    }

    pub(crate) fn write_at(
        mut self,
        name: &str,
        handle: &'n mut Handle,
        span: Option<Span>,
    ) -> Self {
        self.spec.bound.push(Bound {
            name: name.into(),
            handle: Some(*handle),
            is_written: true,
            span,
        });
        self.targets.storage.push(handle);
        self
    }

    fn finish(mut self, job: Job) {
        let node = self.node;
        multisample::resolve_inputs(node, &mut self.spec);
        let site = Site {
            graph: node.graph,
            options: node.session.options,
            report: &mut node.report,
            node: node.id,
            scope: node.scope,
            round: match node.progress {
                Some(_) => None,
                None => Some(node.flat.round),
            },
        };
        let Linked {
            step,
            results,
            shaping_params,
        } = link::link(site, self.spec, job);
        node.session.note_shaping(shaping_params);
        node.add_step(Step {
            progress: node.progress,
            ..step
        });
        let Targets {
            storage,
            colors,
            depth,
        } = self.targets;
        for (handle, value) in storage.into_iter().chain(colors).chain(depth).zip(results) {
            handle.value = value;
        }
    }
}

impl<'n> Pass<'n, '_, Render> {
    /// Adds the next colour target: one mip level of one layer. The pass draws over what the handle has now.
    pub fn color(mut self, target: &'n mut Texture) -> Self {
        self.spec.colors.push(target.0);
        self.targets.colors.push(&mut target.0);
        self
    }

    /// Sets the depth and stencil target. The handle changes only if a program writes one of them.
    pub fn depth(mut self, target: &'n mut Texture) -> Self {
        self.spec.depth = Some(target.0);
        self.targets.depth = Some(&mut target.0);
        self
    }

    /// Adds a program that the draws can pick.
    pub fn program(mut self, program: Program) -> Self {
        self.spec.programs.push(program);
        self
    }

    /// Lets the shaders read the columns of a table, and the draws pick its rows.
    pub fn table(mut self, table: Table) -> Self {
        self.spec.tables.push(table);
        self
    }

    /// Lets the graph leave the draws out while a task's result is `false`. Unlike with [`only_if`](Self::only_if), the
    /// targets then hold what they held before.
    pub fn draws_only_if(mut self, condition: Data<bool>) -> Self {
        self.spec.draw_condition = Some(condition.0);
        self.reads(condition)
    }

    /// Lets the draws read a task's result.
    pub fn reads<T>(mut self, data: Data<T>) -> Self {
        self.spec.data.push(data.0);
        self
    }

    /// Lets the draws [take their indices](Commands::set_indices) from a buffer other than their program's.
    pub fn indices(mut self, indices: Buffer) -> Self {
        self.spec.indices.push(indices);
        self
    }

    /// Lets the draws [take their vertices](Commands::set_vertices) from a buffer other than their program's.
    pub fn vertices(mut self, vertices: Buffer) -> Self {
        self.spec.vertices.push(vertices);
        self
    }

    /// Lets the draws take their arguments from a buffer.
    pub fn indirect(mut self, arguments: Buffer) -> Self {
        self.spec.indirect.push(arguments);
        self
    }

    /// Finishes the pass with one run of a fragment shader for each pixel.
    pub fn fullscreen(self, fragment: &Shader) {
        self.cover(Program::fullscreen("fullscreen", fragment));
    }

    /// Finishes the pass by drawing a [`Program::fullscreen`], which may blend or test.
    pub fn cover(self, program: Program) {
        self.program(program).finish(Job::Draw(Draws::Cover));
    }

    /// Finishes the pass with a function that records its draws each time that it runs.
    pub fn draw(
        self,
        record: impl Fn(&mut Commands) -> Result<(), Diagnostic> + Send + Sync + 'static,
    ) {
        let record = move |commands: &mut Commands, _: &[_]| record(commands);
        let function = self.node.callbacks.add_draw(Box::new(record));
        self.finish(Job::Draw(Draws::Recorded(function)));
    }

    /// Finishes a pass that has no programs, and that the host draws in.
    pub(crate) fn hand_to_host(mut self) {
        self.spec.is_open = true;
        self.finish(Job::Draw(Draws::Host));
    }

    /// Finishes a pass whose one target is a new texture, and makes that an atlas: it is kept between frames, and grows
    /// to fit. `record` is called, with the viewport set, for each tile that the texture does not hold already. Other
    /// passes can only sample it.
    pub fn draw_tiles(
        mut self,
        atlas: Data<Atlas>,
        record: impl Fn(&mut Commands, StaleTile) -> Result<(), Diagnostic> + Send + Sync + 'static,
    ) {
        self.spec.atlas = Some(atlas.0);
        let record = move |commands: &mut Commands, tiles: &[(StaleTile, Tile)]| {
            for &(stale, tile) in tiles {
                commands.set_viewport(tile.corner, tile.size);
                record(commands, stale)?;
            }
            Ok(())
        };
        let function = self.node.callbacks.add_draw(Box::new(record));
        self.reads(atlas)
            .finish(Job::Draw(Draws::Recorded(function)));
    }
}

impl Pass<'_, '_, Compute> {
    /// Lets a task pick the shader permutation. It sets the shader's `override …: bool` constants, lowest bit first, as a draw does with a [`Variant`](super::Variant).
    pub fn permutations(mut self, names: &'static [&'static str], bits: Data<u32>) -> Self {
        self.spec.permutations = Some((names, bits.0));
        self
    }

    /// Another name for [`permutations`](Self::permutations).
    pub fn switches(self, names: &'static [&'static str], bits: Data<u32>) -> Self {
        self.permutations(names, bits)
    }

    /// Finishes the pass.
    pub fn dispatch(mut self, shader: &Shader, dispatch: Dispatch) {
        let names = self.spec.permutations.map_or(&[][..], |(names, _)| names);
        self.spec.programs.push(
            Program::new("compute")
                .permutations(names)
                .stage(naga::ShaderStage::Compute, shader),
        );
        self.finish(Job::Dispatch(dispatch));
    }
}
