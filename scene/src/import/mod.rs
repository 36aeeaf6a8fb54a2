//! Model files.

mod gltf;
mod mtl;
mod obj;

use std::path::Path;

use ronder_source::{Code, Diagnostic, Files};

use crate::Model;

pub(crate) fn model(files: &Files, path: &Path) -> Result<Model, Diagnostic> {
    let read = match ending(path).as_str() {
        "gltf" | "glb" => gltf::read,
        "obj" => obj::read,
        _ => {
            return Err(Diagnostic::error(
                Code::BadFile,
                format!("cannot tell the format of `{}` from its ending", path.display()),
            )
            .in_file(path)
            .with_help("a model ends in .gltf, .glb or .obj, and a scene file in .ron"));
        }
    };
    read(files, path, &files.read(path)?)
}

/// In lower case.
pub(crate) fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// A model is still worth seeing without one of its pictures.
pub(crate) fn texture_warning(error: Diagnostic) -> Diagnostic {
    error.into_warning().with_note("the surface is drawn without this texture")
}

fn corrupt(path: &Path, problem: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(Code::BadFile, format!("cannot read `{}`: {problem}", path.display()))
        .in_file(path)
        .with_help("the file may be cut off or damaged: download or export it again")
}
