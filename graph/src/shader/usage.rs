//! Finds the members of a uniform that one entry point reads, where a file's functions share the struct.

use std::collections::HashSet;

use naga::{Block, Expression, Function, Statement};

use super::{Stage, Variable};

impl Stage {
    /// `member` is a place in the variable's struct.
    pub fn reads_member(&self, variable: &Variable, member: usize) -> bool {
        let mut seen = HashSet::new();
        let mut unvisited = vec![&self.entry_point().function];
        while let Some(function) = unvisited.pop() {
            if reads_directly(function, variable, member) {
                return true;
            }
            for callee in callees(&function.body) {
                if seen.insert(callee) {
                    unvisited.push(&self.module.naga.functions[callee]);
                }
            }
        }
        false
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

fn callees(body: &Block) -> Vec<naga::Handle<Function>> {
    let mut found = Vec::new();
    let mut unvisited = vec![body];
    while let Some(block) = unvisited.pop() {
        for statement in block {
            match statement {
                Statement::Block(inner) => unvisited.push(inner),
                Statement::If { accept, reject, .. } => unvisited.extend([accept, reject]),
                Statement::Switch { cases, .. } => {
                    unvisited.extend(cases.iter().map(|case| &case.body))
                }
                Statement::Loop {
                    body, continuing, ..
                } => unvisited.extend([body, continuing]),
                Statement::Call { function, .. } => found.push(*function),
                _ => {}
            }
        }
    }
    found
}
