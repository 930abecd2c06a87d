//! The state at one moment, for one piece of work on another thread.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use lsp_types::{TextDocumentIdentifier, TextDocumentPositionParams, Url};
use rustc_hash::FxHashMap;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use treeless_ide::Symbol;
use treeless_semantics::{Database, Db, Stop, library};
use treeless_syntax::TextSize;

use super::state::Context;
use super::uris::{self, Speller};
use crate::lines::{Index, Lines};

pub struct Snapshot {
    pub db: Database,
    pub context: Context,
    pub stop: Arc<Stop>,
    speller: OnceLock<Speller>,
    indices: Mutex<FxHashMap<Symbol, Index>>,
}

/// Raises the stop when the request's future is dropped, which is how tower-lsp cancels.
struct StopOnDrop(Arc<Stop>);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.raise();
    }
}

impl Snapshot {
    pub fn new(mut db: Database, context: Context) -> Snapshot {
        let stop = Stop::default();
        db.watch(stop.clone());
        let indices = Mutex::new(context.lines.iter().cloned().collect());
        Snapshot {
            db,
            context,
            stop: Arc::new(stop),
            speller: OnceLock::new(),
            indices,
        }
    }

    /// Starts at once, so that the snapshot never waits in a future and holds up a write.
    pub fn work<R: Send + 'static, W: Fn(&Snapshot) -> Result<R> + Send + 'static>(
        self,
        work: W,
    ) -> impl Future<Output = Result<R>> + use<R, W> {
        let guard = StopOnDrop(Arc::clone(&self.stop));
        let task = tokio::task::spawn_blocking(move || self.attempt(&work));
        async move {
            let _guard = guard;
            task.await.unwrap_or_else(|_| Err(Error::internal_error()))
        }
    }

    /// A panic costs this work only. If it was another thread's, on whose query this one waited,
    /// the work is tried again.
    pub fn attempt<R>(&self, work: &dyn Fn(&Snapshot) -> Result<R>) -> Result<R> {
        const MOST_ATTEMPTS: usize = 8;
        for _ in 0..MOST_ATTEMPTS {
            let outcome = catch_unwind(AssertUnwindSafe(|| {
                self.db.unwind_if_cancelled();
                work(self)
            }));
            match outcome.map_err(|payload| payload.downcast::<salsa::Cancelled>()) {
                Ok(result) => return result,
                Err(Ok(cancelled)) if matches!(*cancelled, salsa::Cancelled::PropagatedPanic) => {}
                Err(Ok(_)) => return Err(Error::new(ErrorCode::ContentModified)),
                Err(Err(_)) => break,
            }
        }
        Err(Error::internal_error())
    }

    pub fn lines(&self, file: Symbol) -> Lines<'_> {
        let (text, unit) = (self.db.parse(file).text(), self.context.capabilities.unit);
        let mut known = self.indices.lock().unwrap_or_else(PoisonError::into_inner);
        let index = known.entry(file).or_insert_with(|| Index::new(text, unit));
        index.clone().over(text)
    }

    pub fn key(&self, uri: &Url) -> Symbol {
        let name = uris::name_of(uri);
        let open = self.context.open.iter().find(|(_, open)| open.name == name);
        open.map_or_else(|| uris::key_of(uri), |(key, _)| *key)
    }

    pub fn document(&self, document: &TextDocumentIdentifier) -> (Symbol, Lines<'_>) {
        let file = self.key(&document.uri);
        (file, self.lines(file))
    }

    pub fn place(&self, place: &TextDocumentPositionParams) -> (Symbol, TextSize, Lines<'_>) {
        let (file, lines) = self.document(&place.text_document);
        (file, lines.offset(place.position), lines)
    }

    /// In the client's spelling.
    pub fn uri(&self, file: Symbol) -> Option<Url> {
        if let Some(open) = self.context.open.get(&file) {
            return Some(open.uri.clone());
        }
        if library::text(&file).is_some() {
            return uris::uri_of_copy(file);
        }
        let speller = self.speller.get_or_init(|| {
            let names = self.context.open.values().map(|open| open.name.as_str());
            let mut beside: Vec<&Path> = names.flat_map(|name| Path::new(name).parent()).collect();
            beside.sort();
            beside.dedup();
            let workspace = self.context.folders.iter().map(PathBuf::as_path);
            let search_path = self.db.search_path().iter().map(Path::new);
            Speller::new(workspace.chain(beside).chain(search_path))
        });
        let name = Some(self.db.name_of(file)).filter(|name| self.db.resolve(*name) == file);
        speller.uri(file, name.unwrap_or(file))
    }

    pub fn version(&self, file: Symbol) -> Option<i32> {
        self.context.open.get(&file).map(|open| open.version)
    }

    pub fn has(&self, capability: &str) -> bool {
        self.context.capabilities.has(capability)
    }

    /// The files in the workspace's folders, beside an open document or on the search path, and
    /// all others that are open or used. Each real file comes once.
    pub fn workspace_files(&self) -> Vec<Symbol> {
        self.files_near(&self.context.open.keys().copied().collect::<Vec<_>>())
    }

    /// The same, with the folders of `files` in place of those of the open documents.
    pub fn files_near(&self, files: &[Symbol]) -> Vec<Symbol> {
        let mut all = self.db.modules_near(files);
        all.retain(|file| match self.context.open.get(file) {
            Some(open) => open.file == *file,
            None => uris::copied_module(*file).is_none(),
        });
        all
    }
}
