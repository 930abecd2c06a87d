//! The inputs: one for each file, and the search path.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock, PoisonError, RwLock};

use rustc_hash::FxHashMap;
use salsa::{Durability, Setter};
use treeless_ir::{Global, Symbol};
use treeless_syntax::{ItemTree, Parse, SyntaxKind};

use crate::modules::{own_folders, places};
use crate::{Found, Loader, NoFiles, library};

/// A flag that ends the work on every handle of a database that watches it.
#[derive(Clone, Debug, Default)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_raised(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// One file in three grains. Each field is set only when it changes, since salsa does not compare.
#[salsa::input]
pub struct File {
    #[returns(copy)]
    pub module: Symbol,
    #[returns(copy)]
    pub status: Status,
    /// The path by which the user has reached it, which may lead through links.
    #[returns(copy)]
    pub name: Symbol,
    pub parse: Parse,
    /// The items, as of the last change to more than comments and layout.
    pub code: Vec<Arc<ItemTree>>,
    /// The items, as of the last change to more than the body of an equation or an expression.
    pub skeleton: Vec<Arc<ItemTree>>,
}

/// A file that is not present is empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Present,
    Missing,
    /// Another name for the module with this key.
    Alias(Symbol),
    /// Holds the cause.
    Unreadable(Symbol),
}

impl File {
    pub(crate) fn exists(self, db: &dyn Db) -> bool {
        self.status(db) == Status::Present
    }
}

#[salsa::input]
pub struct Settings {
    pub search_path: Vec<String>,
}

/// The key of a query about one function, expression, law or type.
#[salsa::interned]
pub struct Key<'db> {
    #[returns(copy)]
    pub id: Global,
}

#[salsa::db]
pub trait Db: salsa::Database {
    /// The key of a module is the absolute path of its file, or its name if it is in the library.
    #[doc(hidden)]
    fn file(&self, module: Symbol) -> File;

    /// The key of the module at `path`, which differs from it if that leads through a link.
    fn resolve(&self, path: Symbol) -> Symbol {
        path
    }

    fn search_path(&self) -> &[String];

    /// Unwinds with [`salsa::Cancelled`] if a write is waiting, or the [`Stop`] has been raised.
    fn unwind_if_cancelled(&self);

    /// A module that does not exist is empty.
    fn parse(&self, module: Symbol) -> &Parse;

    /// See [`Database::neighbours`].
    fn neighbours(&self, _module: Symbol) -> Vec<Symbol> {
        Vec::new()
    }
}

/// A clone is another handle to the same database, for another thread. A write cancels the work on
/// all other handles, and waits until they are dropped.
#[salsa::db]
#[derive(Clone)]
pub struct Database {
    storage: salsa::Storage<Self>,
    files: Arc<RwLock<FxHashMap<Symbol, File>>>,
    settings: OnceLock<Settings>,
    loader: Arc<dyn Loader>,
    stop: Stop,
    writes: Writes,
}

#[derive(Clone, Copy, Default)]
struct Writes {
    count: u64,
    /// The file of the latest writes, and the count before the first of them.
    latest: Option<(Symbol, u64)>,
}

impl Database {
    pub fn new(loader: Arc<dyn Loader>) -> Database {
        Database::with_storage(salsa::Storage::default(), loader)
    }

    /// A database that tells `observer` of each query that it runs, by that query's name.
    pub fn observed(observer: impl Fn(&str) + Send + Sync + 'static) -> Database {
        let on_event = move |event: salsa::Event| {
            if let salsa::EventKind::WillExecute { database_key } = event.kind {
                let call = format!("{database_key:?}");
                observer(call.split('(').next().unwrap_or_default());
            }
        };
        Database::with_storage(
            salsa::Storage::new(Some(Box::new(on_event))),
            Arc::new(NoFiles),
        )
    }

    fn with_storage(storage: salsa::Storage<Self>, loader: Arc<dyn Loader>) -> Database {
        let db = Database {
            storage,
            files: Arc::default(),
            settings: OnceLock::new(),
            loader,
            stop: Stop::default(),
            writes: Writes::default(),
        };
        db.settings();
        db
    }

    /// A database of its own with the same files and the same [`Stop`], for trying edits out.
    pub fn detached(&self) -> Database {
        let mut copy = Database::new(Arc::clone(&self.loader));
        copy.stop = self.stop.clone();
        copy.set_search_path(self.search_path().to_vec());
        for (module, file) in self.known_files() {
            let parse = file.parse(self).clone();
            copy.add(module, file.name(self), file.status(self), parse);
        }
        copy
    }

