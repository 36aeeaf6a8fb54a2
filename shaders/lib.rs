//! Ronder's standard WGSL, built into the program.

/// The folder of this crate. Its `.wgsl` files are the shaders.
pub static FOLDER: include_dir::Dir = include_dir::include_dir!("$CARGO_MANIFEST_DIR");
