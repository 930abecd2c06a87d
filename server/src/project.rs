//! The database as the command line uses it: files come from the disk.

use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;
use treeless_ide::{Extent, Severity, Symbol};
use treeless_semantics::{Database, library, outline};
use treeless_syntax::Parse;

use crate::disk::Disk;
use crate::failure::{Failure, Outcome};
use crate::files::Source;
use crate::paths;
use crate::report::Reporter;

/// The bytes that one core parses at a time.
const PIECE: usize = 1 << 15;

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
    folders
        .map(|folder| paths::name_of(&folder).to_string())
        .collect()
}

pub fn new_database() -> Database {
    let mut db = Database::new(Arc::new(Disk::default()));
    db.set_search_path(hope_path());
    db
}

/// Puts a file into the database under the name that the user gave it, and gives its key.
fn add(db: &mut Database, source: &Source, parse: Parse) -> Symbol {
    let key = paths::key_of(&source.path);
    db.set_parsed(key, parse);
    db.set_name(key, paths::name_of(&source.path));
    key
}

/// A database with the files that `read` gives, and their keys. They are parsed on all cores, while
/// the library is loaded.
pub fn load_all(read: impl FnOnce() -> Vec<Source> + Send) -> (Database, Vec<Symbol>) {
    let parse = |source: Source| {
        let pieces: Vec<&str> = Parse::pieces(&source.text, PIECE).collect();
        let parse = Parse::joined(pieces.into_par_iter().map(Parse::new).collect());
        (source, parse)
    };
    let with_library = || {
        let db = new_database();
        outline(&db, library::STANDARD.into());
        db
    };
    let (parsed, mut db): (Vec<(Source, Parse)>, _) =
        rayon::join(|| read().into_par_iter().map(parse).collect(), with_library);
    let keys = (parsed.into_iter())
        .map(|(source, parse)| add(&mut db, &source, parse))
        .collect();
    (db, keys)
}

impl Project {
    pub fn open(path: &Path) -> Outcome<Project> {
        let (source, mut db) = (Source::read(path)?, new_database());
        let file = add(&mut db, &source, Parse::new(&source.text));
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
            .filter(|module| library::text(module).is_none())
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
