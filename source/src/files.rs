//! The one place that reads files.

use std::any::{Any, TypeId};
use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::hash::{Hash, Hasher};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use xxhash_rust::xxh64::Xxh64;

use crate::lock::lock;
use crate::path::{EMBEDDED_ROOT, tidy};
use crate::progress::{Loading, Observer, Progress};
use crate::stamp::Stamp;
use crate::{Cause, Code, Diagnostic, SourceFile, suggest, text};

const TEXT_LIMIT_MIB: u64 = 64;

/// Reads files from disk or from inside the program, notes every file that it was asked for, and caches what was
/// made from them.
///
/// Clones share the cache and the notes.
#[derive(Clone, Default)]
pub struct Files {
    embedded: Arc<HashMap<PathBuf, Cow<'static, [u8]>>>,
    stand_ins: Option<PathBuf>,
    observer: Option<Observer>,
    cache: Arc<Mutex<HashMap<CacheKey, CacheEntry>>>,
    log: Arc<Mutex<Log>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct CacheKey(TypeId, u64);

#[derive(Clone)]
struct CacheEntry {
    value: Arc<dyn Any + Send + Sync>,
    log: Arc<Mutex<Log>>,
}

#[derive(Clone, Default)]
struct Log {
    files: BTreeMap<PathBuf, Stamp>,
    entries: HashSet<CacheKey>,
}

impl Log {
    fn note(&mut self, path: &Path, stamp: Stamp) {
        let earlier = self.files.entry(path.to_owned()).or_insert(stamp);
        if earlier.content != stamp.content {
            *earlier = stamp.torn();
        }
    }

    fn distrust(&mut self, names: &HashSet<String>) {
        for (path, stamp) in &mut self.files {
            if names.contains(&lowercase_name(path)) {
                stamp.distrust();
            }
        }
    }

    fn is_current(&mut self) -> bool {
        self.files
            .iter_mut()
            .all(|(path, stamp)| stamp.is_current(path))
    }
}

/// A value that [`Files::cached`] made from files.
#[non_exhaustive]
pub struct Cached<T> {
    /// The value.
    pub value: Arc<T>,
    /// Differs whenever the key or the content of one of the files does.
    pub version: u64,
}

impl Files {
    /// Reads from disk only.
    pub fn new() -> Self {
        Self::default()
    }

    /// Builds a file into the program, as `ronder:/{path}`.
    pub fn embed(
        mut self,
        path: impl AsRef<Path>,
        contents: impl Into<Cow<'static, [u8]>>,
    ) -> Self {
        Arc::make_mut(&mut self.embedded).insert(path.as_ref().to_owned(), contents.into());
        self.cache = Arc::default();
        self
    }

    /// Lets the file `{folder}/{path}`, where it exists, stand in for the embedded `ronder:/{path}`.
    pub fn with_stand_ins(mut self, folder: impl Into<PathBuf>) -> Self {
        self.stand_ins = Some(folder.into());
        self.cache = Arc::default();
        self
    }

    /// Has `observer` called a few times a second, on another thread, while a load takes more than a second.
    pub fn on_slow_load(mut self, observer: impl Fn(&Loading) + Send + Sync + 'static) -> Self {
        self.observer = Some(Arc::new(observer));
        self
    }

    /// Marks the start of a load that may be slow.
    pub fn progress(&self, path: &Path) -> Progress {
        Progress::start(path, self.observer.clone())
    }

    /// The paths of the embedded files, in order.
    pub fn embedded_paths(&self) -> Vec<PathBuf> {
        let mut paths: Vec<_> = self
            .embedded
            .keys()
            .map(|path| Path::new(EMBEDDED_ROOT).join(path))
            .collect();
        paths.sort();
        paths
    }

    /// Reads a file's bytes.
    pub fn read(&self, path: &Path) -> Result<Cow<'static, [u8]>, Diagnostic> {
        self.read_up_to(path, u64::MAX)
    }

    /// Reads a UTF-8 or UTF-16 text file of at most 64 MiB.
    pub fn read_text(&self, path: &Path) -> Result<Arc<SourceFile>, Diagnostic> {
        text::decode(&tidy(path), &self.read_up_to(path, TEXT_LIMIT_MIB << 20)?)
    }

    /// The file at `written` below `folder`, whatever the letter case of each name, as on Windows and macOS.
    #[doc(hidden)]
    pub fn find_in_any_case(&self, folder: &Path, written: &[&str]) -> Option<PathBuf> {
        let mut path = folder.to_owned();
        for &name in written {
            let wanted = path.join(name);
            if name == ".." {
                path = tidy(&wanted);
                continue;
            }
            let mut names = match wanted.strip_prefix(EMBEDDED_ROOT) {
                Ok(inside) => self.embedded_in(inside.parent()?),
                Err(_) => names_beside(&wanted),
            };
            names.retain(|other| other.to_lowercase() == name.to_lowercase());
            path.push(names.iter().min_by_key(|&other| (other != name, other))?);
        }
        Some(path)
    }

