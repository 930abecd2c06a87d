//! The files as the database sees them. It remembers how each looked, to tell which have changed.

use std::fs::Metadata;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

use rustc_hash::FxHashMap;
use treeless_ide::Symbol;
use treeless_semantics::{Found, Loader, library};

use crate::files::{self, Source};
use crate::paths;

/// The coarsest clock of a file system. A file that is younger may change and keep its times.
const TICK: Duration = Duration::from_secs(2);
/// A workspace with more entries is not searched again for each fusion.
const MOST_ENTRIES_SEARCHED_AGAIN: usize = 1_000;

#[derive(Default)]
pub struct Disk {
    /// Each is taken before its file is read, so the text is never the older of the two.
    stamps: Mutex<FxHashMap<Symbol, Stamp>>,
    workspace: Mutex<Workspace>,
}

#[derive(Clone, Default)]
struct Workspace {
    folders: Vec<PathBuf>,
    /// The files of a large workspace, until it may have changed.
    files: Option<Vec<String>>,
    changes: u64,
}

#[derive(Clone, PartialEq, Eq)]
struct Stamp {
    /// Where its folder really is, and if it is a link itself, where that leads.
    folder: Symbol,
    target: Option<PathBuf>,
    file: Result<Version, ErrorKind>,
    /// Whether any later change is sure to alter the stamp.
    is_settled: bool,
}

#[derive(Clone, PartialEq, Eq)]
struct Version {
    is_file: bool,
    is_folder: bool,
    length: u64,
    inode: u64,
    /// Of the contents, or where the system tells, of anything about the file.
    changed: Option<SystemTime>,
}

type RealFolders = FxHashMap<&'static Path, Symbol>;

impl Disk {
    pub fn count(&self) -> usize {
        lock(&self.stamps).len()
    }

    /// The paths that have been loaded, or are being loaded, and may now hold something else.
    pub fn changed(&self) -> Vec<Symbol> {
        let (stamps, mut folders) = (lock(&self.stamps).clone(), RealFolders::default());
        stamps
            .into_iter()
            .filter(|(path, old)| !old.is_settled || *old != Stamp::of(*path, &mut folders))
            .map(|(path, _)| path)
            .collect()
    }

    /// What `path` holds now. The caller has to tell the database.
    pub fn reload(&self, path: Symbol) -> Found {
        let stamp = Stamp::of(path, &mut RealFolders::default());
        lock(&self.stamps).insert(path, stamp.clone());
        stamp.load(&path)
    }

    pub fn set_workspace(&self, folders: Vec<PathBuf>) {
        lock(&self.workspace).folders = folders;
        self.forget_workspace_files();
    }

    pub fn forget_workspace_files(&self) {
        let mut workspace = lock(&self.workspace);
        workspace.files = None;
        workspace.changes += 1;
    }

    fn workspace_files(&self, poll: &dyn Fn()) -> Vec<String> {
        let before = lock(&self.workspace).clone();
        if let Some(files) = before.files {
            return files;
        }
        let entries = AtomicUsize::new(0);
        let visit = || {
            entries.fetch_add(1, Ordering::Relaxed);
            poll();
        };
        let folders = before.folders.iter();
        let files = texts(folders.flat_map(|folder| files::find_in_workspace(folder, &visit)));
        let mut workspace = lock(&self.workspace);
        if workspace.changes == before.changes && entries.into_inner() > MOST_ENTRIES_SEARCHED_AGAIN
        {
            workspace.files = Some(files.clone());
        }
        files
    }
}

impl Loader for Disk {
    fn read(&self, path: &str) -> Option<String> {
        match self.load(&paths::key_of(Path::new(path))) {
            Found::Text(text) => Some(text),
            _ => None,
        }
    }

    fn load(&self, path: &str) -> Found {
        let stamp = Stamp::of(path.into(), &mut RealFolders::default());
        // A copy of the database may load a file anew, while the original keeps the older text.
        lock(&self.stamps)
            .entry(path.into())
            .or_insert_with(|| stamp.clone());
        stamp.load(path)
    }

    fn list(&self, folders: &[&str], poll: &dyn Fn()) -> Vec<String> {
        let beside = |folder| files::find_beside(Path::new(folder), poll);
        let mut all = texts(folders.iter().flat_map(beside));
        all.extend(self.workspace_files(poll));
        all
    }
}

impl Stamp {
    /// For most paths it takes one call of the system.
    fn of(name: Symbol, folders: &mut RealFolders) -> Stamp {
        let path = Path::new(name.as_str());
        let Some(folder) = path.parent().filter(|_| path.is_absolute()) else {
            return Stamp {
                folder: name,
                target: None,
                file: Err(ErrorKind::NotFound),
                is_settled: true,
            };
        };
        let own = path.symlink_metadata();
        let is_link = own.as_ref().is_ok_and(Metadata::is_symlink);
        let file = if is_link { path.metadata() } else { own }
            .map(|metadata| Version::of(&metadata))
            .map_err(|error| error.kind());
        let is_young = |changed: SystemTime| changed.elapsed().map_or(true, |age| age < TICK);
        Stamp {
            folder: *folders
                .entry(folder)
                .or_insert_with(|| paths::key_of(folder)),
            target: is_link.then(|| paths::real(path)),
            is_settled: !file
                .as_ref()
                .is_ok_and(|version| version.changed.is_none_or(is_young)),
            file,
        }
    }

    fn load(&self, name: &str) -> Found {
        let path = Path::new(name);
        let key = path.is_absolute().then(|| paths::key_of(path));
        let unreadable = |cause: &str| Found::Unreadable(cause.to_owned());
        match (&self.file, key) {
            (Err(ErrorKind::PermissionDenied), _) => unreadable("permission denied"),
            (Err(_), _) if self.target.is_some() => unreadable("this link leads to no file"),
            (_, Some(key)) if self.target.is_none() && only_resembles_library(path, &key) => {
                Found::Nothing
            }
            (_, Some(key)) if key != name => Found::Alias(key.to_string()),
            (Ok(version), _) if version.is_file => {
                Source::load(path).map_or_else(Found::Unreadable, |source| Found::Text(source.text))
            }
            (Ok(version), _) if !version.is_folder => unreadable("this is not a regular file"),
            _ => Found::Nothing,
        }
    }
}

impl Version {
    fn of(metadata: &Metadata) -> Version {
        #[cfg(unix)]
        let (inode, changed) = {
            use std::os::unix::fs::MetadataExt;
            let since = Duration::new(metadata.ctime() as u64, metadata.ctime_nsec() as u32);
            (metadata.ino(), SystemTime::UNIX_EPOCH.checked_add(since))
        };
        #[cfg(not(unix))]
        let (inode, changed) = (0, metadata.modified().ok());
        Version {
            is_file: metadata.is_file(),
            is_folder: metadata.is_dir(),
            length: metadata.len(),
            inode,
            changed,
        }
    }
}

/// Where letter case is ignored, `uses sort` finds a user's `Sort.hop`, which may itself say that.
fn only_resembles_library(sought: &Path, found: &str) -> bool {
    let stems = [sought, Path::new(found)].map(|path| path.file_stem()?.to_str());
    matches!(stems, [Some(sought), Some(found)]
        if sought != found && sought.eq_ignore_ascii_case(found) && library::text(sought).is_some())
}

fn texts(paths: impl Iterator<Item = PathBuf>) -> Vec<String> {
    paths
        .filter_map(|path| path.into_os_string().into_string().ok())
        .collect()
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
