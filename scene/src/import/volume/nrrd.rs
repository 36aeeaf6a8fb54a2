//! NRRD.

use std::path::Path;

use glam::DVec3;
use ronder_source::Diagnostic;

use super::axes::{self, Axis, known_spacing};
use super::data_files::{self, Stored};
use super::header::{Header, after_lines};
use super::{Encoding, Layout, Number, PatientSpace};
use crate::import::corrupt;
use crate::import::remarks::Remarks;

/// The kinds of axis that may run through space. The last two mean that the kind is unknown.
const SPATIAL_KINDS: [&str; 4] = ["domain", "space", "???", "none"];

pub(super) fn read_header(
    path: &Path,
    bytes: &[u8],
    remarks: &mut Remarks,
) -> Result<(Layout, Stored), Diagnostic> {
    let header = Header::new(path, bytes, &[':'], <[u8]>::is_empty);
    if !header.text().starts_with("NRRD") {
        return Err(corrupt(path, "it does not start with `NRRD`"));
    }
    let ty = header.require("type")?;
    let encoding = header.require("encoding")?;
    let mut layout = read_axes(&header, remarks)?;
    layout.sample_type = sample_type(ty).ok_or_else(|| {
        let help = "convert the volume to `short` or `float`";
        header.error(ty, "this is not a type of number", help)
    })?;
    layout.is_big_endian = header
        .get("endian")
        .is_some_and(|order| order.eq_ignore_ascii_case("big"));
    layout.encoding = match encoding.to_lowercase().as_str() {
        "raw" => Encoding::Raw,
        "txt" | "text" | "ascii" => Encoding::Text,
        "hex" => Encoding::Hex,
        "gz" | "gzip" => Encoding::Gzip,
        "bz2" | "bzip2" => Encoding::Bzip2,
        _ => {
            let help = "use raw, gzip, bzip2, hex or text";
            return Err(header.error(encoding, "cannot read this encoding", help));
        }
    };
    layout.skip = u64::try_from(header.number::<i64>("byte skip")?.unwrap_or(0)).ok();
    layout.space = header.get("space").and_then(patient_space);

    let skipped_lines = header.number("line skip")?.unwrap_or(0);
    let stored = match header.get("data file") {
        Some(name) => {
            let following = &header.text()[header.span(name).bytes().end..];
            data_files::read(&header, name, following, skipped_lines, 0)?
        }
        None => Stored::At(header.length + after_lines(&bytes[header.length..], skipped_lines)),
    };
    Ok((layout, stored))
}

fn read_axes(header: &Header, remarks: &mut Remarks) -> Result<Layout, Diagnostic> {
    let written = header.require("sizes")?;
    let sizes: Vec<u64> = header.parse(written)?;
    let mut origin = DVec3::ZERO;
    let steps = match header.get("space directions") {
        Some(value) => read_directions(header, value, sizes.len())?,
        None => aligned_steps(header, &sizes, &mut origin, remarks)?,
    };
    if let Some(numbers) = header.numbers::<f64>(&["space origin"], 2)? {
        // NaN means that it is unknown.
        origin = axes::vector(&numbers).map(|one| if one.is_nan() { 0.0 } else { one });
    }
    let mut all = Vec::new();
    for (size, step) in sizes.into_iter().zip(steps) {
        all.push(Axis { size, step });
    }
    let mut layout = axes::layout(&all).ok_or_else(|| {
        let help = "save it with x, y and z next to each other, and any other axis first or last";
        header.error(written, "these axes do not make a volume", help)
    })?;
    layout.transform.translation = origin;
    Ok(layout)
}

