//! glTF 2.0 and GLB.
//!
//! The `gltf` crate parses the JSON. Indices and byte ranges are checked here, because its own readers trust them.

mod accessor;
mod animations;
mod attributes;
mod buffers;
mod cameras;
mod compression;
mod extensions;
mod lights;
mod materials;
mod meshes;
mod nodes;
mod parse;
mod passed_over;
mod pointers;
mod respell;
mod schema;
mod textures;
mod variants;
mod visibility;

use std::path::Path;

use gltf::json;
use ronder_source::{Diagnostic, Diagnostics, Files, Progress};
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::{Contents, corrupt};
use crate::Model;
use crate::model::Rig;
use passed_over::{Omission, PassedOver};

const NEWER_VERSION: Omission = Omission {
    problem: "asks for a newer glTF than 2.0",
    help: "what that version adds is not drawn: export it as glTF 2.0",
};
const UNUSED_ATTRIBUTES: Omission = Omission {
    problem: "has vertex attributes that are not drawn",
    help: "if the model needs them, bake them into a texture or into COLOR_0",
};

struct Document<'a> {
    files: &'a Files,
    path: &'a Path,
    progress: &'a Progress,
    root: json::Root,
    animations: Vec<schema::Animation>,
    cameras: Vec<Value>,
    materials: Vec<Value>,
    lights: Vec<Value>,
    passed_over: PassedOver,
    buffers: Vec<std::borrow::Cow<'a, [u8]>>,
}

pub(super) fn read(
    files: &Files,
    path: &Path,
    bytes: &[u8],
    contents: &Contents,
    progress: &Progress,
) -> Result<Model, Diagnostic> {
    let (text, blob) = buffers::split_container(bytes).map_err(|problem| corrupt(path, problem))?;
    let parsed = parse::parse(path, &ronder_source::decode_lossy(text))?;
    let mut warnings = Diagnostics::new();
    extensions::check(&parsed.root, path, &mut warnings)?;
    let mut document = Document {
        files,
        path,
        progress,
        root: parsed.root,
        animations: parsed.animations,
        cameras: parsed.cameras,
        materials: parsed.materials,
        lights: Vec::new(),
        passed_over: PassedOver::default(),
        buffers: Vec::new(),
    };
    for name in parsed.unused_attributes {
        document.passed_over.note(UNUSED_ATTRIBUTES, name);
    }
    if let Some(version) = &document.root.asset.min_version
        && version != "2.0"
    {
        document.passed_over.note(NEWER_VERSION, version);
    }
    document.lights = lights::find_all(&document)?;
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
    let variants = document.apply_variant(contents.variant.as_ref())?;
    let (materials, meshes) = rayon::join(
        || materials::read_all(&document),
        || meshes::read_all(&document),
    );
    let (materials, texture_warnings) = materials?;
    warnings.extend(texture_warnings);
    let scene = contents.scene.as_ref();
    let hierarchy = nodes::read_hierarchy(&document, scene, &meshes?, materials)?;
    let mut model = Model::of_rig(Rig::new(hierarchy, path));
    let has_mended_numbers = document.passed_over.has(attributes::NOT_FINITE);
    for clip in model.clips() {
        if let Err(error) = &clip.keyframes {
            let warning = error.clone().into_warning();
            warnings.push(warning.with_note("that animation is not played"));
        }
    }
    warnings.extend(document.passed_over.into_warnings(path));
    model.warnings = warnings;
    if extensions::was_misread(&document.root) || has_mended_numbers || model.has_mirrored_skin() {
        model.corrected_files.insert(path.to_owned());
    }
    model.variants = variants.into();
    Ok(model)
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

    fn root_extension<T: DeserializeOwned>(&self, name: &str) -> Result<Option<T>, Diagnostic> {
        let extensions = self.root.extensions.as_ref();
        self.extension(extensions.map(|all| &all.others), name)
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