    /// Has this handle and its future clones watch `stop`.
    pub fn watch(&mut self, stop: Stop) {
        self.stop = stop;
    }

    /// The folders in which a module is sought, after that of the file which uses it.
    pub fn set_search_path(&mut self, folders: Vec<String>) {
        if folders != self.search_path() {
            self.writes = Writes {
                count: self.writes.count + 1,
                latest: None,
            };
            self.settings().set_search_path(self).to(folders);
        }
    }

    /// Whether anything has asked for this file, or told of it.
    pub fn knows(&self, module: Symbol) -> bool {
        self.known(module).is_some()
    }

    /// The files outside the library that have been sought or told of, and whether each exists.
    pub fn modules(&self) -> Vec<(Symbol, bool)> {
        let files = self.known_files().into_iter();
        files
            .map(|(module, file)| (module, file.exists(self)))
            .collect()
    }

    /// The other readable modules of the workspace, of the folder of `module` and of the search
    /// path, and all others that are known to exist, in order. It is no input, so no query may ask.
    pub fn neighbours(&self, module: Symbol) -> Vec<Symbol> {
        let mut all = self.modules_near(&[module]);
        all.retain(|other| *other != module);
        all
    }

    /// The [`Database::neighbours`] of all of `modules`, and those of them that exist.
    pub fn modules_near(&self, modules: &[Symbol]) -> Vec<Symbol> {
        let own = modules.iter().flat_map(|module| own_folders(self, *module));
        let search_path = self.search_path().iter().map(String::as_str);
        let mut folders: Vec<&str> = own.chain(search_path).collect();
        folders.sort_unstable();
        folders.dedup();
        let listed = self.loader.list(&folders, &|| self.unwind_if_cancelled());
        let known = self.known_files().into_iter().map(|(other, _)| other);
        let mut all: Vec<Symbol> = listed
            .iter()
            .map(|path| self.resolve(path.into()))
            .chain(known)
            .inspect(|_| self.unwind_if_cancelled())
            .filter(|other| self.file(*other).exists(self))
            .collect();
        all.sort();
        all.dedup();
        all
    }

    /// The paths at which `uses name` in `user` seeks its module, in order, before the library.
    pub fn places_of(&self, user: Symbol, name: &str) -> Vec<Symbol> {
        places(self, user, name)
    }

    /// The path by which `module` was first reached, or that it has been given since.
    pub fn name_of(&self, module: Symbol) -> Symbol {
        self.file(module).name(self)
    }

    /// What `module` uses is sought beside `name` first, and then beside its key.
    pub fn set_name(&mut self, module: Symbol, name: Symbol) {
        let file = self.file(module);
        if file.name(self) != name {
            self.count_write(module);
            file.set_name(self).to(name);
        }
    }

    /// A number that stays the same for as long as nothing but `module` is written.
    pub fn writes_outside(&self, module: Symbol) -> u64 {
        self.writes
            .latest
            .filter(|(latest, _)| *latest == module)
            .map_or(self.writes.count, |(_, before)| before)
    }

    /// `None` if there is no such file.
    pub fn text(&self, module: Symbol) -> Option<&str> {
        self.file(module)
            .exists(self)
            .then(|| self.parse(module).text())
    }

    /// `None` deletes the file.
    pub fn set_text(&mut self, module: Symbol, text: Option<&str>) {
        let status = text.map_or(Status::Missing, |_| Status::Present);
        self.set(module, status, text.unwrap_or_default());
    }

    /// [`Database::set_text`], for a text that has been parsed elsewhere.
    #[doc(hidden)]
    pub fn set_parsed(&mut self, module: Symbol, parse: Parse) {
        match self.knows(module) {
            true => self.set_text(module, Some(parse.text())),
            false => _ = self.add(module, module, Status::Present, parse),
        }
    }

    /// Tells what now lies at `path`.
    pub fn set_found(&mut self, path: Symbol, found: &Found) {
        let (status, text) = contents(found);
        self.set(path, status, text);
    }

    /// Whether `path` is known to hold `found`.
    pub fn holds(&self, path: Symbol, found: &Found) -> bool {
        self.known(path)
            .is_some_and(|file| (file.status(self), file.parse(self).text()) == contents(found))
    }

    fn count_write(&mut self, module: Symbol) {
        self.writes = Writes {
            count: self.writes.count + 1,
            latest: Some((module, self.writes_outside(module))),
        };
    }