/// Each axis has a vector in brackets, or `none`.
fn read_directions(
    header: &Header,
    value: &str,
    count: usize,
) -> Result<Vec<Option<DVec3>>, Diagnostic> {
    let mut steps = Vec::new();
    let mut rest = value;
    while !rest.is_empty() {
        if let Some(after) = rest.strip_prefix("none") {
            steps.push(None);
            rest = after.trim_start();
            continue;
        }
        let (vector, after) = rest.split_once(')').unwrap_or((rest, ""));
        let step = axes::vector(&header.parse(vector)?);
        steps.push(if step.is_nan() { None } else { Some(step) });
        rest = after.trim_start();
    }
    if steps.len() != count {
        let help = "write `(x,y,z)` or `none` for each axis";
        return Err(header.error(value, &format!("this needs {count} directions"), help));
    }
    Ok(steps)
}

/// Axes with no direction lie along x, y and z. Their limits may give their spacings and the origin.
fn aligned_steps(
    header: &Header,
    sizes: &[u64],
    origin: &mut DVec3,
    remarks: &mut Remarks,
) -> Result<Vec<Option<DVec3>>, Diagnostic> {
    let numbers = |name| {
        let numbers = header.numbers::<f64>(&[name], sizes.len())?;
        Ok::<_, Diagnostic>(numbers.unwrap_or_else(|| vec![f64::NAN; sizes.len()]))
    };
    let words = |names| {
        let value = header.first_of(names).unwrap_or_default().to_lowercase();
        Vec::from_iter(value.split_whitespace().map(String::from))
    };
    let spacings = numbers("spacings")?;
    let mins = numbers("axis mins")?;
    let maxs = numbers("axis maxs")?;
    let kinds = words(&["kinds"]);
    let centers = words(&["centers", "centerings"]);

    let mut steps = Vec::new();
    let mut directions = DVec3::AXES.into_iter();
    for (axis, &size) in sizes.iter().enumerate() {
        let is_spatial = match kinds.get(axis) {
            // Three axes are a volume, whatever they are called, unless the first holds colours.
            _ if sizes.len() == 3 && (axis > 0 || size > 4) => true,
            Some(kind) => SPATIAL_KINDS.contains(&kind.as_str()),
            // The format has no rule for this. So short a first axis is most often that of the channels.
            None => axis > 0 || sizes.len() <= 3 || size > 4,
        };
        let Some(direction) = (if is_spatial { directions.next() } else { None }) else {
            steps.push(None);
            continue;
        };
        // The limits are at the middles of the outer voxels for `node`, and at their outer faces for `cell`.
        let is_node = centers.get(axis).is_some_and(|center| center == "node");
        let gaps = size as f64 - f64::from(is_node);
        let from_limits = known_spacing((maxs[axis] - mins[axis]) / gaps);
        let spacing = known_spacing(spacings[axis]).or(from_limits).unwrap_or(1.0);
        if mins[axis].is_finite() {
            let inset = if is_node { 0.0 } else { spacing / 2.0 };
            *origin += direction * (mins[axis] + inset);
            remarks.is_corrected = true;
        }
        steps.push(Some(direction * spacing));
    }
    Ok(steps)
}

fn patient_space(name: &str) -> Option<PatientSpace> {
    match name.to_lowercase().trim_end_matches("-time") {
        "ras" | "rast" | "right-anterior-superior" => Some(PatientSpace::RightAnterior),
        "las" | "last" | "left-anterior-superior" => Some(PatientSpace::LeftAnterior),
        "lps" | "lpst" | "left-posterior-superior" => Some(PatientSpace::LeftPosterior),
        _ => None,
    }
}

fn sample_type(name: &str) -> Option<Number> {
    let name = name.to_lowercase();
    let sizes = [
        ("char", 1),
        ("int8", 1),
        ("short", 2),
        ("int16", 2),
        ("long", 8),
        ("int64", 8),
        ("int", 4),
    ];
    let whole = || {
        sizes
            .into_iter()
            .find(|(word, _)| name.contains(word))
            .map(|(_, bytes)| bytes)
    };
    match name.as_str() {
        "float" | "float32" => Some(Number::Float(4)),
        "double" | "float64" => Some(Number::Float(8)),
        _ if name.starts_with('u') => whole().map(Number::Unsigned),
        _ => whole().map(Number::Signed),
    }
}
