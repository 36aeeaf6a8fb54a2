//! Ronder's ready pipelines, the node kinds that are written in RON, and the demo scenes, built into the program.

/// The folder of this crate. Its `.ron` files are the pipelines, with kinds in `library/`, scenes in `scenes/` and
/// examples in `examples/`.
pub static FOLDER: include_dir::Dir = include_dir::include_dir!("$CARGO_MANIFEST_DIR");
