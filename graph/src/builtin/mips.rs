//! `Mips`: a whole mip chain, as for trilinear filtering or a Hi-Z pyramid. It takes one pass for each level, or two
//! for 32-bit floats on OpenGL.

use ronder_source::{Code, Diagnostic, Diagnostics};
use wgpu::TextureFormat;

use crate::node::{Authored, Node, NodeKind, can_resample};
use crate::signature::{FieldType, Signature};
use crate::typed::Origin;
use crate::value::{Texture, TextureDesc};

/// At the same size, any reduction is a copy.
const COPY: &str = "Max";

pub(crate) struct Mips;

/// How a level follows from the one before it.
pub(super) enum Reduce<'a> {
    /// `Mean`, `Min` or `Max`.
    Named(&'a str),
    Own(&'a mut Authored),
}

impl NodeKind for Mips {
    fn signature(&self) -> Signature {
        let reduce = "What a texel makes of those that it covers. All count, at odd sizes too, and `Mean` \
            weighs them by area.";
        let shader = "A WGSL file whose `@fragment` function makes each level after the first, from \
            `var finer: texture_2d<f32>`, in place of `reduce`.";
        let format =
            "The format of the chain. Without it, that of the picture, or `R32Float` for a depth.";
        let signature = Signature::new("Mips", "Makes a picture's mip chain, down to one texel.")
            .input::<Texture>("of", "The picture or the depth, which is the first level.")
            .field(
                "reduce",
                FieldType::choice(&["Mean", "Min", "Max"]),
                "Mean",
                reduce,
            )
            .optional_field("shader", FieldType::Path, shader);
        Authored::add_binding_fields(signature)
            .optional_field("format", FieldType::Format, format)
            .output::<Texture>("color", "The chain.")
    }

    fn declare(&self, node: &mut Node) -> Result<(), Diagnostics> {
        let source = node.input::<Texture>("of")?;
        let desc = node.desc(source);
        let mut format = match desc.format {
            format if format.has_depth_aspect() => TextureFormat::R32Float,
            format => format,
        };
        if let Some(written) = node.get_optional("format")? {
            format = crate::format::read(&written)?;
        }
        let is_mistake = node.graph[source.0.value].origin == Origin::Unknown;
        let is_suitable = can_resample(desc) && can_resample(TextureDesc { format, ..desc });
        if !is_mistake && !is_suitable {
            let message = format!("cannot make a mip chain of `{format:?}` from {desc}");
            let error = Diagnostic::error(Code::Binding, message).at(node.span("of"));
            return Err(error
                .with_help("wire a plain 2D texture, and use formats that hold floats")
                .into());
        }

        let has_shader = node.get_optional::<std::path::PathBuf>("shader")?.is_some();
        let idle_fields: &[&str] = if has_shader {
            &["reduce"]
        } else {
            Authored::BINDING_FIELDS
        };
        for field in idle_fields {
            if node.flat.is_written(field) {
                let message = format!("`{field}` has no effect here");
                let help = "give either `reduce`, or `shader` with its `inputs` and `params`";
                node.report(
                    Diagnostic::warning(Code::Unused, message)
                        .at(node.span(field))
                        .with_help(help),
                );
            }
        }
        let chain = if has_shader {
            let mut authored = Authored::read(node)?;
            declare_chain(node, source, format, Reduce::Own(&mut authored))
        } else {
            let name = node.choice("reduce")?;
            declare_chain(node, source, format, Reduce::Named(&name))
        };
        node.output("color", chain);
        Ok(())
    }
}

pub(super) fn declare_chain(
    node: &mut Node,
    source: Texture,
    format: TextureFormat,
    mut reduce: Reduce,
) -> Texture {
    let desc = TextureDesc::new(format, node.desc(source).size).mips(u32::MAX);
    if let Reduce::Named(name) = reduce
        && node.resamples_by_storing(format)
    {
        return stored_chain(node, source, desc, name);
    }
    let mut chain = node.texture("color", desc);
    for level in 0..desc.mips {
        let label = format!("level_{level}");
        let mut target = chain.mip(level);
        let finer = match level {
            0 => source.mip(0),
            _ => chain.mip(level - 1),
        };
        match &mut reduce {
            Reduce::Named(name) => node.resample(&label, finer, &mut target, name),
            Reduce::Own(_) if level == 0 => node.resample(&label, finer, &mut target, COPY),
            Reduce::Own(authored) => {
                let shader = authored.shader.clone();
                let pass = node.render(&label).bind("finer", finer);
                authored.bind(pass).color(&mut target).fullscreen(&shader);
            }
        }
        chain = target.whole();
    }
    chain
}

/// OpenGL cannot store to one level of a texture after another level alone was read, so each level is made in a texture
/// of its own, and then copied.
fn stored_chain(node: &mut Node, source: Texture, desc: TextureDesc, reduce: &str) -> Texture {
    let mut chain = node.texture("color", desc);
    let mut finer = source.mip(0);
    for level in 0..desc.mips {
        let mut target = chain.mip(level);
        if level > 0 {
            let label = format!("reduced_{level}");
            let size = node.desc(target).size;
            let mut reduced = node.texture(&label, TextureDesc::new(desc.format, size));
            node.resample(&label, finer, &mut reduced, reduce);
            finer = reduced;
        }
        node.resample(&format!("level_{level}"), finer, &mut target, COPY);
        chain = target.whole();
    }
    chain
}
