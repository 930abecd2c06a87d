//! Copies, in the user's cache, of texts that are in the binary. An editor can open only files.

use std::hash::{BuildHasher, Hash};
use std::io;
use std::path::{Path, PathBuf};

/// Named for its `contents`, so that two versions of Treeless never share a copy.
pub fn folder(name: &str, contents: impl Hash) -> PathBuf {
    let hash = rustc_hash::FxBuildHasher.hash_one(contents) as u32;
    own_folder("XDG_CACHE_HOME", ".cache")
        .unwrap_or_else(|| std::env::temp_dir().join("treeless"))
        .join(format!("{name}-{hash:08x}"))
}

/// Treeless's part of the user's folder that `setting` names, and that otherwise is `in_home`.
pub fn own_folder(setting: &str, in_home: &str) -> Option<PathBuf> {
    let variable = |name| {
        std::env::var_os(name)
            .map(PathBuf::from)
            .filter(|path| path.is_absolute())
    };
    let folder = variable(setting)
        .or_else(|| variable("LOCALAPPDATA"))
        .or_else(|| Some(variable("HOME")?.join(in_home)));
    Some(folder?.join("treeless"))
}

/// Writes a read-only file, unless it is there already.
pub fn keep(path: &Path, text: &str) -> io::Result<()> {
    let Some(folder) = path.parent().filter(|_| !path.exists()) else {
        return Ok(());
    };
    std::fs::create_dir_all(folder)?;
    let file = tempfile::NamedTempFile::new_in(folder)?;
    std::fs::write(&file, text)?;
    // On Windows this clears the file's attributes, and fails if another server has come first.
    let file = match file.persist(path) {
        Err(_) if path.exists() => return Ok(()),
        kept => kept?,
    };
    let mut permissions = file.metadata()?.permissions();
    permissions.set_readonly(true);
    file.set_permissions(permissions)
}
