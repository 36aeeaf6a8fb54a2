//! The volumes' exact values, as `volumes/grid.wgsl` reads them.
//!
//! All scans lie one after another in a texture, which no limit on a binding's size applies to. Each row is padded to
//! whole *words* of 32 voxels.

use glam::{DAffine3, UVec3};
use rayon::prelude::*;
use ronder_graph::node::{Buffer, Data, Node, Pixels, Texture, TextureDesc};
use ronder_graph::wgpu::TextureFormat;
use ronder_graph::{Code, Diagnostic, Diagnostics};
use ronder_scene::volume::{Samples, Scan, Values};

use super::solids::{self, Part};
use crate::scene::Content;

pub(super) const WORD: u32 = 32;
/// A block is one word long, and has this many rows along y and along z.
const BLOCK_ROWS: u32 = 4;
const TEXEL_BYTES: usize = 16;
const TEXTURE_WIDTH: usize = 8192;

#[derive(Clone, Copy)]
pub(super) struct Packed {
    pub places: Data<Places>,
    pub voxels: Texture,
    /// The lowest and highest sample of each block.
    pub ranges: Buffer,
    pub parts: Buffer,
}

#[derive(Default)]
pub(super) struct Places {
    /// For each volume.
    pub list: Vec<Place>,
    serials: Vec<u64>,
}

#[derive(Clone, Copy)]
pub(super) struct Place {
    /// The bytes of a sample, or 0 for a solid.
    pub sample_bytes: u32,
    /// A scan's first texel and first block, or a solid's first part and the one after its last.
    pub source: [u32; 2],
}

impl Packed {
    pub fn of(node: &mut Node, content: Data<Content>) -> Result<Self, Diagnostics> {
        node.shared("voxels", content, |node, content| {
            Ok(declare(node, content))
        })
    }
}

fn declare(node: &mut Node, content: Data<Content>) -> Packed {
    let most_rows = node.limits().max_texture_dimension_2d as usize;
    let desc = |rows: usize| {
        TextureDesc::new(
            TextureFormat::Rgba32Uint,
            [TEXTURE_WIDTH as u32, rows as u32],
        )
    };
    let mut task = node
        .task("voxels")
        .shared_by_viewports("ronder voxels")
        .reads(content);
    let voxels = task.texture("voxels", desc(1));
    let ranges = task.buffer("ranges", 0);
    let parts = task.buffer("parts", size_of::<Part>() as u64);
    let places = task.run(move |context, places: &mut Places| {
        let volumes = &context.data(content)?.volumes;
        let serials: Vec<_> = volumes.iter().map(|volume| volume.serial).collect();
        if serials == places.serials {
            context.unchanged();
            return Ok(());
        }
        let mut bytes = Vec::new();
        let mut blocks = Vec::new();
        let mut all_parts = Vec::new();
        places.serials = serials;
        places.list.clear();
        let most_bytes = most_rows * TEXTURE_WIDTH * TEXEL_BYTES;
        for entry in volumes {
            let size = entry.volume.size;
            let mut place = Place {
                sample_bytes: 0,
                source: [0; 2],
            };
            if let Values::Scan(scan) = &entry.volume.values {
                place.source = [(bytes.len() / TEXEL_BYTES) as u32, blocks.len() as u32];
                place.sample_bytes = append_rows(scan, size, &mut bytes, most_bytes)?;
                blocks.extend(block_ranges(
                    scan,
                    size,
                    UVec3::new(WORD, BLOCK_ROWS, BLOCK_ROWS),
                    0,
                ));
            } else if let Values::Solid(solid) = &entry.volume.values {
                let start = all_parts.len() as u32;
                solids::flatten(solid, DAffine3::IDENTITY, &mut all_parts);
                place.source = [start, all_parts.len() as u32];
            }
            places.list.push(place);
        }
        let rows = bytes.len().div_ceil(TEXTURE_WIDTH * TEXEL_BYTES).max(1);
        bytes.resize(rows * TEXTURE_WIDTH * TEXEL_BYTES, 0);
        context.write_texture(voxels, &Pixels::new(desc(rows), bytes.into())?)?;
        context.write_buffer(ranges, bytemuck::cast_slice(&blocks))?;
        context.write_buffer(parts, bytemuck::cast_slice(&all_parts))
    });
    Packed {
        places,
        voxels,
        ranges,
        parts,
    }
}

/// Pads each row with its last voxel. Returns the bytes of a sample.
fn append_rows(
    scan: &Scan,
    size: UVec3,
    all: &mut Vec<u8>,
    most_bytes: usize,
) -> Result<u32, Diagnostic> {
    let (bytes, each): (&[u8], usize) = match scan.samples() {
        Samples::U8(samples) => (samples, 1),
        Samples::U16(samples) => (bytemuck::cast_slice(samples), 2),
        Samples::F32(samples) => (bytemuck::cast_slice(samples), 4),
    };
    let width = size.x as usize;
    let padding = (size.x.next_multiple_of(WORD) - size.x) as usize;
    let needed = bytes.len() / width * (width + padding);
    if all.len() + needed > most_bytes {
        let message = format!(
            "the scene's scans take more than {} MiB, the limit for a texture",
            most_bytes >> 20
        );
        return Err(Diagnostic::error(Code::Limit, message).with_help(super::COARSER));
    }
    all.reserve(needed + TEXTURE_WIDTH * TEXEL_BYTES);
    for row in bytes.chunks(width * each) {
        all.extend(row);
        all.extend(row[row.len() - each..].iter().cycle().take(padding * each));
    }
    Ok(each as u32)
}

/// The lowest and highest sample of each block, and of `apron` more voxels beyond its far sides.
pub(super) fn block_ranges(scan: &Scan, size: UVec3, block: UVec3, apron: u32) -> Vec<[f32; 2]> {
    let blocks = (size + block - 1) / block;
    let range = |index: u32| {
        let first = UVec3::new(
            index % blocks.x,
            index / blocks.x % blocks.y,
            index / blocks.x / blocks.y,
        ) * block;
        let end = (first + block + apron).min(size);
        let mut lowest = f32::MAX;
        let mut highest = f32::MIN;
        for z in first.z..end.z {
            for y in first.y..end.y {
                let row = (y + size.y * z) as usize * size.x as usize;
                let [low, high] = scan.sample_range(row + first.x as usize..row + end.x as usize);
                lowest = lowest.min(low);
                highest = highest.max(high);
            }
        }
        [lowest, highest]
    };
    (0..blocks.element_product())
        .into_par_iter()
        .map(range)
        .collect()
}
