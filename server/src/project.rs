//! The database as the command line uses it: files come from the disk.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use treeless_ide::{Extent, Severity, Symbol};
use treeless_semantics::{Database, Loader, outline};

use crate::failure::{Failure, Outcome};
use crate::files::{Source, is_standard_input};
use crate::report::Reporter;

/// Reads the modules that a file uses.
pub struct Disk;

impl Loader for Disk {
    fn read(&self, path: &str) -> Option<String> {
        let path = Some(Path::new(path)).filter(|path| path.is_absolute() && path.is_file())?;
        Source::read(path).ok().map(|source| source.text)
    }

    fn list(&self, folders: &[&str], poll: &dyn Fn()) -> Vec<String> {
        let entries = folders.iter().flat_map(std::fs::read_dir).flatten();
        let paths = entries
            .flatten()
            .inspect(|_| poll())
            .map(|entry| entry.path());
        paths
            .filter(|path| crate::files::has_hope_extension(path))
            .filter_map(|path| path.into_os_string().into_string().ok())
            .collect()
    }
}

/// One file, and all that it uses.
pub struct Project {
    pub db: &'static Database,
    pub file: Symbol,
    pub source: Source,
}

/// The folders of `HOPEPATH`.
pub fn hope_path() -> Vec<String> {
    let folders = std::env::var_os("HOPEPATH").unwrap_or_default();
    let folders = std::env::split_paths(&folders).filter(|folder| !folder.as_os_str().is_empty());
    folders.map(|folder| key_of(&folder).to_string()).collect()
}

pub fn new_database() -> Database {
    let mut db = Database::new(Arc::new(Disk));
    db.set_search_path(hope_path());
    db
}

/// The key of the module in the file at `path`. Standard input lies in the current folder.
pub fn key_of(path: &Path) -> Symbol {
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
            std::path::Component::ParentDir if !plain.is_symlink() => _ = plain.pop(),
            part => plain.push(part),
        }
    }
    plain.to_string_lossy().as_ref().into()
}

impl Project {
    pub fn open(path: &Path) -> Outcome<Project> {
        let (source, file, mut db) = (Source::read(path)?, key_of(path), new_database());
        db.set_text(file, Some(&source.text));
        // The process ends with the command, and need not spend time on freeing the database.
        Ok(Project {
            db: Box::leak(Box::new(db)),
            file,
            source,
        })
    }

    /// Shows the errors of the file and of the user's modules that it uses. Tells whether there are any.
    pub fn report_errors(&self) -> bool {
        let used = outline(self.db, self.file)
            .imports()
            .map(|import| import.module);
        let own = used
            .filter(|module| treeless_semantics::library::text(module).is_none())
            .chain([self.file]);
        self.report_errors_of(own)
    }

    pub fn report_own_errors(&self) -> bool {
        self.report_errors_of([self.file].into_iter())
    }

    fn report_errors_of(&self, files: impl Iterator<Item = Symbol>) -> bool {
        let mut reporter = Reporter::new(self.db);
        let mut has_errors = false;
        for file in files {
            for diagnostic in treeless_ide::errors(self.db, file) {
                has_errors |= diagnostic.severity == Severity::Error;
                reporter.complain(file, &diagnostic);
            }
        }
        has_errors
    }

    pub fn extent(&self, function: Option<&str>) -> Outcome<Extent> {
        let Some(name) = function else {
            return Ok(Extent::File);
        };
        let offset = treeless_ide::find_function(self.db, self.file, name);
        offset.map(Extent::Around).ok_or_else(|| {
            Failure::of_file(&self.source.path, format!("there is no function `{name}`"))
        })
    }
}
