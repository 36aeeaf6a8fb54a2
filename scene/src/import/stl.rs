//! STL, in text and binary.

use std::collections::HashMap;
use std::path::Path;

use glam::{DVec3, Vec3};
use ronder_source::{Code, Diagnostic, Progress, SourceFile, decode_lossy};

use super::statement::statements_with_progress;
use super::{corrupt, plain_model};
use crate::{MeshData, Model};

const HEADER_BYTES: usize = 84;
const TRIANGLE_BYTES: usize = 50;

pub(super) fn read(path: &Path, bytes: &[u8], progress: &Progress) -> Result<Model, Diagnostic> {
    if is_text(bytes) {
        return model_of(path, &read_text(path, bytes, progress)?, progress);
    }
    let ends_early = || corrupt(path, "it ends early");
    let stated = stated_count(bytes).ok_or_else(ends_early)?;
    let (counted, rest) = bytes[HEADER_BYTES..]
        .split_at_checked(stated * TRIANGLE_BYTES)
        .ok_or_else(ends_early)?;
    let uncounted = uncounted_records(rest);
    let records = counted.as_chunks().0.iter().chain(uncounted);
    let corners: Vec<_> = records.flat_map(corners_of).collect();
    let mut model = model_of(path, &corners, progress)?;

    let shown = path.display();
    let message = if !uncounted.is_empty() {
        model.corrected_files.insert(path.to_owned());
        let held = stated + uncounted.len();
        format!("the header of `{shown}` counts {stated} triangles, but all {held} in it are read")
    } else if rest.len() >= TRIANGLE_BYTES && !is_padding(rest) {
        let length = rest.len();
        format!("`{shown}` ends in {length} bytes that are not triangles, and they are left out")
    } else {
        return Ok(model);
    };
    let warning = Diagnostic::warning(Code::BadFile, message).in_file(path);
    model.warnings.push(warning.with_help("export it again"));
    Ok(model)
}

fn model_of(path: &Path, corners: &[DVec3], progress: &Progress) -> Result<Model, Diagnostic> {
    if corners.is_empty() {
        return Err(corrupt(path, "it has no triangles"));
    }
    progress.begin(super::MESHING, 0);
    let (positions, indices) = weld(corners);
    let data = MeshData::triangles(Vec::new(), indices);
    plain_model(path, &positions, data)
}

/// The number of triangles that a binary file's header gives.
fn stated_count(bytes: &[u8]) -> Option<usize> {
    let count = bytes.get(..HEADER_BYTES)?.last_chunk()?;
    Some(u32::from_le_bytes(*count) as usize)
}

/// Binary files often start with "solid" too, so their length is what tells them apart.
fn is_text(bytes: &[u8]) -> bool {
    if stated_count(bytes).is_some_and(|count| bytes.len() == HEADER_BYTES + count * TRIANGLE_BYTES)
    {
        return false;
    }
    let start = decode_lossy(&bytes[..bytes.len().min(512)]).to_lowercase();
    start.trim_start().starts_with("solid") && !start.contains('\0')
}

/// The triangles after those that the header counts, as an exporter leaves them that never goes back to write the count.
/// Padding, a line of text or anything else that does not look like whole records is not taken for any.
fn uncounted_records(rest: &[u8]) -> &[[u8; TRIANGLE_BYTES]] {
    let (records, remainder) = rest.as_chunks();
    let is_sound = |record: &[u8; TRIANGLE_BYTES]| {
        let is_text = record
            .iter()
            .all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
        !is_text && corners_of(record).iter().all(|corner| corner.is_finite())
    };
    if !is_padding(remainder) || !records.iter().all(is_sound) {
        return &[];
    }
    match records.iter().rposition(|record| !is_padding(record)) {
        Some(last) => &records[..=last],
        None => &[],
    }
}

fn is_padding(bytes: &[u8]) -> bool {
    bytes
        .iter()
        .all(|&byte| byte == 0 || byte.is_ascii_whitespace())
}

/// A record starts with a normal, which is not trusted.
fn corners_of(record: &[u8; TRIANGLE_BYTES]) -> [DVec3; 3] {
    let (words, _) = record.as_chunks();
    let float = |index: usize| f32::from_le_bytes(words[index]);
    [3, 6, 9].map(|x| Vec3::new(float(x), float(x + 1), float(x + 2)).as_dvec3())
}

/// The distinct positions, and for each corner its place among them.
fn weld(corners: &[DVec3]) -> (Vec<DVec3>, Vec<u32>) {
    let magnitudes = corners.iter().map(|corner| corner.abs().max_element());
    // CAD programs write zero as 1e-17 in one triangle and as −3e-16 in the next, which would open the mesh there.
    let noise = 1e-12 * magnitudes.fold(0.0, f64::max);
    let mut positions = Vec::new();
    let mut indices = Vec::with_capacity(corners.len());
    let mut vertices = HashMap::new();
    for corner in corners {
        let corner = corner.map(|value| if value.abs() < noise { 0.0 } else { value });
        let next = positions.len() as u32;
        let vertex = *vertices
            .entry(corner.to_array().map(f64::to_bits))
            .or_insert(next);
        if vertex == next {
            positions.push(corner);
        }
        indices.push(vertex);
    }
    (positions, indices)
}

fn read_text(path: &Path, bytes: &[u8], progress: &Progress) -> Result<Vec<DVec3>, Diagnostic> {
    let file = SourceFile::new(path, decode_lossy(bytes));
    let mut corners = Vec::new();
    let mut is_closed = false;
    for statement in statements_with_progress(&file, progress) {
        if statement.keyword.eq_ignore_ascii_case("vertex") {
            corners.push(DVec3::from_slice(&statement.numbers(3)?));
            is_closed = false;
        }
        is_closed |= statement.keyword.eq_ignore_ascii_case("endsolid")
            || statement.keyword.eq_ignore_ascii_case("end");
    }
    if is_closed {
        Ok(corners)
    } else {
        Err(corrupt(path, "it ends before `endsolid`"))
    }
}
