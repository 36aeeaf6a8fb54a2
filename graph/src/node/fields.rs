//! Reading a node's parameters.

use ronder_source::ron::{Expr, ExprKind, FromRon};
use ronder_source::{Code, Diagnostic, Span};
use wgpu::BlendState;

use super::Node;
use crate::expand::{Argument, Link, LinkRole};
use crate::field_check::{FieldCheck, Rule};
use crate::pass::named_blend;
use crate::shader::UniformValue;
use crate::signature::{is_none, like_arguments};
use crate::value::{Data, Handle, Texture};

impl Node<'_> {
    /// A field's value or default, with `"$name"` already replaced.
    pub fn get<T: FromRon>(&self, field: &str) -> Result<T, Diagnostic> {
        self.get_optional(field)?
            .ok_or_else(|| self.misuse(format!("a field `{field}` that always has a value")))
    }

    /// The value of a field that may be left out.
    pub fn get_optional<T: FromRon>(&self, field: &str) -> Result<Option<T>, Diagnostic> {
        match self.read_field(field) {
            Some(value) if !is_none(value) => Ok(Some(value.read()?)),
            _ => Ok(None),
        }
    }

    /// Whether a field is written or has a default. It does not look at the value, which can so stay [live](Self::live).
    pub fn has_value(&self, field: &str) -> bool {
        let has_value = self.flat.argument(field).is_some();
        self.depend_on(has_value);
        has_value
    }

    /// A field's value for [`Pass::param`](super::Pass::param). Unlike with [`get`](Self::get), the node cannot look at
    /// it, so a parameter behind it can be [set](crate::Renderer::set_param) with no new plan.
    pub fn uniform(&self, field: &str) -> Result<UniformValue, Diagnostic> {
        let Some(argument) = self.flat.argument(field) else {
            return Err(self.misuse(format!("a field `{field}` that always has a value")));
        };
        let value: UniformValue = argument.value.read()?;
        Ok(value.following(&argument.formula))
    }

    /// The same for a task or a draw function, which reads the field as it would another task's result. For a field
    /// that may be left out, ask for an `Option`.
    pub fn live<T>(&mut self, field: &str) -> Result<Data<T>, Diagnostic>
    where
        T: FromRon + Default + PartialEq + Send + Sync + 'static,
    {
        let absent = Expr {
            kind: ExprKind::Name("None".into()),
            span: self.flat.span.clone(),
        };
        let argument = self.flat.argument(field).cloned();
        let Argument { value, formula, .. } = argument.unwrap_or_else(|| Argument::fixed(absent));
        value.read::<T>()?;
        let check = FieldCheck {
            rule: Rule::Read(|value| value.read::<T>().map(drop)),
            formula: formula.clone(),
            written_at: self.span(field).clone(),
        };
        self.graph.checks.push(check);

        // The task depends on nothing that the node has seen, so it keeps its result and can tell that it is unchanged.
        let seen = self.seen.take();
        let task = self.task(field).reads_params(&formula);
        let data = task.run(move |context, known: &mut T| {
            let value = formula.evaluate(context.params())?.read()?;
            if *known == value {
                context.unchanged();
            }
            *known = value;
            Ok(())
        });
        self.seen.set(seen);
        Ok(data)
    }

    /// The name that a `Choice` field holds.
    pub fn choice(&self, field: &str) -> Result<String, Diagnostic> {
        match self.read_field(field) {
            Some(value) => Ok(value.name().unwrap_or_default().to_owned()),
            None => Err(self.misuse(format!("a choice `{field}` with a default"))),
        }
    }

    /// Whatever the node declares from here on may depend on the value.
    fn read_field(&self, field: &str) -> Option<&Expr> {
        let Some(argument) = self.flat.argument(field) else {
            self.depend_on(false);
            return None;
        };
        let mut seen = self.seen.get().and_fact(&argument.value);
        seen.triggers |= argument.formula.triggers();
        self.seen.set(seen);
        self.session.note_shaping(argument.formula.params());
        Some(&argument.value)
    }

    /// The value of a `Format` field.
    pub fn format(&self, field: &str) -> Result<wgpu::TextureFormat, Diagnostic> {
        crate::format::read(&self.get(field)?)
    }

    /// The value of a [`FieldType::blend`](super::FieldType::blend) field.
    pub fn blend(&self, field: &str) -> Result<Option<BlendState>, Diagnostic> {
        named_blend(&self.get(field)?)
    }

    /// The value of a `Size` field, in pixels.
    pub fn size(&mut self, field: &str) -> Result<[u32; 2], Diagnostic> {
        self.read_size(&self.get(field)?)
    }

    /// The value of a `Size` field that may be left out.
    pub fn optional_size(&mut self, field: &str) -> Result<Option<[u32; 2]>, Diagnostic> {
        self.get_optional(field)?
            .map(|expr| self.read_size(&expr))
            .transpose()
    }

    /// The size of the frame, in pixels. What the node declares from here on runs again when it changes.
    pub fn frame_size(&mut self) -> [u32; 2] {
        self.depend_on(self.session.options.size);
        self.session.options.size
    }

    pub(crate) fn read_size(&mut self, expr: &Expr) -> Result<[u32; 2], Diagnostic> {
        match expr.choose(&["Scale", "Fixed", "Like"])? {
            "Scale" => {
                if let ExprKind::Tuple(_, factors) = &expr.kind
                    && let [across, down] = &factors[..]
                {
                    return scaled(self.frame_size(), across, down);
                }
                let [both] = expr.arguments("Scale(factor)")?;
                scaled(self.frame_size(), both, both)
            }
            "Fixed" => {
                let [width, height] = expr.arguments("Fixed(width, height)")?;
                Ok([fixed_side(width)?, fixed_side(height)?])
            }
            _ => {
                let (other, factor) = like_arguments(expr)?;
                let handle = self
                    .wired_at(other)
                    .ok_or_else(|| other.mismatch("the name of a node"))?;
                let size = self.desc(Texture(handle)).size;
                match factor {
                    Some(factor) => scaled(size, factor, factor),
                    None => Ok(size),
                }
            }
        }
    }

    /// What an entry of `outputs` starts from, and where that is wired.
    pub(super) fn output_base(&self, output: &str) -> Option<(Handle, Span)> {
        let is_from = |link: &Link| matches!(&link.role, LinkRole::From(name) if &**name == output);
        let index = self.flat.links.iter().position(is_from)?;
        Some((
            self.inputs.get(index)?.handle()?,
            self.flat.links[index].span.clone(),
        ))
    }

    /// The texture or buffer that a wire inside a field's value leads to.
    pub(crate) fn wired_at(&self, wire: &Expr) -> Option<Handle> {
        let index = self
            .flat
            .links
            .iter()
            .position(|link| link.span == wire.span)?;
        self.inputs.get(index)?.handle()
    }
}

fn scaled([width, height]: [u32; 2], across: &Expr, down: &Expr) -> Result<[u32; 2], Diagnostic> {
    Ok([scaled_side(width, across)?, scaled_side(height, down)?])
}

fn scaled_side(side: u32, factor: &Expr) -> Result<u32, Diagnostic> {
    let scale = factor.read::<f64>()?;
    if scale > 0.0 {
        Ok((f64::from(side) * scale).round().max(1.0) as u32)
    } else {
        Err(too_small(factor))
    }
}

fn fixed_side(side: &Expr) -> Result<u32, Diagnostic> {
    match side.read()? {
        0 => Err(too_small(side)),
        pixels => Ok(pixels),
    }
}

fn too_small(value: &Expr) -> Diagnostic {
    Diagnostic::error(Code::OutOfRange, "a size must be above zero")
        .at(&value.span)
        .with_help("use a larger number")
}
