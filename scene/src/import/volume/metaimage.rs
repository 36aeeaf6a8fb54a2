//! MetaImage.

use std::path::Path;

use glam::DVec3;
use ronder_source::{Diagnostic, decode_lossy};

use super::axes::{self, Axis, known_spacing};
use super::data_files::{self, Stored};
use super::header::Header;
use super::{Encoding, Layout, Number, PatientSpace};
use crate::import::remarks::Remarks;

const MATRIX: [&str; 3] = ["TransformMatrix", "Orientation", "Rotation"];

pub(super) fn read_header(
    path: &Path,
    bytes: &[u8],
    remarks: &mut Remarks,
) -> Result<(Layout, Stored), Diagnostic> {
    const LAST: &[u8] = b"ElementDataFile";
    let header = Header::new(path, bytes, &['=', ':'], |line| {
        line.get(..LAST.len())
            .is_some_and(|key| key.eq_ignore_ascii_case(LAST))
    });
    let ty = header.require("ElementType")?;
    let file = header.require("ElementDataFile")?;
    // As in MetaIO, the first letter decides.
    let flag = |name| Some(header.get(name)?.starts_with(['T', 't', '1']));
    let mut layout = read_axes(&header)?;
    layout.channels = header.number("ElementNumberOfChannels")?.unwrap_or(1);
    layout.sample_type = sample_type(ty).ok_or_else(|| {
        let help = "convert the volume to MET_SHORT or MET_FLOAT";
        header.error(ty, "this is not a type of number", help)
    })?;
    layout.is_big_endian =
        flag("ElementByteOrderMSB") == Some(true) || flag("BinaryDataByteOrderMSB") == Some(true);
    if flag("CompressedData") == Some(true) {
        layout.encoding = Encoding::Zlib;
    } else if flag("BinaryData") == Some(false) {
        layout.encoding = Encoding::Text;
    }
    if header.first_of(&MATRIX).is_some() {
        layout.space = Some(PatientSpace::LeftPosterior);
    }

    // It counts the bytes of the file, from its very start.
    let skip = header.number::<i64>("HeaderSize")?.unwrap_or(0);
    if skip < 0 {
        layout.skip = None;
    }
    let skip = skip.max(0) as u64;
    let stored = if file.eq_ignore_ascii_case("LOCAL") {
        remarks.is_corrected |= skip >= header.length as u64;
        if skip < header.length as u64 {
            // It can only be meant from the end of the header.
            Stored::At(header.length + skip as usize)
        } else {
            Stored::At(skip.min(bytes.len() as u64) as usize)
        }
    } else {
        data_files::read(
            &header,
            file,
            &decode_lossy(&bytes[header.length..]),
            0,
            skip,
        )?
    };
    Ok((layout, stored))
}

fn read_axes(header: &Header) -> Result<Layout, Diagnostic> {
    let written = header.require("DimSize")?;
    let sizes: Vec<u64> = header.parse(written)?;
    let count = sizes.len();
    let spacings = header.numbers(&["ElementSpacing", "ElementSize"], count.min(3))?;
    let spacings = spacings.unwrap_or_default();
    let matrix = header.numbers(&MATRIX, count * count)?;
    let mut all = Vec::new();
    for (axis, &size) in sizes.iter().enumerate() {
        let direction = match &matrix {
            Some(matrix) => axes::vector(&matrix[axis * count..][..count]),
            None => DVec3::AXES[axis % 3],
        };
        let spacing = spacings.get(axis).copied().and_then(known_spacing);
        let step = Some(direction * spacing.unwrap_or(1.0));
        all.push(Axis { size, step });
    }
    let help = "give a size for each of x, y and z";
    let layout = axes::layout(&all);
    let mut layout = layout.ok_or_else(|| header.error(written, "this is not a volume", help))?;
    let origin = header.numbers(&["Offset", "Position", "Origin"], count.min(3))?;
    layout.transform.translation = axes::vector(&origin.unwrap_or_default());
    Ok(layout)
}

fn sample_type(name: &str) -> Option<Number> {
    let name = name.strip_prefix("MET_")?.trim_end_matches("_ARRAY");
    let bytes = match name.trim_start_matches('U') {
        "FLOAT" => return Some(Number::Float(4)),
        "DOUBLE" => return Some(Number::Float(8)),
        "CHAR" => 1,
        "SHORT" => 2,
        "INT" | "LONG" => 4,
        "LONG_LONG" => 8,
        _ => return None,
    };
    Some(if name.starts_with('U') {
        Number::Unsigned(bytes)
    } else {
        Number::Signed(bytes)
    })
}
