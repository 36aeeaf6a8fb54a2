//! Finds the members of a uniform that one entry point reads, where a file's functions share the struct.

use naga::{Expression, Function};

use super::functions::Reached;
use super::{Stage, Variable};

impl Stage {
    /// `member` is a place in the variable's struct.
    pub fn reads_member(&self, variable: &Variable, member: usize) -> bool {
        let reached = Reached::from(&self.module.naga, &self.entry_point().function);
        let mut functions = reached.functions.into_iter();
        functions.any(|function| reads_directly(function, variable, member))
    }
}

/// A load of the whole struct counts for each member.
fn reads_directly(function: &Function, variable: &Variable, member: usize) -> bool {
    let is_variable =
        |pointer| function.expressions[pointer] == Expression::GlobalVariable(variable.handle);
    function
        .expressions
        .iter()
        .any(|(_, expression)| match *expression {
            Expression::AccessIndex { base, index } => {
                is_variable(base) && index as usize == member
            }
            Expression::Load { pointer } => is_variable(pointer),
            _ => false,
        })
}