    /// Calls `make`, unless it was called with this `key` before and none of the files that it read has changed.
    pub fn cached<T: Send + Sync + 'static>(
        &self,
        key: impl Hash,
        make: impl FnOnce(&Files) -> T,
    ) -> Cached<T> {
        let mut hasher = Xxh64::new(0);
        key.hash(&mut hasher);
        let key = CacheKey(TypeId::of::<T>(), hasher.finish());

        let (value, log) = match self.look_up(key) {
            Some(found) => found,
            None => {
                let tracked = self.tracked();
                let value = Arc::new(make(&tracked));
                let entry = CacheEntry {
                    value: value.clone(),
                    log: tracked.log.clone(),
                };
                lock(&self.cache).insert(key, entry);
                (value, tracked.log)
            }
        };

        let inner = lock(&log);
        let mut outer = lock(&self.log);
        outer.entries.extend(&inner.entries);
        outer.entries.insert(key);
        for (path, stamp) in &inner.files {
            outer.note(path, *stamp);
            stamp.content.hash(&mut hasher);
        }
        Cached {
            value,
            version: hasher.finish(),
        }
    }

    /// A cached value and the notes of its files, unless one of those has changed.
    fn look_up<T: Send + Sync + 'static>(
        &self,
        key: CacheKey,
    ) -> Option<(Arc<T>, Arc<Mutex<Log>>)> {
        let entry = lock(&self.cache).get(&key)?.clone();
        if !lock(&entry.log).is_current() {
            return None;
        }
        Some((entry.value.downcast().ok()?, entry.log))
    }

    /// A handle to the same files and cache that has noted nothing yet.
    pub fn tracked(&self) -> Self {
        Self {
            log: Arc::default(),
            ..self.clone()
        }
    }

    /// Every path on disk that this handle read or failed to find.
    pub fn touched(&self) -> Vec<PathBuf> {
        lock(&self.log).files.keys().cloned().collect()
    }

    /// Whether any [touched](Self::touched) file now has other content, has appeared or has gone.
    pub fn have_changed(&self) -> bool {
        !lock(&self.log).is_current()
    }

    /// Makes the next check of these files read them, whatever their metadata says: for when a watcher has seen a write.
    ///
    /// Only file names are compared, and in any case, because a watcher may spell a path in another way.
    #[doc(hidden)]
    pub fn distrust(&self, paths: &[PathBuf]) {
        let names = paths.iter().map(|path| lowercase_name(path)).collect();
        for log in self.logs() {
            lock(&log).distrust(&names);
        }
    }

    /// This handle's notes, and those of each cached value.
    fn logs(&self) -> Vec<Arc<Mutex<Log>>> {
        let mut logs = vec![self.log.clone()];
        for entry in lock(&self.cache).values() {
            logs.push(entry.log.clone());
        }
        logs
    }

    /// Frees the cached values that this handle did not ask for.
    pub fn forget_unused(&self) {
        let used = lock(&self.log).entries.clone();
        lock(&self.cache).retain(|key, _| used.contains(key));
    }

    fn read_up_to(&self, path: &Path, limit: u64) -> Result<Cow<'static, [u8]>, Diagnostic> {
        let Ok(inside) = path.strip_prefix(EMBEDDED_ROOT) else {
            return match self.read_from_disk(path, limit) {
                Ok(bytes) if is_lfs_pointer(&bytes) => Err(lfs_pointer(path)),
                Ok(bytes) => Ok(bytes.into()),
                Err(error) => Err(unreadable(path, &error)),
            };
        };
        if let Some(folder) = &self.stand_ins {
            let stand_in = folder.join(inside);
            match self.read_from_disk(&stand_in, limit) {
                Ok(bytes) => return Ok(bytes.into()),
                Err(error) if error.kind() == ErrorKind::NotFound => {}
                Err(error) => return Err(unreadable(&stand_in, &error)),
            }
        }
        match self.embedded.get(inside) {
            Some(bytes) if is_lfs_pointer(bytes) => Err(lfs_pointer(path)),
            Some(bytes) => Ok(bytes.clone()),
            None => Err(not_found(path, self.embedded_beside(inside))),
        }
    }

    fn embedded_beside(&self, path: &Path) -> Vec<String> {
        let mut names = Vec::new();
        for other in self.embedded.keys() {
            if other.parent() == path.parent()
                && let Some(name) = other.file_name()
            {
                names.push(name.to_string_lossy().into_owned());
            }
        }
        names
    }

    /// The names of files and of folders.
    fn embedded_in(&self, folder: &Path) -> Vec<String> {
        let mut names = Vec::new();
        for path in self.embedded.keys() {
            if let Ok(below) = path.strip_prefix(folder)
                && let Some(name) = below.iter().next()
            {
                names.push(name.to_string_lossy().into_owned());
            }
        }
        names
    }

    fn read_from_disk(&self, path: &Path, limit: u64) -> std::io::Result<Vec<u8>> {
        let (stamp, bytes) = Stamp::read(path, limit);
        lock(&self.log).note(path, stamp);
        bytes
    }
}

fn lowercase_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default();
    name.to_string_lossy().to_lowercase()
}

