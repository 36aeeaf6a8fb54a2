//! A task that renderers have in common, as it lies in their pool.

use std::sync::{Arc, Mutex};

use super::store::CpuValue;
use crate::gpu::Resource;
use crate::typed::StepId;

/// The name that the node gave, and how many tasks of the plan have it before this one.
pub(super) type Name = (&'static str, usize);

/// One output of a task.
pub(super) struct Deposit {
    pub cpu: CpuValue,
    pub resource: Option<Resource>,
    /// It rises with each change.
    pub version: u64,
}

/// A plan's claim to a task.
pub(super) struct Loan {
    pub name: Name,
    pub step: StepId,
    /// Empty until a renderer has given it back.
    pub deposits: Arc<Mutex<Vec<Deposit>>>,
    /// The version of each output that this plan's steps last saw.
    pub seen: Vec<u64>,
}
