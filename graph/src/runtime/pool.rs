//! The tasks that several renderers have in common, with their results, buffers, textures and tables.
//!
//! Between frames all of that lies in a pool. A renderer borrows it for a frame, and runs each task that another has
//! changed, so that the result follows its own inputs again. With equal inputs, the task finds nothing to do.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, Weak};

use ronder_source::Diagnostic;

use super::loaded::Loaded;
use super::loan::{Deposit, Loan, Name};
use crate::gpu::Context;
use crate::sync::lock;
use crate::typed::StepId;
use crate::value::ValueId;

/// A task lives as long as a plan has it. A renderer holds the pool's lock while it records.
#[derive(Default)]
pub(crate) struct TaskPool(HashMap<Name, Weak<Mutex<Vec<Deposit>>>>);

impl Loaded {
    /// Finds the plan's tasks in the pool, or puts them there. `before` is the plan that this one replaces.
    pub fn join(&mut self, pool: &mut TaskPool, before: Option<&Self>) {
        let graph = &self.store.plan.graph;
        let before = before.map_or(&[][..], |before| &before.loans);
        let mut counts = HashMap::new();
        pool.0.retain(|_, deposits| deposits.strong_count() > 0);
        for &step in &self.store.plan.schedule.tasks {
            let Some(name) = graph[step].pool_name else {
                continue;
            };
            // The host reads an exported result between frames.
            let is_exported = |value| {
                graph
                    .outputs
                    .iter()
                    .any(|output| output.handle.value == value)
            };
            if graph[step].outputs().any(is_exported) {
                continue;
            }
            let count = counts.entry(name).or_insert(0);
            let name = (name, *count);
            *count += 1;
            let deposits = pool
                .0
                .get(&name)
                .and_then(Weak::upgrade)
                .unwrap_or_default();
            pool.0.insert(name, Arc::downgrade(&deposits));
            let earlier = before.iter().find(|loan| loan.name == name);
            self.loans.push(Loan {
                name,
                step,
                deposits,
                seen: earlier.map(|loan| loan.seen.clone()).unwrap_or_default(),
            });
        }
    }

    pub fn borrow(&mut self, context: &Context) -> Result<(), Diagnostic> {
        let graph = self.store.plan.graph.clone();
        let mut result = Ok(());
        for loan in &mut self.loans {
            let mut deposits = lock(&loan.deposits);
            loan.seen.resize(graph[loan.step].writes.len(), u64::MAX);
            let outputs = graph[loan.step].outputs().zip(&mut loan.seen);
            for ((value, seen), deposit) in outputs.zip(deposits.iter_mut()) {
                self.store.cpu[value.0] = std::mem::take(&mut deposit.cpu);
                if let Some(resource) = &deposit.resource {
                    result = result.and(self.store.adopt(context, value, resource));
                }
                if std::mem::replace(seen, deposit.version) != deposit.version {
                    self.changes.is_pending.insert(loan.step.0);
                    self.changes.note_upload(&self.store.plan.schedule, value);
                }
            }
        }
        self.rebind_regrown();
        result
    }

    pub fn give_back(&mut self) {
        let graph = &self.store.plan.graph;
        for loan in &mut self.loans {
            let mut deposits = lock(&loan.deposits);
            deposits.clear();
            loan.seen.resize(graph[loan.step].writes.len(), u64::MAX);
            for (value, &version) in graph[loan.step].outputs().zip(&loan.seen) {
                let storage = self.store.plan.schedule.storage(value);
                deposits.push(Deposit {
                    cpu: std::mem::take(&mut self.store.cpu[value.0]),
                    resource: storage
                        .map(|storage| self.store.resources[storage.allocation].clone()),
                    version,
                });
            }
        }
    }

    pub(super) fn is_borrowed(&self, step: StepId) -> bool {
        self.loans.iter().any(|loan| loan.step == step)
    }

    /// For a value that a task has changed.
    pub(super) fn note_new_version(&mut self, step: StepId, value: ValueId) {
        let mut outputs = self.store.plan.graph[step].outputs();
        if let Some(loan) = self.loans.iter_mut().find(|loan| loan.step == step)
            && let Some(place) = outputs.position(|output| output == value)
        {
            loan.seen[place] = loan.seen[place].wrapping_add(1);
        }
    }
}
