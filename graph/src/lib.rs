//! A render graph for wgpu. It knows nothing of scenes or lights: those are nodes like any other.
//!
//! ```text
//! text ─parse→ document ─expand→ flat graph ─resolve→ typed graph ─schedule→ Plan ─execute→ wgpu commands
//!                  └───────────── no device, no side effects ─────────────────┘
//! ```
//!
//! A [`Compiler`] turns a pipeline file into a [`Plan`], and a [`Renderer`] records the plan into the host's own
//! command encoder. A [`Reloader`] keeps the plan up to date with its files. [`node`] is the API for node kinds written in Rust.

mod builtin;
mod catalog;
mod compiler;
mod document;
mod execute;
mod expand;
mod expression;
mod field_check;
mod format;
mod formula;
mod gpu;
mod hash;
pub mod headless;
mod link;
mod misuse;
pub mod node;
mod options;
mod pass;
pub mod pipeline;
pub mod plan;
mod profile;
mod reload;
mod resolve;
mod runtime;
mod schedule;
mod settings;
mod shader;
mod signature;
mod sync;
#[cfg(test)]
mod tests;
mod triggers;
mod typed;
mod value;

pub use compiler::Compiler;
pub use execute::{FrameStats, OutputSlice, Prepared, Preparer, Readback, Renderer};
pub use options::{Optimization, Options};
pub use plan::Plan;
pub use profile::Profile;
pub use reload::{Reload, Reloader};
pub use ronder_source::{self as source, Cause, Code, Diagnostic, Diagnostics, Files, Severity};
pub use runtime::{Count, Hint, HostPass};
pub use wgpu;
