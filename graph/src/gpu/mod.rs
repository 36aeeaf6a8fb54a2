//! The wgpu objects, and the commands that move data between them. Nothing here knows of a plan.

mod bind;
mod blit;
mod builder;
mod context;
mod growth;
mod mapping;
mod program;
mod receipt;
mod resource;
mod table;
mod tiles;
mod timing;
pub(crate) mod transfer;
mod uniforms;

pub(crate) use bind::BoundProgram;
pub(crate) use blit::Blitter;
pub(crate) use builder::Builder;
pub(crate) use context::{Context, catch_errors, check_not_lost};
pub(crate) use mapping::read_on_submit;
pub(crate) use program::{Effort, GpuProgram, Pipeline, ProgramCache};
pub(crate) use receipt::Receipt;
pub(crate) use resource::{Resource, create_texture};
pub(crate) use table::GpuTable;
pub(crate) use tiles::Redraw;
pub(crate) use timing::{Timer, Timestamps};

/// Histories trade places and hosts cycle through textures, so a program sees a few sets of resources in turn.
pub(crate) const CACHED_BIND_GROUPS: usize = 4;
