//! Values for the members of a uniform struct, and where their bytes go.

use std::sync::Arc;

use naga::{ScalarKind, TypeInner};
use ronder_source::ron::{Expr, ExprKind, FromRon};
use ronder_source::{Diagnostic, Span};

use super::{Module, Variable};
use crate::formula::Formula;

/// A value for a shader parameter: a number, a Boolean, an array of numbers, or the name of a choice.
///
/// A name stands for the shader's `const` of that name, ignoring case and underscores: `PbrNeutral` is `PBR_NEUTRAL`.
#[derive(Clone, Debug)]
pub struct UniformValue {
    /// `None` for a mistake.
    items: Option<Vec<Item>>,
    /// Set if it follows parameters of the pipeline.
    pub(crate) formula: Option<Formula>,
}

#[derive(Clone, Debug)]
enum Item {
    Number(f64),
    Name(Arc<str>),
}

impl UniformValue {
    /// Stands for a mistake that has been reported.
    pub(crate) const BROKEN: Self = Self {
        items: None,
        formula: None,
    };

    fn of(items: Vec<Item>) -> Self {
        Self {
            items: Some(items),
            formula: None,
        }
    }

    /// Notes where the value comes from.
    pub(crate) fn following(mut self, formula: &Formula) -> Self {
        if !formula.is_fixed() {
            self.formula = Some(formula.clone());
        }
        self
    }

    /// `Ok(None)` is a broken value, and `Err` a name for which `module` has no constant.
    pub(crate) fn numbers(&self, module: &Module) -> Result<Option<Vec<f64>>, Arc<str>> {
        let number = |item: &Item| match item {
            Item::Number(number) => Ok(*number),
            Item::Name(name) => module.constant(name).ok_or_else(|| name.clone()),
        };
        self.items
            .as_ref()
            .map(|items| items.iter().map(number).collect())
            .transpose()
    }
}

macro_rules! from_numbers {
    ($($number:ty),*) => {$(
        impl From<$number> for UniformValue {
            fn from(value: $number) -> Self {
                [value].into()
            }
        }

        impl<const N: usize> From<[$number; N]> for UniformValue {
            fn from(values: [$number; N]) -> Self {
                Self::of(values.map(|value| Item::Number(value.into())).into())
            }
        }
    )*};
}

from_numbers!(f32, u32, i32, bool);

impl From<&str> for UniformValue {
    fn from(name: &str) -> Self {
        Self::of(vec![Item::Name(name.into())])
    }
}

impl FromRon for UniformValue {
    fn from_ron(expr: &Expr) -> Result<Self, Diagnostic> {
        fn flatten(expr: &Expr, items: &mut Vec<Item>) -> Result<(), Diagnostic> {
            match &expr.kind {
                ExprKind::Bool(value) => items.push(Item::Number((*value).into())),
                ExprKind::Name(name) => items.push(Item::Name(name.clone())),
                ExprKind::Tuple(None, parts) | ExprKind::List(parts) => {
                    for part in parts.iter() {
                        flatten(part, items)?;
                    }
                }
                _ => items.push(Item::Number(expr.read()?)),
            }
            Ok(())
        }
        let mut items = Vec::new();
        flatten(expr, &mut items)?;
        Ok(Self::of(items))
    }
}

/// One number inside a uniform.
#[derive(Clone, Copy, Debug, Hash)]
pub(crate) struct Scalar {
    pub offset: usize,
    pub kind: ScalarKind,
    pub is_half: bool,
}

impl Scalar {
    /// Whether the type holds `value` without changing it by more than rounding.
    pub fn holds(kind: ScalarKind, value: f64) -> bool {
        match kind {
            ScalarKind::Uint => f64::from(value as u32) == value,
            ScalarKind::Sint => f64::from(value as i32) == value,
            ScalarKind::Bool => value == 0.0 || value == 1.0,
            _ => true,
        }
    }

