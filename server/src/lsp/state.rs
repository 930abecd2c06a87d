//! All that the client has told the server. Only notifications change it, and each in one go.

use std::path::PathBuf;
use std::sync::{Arc, Weak};

use lsp_types::{DidChangeTextDocumentParams, TextDocumentItem, Url};
use rustc_hash::FxHashMap;
use serde_json::Value;
use treeless_ide::Symbol;
use treeless_semantics::{Database, Db, Loader, Stop, library};

use super::capabilities::Capabilities;
use super::diagnostics::Publisher;
use super::document::Document;
use super::settings::Settings;
use super::snapshot::Snapshot;
use super::uris;
use crate::project::{self, Disk};

/// With more modules than this, only saving a file has the others read from the disk again.
const MOST_REREAD_ON_OPEN: usize = 400;

pub struct State {
    db: Database,
    documents: FxHashMap<Symbol, Document>,
    pub context: Context,
    publisher: Publisher,
    /// Of the work that is under way.
    stops: Vec<Weak<Stop>>,
    /// Of the work that shows its progress, by token.
    pub cancellable: FxHashMap<String, Stop>,
}

/// What a snapshot needs beside the database.
#[derive(Clone, Default)]
pub struct Context {
    pub capabilities: Arc<Capabilities>,
    pub settings: Arc<Settings>,
    pub folders: Arc<Vec<PathBuf>>,
    /// Each open document, in the client's spelling, and its version.
    pub open: Arc<FxHashMap<Symbol, (Url, i32)>>,
}

impl Default for State {
    fn default() -> State {
        State {
            db: project::new_database(),
            documents: FxHashMap::default(),
            context: Context::default(),
            publisher: Publisher::default(),
            stops: Vec::new(),
            cancellable: FxHashMap::default(),
        }
    }
}

impl State {
    pub fn snapshot(&mut self) -> Snapshot {
        let snapshot = Snapshot::new(self.db.clone(), self.context.clone());
        self.stops.retain(|stop| stop.strong_count() > 0);
        self.stops.push(Arc::downgrade(&snapshot.stop));
        snapshot
    }

    pub fn open(&mut self, item: TextDocumentItem) {
        let key = uris::key_of(&item.uri);
        if library::text(&key).is_some() {
            return;
        }
        self.documents.insert(key, Document::new(&item.text));
        Arc::make_mut(&mut self.context.open).insert(key, (item.uri, item.version));
        self.set_text(key, Some(&item.text));
        self.publisher.forget(key);
        if self.db.modules().len() <= MOST_REREAD_ON_OPEN {
            self.reread_all();
        }
        self.publish(Some(key));
    }

    pub fn change(&mut self, params: DidChangeTextDocumentParams) {
        let key = uris::key_of(&params.text_document.uri);
        let Some(document) = self.documents.get_mut(&key) else {
            return;
        };
        params
            .content_changes
            .iter()
            .for_each(|change| document.apply(change, self.context.capabilities.unit));
        let text = document.text();
        Arc::make_mut(&mut self.context.open)
            .entry(key)
            .and_modify(|(_, version)| *version = params.text_document.version);
        self.set_text(key, Some(&text));
        self.publish(Some(key));
    }

    pub fn close(&mut self, uri: &Url) {
        let key = uris::key_of(uri);
        let Some((uri, _)) = Arc::make_mut(&mut self.context.open).remove(&key) else {
            return;
        };
        self.documents.remove(&key);
        self.publisher.clear(key, uri);
        self.reread([key]);
        self.publish(None);
    }

    /// For a client that watches no files, and for modules outside the workspace.
    pub fn reread_all(&mut self) {
        self.reread(self.db.modules().into_iter().map(|(key, _)| key));
    }

    /// An open document stays as the client has it.
    pub fn reread(&mut self, keys: impl IntoIterator<Item = Symbol>) {
        for key in keys {
            if self.db.knows(key) && !self.documents.contains_key(&key) {
                self.set_text(key, Disk.read(&key).as_deref());
            }
        }
    }

    /// Tells whether anything has changed.
    pub fn configure(&mut self, json: &Value) -> bool {
        let settings = self.context.settings.with(json);
        let has_changed = settings != *self.context.settings;
        let root = self.context.folders.first().cloned().unwrap_or_default();
        let own = settings
            .module_path
            .iter()
            .map(|folder| project::key_of(&root.join(folder)).to_string());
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
    pub fn publish(&mut self, first: Option<Symbol>) {
        let snapshot = self.snapshot();
        self.publisher.start(snapshot, first);
    }

    pub fn stop_all(&mut self) {
        self.stops
            .drain(..)
            .filter_map(|stop| stop.upgrade())
            .for_each(|stop| stop.raise());
    }

    /// A write waits for all other work, so that is stopped first.
    fn set_text(&mut self, key: Symbol, text: Option<&str>) {
        if self.db.knows(key) {
            if self.db.text(key) == text {
                return;
            }
            self.stop_all();
        }
        self.db.set_text(key, text);
    }
}
