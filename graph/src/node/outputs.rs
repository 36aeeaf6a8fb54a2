//! The entries of an author's `outputs`, each of which is a port.

use std::sync::Arc;

use ronder_source::ron::{Expr, Field, Fields};
use ronder_source::{Code, Diagnostic, Diagnostics, Span};

use super::Node;
use crate::shader::{Shader, VariableType};
use crate::signature::FieldType;
use crate::typed::{BufferSize, Origin, Shape};
use crate::value::{Buffer, Handle, Texture, TextureDesc};

const BUFFER_FIELDS: [&str; 3] = ["count", "bytes", "from"];
const TEXTURE_FIELDS: [&str; 8] = [
    "format", "size", "layers", "depth", "from", "blend", "samples", "clear",
];

pub(super) struct Written {
    pub name: Arc<str>,
    pub span: Span,
    /// What it starts as, until the pass points it at the result.
    pub handle: Handle,
    pub blend: Option<Expr>,
    pub clear: Option<Expr>,
    /// It starts from no other value.
    pub is_new: bool,
    is_buffer: bool,
}

impl Written {
    pub fn texture(name: &str, span: &Span, texture: Texture) -> Self {
        Self {
            name: name.into(),
            span: span.clone(),
            handle: texture.0,
            blend: None,
            clear: None,
            is_new: true,
            is_buffer: false,
        }
    }

    /// What a texture leaves out is as in `default`.
    pub fn declare(
        node: &mut Node,
        entry: &Field,
        shader: &Shader,
        default: TextureDesc,
    ) -> Result<Self, Diagnostics> {
        let is_buffer = entry.value.name() == Some("Buffer");
        let known: &[&str] = if is_buffer {
            &BUFFER_FIELDS
        } else {
            &TEXTURE_FIELDS
        };
        let mut report = Diagnostics::new();
        let fields = Fields::new(&entry.value, known, &mut report);
        report.into_result()?;

        let from = node.output_base(&entry.name);
        let start = from.as_ref().map(|(handle, _)| *handle);
        let inherited = start.map(|handle| match node.graph.desc(handle) {
            Some(desc) => Shape::Texture(desc),
            None => node.graph[handle.value].shape,
        });
        let shape = if is_buffer {
            buffer_shape(entry, &fields, shader, inherited)?
        } else {
            let inherited = inherited.as_ref().and_then(Shape::texture);
            Shape::Texture(texture_desc(node, &fields, *inherited.unwrap_or(&default))?)
        };
        let is_unsized = fields.expr("count").or(fields.expr("bytes")).is_none();
        let is_carried = start.is_some_and(|start| node.graph.is_carried(start.value));
        if is_buffer
            && is_unsized
            && is_carried
            && shape.bytes() == 4
            && !has_fixed_size(shader, &entry.name)
        {
            let message = format!("nothing gives `{}` a size, so it has 4 bytes", entry.name);
            let warning = Diagnostic::warning(Code::MissingField, message).at(&entry.value.span);
            node.report(warning.with_help("add a `count`"));
        }
        let mut handle = match shape {
            Shape::Texture(desc) => node.texture(&entry.name, desc).0,
            _ => node.buffer(&entry.name, shape.bytes()).0,
        };
        if let Some((start, wire)) = from {
            if inherited != Some(shape) && !node.adopt_shape(start, shape) {
                let message = format!(
                    "`{}` cannot start from a value of another shape",
                    entry.name
                );
                let help = "leave out the other fields: the output has the shape of `from`";
                return Err(Diagnostic::error(Code::Binding, message)
                    .at(&wire)
                    .with_help(help)
                    .into());
            }
            handle = start;
        }
        Ok(Self {
            name: entry.name.clone(),
            span: entry.name_span.clone(),
            handle,
            blend: fields.expr("blend").cloned(),
            clear: fields.expr("clear").cloned(),
            is_new: start.is_none(),
            is_buffer,
        })
    }

    /// Makes a colour target start as its `clear`, if it has one.
    pub fn apply_clear(&self, node: &mut Node) -> Result<(), Diagnostic> {
        let Some(clear) = &self.clear else {
            return Ok(());
        };
        let color = read_color(clear)?;
        let value = &mut node.graph[self.handle.value];
        if self.is_new {
            value.clear = color;
        } else if value.origin != Origin::Unknown {
            let message = format!(
                "`{}` starts from another value, so it cannot be cleared",
                self.name
            );
            return Err(Diagnostic::error(Code::Duplicate, message)
                .at(&clear.span)
                .with_help("remove `clear`"));
        }
        Ok(())
    }

