//! Paths that are written inside files.

use std::path::{Component, Path, PathBuf};

/// The first component of the path of a file that is built into the program, as in `ronder:/shaders/…`.
pub const EMBEDDED_ROOT: &str = "ronder:";

/// The file that `written` names when it stands in the file `holder`. Both kinds of slash separate folders.
pub fn resolve_path(holder: &Path, written: &str) -> PathBuf {
    let written = PathBuf::from(written.replace('\\', "/"));
    if written.starts_with(EMBEDDED_ROOT) {
        return tidy(&written);
    }
    tidy(&holder.parent().unwrap_or(Path::new("")).join(written))
}

/// Removes `.` and `..` where that cannot change which file is meant, so that one file has one name.
pub(crate) fn tidy(path: &Path) -> PathBuf {
    let mut tidied = PathBuf::with_capacity(path.as_os_str().len());
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if tidied.file_name().is_some() && !tidied.is_symlink() => {
                tidied.pop();
            }
            other => tidied.push(other),
        }
    }
    tidied
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_are_relative_to_their_file() {
        let holder = Path::new("a/b/main.ron");
        assert_eq!(
            resolve_path(holder, r"..\fx\.\blur.wgsl"),
            Path::new("a/fx/blur.wgsl")
        );
        assert_eq!(
            resolve_path(holder, "../../../up.wgsl"),
            Path::new("../up.wgsl")
        );
        assert_eq!(
            resolve_path(holder, "ronder:/shaders/x.wgsl"),
            Path::new("ronder:/shaders/x.wgsl")
        );
    }
}
