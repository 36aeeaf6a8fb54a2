//! Replaces each `"$name"` and `"$(…)"` inside a value.

use std::sync::Arc;

use ronder_source::ron::{Expr, ExprKind, Field};
use ronder_source::{Code, Diagnostic, Span, suggest};

use super::{Argument, Bulk, Expander, Scope};
use crate::expression::{self, Expression, Operand, Operands, Type};
use crate::field_check::{FieldCheck, Rule};
use crate::formula::{self, Formula};
use crate::signature::FieldType;

/// A constant that mentions a later one waits for it on the stack.
const MOST_OPEN_CONSTANTS: usize = 32;
/// A constant that holds another twice is twice as large, so a few lines could make one that fills all memory.
const LARGEST_CONSTANT: Bulk = Bulk {
    bytes: 1 << 20,
    depth: 256,
};

/// Returns `None` if one is a mistake, which is then reported.
pub(super) fn substitute(scope: &mut Scope, expr: &Expr) -> Option<Argument> {
    let argument = if !expr.span.text().contains('$') || is_wire_with_fields(expr) {
        Argument::fixed(expr.clone())
    } else if let ExprKind::Text(text) = &expr.kind
        && let Some(name) = text.strip_prefix('$')
    {
        // A parameter's exact name wins over an expression.
        if expression::is_expression(text) && !scope.has_value(name) {
            compute(scope, expr)?
        } else {
            let found = scope.look_up_value(name, &expr.span);
            scope.report.keep(found)??
        }
    } else {
        substitute_parts(scope, expr)?
    };
    Some(Argument {
        written_at: Some(expr.span.clone()),
        ..argument
    })
}

/// Such a wire can stand inside a value, as an output's `from` does, but its `reset` is no part of that value.
fn is_wire_with_fields(expr: &Expr) -> bool {
    let ExprKind::Record(_, fields) = &expr.kind else {
        return false;
    };
    expr.name() == Some("Previous") && fields.iter().any(|field| &*field.name == "of")
}

fn substitute_parts(scope: &mut Scope, whole: &Expr) -> Option<Argument> {
    let mut values = Vec::new();
    let mut formulas = Vec::new();
    let mut bulk = Bulk {
        bytes: whole.span.text().len(),
        depth: 0,
    };
    let mut is_broken = false;
    for part in formula::parts(whole) {
        let Some(argument) = substitute(scope, part) else {
            is_broken = true;
            continue;
        };
        bulk.enclose(argument.bulk);
        values.push(argument.value);
        formulas.push(argument.formula);
    }
    if is_broken {
        return None;
    }
    let mut argument = Argument {
        bulk,
        ..Argument::fixed(formula::with_parts(whole, values))
    };
    if !formulas.iter().all(Formula::is_fixed) {
        argument.formula = Formula::Compound(whole.clone(), formulas.into());
    }
    Some(argument)
}

fn compute(scope: &mut Scope, string: &Expr) -> Option<Argument> {
    let mut found = FoundOperands {
        scope,
        arguments: Vec::new(),
        has_met_a_mistake: false,
    };
    let parsed = Expression::parse(string, &mut found);
    let FoundOperands {
        arguments,
        has_met_a_mistake,
        ..
    } = found;
    if has_met_a_mistake {
        return None;
    }
    let expression = scope.report.keep(parsed)?;
    let values: Vec<_> = arguments
        .iter()
        .map(|operand| operand.value.clone())
        .collect();
    let value = scope.report.keep(expression.evaluate(&values))?;

    let mut argument = Argument::fixed(value);
    argument.ty = Some(expression.ty().clone());
    if arguments.iter().any(|operand| !operand.formula.is_fixed()) {
        let mut formulas = Vec::new();
        for operand in arguments {
            argument.bulk.enclose(operand.bulk);
            formulas.push(operand.formula);
        }
        argument.formula = Formula::Computed(Arc::new(expression), formulas.into());
        // A value that no later plan could be compiled with must not be written either.
        scope.checks.push(FieldCheck {
            rule: Rule::Any,
            formula: argument.formula.clone(),
            written_at: string.span.clone(),
        });
    }
    Some(argument)
}

struct FoundOperands<'s, 'a> {
    scope: &'s mut Scope<'a>,
    arguments: Vec<Argument>,
    /// One of them is a mistake that has been reported.
    has_met_a_mistake: bool,
}

impl Operands for FoundOperands<'_, '_> {
    fn find(&mut self, name: &str, span: &Span) -> Result<Operand, Diagnostic> {
        let found = match name.strip_prefix("frame.") {
            Some(member) => Some(frame_member(member, self.scope.frame_size, span)?),
            None => self.scope.look_up_value(name, span)?,
        };
        self.has_met_a_mistake |= found.is_none();
        let ty = found.as_ref().and_then(|argument| argument.ty.clone());
        let Some((argument, ty)) = found.zip(ty) else {
            let message = format!("an expression cannot compute with `{name}`");
            let help = "it takes numbers, `true` and `false`, choices, and parts of vectors";
            return Err(Diagnostic::error(Code::BadValue, message)
                .at(span)
                .with_help(help));
        };

        self.arguments.push(argument);
        Ok(Operand {
            index: self.arguments.len() - 1,
            ty,
        })
    }

    fn has(&self, name: &str) -> bool {
        self.scope.has_value(name)
    }
}

