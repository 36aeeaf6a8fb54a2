//! Places in the lists of the typed graph.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct NodeId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct StepId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ProgressId(pub usize);

/// A node's own function for a task, which the plan keeps beside the graph.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TaskId(pub usize);

/// A node's own function that records draws, which the plan keeps beside the graph.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DrawId(pub usize);

#[derive(Clone, Copy, Debug)]
pub(crate) struct ResetId(pub usize);
