//! The state of a running plan, and what the nodes' own functions see of it.

mod agenda;
mod allocate;
mod atlas;
mod births;
mod callbacks;
mod changes;
mod checkpoint;
mod commands;
mod counts;
mod host;
mod host_pass;
mod inherit;
mod inputs;
mod loaded;
mod loan;
mod params;
mod passes;
mod pool;
mod store;
mod task_context;
mod tasks;
#[cfg(test)]
mod tests;
mod undo;
mod waiting;

pub(crate) use agenda::Handover;
pub(crate) use allocate::allocate;
pub(crate) use callbacks::Callbacks;
pub(crate) use changes::Changes;
pub use commands::Commands;
pub(crate) use counts::Counter;
pub use counts::{Count, Hint};
pub(crate) use host::Host;
pub(crate) use host_pass::HostCallback;
pub use host_pass::HostPass;
pub(crate) use loaded::{Loaded, Programs};
pub(crate) use pool::TaskPool;
pub(crate) use store::{Scheduled, Store, TaskState};
pub use task_context::TaskContext;
pub(crate) use tasks::TaskRunner;
