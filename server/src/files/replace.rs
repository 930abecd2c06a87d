//! Gives a file new contents, and changes nothing else about it.
//!
//! A new file that is renamed over the old one is atomic, but has no other names, and may have
//! another owner and other attributes. Where it would differ, the file is written in place.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use tempfile::NamedTempFile;

/// Fails, and leaves the file as it is, unless that still holds `old`.
pub fn replace(path: &Path, old: &[u8], new: &[u8]) -> io::Result<()> {
    let path = dunce::canonicalize(path)?;
    if !path.is_file() {
        return Err(io::Error::other("this is not a regular file"));
    }
    // Opening it tests for access as the system does, with its lists and its read-only mounts.
    let mut file = File::options().read(true).write(true).open(&path)?;
    let mut current = Vec::new();
    file.read_to_end(&mut current)?;
    if current != old {
        return Err(io::Error::other("the file has changed since it was read"));
    }
    let folder = path.parent().unwrap_or(&path);
    if let Some(mut twin) = twin_of(&file, folder) {
        twin.write_all(new)?;
        // Writing clears the set-user bit, so the mode comes last.
        twin.as_file()
            .set_permissions(file.metadata()?.permissions())?;
        twin.as_file().sync_all()?;
        if twin.persist(&path).is_ok() {
            return Ok(());
        }
    }
    write_in_place(&mut file, folder, old, new)
}

/// An empty file in `folder` that could take the place of `file` unnoticed.
#[cfg(unix)]
fn twin_of(file: &File, folder: &Path) -> Option<NamedTempFile> {
    use std::collections::BTreeMap;
    use std::os::unix::fs::{MetadataExt, fchown};

    use xattr::FileExt;

    let attributes = |file: &File| -> Option<BTreeMap<_, _>> {
        match file.list_xattr() {
            Ok(names) => names
                .map(|name| Some((name.clone(), file.get_xattr(name).ok()?)))
                .collect(),
            Err(error) => (error.kind() == io::ErrorKind::Unsupported).then(BTreeMap::new),
        }
    };
    let metadata = file.metadata().ok().filter(|found| found.nlink() == 1)?;
    let twin = NamedTempFile::new_in(folder).ok()?;
    fchown(twin.as_file(), Some(metadata.uid()), Some(metadata.gid())).ok()?;
    twin.as_file()
        .set_permissions(metadata.permissions())
        .ok()?;
    let has_same_mode = twin.as_file().metadata().ok()?.mode() == metadata.mode();
    (has_same_mode && attributes(file)? == attributes(twin.as_file())?).then_some(twin)
}

/// A file's access list, streams and links cannot be seen here.
#[cfg(not(unix))]
fn twin_of(_file: &File, _folder: &Path) -> Option<NamedTempFile> {
    None
}

/// A copy of the old contents stays on the disk until the new ones are there, in case of a crash.
fn write_in_place(file: &mut File, folder: &Path, old: &[u8], new: &[u8]) -> io::Result<()> {
    let mut names = tempfile::Builder::new();
    names.prefix(".treeless-").suffix(".backup");
    let mut backup = names.tempfile_in(folder).or_else(|_| names.tempfile())?;
    backup.write_all(old)?;
    backup.as_file().sync_all()?;
    let Err(error) = overwrite(file, old.len(), new) else {
        return Ok(());
    };
    if overwrite(file, old.len(), old).is_ok() {
        return Err(error);
    }
    let (_, kept) = backup.keep()?;
    let kept = kept.display();
    Err(io::Error::other(format!(
        "{error}; the old text is in {kept}"
    )))
}

/// What needs more room goes first, so that a full disk stops it before anything is overwritten.
fn overwrite(file: &mut File, old_length: usize, bytes: &[u8]) -> io::Result<()> {
    let (head, tail) = bytes.split_at(old_length.min(bytes.len()));
    if !tail.is_empty() {
        file.set_len(bytes.len() as u64)?;
        file.seek(SeekFrom::Start(head.len() as u64))?;
        file.write_all(tail)?;
    }
    file.rewind()?;
    file.write_all(head)?;
    file.set_len(bytes.len() as u64)?;
    file.sync_all()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_has_changed_since_it_was_read_is_left_alone() {
        let file = NamedTempFile::new().unwrap();
        std::fs::write(&file, "2;").unwrap();
        let error = replace(file.path(), b"1;", b"3;").unwrap_err();
        assert!(error.to_string().contains("has changed"));
        assert_eq!(std::fs::read(&file).unwrap(), b"2;");
    }
}
