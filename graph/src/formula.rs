//! How a field's value follows from the parameters of the top pipeline.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use ronder_source::Diagnostic;
use ronder_source::ron::{Expr, ExprKind};

use crate::expression::Expression;
use crate::triggers::Triggers;

/// A parameter's place among those of the top pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ParamId(pub usize);

#[derive(Clone, Debug)]
pub(crate) enum Formula {
    Fixed(Expr),
    Param(ParamId),
    /// A tuple, list, map or record, with a formula for each of its [`parts`].
    Compound(Expr, Arc<[Formula]>),
    /// An expression, with a formula for each of its operands.
    Computed(Arc<Expression>, Arc<[Formula]>),
}

impl Formula {
    /// `params` has the value of each parameter.
    pub fn evaluate(&self, params: &[Expr]) -> Result<Expr, Diagnostic> {
        let each = |formulas: &[Formula]| -> Result<Vec<Expr>, Diagnostic> {
            formulas
                .iter()
                .map(|formula| formula.evaluate(params))
                .collect()
        };
        match self {
            Self::Fixed(value) => Ok(value.clone()),
            Self::Param(id) => Ok(params[id.0].clone()),
            Self::Compound(whole, parts) => Ok(with_parts(whole, each(parts)?)),
            Self::Computed(expression, operands) => expression.evaluate(&each(operands)?),
        }
    }

    pub fn is_fixed(&self) -> bool {
        matches!(self, Self::Fixed(_))
    }

    /// Each parameter that it depends on, once.
    pub fn params(&self) -> Vec<ParamId> {
        match self {
            Self::Fixed(_) => Vec::new(),
            Self::Param(id) => vec![*id],
            Self::Compound(_, formulas) | Self::Computed(_, formulas) => {
                let mut all: Vec<_> = formulas.iter().flat_map(Self::params).collect();
                all.sort();
                all.dedup();
                all
            }
        }
    }

    pub fn triggers(&self) -> Triggers {
        let mut triggers = Triggers::NONE;
        for id in self.params() {
            triggers |= Triggers::param(id.0);
        }
        triggers
    }

    /// That of one entry of a map. `None` if the whole map is fixed.
    pub fn entry(&self, name: &str) -> Option<&Self> {
        let Self::Compound(whole, formulas) = self else {
            return None;
        };
        let ExprKind::Map(entries) = &whole.kind else {
            return None;
        };
        let index = entries
            .iter()
            .position(|(key, _)| key.text().is_ok_and(|key| key == name))?;
        Some(&formulas[index])
    }
}

/// Formulas that hash alike have the same value, whatever the parameters are.
impl Hash for Formula {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::mem::discriminant(self).hash(state);
        match self {
            Self::Fixed(value) => value.hash(state),
            Self::Param(id) => id.hash(state),
            Self::Compound(whole, parts) => (whole, parts).hash(state),
            Self::Computed(expression, operands) => (expression.text(), operands).hash(state),
        }
    }
}

/// The values that stand directly inside a value. The keys of a map are not among them.
pub(crate) fn parts(whole: &Expr) -> Vec<&Expr> {
    match &whole.kind {
        ExprKind::Tuple(_, items) | ExprKind::List(items) => items.iter().collect(),
        ExprKind::Map(entries) => entries.iter().map(|(_, value)| value).collect(),
        ExprKind::Record(_, fields) => fields.iter().map(|field| &field.value).collect(),
        _ => Vec::new(),
    }
}

/// The same value with other [`parts`].
pub(crate) fn with_parts(whole: &Expr, parts: Vec<Expr>) -> Expr {
    let kind = match &whole.kind {
        ExprKind::Tuple(name, _) => ExprKind::Tuple(name.clone(), parts.into()),
        ExprKind::List(_) => ExprKind::List(parts.into()),
        ExprKind::Map(entries) => {
            let keys = entries.iter().map(|(key, _)| key.clone());
            ExprKind::Map(keys.zip(parts).collect())
        }
        ExprKind::Record(name, fields) => {
            let mut fields = fields.to_vec();
            for (field, value) in fields.iter_mut().zip(parts) {
                field.value = value;
            }
            ExprKind::Record(name.clone(), fields.into())
        }
        other => other.clone(),
    };
    Expr {
        kind,
        span: whole.span.clone(),
    }
}
