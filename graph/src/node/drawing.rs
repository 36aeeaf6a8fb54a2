//! What the kinds that draw with an author's shader share: their fields, targets and ports.

use ronder_source::ron::{Expr, Field};
use ronder_source::{Code, Diagnostic, Diagnostics};
use wgpu::{BlendState, TextureFormat};

use super::authored::Authored;
use super::depth_stencil::DepthStencil;
use super::outputs::Written;
use super::{Node, Pass, Render};
use crate::pass::{BLEND_FORM, Bindings, Program, read_blend};
use crate::shader::{Location, Shader};
use crate::signature::{FieldType, Signature};
use crate::typed::Shape;
use crate::value::{Texture, TextureDesc};

/// A pass whose shaders, inputs, targets and tests an author gives, as in `Fullscreen`, `Raster` and `Draw`. The kind
/// adds only the geometry.
pub struct Drawing {
    authored: Authored,
    /// `None` for a pass that draws only depth or stencil.
    fragment: Option<Shader>,
    /// By location.
    colors: Vec<Written>,
    blends: Vec<Option<BlendState>>,
    depth_stencil: DepthStencil,
    /// The shader writes only storage, and the one target is there because a pass must have one.
    is_target_unused: bool,
}

/// Where a kind's targets get their size from, when nothing that is wired has one.
#[derive(Clone, Copy)]
pub(crate) enum Targets {
    /// From the field `size`.
    Sized,
    /// From a view, with this size and number of samples.
    View([u32; 2], u32),
}

impl Drawing {
    /// Adds the fields and the ports of a kind that draws what a camera sees. `shader` describes that field.
    pub fn add_fields(signature: Signature, shader: &str) -> Signature {
        let signature = Self::add_vertex_entry(Authored::add_fields(signature, shader));
        Self::add_target_fields(signature, true)
    }

    /// The same for a kind that has a `size`, and has depth only if it is asked for.
    pub(crate) fn add_sized_fields(signature: Signature) -> Signature {
        let size = "The size of the result, unless what it draws over has one.";
        Self::add_target_fields(
            signature.field("size", FieldType::Size, "Scale(1)", size),
            false,
        )
    }

    pub(crate) fn add_vertex_entry(signature: Signature) -> Signature {
        let description = "Which `@vertex` function to run, where the file has several.";
        signature.optional_field(
            "vertex_entry",
            FieldType::Custom("String".into()),
            description,
        )
    }

    fn add_target_fields(signature: Signature, always_has_depth: bool) -> Signature {
        let outputs = "More targets, by the members of the struct that the shader returns, and storage \
            textures and buffers, by their variables. Each is a port.";
        let over = "A picture to draw over, whose format and size the result then has.";
        let clear = "What the result holds where nothing is drawn, in place of zero.";
        let blend = "How the shader's colour is combined with what is there.";
        let signature = signature
            .field(
                "format",
                FieldType::Format,
                "Rgba16Float",
                "The format of the result.",
            )
            .optional_input::<Texture>("over", over)
            .field(
                "blend",
                FieldType::Custom(BLEND_FORM.into()),
                "Replace",
                blend,
            )
            .optional_field(
                "clear",
                FieldType::Custom("Float | (r, g, b) | (r, g, b, a)".into()),
                clear,
            )
            .optional_field("outputs", FieldType::Outputs, outputs);
        let signature = DepthStencil::add_fields(signature, always_has_depth).output::<Texture>(
            "color",
            "The first target: the picture, or the depth of a pass that has none.",
        );
        let signature = if always_has_depth {
            signature.output::<Texture>("depth", "The depth afterwards.")
        } else {
            let description = "The depth afterwards, with `depth` or `depth_mode`.";
            signature
                .output::<Texture>("depth", description)
                .only_with(&["depth", "depth_mode"])
        };
        signature
            .output::<Texture>("stencil", "The stencil afterwards, with `stencil`.")
            .only_with(&["stencil"])
    }

    /// Reads the fields of [`add_fields`](Self::add_fields). The targets have the view's `size` and `samples`, unless
    /// the node draws over something.
    pub fn new(node: &mut Node, size: [u32; 2], samples: u32) -> Result<Self, Diagnostics> {
        Self::read(node, Targets::View(size, samples))
    }

