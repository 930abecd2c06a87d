//! All that the client has told the server, and what the server has since seen on the disk.

use std::path::PathBuf;
use std::sync::{Arc, Weak};

use lsp_types::{DidChangeTextDocumentParams, TextDocumentItem, Url};
use serde_json::Value;
use treeless_ide::Symbol;
use treeless_semantics::{Database, Db, Found, Stop, library};

use super::capabilities::Capabilities;
use super::diagnostics::Publisher;
use super::documents::{Documents, Modules};
use super::progress::Tasks;
use super::settings::Settings;
use super::snapshot::Snapshot;
use super::uris;
use crate::disk::Disk;
use crate::lines::Index;
use crate::{paths, project};

/// With more paths than this, the disk is not looked at for each keystroke and each hover.
const MOST_CHECKED_ALWAYS: usize = 500;

pub struct State {
    db: Database,
    disk: Arc<Disk>,
    documents: Documents,
    pub context: Context,
    publisher: Publisher,
    /// Of the work that is under way on the database.
    stops: Vec<Weak<Stop>>,
    pub tasks: Tasks,
}

/// What a snapshot needs beside the database.
#[derive(Clone, Default)]
pub struct Context {
    pub capabilities: Arc<Capabilities>,
    pub settings: Arc<Settings>,
    /// In the client's spelling.
    pub folders: Arc<Vec<PathBuf>>,
    pub open: Modules,
    /// The lines of the document that was changed last. They follow each write.
    pub lines: Option<(Symbol, Index)>,
    /// The version at which each document was profiled. Its lenses then give shares of that run.
    pub profiled: Arc<rustc_hash::FxHashMap<Symbol, Option<i32>>>,
}

impl Default for State {
    fn default() -> State {
        let disk = Arc::new(Disk::default());
        State {
            db: Database::new(disk.clone()),
            disk,
            documents: Documents::default(),
            context: Context::default(),
            publisher: Publisher::default(),
            stops: Vec::new(),
            tasks: Tasks::default(),
        }
    }
}

impl State {
    pub fn snapshot_for_request(&mut self) -> Snapshot {
        self.publisher.give_way();
        self.snapshot()
    }

    pub fn snapshot(&mut self) -> Snapshot {
        let snapshot = Snapshot::new(self.db.clone(), self.context.clone());
        self.stops.retain(|stop| stop.strong_count() > 0);
        self.stops.push(Arc::downgrade(&snapshot.stop));
        snapshot
    }

    /// A snapshot with a database of its own, which no change stops or waits for.
    pub fn detached_snapshot(&self) -> Snapshot {
        Snapshot::new(self.db.detached(), self.context.clone())
    }

    pub fn open(&mut self, item: TextDocumentItem) {
        let key = uris::key_of(&item.uri);
        if library::text(&key).is_some() {
            return;
        }
        let text = Found::Text(item.text.clone());
        self.documents.open(item, key);
        self.place_documents();
        self.set(key, &text);
        self.publisher.forget(key);
        self.read_disk();
        self.publish(Some(key));
    }

    pub fn change(&mut self, params: DidChangeTextDocumentParams) {
        let Some(buffer) = self.documents.touch(&params.text_document.uri) else {
            return;
        };
        for change in &params.content_changes {
            buffer
                .document
                .apply(change, self.context.capabilities.unit);
        }
        buffer.open.version = params.text_document.version;
        let (key, text) = (buffer.open.file, buffer.document.text());
        self.tasks.outdate(buffer.open.name);
        if self
            .context
            .lines
            .as_ref()
            .is_none_or(|(own, _)| *own != key)
        {
            let index = Index::new(self.db.parse(key).text(), self.context.capabilities.unit);
            self.context.lines = Some((key, index));
        }
        self.set(key, &Found::Text(text));
        self.place_documents();
        self.skim_disk();
        self.publish(Some(key));
    }

    pub fn close(&mut self, uri: &Url) {
        let Some(buffer) = self.documents.close(uri) else {
            return;
        };
        self.publisher.clear(buffer.open.uri);
        self.place_documents();
        self.publish(None);
    }

    /// Before an answer about this document that reaches into other files.
    pub fn focus(&mut self, uri: &Url) {
        self.documents.touch(uri);
        if self.place_documents() {
            self.publish(None);
        }
    }

    /// Catches up with the disk. Many clients watch no files, and none watches outside its workspace.
    pub fn check_disk(&mut self) {
        if self.read_disk() {
            self.publish(None);
        }
    }