    pub fn publish(&self, node: &mut Node) {
        if self.is_buffer {
            node.output(&self.name, Buffer(self.handle));
        } else {
            node.output(&self.name, Texture(self.handle));
        }
    }
}

/// One number for all channels, or one for each. With three, alpha is 1.
fn read_color(color: &Expr) -> Result<wgpu::Color, Diagnostic> {
    let [r, g, b, a] = if let Ok(all) = color.read::<f64>() {
        [all; 4]
    } else if let Ok([r, g, b]) = color.read::<[f64; 3]>() {
        [r, g, b, 1.0]
    } else {
        let help = "write one number for all channels, or `(r, g, b)`, or `(r, g, b, a)`";
        color
            .read::<[f64; 4]>()
            .map_err(|error| error.with_help(help))?
    };
    Ok(wgpu::Color { r, g, b, a })
}

fn buffer_shape(
    entry: &Field,
    fields: &Fields,
    shader: &Shader,
    inherited: Option<Shape>,
) -> Result<Shape, Diagnostic> {
    let bytes = match (fields.expr("bytes"), fields.expr("count"), inherited) {
        (Some(bytes), None, _) => positive("bytes", bytes)?,
        (Some(_), Some(count), _) => {
            let error =
                Diagnostic::error(Code::Duplicate, "a buffer has `count` or `bytes`, not both");
            return Err(error.at(&count.span).with_help("remove `bytes`"));
        }
        (None, None, Some(shape)) if !has_fixed_size(shader, &entry.name) => return Ok(shape),
        // A history has the shape that it is given, and any other start must hold the type.
        (None, None, Some(shape)) if shape.bytes() >= bytes_by_type(entry, shader, None)? => {
            return Ok(shape);
        }
        (None, count, _) => bytes_by_type(entry, shader, count)?,
    };
    Ok(Shape::Buffer(BufferSize::Fixed(bytes.next_multiple_of(4))))
}

fn storage_type(shader: &Shader, name: &str) -> Option<VariableType> {
    let mut named = shader
        .module
        .variables
        .iter()
        .filter(|variable| variable.name == name);
    Some(
        named
            .find(|variable| matches!(variable.ty, VariableType::Storage { .. }))?
            .ty,
    )
}

fn has_fixed_size(shader: &Shader, name: &str) -> bool {
    storage_type(shader, name).is_some_and(|ty| ty.open_stride().is_none())
}

/// Those of the shader's variable, with `count` elements in its open array.
fn bytes_by_type(entry: &Field, shader: &Shader, count: Option<&Expr>) -> Result<u64, Diagnostic> {
    let name = &entry.name;
    let Some(ty @ VariableType::Storage { least_bytes, .. }) = storage_type(shader, name) else {
        let message = format!("the shader has no buffer `{name}`, whose type would give its size");
        let help = format!("declare `var<storage, read_write> {name}: …;`");
        return Err(Diagnostic::error(Code::Binding, message)
            .at(&entry.name_span)
            .with_help(help));
    };
    match (ty.open_stride(), count) {
        (None, None) => Ok(least_bytes),
        (Some(stride), Some(count)) => {
            let more = (positive("count", count)? - 1).saturating_mul(stride);
            Ok(least_bytes.saturating_add(more).min(i64::MAX as u64))
        }
        (None, Some(count)) => {
            let message = format!("the type of `{name}` has no open array to hold a `count`");
            Err(Diagnostic::error(Code::BadValue, message)
                .at(&count.span)
                .with_help("write just `Buffer()`"))
        }
        (Some(_), None) => {
            let message = format!("`{name}` ends in an open array, so its size needs a `count`");
            let error = Diagnostic::error(Code::MissingField, message).at(&entry.value.span);
            Err(error.with_help("write one such as `Buffer(count: 1024)`"))
        }
    }
}

fn positive(field: &str, value: &Expr) -> Result<u64, Diagnostic> {
    FieldType::int(1..=i64::MAX).check(field, value)?;
    Ok(value.read::<i64>()?.unsigned_abs())
}

fn texture_desc(
    node: &mut Node,
    fields: &Fields,
    mut desc: TextureDesc,
) -> Result<TextureDesc, Diagnostic> {
    if let Some(format) = fields.expr("format") {
        desc.format = crate::format::read(format)?;
    }
    if let Some(size) = fields.expr("size") {
        desc.size = node.read_size(size)?;
    }
    if let Some(layers) = fields.expr("layers") {
        desc = desc.layers(layers.read()?);
    }
    if let Some(slices) = fields.expr("depth") {
        desc = desc.depth(slices.read()?);
    }
    if let Some(samples) = fields.expr("samples") {
        desc = desc.samples(samples.read()?);
    }
    Ok(desc)
}
