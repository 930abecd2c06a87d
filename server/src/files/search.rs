//! Finds the Hope files in and below a folder.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use ignore::WalkBuilder;
use rustc_hash::FxHashSet;

use super::{has_hope_extension, is_standard_input, reason};
use crate::failure::{Failure, Outcome};
use crate::paths;

/// What [`find`] gives for each of `paths`. A file with several names comes once, by the first.
pub fn find_all(paths: &[PathBuf]) -> Vec<Outcome<PathBuf>> {
    let mut seen = FxHashSet::default();
    let all = paths.iter().flat_map(|path| find(path));
    all.filter(|found| {
        found
            .iter()
            .all(|path| seen.insert(paths::identity_of(path)))
    })
    .collect()
}

/// `path` itself, or if it is a folder the Hope files below it, in order of name. What is hidden or
/// ignored is passed over, and so are links to folders. A folder that cannot be read is a failure.
fn find(path: &Path) -> Vec<Outcome<PathBuf>> {
    if !path.is_dir() || is_standard_input(path) {
        return vec![Ok(path.to_owned())];
    }
    let entries = walker(path).sort_by_file_name(Ord::cmp).build();
    entries
        .filter_map(|entry| match entry {
            Ok(entry) => is_module(entry.path()).then(|| Ok(entry.into_path())),
            Err(error) => unreadable_folder(&error).map(Err),
        })
        .collect()
}

/// The Hope files that an editor shows below `root`, which takes in the folders that are linked
/// there. It calls `visit` for each entry that it meets.
pub fn find_in_workspace(root: &Path, visit: &dyn Fn()) -> Vec<PathBuf> {
    let (real_root, entered) = (paths::real(root), Mutex::new(FxHashSet::default()));
    let is_worth_entering = move |entry: &ignore::DirEntry| {
        if !entry.path_is_symlink() || !entry.path().is_dir() {
            return true;
        }
        let target = paths::real(entry.path());
        let mut entered = entered.lock().unwrap_or_else(PoisonError::into_inner);
        !real_root.starts_with(&target) && entered.insert(target)
    };
    let entries = walker(root)
        .follow_links(true)
        .filter_entry(is_worth_entering)
        .build();
    let paths = entries.inspect(|_| visit()).flatten();
    paths
        .map(ignore::DirEntry::into_path)
        .filter(|path| is_module(path))
        .collect()
}

/// The Hope files directly in `folder`. A `uses` finds them whether or not they are ignored.
pub fn find_beside(folder: &Path, visit: &dyn Fn()) -> Vec<PathBuf> {
    let entries = folder.read_dir().into_iter().flatten().flatten();
    let paths = entries.inspect(|_| visit()).map(|entry| entry.path());
    paths.filter(|path| is_module(path)).collect()
}

/// The ignore files above `root` count only within a repository: outside one, a `.gitignore` in
/// the home folder could hide everything.
fn walker(root: &Path) -> WalkBuilder {
    let real = paths::real(Path::new(paths::name_of(root).as_str()));
    let is_in_repository = real.ancestors().any(|folder| folder.join(".git").exists());
    let mut walker = WalkBuilder::new(root);
    walker
        .parents(is_in_repository)
        .git_global(is_in_repository)
        .require_git(is_in_repository);
    walker
}

/// A file that cannot be looked at counts, so that reading it names the cause.
fn is_module(path: &Path) -> bool {
    has_hope_extension(path)
        && path.metadata().map_or_else(
            |error| error.kind() == std::io::ErrorKind::PermissionDenied,
            |metadata| metadata.is_file(),
        )
}

/// `None` for a fault in an ignore file, which hides nothing.
fn unreadable_folder(error: &ignore::Error) -> Option<Failure> {
    match error {
        ignore::Error::WithDepth { err, .. } => unreadable_folder(err),
        ignore::Error::WithPath { path, err } if !path.is_file() => {
            let cause = reason(err.io_error()?);
            Some(Failure::of_file(
                path,
                format!("cannot read this folder: {cause}"),
            ))
        }
        _ => None,
    }
}
