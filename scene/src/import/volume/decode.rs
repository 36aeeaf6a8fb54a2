//! From stored bytes to voxels. Memory is taken as the bytes arrive, never on a header's word.

use std::io::Read;
use std::path::Path;

use glam::{DAffine3, DVec3, UVec3};
use ronder_source::{Code, Diagnostic, Files};

use super::data_files::Stored;
use super::header::after_lines;
use super::{Encoding, Layout, Number, stream};
use crate::import::corrupt;
use crate::import::remarks::Remarks;
use crate::volume::{Samples, Scan, Volume};

/// `bytes` are those of `path`, which holds the header.
pub(super) fn voxels(
    files: &Files,
    path: &Path,
    bytes: &[u8],
    stored: &Stored,
    layout: &Layout,
    every: u32,
    remarks: &mut Remarks,
) -> Result<Volume, Diagnostic> {
    let [x, y, z] = layout.size;
    let count = layout.size.into_iter().fold(1, u64::saturating_mul);
    if count.saturating_mul(layout.channels) > Volume::LIMIT {
        let message = format!(
            "`{}` claims {x}x{y}x{z} voxels, past the limit of {}",
            path.display(),
            Volume::LIMIT
        );
        return Err(Diagnostic::error(Code::Limit, message)
            .in_file(path)
            .with_help("crop or resample it, or correct its size"));
    } else if !layout.transform.matrix3.determinant().is_normal()
        || !layout.transform.as_affine3a().is_finite()
    {
        return Err(corrupt(path, "its spacing is zero or not a number"));
    }
    if count == 0 || layout.channels == 0 || layout.series == 0 {
        return Err(corrupt(path, "it has no voxels"));
    }
    let mut layout = *layout;
    if layout.encoding == Encoding::Text {
        layout.sample_type = Number::Float(4);
        layout.is_big_endian = false;
    }
    let data = first_volume(files, path, bytes, stored, &layout, remarks)?;
    let (mut samples, shift) = samples(data, &layout);
    let size = UVec3::from(layout.size.map(|side| side as u32));
    let kept = match &mut samples {
        Samples::U8(samples) => thin_out(samples, size, every),
        Samples::U16(samples) => thin_out(samples, size, every),
        Samples::F32(samples) => thin_out(samples, size, every),
    };
    let scan = Scan::new(
        samples,
        layout.slope,
        layout.intercept - layout.slope * shift,
    );
    let transform = layout.transform * DAffine3::from_scale(DVec3::splat(every.into()));
    Volume::of_scan(kept, transform, scan).ok_or_else(|| corrupt(path, "it has no voxels"))
}

fn first_volume(
    files: &Files,
    path: &Path,
    bytes: &[u8],
    stored: &Stored,
    layout: &Layout,
    remarks: &mut Remarks,
) -> Result<Vec<u8>, Diagnostic> {
    let [x, y, z] = layout.size;
    let voxel = layout.channels * layout.sample_type.bytes() as u64;
    let wanted = x * y * z * voxel;
    let stated = wanted.saturating_mul(layout.series);
    let mut data = Vec::new();
    let mut surplus = 0;
    match stored {
        &Stored::At(start) => {
            let bytes = bytes.get(start..).unwrap_or_default();
            surplus = append(&mut data, bytes, layout, wanted, stated)
                .map_err(|error| corrupt(path, error))?;
        }
        Stored::In {
            paths,
            skipped_lines,
            skipped_bytes,
            named_at,
        } => {
            let share = stated / paths.len() as u64;
            for file in paths {
                let before = data.len() as u64;
                if before == wanted {
                    break;
                }
                let bytes = files.read(file).map_err(|error| error.or_at(named_at))?;
                let start =
                    skipped_bytes.saturating_add(after_lines(&bytes, *skipped_lines) as u64);
                let bytes = &bytes[start.min(bytes.len() as u64) as usize..];
                let length = share.min(wanted - before);
                let left = append(&mut data, bytes, layout, length, share);
                surplus = surplus.max(left.map_err(|error| corrupt(file, error))?);
                if (data.len() as u64) < before + length {
                    let found = (data.len() as u64 - before) / voxel;
                    let needed = length / voxel;
                    let problem =
                        format!("it holds {found} voxels, and not {needed} of {x}x{y}x{z}");
                    return Err(corrupt(file, problem).or_at(named_at));
                }
            }
        }
    }
    if (data.len() as u64) < wanted {
        let found = data.len() as u64 / voxel;
        let problem = format!("it holds {found} voxels, and not {x}x{y}x{z}");
        return Err(corrupt(path, problem));
    }
    // Less than a row is a trailer, such as the end of a line.
    if surplus >= (x * voxel).max(3) {
        let shown = path.display();
        let message = format!("`{shown}` describes {x}x{y}x{z} voxels, but there is more data");
        let help = "if the picture is garbled, correct the size or the type of the voxels";
        let warning = Diagnostic::warning(Code::BadFile, message).in_file(path);
        remarks.warnings.push(warning.with_help(help));
    }
    Ok(data)
}

