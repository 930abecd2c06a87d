//! Between the client's URIs and the keys of modules.
//!
//! The library is in the binary, and an editor can open only files. So a module of it is copied to
//! the user's cache when a location in it is first given out.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use lsp_types::Url;
use treeless_ide::Symbol;
use treeless_semantics::library;

use crate::{cache, paths};

static LIBRARY_FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    let texts: Vec<_> = library::NAMES
        .iter()
        .map(|name| library::text(name))
        .collect();
    cache::folder("library", texts)
});

/// Every name of one file has one key. A document without a path has its URI.
pub fn key_of(uri: &Url) -> Symbol {
    let Some(path) = path_of(uri) else {
        return uri.as_str().into();
    };
    let key = paths::key_of(&path);
    copied_module(key).unwrap_or(key)
}

/// Every way to encode one path has one name, but a link has a name of its own.
pub fn name_of(uri: &Url) -> Symbol {
    path_of(uri).map_or_else(|| uri.as_str().into(), |path| paths::name_of(&path))
}

/// The module of the library of which the file with this key is the copy.
pub fn copied_module(key: Symbol) -> Option<Symbol> {
    let path = Path::new(key.as_str());
    let name = path.file_stem()?.to_str()?;
    let is_copy = library::text(name).is_some() && path.parent()? == paths::real(&LIBRARY_FOLDER);
    is_copy.then(|| name.into())
}

pub fn path_of(uri: &Url) -> Option<PathBuf> {
    let path = Some(uri)
        .filter(|uri| uri.scheme() == "file")?
        .to_file_path()
        .ok()?;
    // Clients differ in the case of a drive's letter.
    match path
        .to_str()
        .and_then(|text| text.split_at_checked(1))
        .filter(|(_, rest)| cfg!(windows) && rest.starts_with(':'))
    {
        Some((drive, rest)) => Some(format!("{}{rest}", drive.to_uppercase()).into()),
        None => Some(path),
    }
}

/// `None` unless `key` is a module of the library, and its copy can be written.
pub fn uri_of_copy(key: Symbol) -> Option<Url> {
    let path = LIBRARY_FOLDER.join(format!("{key}.hop"));
    cache::keep(&path, library::text(&key)?).ok()?;
    Url::from_file_path(path).ok()
}

/// Spells the paths of closed files as the client would, which may know a folder by a link.
pub struct Speller {
    /// Each as it really is, and as the client knows it.
    folders: Vec<(PathBuf, PathBuf)>,
}

impl Speller {
    /// Of two `folders` that hold a file, the first counts.
    pub fn new<'a>(folders: impl Iterator<Item = &'a Path>) -> Speller {
        let folders = folders.filter(|folder| folder.is_absolute());
        let folders = folders.map(|folder| (paths::real(folder), folder.to_owned()));
        Speller {
            folders: folders.collect(),
        }
    }

    /// For the file `key`, which has been reached as `name`.
    pub fn uri(&self, key: Symbol, name: Symbol) -> Option<Url> {
        let [key, name] = [key, name].map(|path| Path::new(path.as_str()));
        let spelled = self.folders.iter().find_map(|(real, known)| {
            let below = key.strip_prefix(real).or_else(|_| name.strip_prefix(known));
            Some(known.join(below.or_else(|_| name.strip_prefix(real)).ok()?))
        });
        Url::from_file_path(spelled.as_deref().unwrap_or(name)).ok()
    }
}