/// A checkout without Git LFS holds such a note in place of each large file.
fn is_lfs_pointer(bytes: &[u8]) -> bool {
    const LONGEST_POINTER: usize = 1024;
    bytes.len() < LONGEST_POINTER && bytes.starts_with(b"version https://git-lfs.github.com/spec/")
}

fn lfs_pointer(path: &Path) -> Diagnostic {
    let shown = path.display();
    let message = format!("`{shown}` is a Git LFS pointer, and not the file itself");
    Diagnostic::error(Code::BadFile, message)
        .in_file(path)
        .with_help("run `git lfs pull`, or in CI check out with `lfs: true`")
}

fn unreadable(path: &Path, error: &std::io::Error) -> Diagnostic {
    let kind = error.kind();
    let shown = path.display();
    let diagnostic = match kind {
        ErrorKind::NotFound => return not_found(path, names_beside(path)),
        ErrorKind::FileTooLarge => {
            let message = format!("`{shown}` is past the limit of {TEXT_LIMIT_MIB} MiB");
            Diagnostic::error(Code::Limit, message).with_help("split it into several files")
        }
        _ => Diagnostic::error(Code::MissingFile, format!("cannot read `{shown}`: {error}"))
            .with_help("name a file that you are allowed to read"),
    };
    diagnostic.in_file(path).with_cause(Cause::UnreadableFile {
        path: path.to_owned(),
        kind,
    })
}

/// What the folder of `path` holds, as far as that can be read.
fn names_beside(path: &Path) -> Vec<String> {
    let folder = match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    };
    let Ok(entries) = std::fs::read_dir(folder) else {
        return Vec::new();
    };
    entries
        .flatten()
        .filter_map(|entry| entry.file_name().into_string().ok())
        .collect()
}

fn not_found(path: &Path, mut beside: Vec<String>) -> Diagnostic {
    beside.sort();
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let mut help = suggest(&name, "files", beside);
    if !help.ends_with('?') {
        help = "check the path: one that stands in a file is relative to that file".into();
    }
    let message = format!("cannot find `{}`", path.display());
    Diagnostic::error(Code::MissingFile, message)
        .in_file(path)
        .with_help(help)
        .with_cause(Cause::UnreadableFile {
            path: path.to_owned(),
            kind: ErrorKind::NotFound,
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cached_value_is_made_again_only_when_its_files_change() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.txt");
        let files = Files::new();
        let load = || {
            files
                .tracked()
                .cached("key", |files| files.read(&path).ok())
        };

        assert!(load().value.is_none());
        std::fs::write(&path, "one").unwrap();
        let first = load();
        std::fs::write(&path, "one").unwrap();
        assert!(Arc::ptr_eq(&first.value, &load().value));
        std::fs::write(&path, "two").unwrap();
        assert_eq!(load().value.as_deref(), Some(&b"two"[..]));
        assert_ne!(load().version, first.version);
    }

    #[test]
    fn a_file_that_cannot_be_read_is_the_cause() {
        let folder = tempfile::tempdir().unwrap();
        let cases = [
            (folder.path().join("absent"), ErrorKind::NotFound),
            (folder.path().to_owned(), ErrorKind::IsADirectory),
            ("ronder:/absent".into(), ErrorKind::NotFound),
        ];
        for (path, kind) in cases {
            let error = Files::new().read(&path).unwrap_err().into_warning();
            let expected = Cause::UnreadableFile { path, kind };
            assert_eq!(error.cause(), Some(&expected));
            let source = std::error::Error::source(&error).unwrap();
            assert_eq!(source.downcast_ref(), Some(&expected));
        }
    }

    #[test]
    fn a_distrusted_file_is_read_whatever_its_metadata_says() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.txt");
        let files = Files::new();
        let load = || files.cached(0, |files| files.read(&path).unwrap()).value;
        std::fs::write(&path, "one").unwrap();
        load();

        std::fs::write(&path, "two").unwrap();
        for log in files.logs() {
            lock(&log).files.get_mut(&path).unwrap().miss_write(&path);
        }
        files.distrust(&["b.txt".into()]);
        assert!(!files.have_changed());
        assert_eq!(**load(), *b"one");

        files.distrust(&["elsewhere/A.TXT".into()]);
        assert!(files.have_changed());
        assert_eq!(**load(), *b"two");
    }

    #[test]
    fn a_cache_hit_still_notes_its_files() {
        let path = Path::new("no such file");
        let files = Files::new();
        for handle in [files.tracked(), files.tracked()] {
            handle.cached(1, |files| {
                files.cached(2, |files| files.read(path).is_ok()).version
            });
            assert_eq!(handle.touched(), [path]);
        }
    }

    #[test]
    fn a_file_on_disk_stands_in_for_an_embedded_one() {
        let folder = tempfile::tempdir().unwrap();
        let files = Files::new()
            .embed("a.txt", b"inside")
            .with_stand_ins(folder.path());
        let path = Path::new("ronder:/a.txt");
        assert_eq!(files.read_text(path).unwrap().text(), "inside");
        std::fs::write(folder.path().join("a.txt"), "outside").unwrap();
        assert!(files.have_changed());
        assert_eq!(files.read_text(path).unwrap().text(), "outside");
    }
}