    /// The same with more bindings, modules and hooks for the author's shader, after those of its `uses`.
    pub fn with_bindings(
        node: &mut Node,
        size: [u32; 2],
        samples: u32,
        bindings: Bindings,
    ) -> Result<Self, Diagnostics> {
        node.used = std::mem::take(&mut node.used).and(bindings);
        Self::new(node, size, samples)
    }

    pub(crate) fn read(node: &mut Node, targets: Targets) -> Result<Self, Diagnostics> {
        let mut authored = Authored::read(node)?;
        let stage = authored.shader.fragment_stage()?;
        let mut returned = stage
            .as_ref()
            .map(|stage| stage.outputs())
            .unwrap_or_default();
        returned.sort_by_key(|location| location.index);
        let desc = default_desc(node, targets)?;
        let mut colors = declare_colors(node, &mut authored, &returned, desc, targets)?;
        let shape = colors
            .first()
            .map_or(desc, |first| node.desc(Texture(first.handle)));
        let depth_stencil = DepthStencil::read(node, shape)?;

        let mut is_target_unused = false;
        if colors.is_empty() && depth_stencil.target.is_none() {
            // With nothing at all to write, the linker says what the shader lacks.
            is_target_unused = !authored.outputs.is_empty();
            let format = if is_target_unused {
                TextureFormat::R8Unorm
            } else {
                desc.format
            };
            let color = node.texture("color", TextureDesc { format, ..desc });
            colors.push(Written::texture("color", node.span("shader"), color));
        }
        authored.declare_storage(node, desc.samples(1))?;
        let blend = read_blend(&node.get::<Expr>("blend")?)?;
        if let Some(first) = colors.first_mut() {
            first.clear = first.clear.take().or(node.get_optional("clear")?);
        }
        let mut blends = Vec::new();
        for color in &colors {
            color.apply_clear(node)?;
            blends.push(color.blend.as_ref().map_or(Ok(blend), read_blend)?);
        }
        let fragment = if stage.is_some() || !colors.is_empty() {
            Some(authored.shader.clone())
        } else {
            None
        };
        Ok(Self {
            authored,
            fragment,
            colors,
            blends,
            depth_stencil,
            is_target_unused,
        })
    }

    /// The author's `@vertex` function, if the file has one.
    pub fn vertex_shader(&self, node: &Node) -> Result<Option<Shader>, Diagnostic> {
        let file = self.authored.shader.whole_file();
        Ok(match node.get_optional::<String>("vertex_entry")? {
            Some(name) => Some(file.entry_point(&name)),
            None if file.has_vertex_stage() => Some(file),
            None => None,
        })
    }

    /// A program with the author's fragment shader, blending, depth test and stencil test.
    pub fn program(&self, name: &'static str, vertex: &Shader) -> Program {
        let mut program = Program::new(name).vertex(vertex);
        if let Some(fragment) = &self.fragment {
            program = program.fragment(fragment);
        }
        program.state.own_blends = self.blends.clone();
        if self.is_target_unused {
            program = program.color_writes(wgpu::ColorWrites::empty());
        }
        self.depth_stencil.apply(program)
    }

    /// Starts the pass with all that the author has bound, lets `finish` add programs and draws, and sets the node's outputs.
    pub fn record(mut self, node: &mut Node, finish: impl FnOnce(Pass<Render>)) {
        let mut colors: Vec<_> = self
            .colors
            .iter()
            .map(|color| Texture(color.handle))
            .collect();
        let mut pass = self.authored.bind(node.render(""));
        for color in &mut colors {
            pass = pass.color(color);
        }
        if let Some(target) = &mut self.depth_stencil.target {
            pass = pass.depth(target);
        }
        finish(pass);

        if let Some(first) = colors.first().copied().or(self.depth_stencil.target) {
            node.output("color", first);
        }
        for (written, color) in self.colors.iter().zip(colors) {
            node.output(&written.name, color);
        }
        self.depth_stencil.publish(node);
        self.authored.publish(node);
    }
}

