//! The standard shaders and pipelines, which are built into the program.

use std::path::{Path, PathBuf};

use include_dir::Dir;
use ronder_graph::Files;

const PIPELINES: &str = "ronder:/pipelines";

pub(crate) fn files() -> Files {
    let files = embed(Files::new(), "shaders", &ronder_shaders::FOLDER);
    embed(files, "pipelines", &ronder_pipelines::FOLDER)
}

fn embed(mut files: Files, root: &str, folder: &'static Dir) -> Files {
    for file in folder.files() {
        let Some(ending) = file.path().extension() else {
            continue;
        };
        if ending != "rs" && ending != "toml" {
            files = files.embed(Path::new(root).join(file.path()), file.contents());
        }
    }
    for inner in folder.dirs() {
        files = embed(files, root, inner);
    }
    files
}

fn ron_files(folder: &'static Dir) -> impl Iterator<Item = (&'static str, PathBuf)> {
    folder.files().filter_map(|file| {
        let stem = file.path().file_name()?.to_str()?.strip_suffix(".ron")?;
        Some((stem, Path::new(PIPELINES).join(file.path())))
    })
}

/// The kinds that are written in RON: `library/depth_of_field.ron` would be `DepthOfField`.
pub(crate) fn library() -> Vec<(String, PathBuf)> {
    let capitalize = |word: &str| word[..1].to_uppercase() + &word[1..];
    let mut kinds = Vec::new();
    if let Some(folder) = ronder_pipelines::FOLDER.get_dir("library") {
        for (stem, path) in ron_files(folder) {
            kinds.push((stem.split('_').map(capitalize).collect(), path));
        }
    }
    kinds
}

/// The names of the ready pipelines, such as `deferred`.
pub fn ready_pipelines() -> impl Iterator<Item = &'static str> {
    ron_files(&ronder_pipelines::FOLDER).map(|(name, _)| name)
}

/// The path at which the [`compiler`](crate::compiler) finds a ready pipeline.
pub fn ready_pipeline(name: &str) -> Option<PathBuf> {
    ron_files(&ronder_pipelines::FOLDER)
        .find(|&(known, _)| known == name)
        .map(|(_, path)| path)
}

/// The names of the examples, such as `fluid`. Each is a folder with a `pipeline.ron` and all that it reads.
pub fn examples() -> impl Iterator<Item = &'static str> {
    let folders = ronder_pipelines::FOLDER
        .get_dir("examples")
        .into_iter()
        .flat_map(Dir::dirs);
    folders.filter_map(|folder| folder.path().file_name()?.to_str())
}

/// The path at which the [`compiler`](crate::compiler) finds an example's pipeline.
pub fn example(name: &str) -> Option<PathBuf> {
    let name = examples().find(|&known| known == name)?;
    Some(format!("{PIPELINES}/examples/{name}/pipeline.ron").into())
}
