//! The names of a file, and the one among them that is its identity.

use std::path::{Component, Path, PathBuf};

use treeless_ide::Symbol;

use crate::files::{has_hope_extension, is_standard_input};

/// As many as a system follows before it reports a loop.
const MOST_LINKS: usize = 40;

/// The key of the module at `path`, which all names of one file share.
pub fn key_of(path: &Path) -> Symbol {
    let identity = identity_of(path);
    (identity.to_str()).map_or_else(|| name_of(path), Symbol::from)
}

/// What the key is made from.
pub fn identity_of(path: &Path) -> PathBuf {
    first_hard_link(real(Path::new(&absolute(path))))
}

/// `path` made absolute, with its links as they are. Standard input lies in the current folder.
pub fn name_of(path: &Path) -> Symbol {
    absolute(path).into()
}

fn absolute(path: &Path) -> String {
    let path = if is_standard_input(path) {
        Path::new("<stdin>")
    } else {
        path
    };
    let mut plain = PathBuf::new();
    for part in std::path::absolute(path)
        .unwrap_or_else(|_| path.to_owned())
        .components()
    {
        match part {
            Component::ParentDir if !plain.is_symlink() && !plain.ends_with("..") => {
                plain.pop();
            }
            part => plain.push(part),
        }
    }
    plain.to_string_lossy().into_owned()
}

/// The absolute `path` with its links followed. It need not exist: a new document has no file yet.
pub fn real(path: &Path) -> PathBuf {
    fn follow(path: &Path, links_left: &mut usize) -> PathBuf {
        if let Ok(real) = dunce::canonicalize(path) {
            return real;
        }
        let Some((folder, name)) = path.parent().zip(path.file_name()) else {
            return path.to_owned();
        };
        let folder = follow(folder, links_left);
        let path = folder.join(name);
        match path.read_link() {
            Ok(target) if *links_left > 0 => {
                *links_left -= 1;
                follow(&folder.join(target), links_left)
            }
            _ => path,
        }
    }
    follow(path, &mut { MOST_LINKS })
}

/// What all hard links to a file share. `None` if there is only one.
#[cfg(unix)]
pub fn shared_inode(path: &Path) -> Option<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;
    let metadata = path.metadata().ok()?;
    (metadata.is_file() && metadata.nlink() > 1).then(|| (metadata.dev(), metadata.ino()))
}

#[cfg(not(unix))]
pub fn shared_inode(_path: &Path) -> Option<(u64, u64)> {
    None
}

/// Hard links in one folder are one module. In two they are not, since each uses the modules
/// beside it.
fn first_hard_link(path: PathBuf) -> PathBuf {
    let Some((inode, folder)) = shared_inode(&path).zip(path.parent()) else {
        return path;
    };
    let entries = folder.read_dir().into_iter().flatten().flatten();
    #[cfg(unix)]
    let entries = entries.filter(|entry| std::os::unix::fs::DirEntryExt::ino(entry) == inode.1);
    let links = entries
        .map(|entry| entry.path())
        .filter(|other| has_hope_extension(other) && shared_inode(other) == Some(inode));
    links.min().unwrap_or(path)
}