    fn set(&mut self, module: Symbol, status: Status, text: &str) {
        // Another handle may be loading the file, and add it first: so a new file is compared too.
        let file = self
            .known(module)
            .unwrap_or_else(|| self.add(module, module, status, Parse::new(text)));
        if file.status(self) != status {
            self.count_write(module);
            file.set_status(self).to(status);
        }
        if file.parse(self).text() == text {
            return;
        }
        self.count_write(module);
        let mut parse = file.set_parse(self).to(Parse::default());
        let splice = parse.edit(text);
        let first = splice.inserted.start;
        let inserted = parse.items().get(splice.inserted).unwrap_or_default();
        let all = |is_same: fn(&ItemTree, &ItemTree) -> bool| {
            inserted.len() == splice.removed.len()
                && std::iter::zip(&splice.removed, inserted)
                    .all(|(old, new)| is_same(old.tree(), new.tree()))
        };
        if !all(ItemTree::has_same_code) {
            let mut code = file.set_code(self).to(Vec::new());
            code.splice(
                first..first + splice.removed.len(),
                inserted.iter().map(|item| Arc::clone(item.tree())),
            );
            file.set_code(self).to(code);
            if !all(has_same_skeleton) {
                file.set_skeleton(self).to(trees(&parse));
            }
        }
        file.set_parse(self).to(parse);
    }

    fn settings(&self) -> Settings {
        let make = || {
            Settings::builder(Vec::new())
                .durability(Durability::MEDIUM)
                .new(self)
        };
        *self.settings.get_or_init(make)
    }

    fn known(&self, module: Symbol) -> Option<File> {
        let files = self.files.read().unwrap_or_else(PoisonError::into_inner);
        files.get(&module).copied()
    }

    fn known_files(&self) -> Vec<(Symbol, File)> {
        let files = self.files.read().unwrap_or_else(PoisonError::into_inner);
        let files = files.iter().map(|(module, file)| (*module, *file));
        let mut files: Vec<_> = files
            .filter(|(module, _)| library::text(module).is_none())
            .collect();
        files.sort_by_key(|(module, _)| *module);
        files
    }

    /// A file that is not yet known is loaded, and gets `name`.
    fn file_named(&self, module: Symbol, name: Symbol) -> File {
        self.known(module).unwrap_or_else(|| {
            let found = match library::text(&module) {
                Some(text) => Found::Text(text.to_owned()),
                None => self.loader.load(&module),
            };
            let (status, text) = contents(&found);
            self.add(module, name, status, Parse::new(text))
        })
    }

    fn add(&self, module: Symbol, name: Symbol, status: Status, parse: Parse) -> File {
        let is_library = library::text(&module).is_some();
        let mut files = self.files.write().unwrap_or_else(PoisonError::into_inner);
        *files.entry(module).or_insert_with(|| {
            let items = trees(&parse);
            File::builder(module, status, name, parse, items.clone(), items)
                .durability(if is_library {
                    Durability::HIGH
                } else {
                    Durability::LOW
                })
                .new(self)
        })
    }
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl Db for Database {
    fn file(&self, module: Symbol) -> File {
        self.file_named(module, module)
    }

    fn resolve(&self, path: Symbol) -> Symbol {
        match self.file(path).status(self) {
            Status::Alias(module) => self.file_named(module, path).module(self),
            _ => path,
        }
    }

    fn search_path(&self) -> &[String] {
        self.settings().search_path(self)
    }

    fn unwind_if_cancelled(&self) {
        salsa::Database::unwind_if_revision_cancelled(self);
        if self.stop.is_raised() {
            std::panic::resume_unwind(Box::new(salsa::Cancelled::Local));
        }
    }

    fn parse(&self, module: Symbol) -> &Parse {
        self.file(module).parse(self)
    }

    fn neighbours(&self, module: Symbol) -> Vec<Symbol> {
        Database::neighbours(self, module)
    }
}

fn contents(found: &Found) -> (Status, &str) {
    match found {
        Found::Nothing => (Status::Missing, ""),
        Found::Text(text) => (Status::Present, text),
        Found::Alias(module) => (Status::Alias(module.into()), ""),
        Found::Unreadable(cause) => (Status::Unreadable(cause.into()), ""),
    }
}

fn trees(parse: &Parse) -> Vec<Arc<ItemTree>> {
    parse
        .items()
        .iter()
        .map(|item| Arc::clone(item.tree()))
        .collect()
}

fn has_same_skeleton(old: &ItemTree, new: &ItemTree) -> bool {
    use SyntaxKind::{ExpressionItem, LawItem, WriteItem};
    let is_all_body = matches!(old.kind(), ExpressionItem | WriteItem | LawItem);
    (is_all_body && old.kind() == new.kind())
        || old.has_same_left_side(new)
        || old.has_same_code(new)
}
