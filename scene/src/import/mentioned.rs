//! Finds the files that a model mentions, which it often does by their paths on the author's own machine.

use std::path::{Path, PathBuf};

use ronder_source::{Code, Diagnostic, Files, resolve_path};

use super::remarks::Remarks;
use super::texture_warning;
use crate::Image;

/// Opens the file that `written` names in `holder`. If there is none, it tries the path in any letter case, without
/// each of its leading folders in turn, and then in a folder `textures`.
pub(super) fn open<T>(
    files: &Files,
    holder: &Path,
    written: &str,
    remarks: &mut Remarks,
    open: impl Fn(PathBuf) -> Result<T, Diagnostic>,
) -> Result<T, Diagnostic> {
    let written = written.trim_matches(['"', '\'']);
    let missing = match open(resolve_path(holder, written)) {
        Err(error) if error.code() == Code::MissingFile => error,
        found => return found,
    };
    let unescaped = percent_encoding::percent_decode_str(written).decode_utf8_lossy();
    for spelling in [written, &unescaped] {
        let mut names: Vec<_> = spelling.split(['/', '\\']).collect();
        names.retain(|name| !matches!(*name, "" | "."));
        let Some(&name) = names.last() else {
            continue;
        };
        // The bare name goes first, as it did in release 0.1.0.
        if let Ok(found) = open(resolve_path(holder, name)) {
            return Ok(found);
        }
        let folder = holder.parent().unwrap_or(Path::new(""));
        let tails = (0..names.len()).map(|start| &names[start..]);
        for tail in tails.chain([&["textures", name][..]]) {
            if let Some(path) = files.find_in_any_case(folder, tail) {
                remarks.is_corrected = true;
                return open(path);
            }
        }
    }
    Err(missing)
}

/// The error is a warning.
pub(super) fn picture(
    files: &Files,
    holder: &Path,
    written: &str,
    is_srgb: bool,
    remarks: &mut Remarks,
) -> Result<Image, Diagnostic> {
    let load = |path| Image::load(files, path, is_srgb);
    let image = open(files, holder, written, remarks, load).map_err(texture_warning)?;
    remarks.warnings.extend(image.warnings().iter().cloned());
    Ok(image)
}
