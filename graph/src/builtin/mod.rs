//! The node kinds that every compiler knows.

mod arguments;
mod compute;
mod fullscreen;
mod host_pass;
mod image;
mod mips;
mod raster;

pub(crate) use compute::Compute;
pub(crate) use fullscreen::Fullscreen;
pub(crate) use host_pass::HostPassNode;
pub(crate) use image::Image;
pub(crate) use mips::Mips;
pub(crate) use raster::Raster;