/// The shape of a target that says nothing of its own.
fn default_desc(node: &mut Node, targets: Targets) -> Result<TextureDesc, Diagnostic> {
    let format = node.format("format")?;
    let given = node
        .optional_input::<Texture>("over")
        .or(DepthStencil::given(node));
    let mut desc = match (given, targets) {
        (Some(given), _) => {
            let given = node.desc(given);
            TextureDesc::new(format, given.size).samples(given.samples)
        }
        (None, Targets::View(size, samples)) => TextureDesc::new(format, size).samples(samples),
        (None, Targets::Sized) => TextureDesc::new(format, node.size("size")?),
    };
    if node.flat.is_written("size") {
        desc.size = node.size("size")?;
    }
    Ok(desc)
}

/// Takes the targets out of the author's `outputs`. `returned` is what the fragment shader returns, by location.
fn declare_colors(
    node: &mut Node,
    authored: &mut Authored,
    returned: &[Location],
    desc: TextureDesc,
    targets: Targets,
) -> Result<Vec<Written>, Diagnostics> {
    let over = node.optional_input::<Texture>("over");
    let mut entries = Vec::new();
    for location in returned {
        let is_plain = location.index == 0 && returned.iter().all(|other| other.name != "color");
        let names =
            |entry: &Field| *entry.name == location.name || is_plain && &*entry.name == "color";
        let place = authored.outputs.iter().position(names);
        entries.push(place.map(|place| authored.outputs.remove(place)));
    }
    // What is returned beyond the last named target is dropped.
    let count = entries
        .iter()
        .rposition(Option::is_some)
        .map_or(0, |last| last + 1);
    let count = count.max(usize::from(over.is_some() || !returned.is_empty()));
    entries.resize_with(count, || None);

    let mut colors = Vec::<Written>::new();
    for (index, entry) in entries.into_iter().enumerate() {
        // The first target may have brought a size of its own.
        let first = colors
            .first()
            .map_or(desc, |first| node.desc(Texture(first.handle)));
        let desc = TextureDesc::new(desc.format, first.size).samples(first.samples);
        colors.push(match entry {
            Some(entry) if returned[index].index as usize != index => {
                return Err(gap(index).at(&entry.name_span).into());
            }
            Some(entry) if index == 0 && over.is_some() => {
                let message = format!(
                    "`over` is for the first target, which `outputs` describes as `{}`",
                    entry.name
                );
                let error = Diagnostic::error(Code::Duplicate, message).at(node.span("over"));
                return Err(error.with_help("give it as `from` there").into());
            }
            Some(entry) => Written::declare(node, &entry, &authored.shader, desc)?,
            None if index == 0 => {
                let color = match over {
                    Some(over) => drawn_over(node, over, desc, targets)?,
                    None => node.texture("color", desc),
                };
                let mut written = Written::texture("color", node.span("shader"), color);
                written.is_new = over.is_none();
                written
            }
            None => {
                let name = &returned[index].name;
                let message = format!("the shader returns `{name}`, which has no target");
                let help = format!("add `\"{name}\": Texture()` to `outputs`");
                return Err(Diagnostic::error(Code::Target, message)
                    .at(node.span("outputs"))
                    .with_help(help)
                    .into());
            }
        });
    }
    Ok(colors)
}

fn gap(index: usize) -> Diagnostic {
    let message = format!("the shader returns nothing at `@location({index})`");
    Diagnostic::error(Code::Target, message).with_help("number the targets from 0, with no gap")
}

/// A `format` or `size` beside `over` must agree with it, except that it decides the shape of the node's own history.
fn drawn_over(
    node: &mut Node,
    over: Texture,
    desc: TextureDesc,
    targets: Targets,
) -> Result<Texture, Diagnostic> {
    let actual = node.desc(over);
    let mut wanted = TextureDesc {
        size: desc.size,
        ..actual
    };
    if node.flat.is_written("format") {
        wanted.format = desc.format;
    }
    let is_sized = matches!(targets, Targets::Sized);
    if wanted == actual || is_sized && node.adopt_shape(over.0, Shape::Texture(wanted)) {
        return Ok(over);
    }
    let message = format!("`over` is {actual}, but the node asks for {wanted}");
    let help = "leave out `format` and `size`: the result has those of `over`";
    let error = Diagnostic::error(Code::Target, message)
        .at(node.span("over"))
        .with_help(help);
    if is_sized {
        return Err(error);
    }
    // Such a node has always drawn over it all the same.
    node.report(error.into_warning());
    Ok(over)
}
