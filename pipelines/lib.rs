//! Ronder's ready pipelines, the node kinds that are written in RON, and the demo scenes, built into the program.

/// The folder of this crate. Its `.ron` files are the pipelines, with kinds in `library/` and scenes in `scenes/`.
pub static FOLDER: include_dir::Dir = include_dir::include_dir!("$CARGO_MANIFEST_DIR");
