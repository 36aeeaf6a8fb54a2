//! NIfTI-1 and NIfTI-2, in one file. Of a series, the first volume is read.

use std::io::Read;
use std::path::Path;

use glam::{DAffine3, DMat3, DQuat, DVec3};
use ronder_source::Diagnostic;

use super::Number::{self, Float, Signed, Unsigned};
use super::axes::known_spacing;
use super::{Encoding, Layout, PatientSpace, stream};
use crate::import::corrupt;
use crate::import::remarks::Remarks;

/// Where a version has its fields, in bytes, and the types of its numbers.
struct Version {
    length: usize,
    real: Number,
    data_type: usize,
    dimensions: (usize, Number),
    spacings: usize,
    /// Followed by the slope and the intercept.
    data_offset: (usize, Number),
    /// Those of the quaternion's form, and of the matrix's.
    codes: (usize, Number),
    /// Followed by the offset and the matrix.
    quaternion: usize,
}

const VERSIONS: [Version; 2] = [
    Version {
        length: 348,
        real: Float(4),
        data_type: 70,
        dimensions: (40, Signed(2)),
        spacings: 76,
        data_offset: (108, Float(4)),
        codes: (252, Signed(2)),
        quaternion: 256,
    },
    Version {
        length: 540,
        real: Float(8),
        data_type: 12,
        dimensions: (16, Signed(8)),
        spacings: 104,
        data_offset: (168, Signed(8)),
        codes: (344, Signed(4)),
        quaternion: 352,
    },
];

pub(super) fn read_header(
    path: &Path,
    bytes: &[u8],
    remarks: &mut Remarks,
) -> Result<Layout, Diagnostic> {
    let encoding = if stream::is_gzip(bytes) {
        Encoding::Gzip
    } else {
        Encoding::Raw
    };
    let mut head = Vec::new();
    stream::open(bytes, encoding)
        .take(540)
        .read_to_end(&mut head)
        .map_err(|error| corrupt(path, error))?;
    let Some((version, is_big_endian)) = detect(&head) else {
        return Err(corrupt(path, "it does not start with a NIfTI header"));
    };
    let number = |(start, ty): (usize, Number), index: usize| {
        ty.read(
            &head[start + index * ty.bytes()..][..ty.bytes()],
            is_big_endian,
        )
    };
    let triple = |start: usize, first: usize| {
        DVec3::from([0, 1, 2].map(|index| number((start, version.real), first + index)))
    };

    let code = number((version.data_type, Signed(2)), 0) as i32;
    let Some((sample_type, channels)) = sample_type(code) else {
        let problem = format!("its voxels have type {code}, which is not read");
        return Err(
            corrupt(path, problem).with_help("convert it to 16-bit integers or 32-bit floats")
        );
    };
    let spacing = triple(version.spacings, 1).map(|one| known_spacing(one).unwrap_or(1.0));
    let [has_quaternion, has_matrix] = [0, 1].map(|index| number(version.codes, index) > 0.0);
    let [x, y, z, origin] = [0, 1, 2, 3].map(|column: usize| {
        let entry = |row: usize| number((version.quaternion, version.real), 6 + 4 * row + column);
        DVec3::from([0, 1, 2].map(entry))
    });
    let matrix = DAffine3::from_cols(x, y, z, origin);
    // Some writers set the matrix's code, and leave it empty.
    let has_matrix = has_matrix && matrix.matrix3.determinant().is_normal();
    let transform = if has_matrix {
        matrix
    } else if has_quaternion {
        let axis = triple(version.quaternion, 0);
        let flip = if number((version.spacings, version.real), 0) < 0.0 {
            -1.0
        } else {
            1.0
        };
        let rotation = DQuat::from_vec4(
            axis.extend((1.0 - axis.length_squared()).max(0.0).sqrt())
                .normalize_or(glam::DVec4::W),
        );
        // The quaternion and the flip already say which way each axis runs.
        remarks.is_corrected |= spacing.min_element() < 0.0;
        let axes = DMat3::from_quat(rotation)
            * DMat3::from_diagonal(spacing.abs() * DVec3::new(1.0, 1.0, flip));
        DAffine3::from_mat3_translation(axes, triple(version.quaternion, 3))
    } else {
        DAffine3::from_scale(spacing)
    };
    let [slope, intercept] =
        [1, 2].map(|index| number((version.data_offset.0, version.real), index) as f32);
    let (slope, intercept) = match (slope.is_normal(), intercept.is_finite()) {
        (true, true) => (slope, intercept),
        (true, false) => (slope, 0.0),
        (false, _) => (1.0, 0.0),
    };
    let side = |axis: usize| {
        if axis as f64 <= number(version.dimensions, 0) {
            number(version.dimensions, axis) as u64
        } else {
            1
        }
    };
    Ok(Layout {
        size: [1, 2, 3].map(side),
        channels,
        series: (4..8)
            .map(|axis| side(axis).max(1))
            .fold(1, u64::saturating_mul),
        sample_type,
        is_big_endian,
        encoding,
        skip: Some((number(version.data_offset, 0) as u64).max(version.length as u64 + 4)),
        slope,
        intercept,
        transform,
        space: if has_quaternion || has_matrix {
            Some(PatientSpace::RightAnterior)
        } else {
            None
        },
    })
}

/// A header starts with its own length, which tells its version and whether it is big-endian.
fn detect(head: &[u8]) -> Option<(&'static Version, bool)> {
    for version in &VERSIONS {
        for is_big_endian in [false, true] {
            if head.len() >= version.length
                && Signed(4).read(&head[..4], is_big_endian) == version.length as f64
            {
                return Some((version, is_big_endian));
            }
        }
    }
    None
}

/// With the number of them in a voxel.
fn sample_type(code: i32) -> Option<(Number, u64)> {
    Some(match code {
        2 => (Unsigned(1), 1),
        4 => (Signed(2), 1),
        8 => (Signed(4), 1),
        16 => (Float(4), 1),
        32 => (Float(4), 2),
        64 => (Float(8), 1),
        128 => (Unsigned(1), 3),
        256 => (Signed(1), 1),
        512 => (Unsigned(2), 1),
        768 => (Unsigned(4), 1),
        1024 => (Signed(8), 1),
        1280 => (Unsigned(8), 1),
        1792 => (Float(8), 2),
        2304 => (Unsigned(1), 4),
        _ => return None,
    })
}