/// Appends the first `length` of the `stated` bytes of one file. Returns how many follow those, up to `length`.
fn append(
    data: &mut Vec<u8>,
    bytes: &[u8],
    layout: &Layout,
    length: u64,
    stated: u64,
) -> std::io::Result<u64> {
    let open = |bytes| stream::open(bytes, layout.encoding);
    let mut stream;
    match (layout.skip, layout.encoding) {
        (Some(skip), Encoding::Text | Encoding::Hex) => {
            stream = open(&bytes[skip.min(bytes.len() as u64) as usize..]);
        }
        (Some(skip), _) => {
            stream = open(bytes);
            stream::pass(&mut stream, skip)?;
        }
        (None, _) => {
            let all = stream::pass(&mut open(bytes), u64::MAX)?;
            stream = open(bytes);
            stream::pass(&mut stream, all.saturating_sub(stated))?;
        }
    }
    stream.by_ref().take(length).read_to_end(data)?;
    // Only reading on makes a decompressor check its sum.
    let following = stream::pass(&mut stream, 1)?;
    if length < stated {
        return Ok(0);
    }
    // What follows the last voxel need not be valid.
    Ok(following + stream::pass(&mut stream, length).unwrap_or(0))
}

/// Also returns what was added to signed samples to make them unsigned.
fn samples(mut data: Vec<u8>, layout: &Layout) -> (Samples, f32) {
    let ty = layout.sample_type;
    let is_big_endian = layout.is_big_endian;
    if layout.channels > 1 {
        let voxels = data.chunks(layout.channels as usize * ty.bytes());
        data = voxels
            .flat_map(|voxel| &voxel[..ty.bytes()])
            .copied()
            .collect();
    }
    let is_signed = matches!(ty, Number::Signed(_));
    match ty.bytes() {
        1 => {
            let shift = u8::from(is_signed) << 7;
            for sample in &mut data {
                *sample ^= shift;
            }
            (Samples::U8(data), shift.into())
        }
        2 => {
            let shift = u16::from(is_signed) << 15;
            let read = if is_big_endian {
                u16::from_be_bytes
            } else {
                u16::from_le_bytes
            };
            let (pairs, _) = data.as_chunks();
            let samples = pairs.iter().map(|&pair| read(pair) ^ shift).collect();
            (Samples::U16(samples), shift.into())
        }
        size => {
            let read = |bytes| ty.read(bytes, is_big_endian) as f32;
            let samples = data.chunks_exact(size).map(read).collect();
            (Samples::F32(samples), 0.0)
        }
    }
}

/// Returns the size that is left.
fn thin_out<T>(samples: &mut Vec<T>, size: UVec3, every: u32) -> UVec3 {
    if every > 1 {
        let mut index = 0;
        samples.retain(|_| {
            let row = index / size.x;
            let voxel = UVec3::new(index % size.x, row % size.y, row / size.y);
            index += 1;
            voxel % every == UVec3::ZERO
        });
        samples.shrink_to_fit();
    }
    (size + every - 1) / every
}