fn frame_member(
    member: &str,
    [width, height]: [u32; 2],
    span: &Span,
) -> Result<Argument, Diagnostic> {
    match member {
        "width" => Ok(Argument::whole_number(width.into(), span)),
        "height" => Ok(Argument::whole_number(height.into(), span)),
        _ => {
            let message = format!("an expression has no `frame.{member}`");
            let help =
                "it has `frame.width` and `frame.height`: a shader's own `frame` has the rest";
            Err(Diagnostic::error(Code::UnknownParam, message)
                .at(span)
                .with_help(help))
        }
    }
}

impl<'a> Scope<'a> {
    fn constant(&self, name: &str) -> Option<&'a Field> {
        self.constants.get(name).copied()
    }

    /// Whether a parameter, a constant or an index has the name.
    pub(super) fn has_value(&self, name: &str) -> bool {
        self.params.contains_key(name) || self.constant(name).is_some()
    }

    /// Works out each constant, so that the mistakes of unused ones are found too.
    pub(super) fn define_constants(&mut self) {
        for constant in &self.document.constants {
            let defined = self.look_up_value(&constant.name, &constant.name_span);
            self.report.keep(defined);
        }
    }

    /// `Ok(None)` means that the value is a mistake that has been reported.
    fn look_up_value(
        &mut self,
        name: &str,
        mention: &Span,
    ) -> Result<Option<Argument>, Diagnostic> {
        if let Some(argument) = self.params.get(name) {
            return Ok(argument.clone());
        }
        let Some(constant) = self.constant(name) else {
            return Err(self.unknown_value(name).at(mention));
        };
        self.check_nesting(constant)
            .map_err(|error| error.at(mention))?;
        self.open_constants.push(constant.name.clone());
        let mut argument = substitute(self, &constant.value);
        self.open_constants.pop();
        if let Some(Argument { bulk, .. }) = argument
            && (bulk.bytes > LARGEST_CONSTANT.bytes || bulk.depth > LARGEST_CONSTANT.depth)
        {
            argument = None;
            let message = format!("written out in full, `{name}` is over 1 MiB long or 256 deep");
            let error = Diagnostic::error(Code::Limit, message).at(&constant.name_span);
            self.report
                .push(error.with_help("let it mention other constants fewer times"));
        }
        self.params.insert(constant.name.clone(), argument.clone());
        Ok(argument)
    }

    fn check_nesting(&self, constant: &Field) -> Result<(), Diagnostic> {
        if let Some(first) = self
            .open_constants
            .iter()
            .position(|open| *open == constant.name)
        {
            let circle = self.open_constants[first..].join(" → ");
            let message = format!(
                "these constants depend on each other: {circle} → {}",
                constant.name
            );
            return Err(Diagnostic::error(Code::Cycle, message)
                .with_help("give one of them a value of its own"));
        }
        if self.open_constants.len() == MOST_OPEN_CONSTANTS {
            let message =
                format!("constants wait for later ones past the limit of {MOST_OPEN_CONSTANTS}");
            return Err(Diagnostic::error(Code::Limit, message)
                .with_help("put each constant after those that it uses"));
        }
        Ok(())
    }

    fn unknown_value(&self, name: &str) -> Diagnostic {
        let mut known: Vec<&str> = self.document.params().map(|param| param.name()).collect();
        known.extend(
            self.document
                .constants
                .iter()
                .map(|constant| &*constant.name),
        );
        known.extend(self.index.as_deref());
        let help = if name.contains(['+', '*', '/', ' ']) {
            format!("for arithmetic, write \"$({name})\"")
        } else {
            suggest(name, "parameters", known)
        };
        Diagnostic::error(
            Code::UnknownParam,
            format!("there is no parameter `{name}`"),
        )
        .with_help(help)
    }
}

/// A `Float` parameter is a float in an expression, even when it is given a whole number.
pub(super) fn declared_type(ty: &FieldType) -> Option<Type> {
    match ty {
        FieldType::Float(_) => Some(Type::Float),
        FieldType::Int(_) => Some(Type::Int),
        FieldType::Bool | FieldType::Trigger => Some(Type::Bool),
        FieldType::Choice(names) => Some(Type::Choice(names.as_slice().into())),
        FieldType::Mat4 => None,
        _ => ty.components().map(Type::Vector),
    }
}

/// Refuses an expression or a parameter that comes to a float where a whole number belongs.
pub(super) fn check_whole(written: &Expr, value: &Expr) -> Result<(), Diagnostic> {
    if written.text().is_ok()
        && let ExprKind::Float(number) = value.kind
    {
        let message = format!("expected a whole number, but this comes to the float {number:?}");
        let help = "put `floor`, `ceil` or `round` around it, as in \"$(round(x))\"";
        return Err(Diagnostic::error(Code::BadValue, message)
            .at(&written.span)
            .with_help(help));
    }
    Ok(())
}

impl Expander<'_> {
    /// Reads a whole number that decides which nodes and wires there are.
    pub(super) fn deciding_number(&mut self, scope: &mut Scope, expr: &Expr) -> Option<Expr> {
        let argument = substitute(scope, expr)?;
        self.graph.deciding_params.extend(argument.formula.params());
        scope.report.keep(check_whole(expr, &argument.value))?;
        let checked = argument.value.read::<i64>();
        scope
            .report
            .keep(checked.map_err(|error| error.at(&expr.span)))?;
        Some(argument.value)
    }
}