    /// The same, if it costs next to nothing.
    pub fn glance_at_disk(&mut self) {
        if self.skim_disk() {
            self.publish(None);
        }
    }

    /// The same, and the workspace's folders are searched anew when their files are next wanted.
    pub fn check_workspace(&mut self) {
        self.disk.forget_workspace_files();
        self.check_disk();
    }

    /// The client says that these have changed, which holds even where their times do not show it.
    pub fn files_changed<'a>(&mut self, uris: impl Iterator<Item = &'a Url>) {
        let known = uris.map(uris::key_of).filter(|key| self.db.knows(*key));
        if self.reload(known.collect()) {
            self.publish(None);
        }
        self.check_workspace();
    }

    pub fn set_folders(&mut self, folders: Vec<PathBuf>) {
        self.disk.set_workspace(folders.clone());
        self.context.folders = Arc::new(folders);
        self.configure(&Value::Null);
    }

    /// Tells whether a setting has changed.
    pub fn configure(&mut self, json: &Value) -> bool {
        let settings = self.context.settings.with(json);
        let has_changed = settings != *self.context.settings;
        let root = self.context.folders.first().cloned().unwrap_or_default();
        let own = settings
            .module_path
            .iter()
            .map(|folder| paths::name_of(&root.join(folder)).to_string());
        let search_path: Vec<String> = own.chain(project::hope_path()).collect();
        if search_path != self.db.search_path() {
            self.stop_all();
            self.db.set_search_path(search_path);
        }
        self.context.settings = Arc::new(settings);
        self.publish(None);
        has_changed
    }

    /// Starts on the diagnostics of every open document, with `first` first.
    fn publish(&mut self, first: Option<Symbol>) {
        let snapshot = self.snapshot();
        self.publisher.start(snapshot, first);
    }

    /// Tells whether anything has changed.
    fn read_disk(&mut self) -> bool {
        self.documents.follow_links();
        self.place_documents() | self.reload(self.disk.changed())
    }

    fn skim_disk(&mut self) -> bool {
        let has_changed =
            self.disk.count() <= MOST_CHECKED_ALWAYS && self.reload(self.disk.changed());
        if has_changed {
            self.documents.follow_links();
            self.place_documents();
        }
        has_changed
    }

    /// Gives the database each document that has become another module, and the disk's text for
    /// each module that is no longer open. Tells whether there was any.
    fn place_documents(&mut self) -> bool {
        let keyed = || self.documents.keyed();
        let now = keyed().map(|(key, buffer)| (key, buffer.open.clone()));
        let before = std::mem::replace(&mut self.context.open, Arc::new(now.collect()));
        let moved: Vec<(Symbol, Symbol, String)> = keyed()
            .filter(|(key, buffer)| {
                before
                    .get(key)
                    .is_none_or(|old| old.name != buffer.open.name)
            })
            .map(|(key, buffer)| (key, buffer.open.name, buffer.document.text()))
            .collect();
        let left = before.keys().copied();
        let left: Vec<Symbol> = left.filter(|key| !self.is_open(*key)).collect();
        let has_changed = !moved.is_empty() || !left.is_empty();
        left.iter().for_each(|key| self.publisher.forget(*key));
        for (key, name, text) in moved {
            self.publisher.forget(key);
            self.set(key, &Found::Text(text));
            if self.db.name_of(key) != name {
                self.stop_all();
                self.db.set_name(key, name);
            }
        }
        self.reload(left);
        has_changed
    }

    /// An open document stays as the client has it. Tells whether anything has changed.
    fn reload(&mut self, paths: Vec<Symbol>) -> bool {
        let mut has_changed = false;
        for path in paths {
            if !self.is_open(path) {
                has_changed |= self.set(path, &self.disk.reload(path));
            }
        }
        has_changed
    }

    fn is_open(&self, key: Symbol) -> bool {
        self.context.open.contains_key(&key)
    }

    fn stop_all(&mut self) {
        self.stops
            .drain(..)
            .filter_map(|stop| stop.upgrade())
            .for_each(|stop| stop.raise());
    }

    /// A write waits for all other work, so that is stopped first. A file that is new to the
    /// database needs no write.
    fn set(&mut self, key: Symbol, found: &Found) -> bool {
        if self.db.holds(key, found) {
            return false;
        }
        if self.db.knows(key) {
            self.stop_all();
        }
        if let Some((_, index)) = self.context.lines.take_if(|(own, _)| *own == key)
            && let Found::Text(new) = found
        {
            self.context.lines = Some((key, index.after(self.db.parse(key).text(), new)));
        }
        self.db.set_found(key, found);
        true
    }
}
