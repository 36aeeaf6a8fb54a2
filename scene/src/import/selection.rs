//! Loads the chosen parts of a model file.

use std::path::Path;
use std::sync::Arc;

use ronder_source::{Diagnostic, Diagnostics, Files};

use super::{ending, model};
use crate::{Clip, Model, Selector};

/// Which of a glTF file's scenes, variants and animations to take.
#[derive(Default, Hash)]
pub(crate) struct Selection {
    pub contents: Contents,
    pub playing: Playing,
}

/// The choices that the file is read again for.
#[derive(Default, Hash)]
pub(crate) struct Contents {
    pub scene: Option<Selector>,
    pub variant: Option<Selector>,
}

#[derive(Default, Hash)]
pub(crate) enum Playing {
    /// Each that does not move what an earlier one moves.
    #[default]
    All,
    One(Selector),
    Nothing,
}

impl Model {
    /// Loads a glTF, GLB, OBJ, PLY or STL file or a volume, unless `files` has it cached.
    pub fn load(files: &Files, path: impl AsRef<Path>) -> Result<Arc<Self>, Diagnostics> {
        Self::load_selection(files, path.as_ref(), &Selection::default())
    }

    pub(crate) fn load_selection(
        files: &Files,
        path: &Path,
        selection: &Selection,
    ) -> Result<Arc<Self>, Diagnostics> {
        let load = |files: &Files| {
            let still = load_still(files, path, &selection.contents)?;
            play(still, path, &selection.playing).map_err(Diagnostics::from)
        };
        Result::clone(&files.cached((path, selection), load).value)
    }
}

/// All choices of animation share it, and so share its meshes and textures.
fn load_still(files: &Files, path: &Path, contents: &Contents) -> Result<Arc<Model>, Diagnostic> {
    let load = |files: &Files| {
        let model = model(files, path, contents)?;
        // A format that has no variants does not look for the chosen one.
        if let Some(variant) = &contents.variant {
            find_variant(variant, path, &model.variants)?;
        }
        Ok(Arc::new(model))
    };
    Result::clone(&files.cached((path, contents), load).value)
}

pub(super) fn find_variant(
    variant: &Selector,
    path: &Path,
    names: &[String],
) -> Result<usize, Diagnostic> {
    variant.find(
        path,
        "variant",
        names.iter().map(|name| Some(name.as_str())),
    )
}

pub(crate) fn is_volume(path: &Path) -> bool {
    super::volume::ENDINGS.contains(&ending(path).as_str())
}

fn play(still: Arc<Model>, path: &Path, playing: &Playing) -> Result<Arc<Model>, Diagnostic> {
    let is_gltf = matches!(ending(path).as_str(), "gltf" | "glb");
    match playing {
        Playing::All => Ok(still.playing_all()),
        Playing::One(clip) if is_gltf => {
            clip.find(path, "animation", still.clips().iter().map(Clip::name))?;
            still.playing(clip.clone())
        }
        _ => Ok(still),
    }
}
