//! glTF 2.0 and GLB.
//!
//! The `gltf` crate parses the JSON. Indices and byte ranges are checked here, because its own readers trust them.

mod accessor;
mod animations;
mod buffers;
mod compression;
mod extensions;
mod materials;
mod meshes;
mod nodes;
mod textures;

use std::path::Path;

use gltf::json;
use ronder_source::{Diagnostic, Diagnostics, Files, Progress};

use super::corrupt;
use crate::model::Rig;
use crate::{Model, Selector};

struct Document<'a> {
    files: &'a Files,
    path: &'a Path,
    progress: &'a Progress,
    root: json::Root,
    buffers: Vec<std::borrow::Cow<'a, [u8]>>,
}

pub(super) fn read(
    files: &Files,
    path: &Path,
    bytes: &[u8],
    scene: Option<&Selector>,
    progress: &Progress,
) -> Result<Model, Diagnostic> {
    let (text, blob) = buffers::split_container(bytes).map_err(|problem| corrupt(path, problem))?;
    let root = parse(path, &ronder_source::decode_lossy(text))?;
    let mut warnings = Diagnostics::new();
    extensions::check(&root, path, &mut warnings)?;
    let mut document = Document {
        files,
        path,
        progress,
        root,
        buffers: Vec::new(),
    };
    document.buffers = buffers::load(&document, blob)?;

    let primitives: usize = document
        .root
        .meshes
        .iter()
        .map(|mesh| mesh.primitives.len())
        .sum();
    progress.begin(
        "decoding meshes and textures",
        primitives + document.root.images.len(),
    );
    document.decompress()?;
    let (materials, meshes) = rayon::join(
        || materials::read_all(&document),
        || meshes::read_all(&document),
    );
    let (materials, texture_warnings) = materials?;
    warnings.extend(texture_warnings);
    let hierarchy = nodes::read_hierarchy(&document, scene, &meshes?, &materials)?;
    let mut model = Model::of_rig(Rig::new(hierarchy, path));
    model.warnings = warnings;
    if extensions::was_misread(&document.root) {
        model.corrected_files.insert(path.to_owned());
    }
    Ok(model)
}

fn parse(path: &Path, text: &str) -> Result<json::Root, Diagnostic> {
    #[derive(serde::Deserialize)]
    struct Head {
        asset: json::Asset,
    }
    let old_version = |version: &str| {
        corrupt(path, format!("it is glTF {version}")).with_help("convert it to glTF 2.0")
    };
    match serde_json::from_str::<json::Root>(text) {
        Ok(root) if root.asset.version.starts_with("2.") => Ok(root),
        Ok(root) => Err(old_version(&root.asset.version)),
        Err(error) => Err(match serde_json::from_str::<Head>(text) {
            Ok(head) if !head.asset.version.starts_with("2.") => old_version(&head.asset.version),
            _ => corrupt(path, error),
        }),
    }
}

impl Document<'_> {
    fn get<T>(&self, index: json::Index<T>) -> Result<&T, Diagnostic>
    where
        json::Root: json::root::Get<T>,
    {
        if let Some(found) = self.root.get(index) {
            return Ok(found);
        }
        let type_name = std::any::type_name::<T>().to_lowercase();
        let what = type_name.rsplit("::").next().unwrap_or_default();
        let number = index.value();
        Err(self.corrupt(format!(
            "it refers to {what} {number}, which does not exist"
        )))
    }

    fn valid<T>(&self, checked: json::validation::Checked<T>, what: &str) -> Result<T, Diagnostic> {
        match checked {
            json::validation::Checked::Valid(value) => Ok(value),
            json::validation::Checked::Invalid => {
                Err(self.corrupt(format!("it has an unknown {what}")))
            }
        }
    }

    fn corrupt(&self, problem: impl std::fmt::Display) -> Diagnostic {
        corrupt(self.path, problem)
    }
}
