//! Model files.

pub(crate) mod bpt;
mod colors;
mod gltf;
mod mentioned;
mod mtl;
mod number;
mod obj;
mod ply;
mod remarks;
mod selection;
mod statement;
mod stl;
pub(crate) mod volume;

use std::path::Path;
use std::sync::Arc;

use glam::{DAffine3, DVec3};
use ronder_source::{Code, Diagnostic, Files};

use crate::geometry::{Smoothing, smooth_normals};
use crate::instance::Part;
use crate::modeling::tessellate;
use crate::spatial::Aabb;
use crate::{Material, Mesh, MeshData, Model, TextureMap, Topology};
pub(crate) use selection::{Contents, Playing, Selection, is_volume};

const PARSING: &str = "parsing";
const MESHING: &str = "building meshes";

fn model(files: &Files, path: &Path, contents: &Contents) -> Result<Model, Diagnostic> {
    if is_volume(path) {
        return volume::load(files, path, None, 1).map(volume::Scanned::into_model);
    }
    let progress = &files.progress(path);
    match ending(path).as_str() {
        "gltf" | "glb" => gltf::read(files, path, &read_filled(files, path)?, contents, progress),
        "obj" => obj::read(files, path, &read_filled(files, path)?, progress),
        "ply" => ply::read(files, path, &read_filled(files, path)?, progress),
        "stl" => stl::read(path, &read_filled(files, path)?, progress),
        "bpt" => {
            let patches = bpt::read(path, &read_filled(files, path)?)?;
            let data = tessellate(&patches, None).map_err(|error| error.in_file(path))?;
            let mesh = Arc::new(Mesh::new(data)?);
            Ok(Model::of_one_part(mesh, Arc::default(), DAffine3::IDENTITY))
        }
        _ => Err(unknown_format(path)),
    }
}

fn unknown_format(path: &Path) -> Diagnostic {
    let shown = path.display();
    let message = format!("cannot tell the format of `{shown}` from its ending");
    let help = "a model ends in .gltf, .glb, .obj, .ply, .stl or .bpt, \
        a volume in .nrrd, .nhdr, .nii, .nii.gz, .mhd or .mha, and a scene file in .ron";
    Diagnostic::error(Code::BadFile, message)
        .in_file(path)
        .with_help(help)
}

fn read_filled(files: &Files, path: &Path) -> Result<std::borrow::Cow<'static, [u8]>, Diagnostic> {
    let bytes = files.read(path)?;
    if bytes.is_empty() {
        return Err(corrupt(path, "it is empty"));
    }
    Ok(bytes)
}

/// What to take out of positions before they become 32-bit floats, so that a survey in map coordinates keeps its detail.
fn origin_for(positions: impl Iterator<Item = DVec3>) -> DVec3 {
    let bounds = Aabb::around(positions);
    if bounds.center().length() > 16.0 * bounds.radius() {
        bounds.center()
    } else {
        DVec3::ZERO
    }
}

/// A model for a format that has one mesh and no material.
fn plain_model(path: &Path, positions: &[DVec3], data: MeshData) -> Result<Model, Diagnostic> {
    let (data, transform) = placed(path, positions, data)?;
    Ok(Model::of_parts(
        vec![plain_part(data, transform, None)],
        Vec::new(),
        None,
    ))
}

/// Gives `data` its positions and any normals that it lacks, and checks it.
fn placed(
    path: &Path,
    positions: &[DVec3],
    mut data: MeshData,
) -> Result<(MeshData, DAffine3), Diagnostic> {
    let origin = origin_for(
        data.indices
            .iter()
            .filter_map(|&vertex| positions.get(vertex as usize).copied()),
    );
    data.positions = positions
        .iter()
        .map(|position| (position - origin).as_vec3())
        .collect();
    data.check()
        .map_err(|error| corrupt(path, error.message()))?;
    if data.topology == Topology::Triangles {
        smooth_normals(&mut data, |_| Smoothing::USUAL);
    }
    Ok((data, DAffine3::from_translation(origin)))
}

fn plain_part(data: MeshData, transform: DAffine3, color_map: Option<TextureMap>) -> Part {
    let plain = Material::default();
    let material = Material {
        color: if data.colors.is_empty() && color_map.is_none() {
            plain.color
        } else {
            glam::Vec4::ONE
        },
        color_map,
        ..plain
    };
    Part {
        mesh: Arc::new(Mesh::of_checked(data)),
        material: Arc::new(material),
        transform,
    }
}

/// In lower case.
pub(crate) fn ending(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

/// A model is still worth seeing without one of its pictures.
pub(crate) fn texture_warning(error: Diagnostic) -> Diagnostic {
    error
        .into_warning()
        .with_note("the surface is drawn without this texture")
}

fn corrupt(path: &Path, problem: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(
        Code::BadFile,
        format!("cannot read `{}`: {problem}", path.display()),
    )
    .in_file(path)
    .with_help("the file may be cut off or damaged: download or export it again")
}
