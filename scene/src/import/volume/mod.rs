//! Volume files. Each format only says how its voxels are laid out, and one decoder reads them.

mod axes;
mod data_files;
mod decode;
mod header;
mod metaimage;
mod nifti;
mod nrrd;
mod stream;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};
use ronder_source::{Code, Diagnostic, Files};

use super::ending;
pub(crate) use super::number::Number;
use super::remarks::{Remarks, ignored};
use crate::volume::Volume;
use crate::{Material, Mesh, Model};
use data_files::Stored;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Encoding {
    Raw,
    Text,
    Hex,
    Gzip,
    Zlib,
    Bzip2,
}

/// The ways that the x and y of a patient's space point. z is always towards the head.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PatientSpace {
    RightAnterior,
    LeftAnterior,
    LeftPosterior,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    pub size: [u64; 3],
    /// The values in each voxel. The first is read.
    pub channels: u64,
    /// The volumes that follow each other. The first is read.
    pub series: u64,
    pub sample_type: Number,
    pub is_big_endian: bool,
    pub encoding: Encoding,
    /// The decoded bytes before the voxels. `None` means that the voxels end the file.
    pub skip: Option<u64>,
    pub slope: f32,
    pub intercept: f32,
    pub transform: DAffine3,
    pub space: Option<PatientSpace>,
}

impl Default for Layout {
    fn default() -> Self {
        Self {
            size: [1; 3],
            channels: 1,
            series: 1,
            sample_type: Number::Unsigned(1),
            is_big_endian: false,
            encoding: Encoding::Raw,
            skip: Some(0),
            slope: 1.0,
            intercept: 0.0,
            transform: DAffine3::IDENTITY,
            space: None,
        }
    }
}

#[derive(Clone)]
pub(crate) struct Scanned {
    pub volume: Volume,
    space: Option<PatientSpace>,
    path: PathBuf,
    remarks: Remarks,
}

impl Scanned {
    /// A patient stands upright, and faces +Z.
    pub fn into_model(self) -> Model {
        let upright = match self.space {
            None => DMat3::IDENTITY,
            Some(PatientSpace::RightAnterior) => DMat3::from_cols(DVec3::NEG_X, DVec3::Z, DVec3::Y),
            Some(PatientSpace::LeftAnterior) => DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::Y),
            Some(PatientSpace::LeftPosterior) => DMat3::from_cols(DVec3::X, DVec3::NEG_Z, DVec3::Y),
        };
        let ivory = Material::new(glam::Vec3::new(0.78, 0.7, 0.58), 0.0, 0.5);
        let mut model = Model::of_one_part(
            Arc::new(Mesh::of_volume(self.volume)),
            Arc::new(ivory),
            DAffine3::from_mat3(upright),
        );
        self.remarks.add_to(&mut model, &self.path);
        model
    }
}

pub(super) const ENDINGS: [&str; 7] = ["nrrd", "nhdr", "nii", "gz", "mhd", "mha", "raw"];

/// A short trailer is let through. More than that means that the description is wrong.
fn check_raw_length(path: &Path, raw: &Layout, length: u64) -> Result<(), Diagnostic> {
    let needed = raw
        .size
        .into_iter()
        .fold(raw.sample_type.bytes() as u64, u64::saturating_mul)
        .saturating_add(raw.skip.unwrap_or(0));
    if (needed..=needed.saturating_add(needed / 100)).contains(&length) {
        return Ok(());
    }
    let error = Diagnostic::error(
        Code::BadFile,
        format!(
            "`{}` has {length} bytes, and this describes {needed}",
            path.display()
        ),
    );
    Err(error
        .in_file(path)
        .with_help("correct `size`, `type` or `skip`"))
}

/// `raw` describes a file that has no header. Only one in `every` voxels along each axis is kept.
pub(crate) fn load(
    files: &Files,
    path: &Path,
    raw: Option<Layout>,
    every: u32,
) -> Result<Scanned, Diagnostic> {
    let progress = files.progress(path);
    let bytes = super::read_filled(files, path)?;
    let mut remarks = Remarks::default();
    let (layout, stored) = match raw {
        Some(mut layout) => {
            if ending(path) == "gz" {
                layout.encoding = Encoding::Gzip;
            } else {
                check_raw_length(path, &layout, bytes.len() as u64)?;
            }
            (layout, Stored::At(0))
        }
        None => read_header(path, &bytes, &mut remarks)?,
    };
    progress.begin("decoding voxels", 0);
    let volume = decode::voxels(files, path, &bytes, &stored, &layout, every, &mut remarks)?;
    for (count, things) in [
        (layout.channels, "values in each voxel"),
        (layout.series, "volumes"),
    ] {
        if count > 1 {
            let problem = format!("has {count} {things}, and only the first is read");
            let help = "save the one that you want in a file of its own";
            remarks.warnings.push(ignored(path, &problem, help));
        }
    }
    Ok(Scanned {
        volume,
        space: layout.space,
        path: path.to_owned(),
        remarks,
    })
}

fn read_header(
    path: &Path,
    bytes: &[u8],
    remarks: &mut Remarks,
) -> Result<(Layout, Stored), Diagnostic> {
    let refuse = |problem: &str, help: &str| {
        let error = Diagnostic::error(Code::BadFile, format!("`{}` {problem}", path.display()));
        Err(error.in_file(path).with_help(help))
    };
    match ending(path).as_str() {
        "nrrd" | "nhdr" => nrrd::read_header(path, bytes, remarks),
        "mhd" | "mha" => metaimage::read_header(path, bytes, remarks),
        "nii" | "gz" if ending(&path.with_extension("")) != "raw" => {
            Ok((nifti::read_header(path, bytes, remarks)?, Stored::At(0)))
        }
        "gltf" | "glb" | "obj" | "ply" | "stl" => refuse(
            "is a model, not a volume",
            "write `Model` in place of `Volume`",
        ),
        _ => {
            let help = "name its header, or write `Volume(file: …, size: (x, y, z), type: U8)` in a scene file";
            refuse("does not say what size it is", help)
        }
    }
}
