//! Writes files whole or not at all.

use std::io::Write;
use std::path::Path;

use ronder_graph::{Code, Diagnostic};

/// Writes beside the target and then renames, so a reader, a full disk or Ctrl-C never meets half a file.
pub fn write(path: &Path, bytes: &[u8]) -> Result<(), Diagnostic> {
    // Through a symbolic link, the file that it points to is replaced, not the link.
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    replace(&target, bytes).map_err(|error| {
        Diagnostic::error(Code::Write, format!("cannot write `{}`: {}", path.display(), error.kind()))
            .with_help("check that the folder can be written to, and that the disk has room")
    })
}

fn replace(target: &Path, bytes: &[u8]) -> std::io::Result<()> {
    let existing = std::fs::metadata(target).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return std::fs::write(target, bytes);
    }
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    std::fs::create_dir_all(folder)?;
    // Opened like any new file, so that it gets the usual permissions and not those of a secret.
    let mut file = tempfile::Builder::new().prefix(".ronder-").make_in(folder, |path| std::fs::File::create_new(path))?;
    file.write_all(bytes)?;
    existing.map_or(Ok(()), |existing| file.as_file().set_permissions(existing.permissions()))?;
    file.persist(target).map(drop).map_err(|failure| failure.error)
}