    pub fn write(self, value: f64, bytes: &mut [u8]) {
        if self.is_half {
            let half = half::f16::from_f64(value);
            return bytes[self.offset..self.offset + 2].copy_from_slice(&half.to_le_bytes());
        }
        bytes[self.offset..self.offset + 4].copy_from_slice(&match self.kind {
            ScalarKind::Uint => (value as u32).to_le_bytes(),
            ScalarKind::Sint => (value as i32).to_le_bytes(),
            _ => (value as f32).to_le_bytes(),
        });
    }
}

pub(crate) struct Member {
    pub name: String,
    /// In the order that a value lists them: columns for a matrix.
    pub scalars: Vec<Scalar>,
}

impl Module {
    /// The members of a uniform and the place of its struct, or `None` unless it is a struct of 32-bit numbers and halves.
    pub fn members(&self, variable: &Variable) -> Option<(Vec<Member>, Span)> {
        let ty = self.naga.global_variables[variable.handle].ty;
        let TypeInner::Struct { members, .. } = &self.naga.types[ty].inner else {
            return None;
        };
        let members = members.iter().map(|member| {
            let mut scalars = Vec::new();
            self.collect_scalars(member.ty, member.offset as usize, &mut scalars)?;
            Some(Member {
                name: member.name.clone()?,
                scalars,
            })
        });
        Some((
            members.collect::<Option<_>>()?,
            self.span(self.naga.types.get_span(ty)),
        ))
    }

    /// Whether a variable holds a `mat2x2`, `mat3x2` or `mat4x2`.
    pub fn has_two_row_matrix(&self, variable: &Variable) -> bool {
        let mut pending = vec![self.naga.global_variables[variable.handle].ty];
        while let Some(ty) = pending.pop() {
            match &self.naga.types[ty].inner {
                TypeInner::Matrix {
                    rows: naga::VectorSize::Bi,
                    ..
                } => return true,
                TypeInner::Array { base, .. } => pending.push(*base),
                TypeInner::Struct { members, .. } => {
                    pending.extend(members.iter().map(|member| member.ty))
                }
                _ => {}
            }
        }
        false
    }

    fn collect_scalars(
        &self,
        ty: naga::Handle<naga::Type>,
        offset: usize,
        scalars: &mut Vec<Scalar>,
    ) -> Option<()> {
        let mut vector = |offset: usize, count: usize, scalar: naga::Scalar| {
            let is_half = scalar == naga::Scalar::F16;
            scalars.extend((0..count).map(|index| Scalar {
                offset: offset + usize::from(scalar.width) * index,
                kind: scalar.kind,
                is_half,
            }));
            if scalar.width == 4 || is_half {
                Some(())
            } else {
                None
            }
        };
        match self.naga.types[ty].inner {
            TypeInner::Scalar(scalar) => vector(offset, 1, scalar),
            TypeInner::Vector { size, scalar } => vector(offset, size as usize, scalar),
            TypeInner::Matrix {
                columns,
                rows,
                scalar,
            } => {
                let stride = usize::from(scalar.width) * (rows as usize).next_power_of_two();
                for column in 0..columns as usize {
                    vector(offset + column * stride, rows as usize, scalar)?;
                }
                Some(())
            }
            TypeInner::Array {
                base,
                size: naga::ArraySize::Constant(count),
                stride,
            } => {
                for index in 0..count.get() as usize {
                    self.collect_scalars(base, offset + index * stride as usize, scalars)?;
                }
                Some(())
            }
            TypeInner::Struct { ref members, .. } => {
                for member in members {
                    self.collect_scalars(member.ty, offset + member.offset as usize, scalars)?;
                }
                Some(())
            }
            _ => None,
        }
    }

    fn constant(&self, name: &str) -> Option<f64> {
        for (_, constant) in self.naga.constants.iter() {
            if let Some(known) = &constant.name
                && letters(&self.map.names.unmangle(known)).eq(letters(name))
            {
                return super::loops::literal(&self.naga.global_expressions[constant.init]);
            }
        }
        None
    }
}

/// A name with no case and no underscores.
fn letters(name: &str) -> impl Iterator<Item = char> {
    name.chars()
        .filter(|&letter| letter != '_')
        .flat_map(char::to_lowercase)
}
