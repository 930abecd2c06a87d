//! Between the client's URIs and the keys of modules.
//!
//! The library is in the binary, and an editor can open only files. So a module of it is copied to
//! the user's cache when a location in it is first given out.

use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use lsp_types::Url;
use treeless_ide::Symbol;
use treeless_semantics::library;

use crate::project;

/// Named for the library's text, so that two versions of Treeless never share a copy.
static LIBRARY_FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    let variable = |name| {
        std::env::var_os(name)
            .map(PathBuf::from)
            .filter(|path| path.is_absolute())
    };
    let cache = variable("XDG_CACHE_HOME")
        .or_else(|| variable("LOCALAPPDATA"))
        .or_else(|| Some(variable("HOME")?.join(".cache")));
    let mut hasher = rustc_hash::FxHasher::default();
    library::NAMES
        .iter()
        .for_each(|name| library::text(name).hash(&mut hasher));
    cache
        .unwrap_or_else(std::env::temp_dir)
        .join("treeless")
        .join(format!("library-{:08x}", hasher.finish() as u32))
});

/// Every spelling of one file has one key. A document without a path has its URI.
pub fn key_of(uri: &Url) -> Symbol {
    let Some(path) = path_of(uri) else {
        return uri.as_str().into();
    };
    let in_library = path
        .file_stem()
        .and_then(|stem| stem.to_str())
        .filter(|name| path.parent() == Some(&*LIBRARY_FOLDER) && library::text(name).is_some());
    in_library.map_or_else(|| project::key_of(&path), Symbol::from)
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

/// For a module that the client has not opened.
pub fn uri_of(key: Symbol) -> Option<Url> {
    let Some(text) = library::text(&key) else {
        return Url::from_file_path(key.as_str()).ok();
    };
    let path = LIBRARY_FOLDER.join(format!("{key}.hop"));
    if !path.exists() {
        write_read_only(&path, text).ok()?;
    }
    Url::from_file_path(path).ok()
}

fn write_read_only(path: &Path, text: &str) -> std::io::Result<()> {
    std::fs::create_dir_all(&*LIBRARY_FOLDER)?;
    let file = tempfile::NamedTempFile::new_in(&*LIBRARY_FOLDER)?;
    std::fs::write(&file, text)?;
    let mut permissions = file.as_file().metadata()?.permissions();
    permissions.set_readonly(true);
    file.as_file().set_permissions(permissions)?;
    Ok(file.persist(path).map(drop)?)
}
