//! Arithmetic in `"$(…)"`, with WGSL's operators. Types are settled when it is read, and values when it is evaluated.

mod evaluate;
mod parse;
mod term;
#[cfg(test)]
mod tests;
mod tokens;
mod types;

use ronder_source::ron::{Expr, ExprKind};
use ronder_source::{Diagnostic, Span};

pub(crate) use parse::{Operand, Operands};
use term::Term;
pub(crate) use term::Type;

#[derive(Debug)]
pub(crate) struct Expression {
    root: Term,
    /// The whole string.
    span: Span,
}

impl Expression {
    /// `string` is a RON string for which [`is_expression`] holds.
    pub fn parse(string: &Expr, operands: &mut dyn Operands) -> Result<Self, Diagnostic> {
        let root = parse::parse(tokens::tokenize(string)?, operands)?;
        Ok(Self {
            root,
            span: string.span.clone(),
        })
    }

    pub fn text(&self) -> &str {
        self.span.text()
    }

    pub fn ty(&self) -> &Type {
        &self.root.ty
    }

    /// `operands` has the value of each [`Operand`], by its index.
    pub fn evaluate(&self, operands: &[Expr]) -> Result<Expr, Diagnostic> {
        let kind: ExprKind = evaluate::evaluate(&self.root, operands)?.into();
        Ok(Expr {
            kind,
            span: self.span.clone(),
        })
    }
}

pub(crate) fn is_expression(text: &str) -> bool {
    text.starts_with("$(")
}

/// Whether an expression could mention it.
pub(crate) fn is_name(text: &str) -> bool {
    text.chars().all(tokens::is_in_name) && text.starts_with(|first: char| !first.is_ascii_digit())
}

/// Every name in an expression, whether or not it is well formed.
pub(crate) fn names(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter| !tokens::is_in_name(letter))
}
