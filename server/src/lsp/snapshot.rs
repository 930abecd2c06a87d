//! The state at one moment, for one piece of work on another thread.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use lsp_types::{TextDocumentIdentifier, TextDocumentPositionParams, Url};
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use treeless_ide::Symbol;
use treeless_semantics::{Database, Db, Stop};
use treeless_syntax::TextSize;

use super::state::Context;
use super::uris;
use crate::lines::Lines;
use crate::{files, project};

pub struct Snapshot {
    pub db: Database,
    pub context: Context,
    pub stop: Arc<Stop>,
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
        Snapshot {
            db,
            context,
            stop: Arc::new(stop),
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
        Lines::new(self.db.parse(file).text(), self.context.capabilities.unit)
    }

    pub fn document(&self, document: &TextDocumentIdentifier) -> (Symbol, Lines<'_>) {
        let file = uris::key_of(&document.uri);
        (file, self.lines(file))
    }

    pub fn place(&self, place: &TextDocumentPositionParams) -> (Symbol, TextSize, Lines<'_>) {
        let (file, lines) = self.document(&place.text_document);
        (file, lines.offset(place.position), lines)
    }

    /// In the client's spelling, if it has the file open.
    pub fn uri(&self, file: Symbol) -> Option<Url> {
        self.context
            .open
            .get(&file)
            .map(|(uri, _)| uri.clone())
            .or_else(|| uris::uri_of(file))
    }

    pub fn version(&self, file: Symbol) -> Option<i32> {
        self.context.open.get(&file).map(|(_, version)| *version)
    }

    pub fn has(&self, capability: &str) -> bool {
        self.context.capabilities.has(capability)
    }

    /// The files in the workspace's folders, and all others that are open or used.
    pub fn workspace_files(&self) -> Vec<Symbol> {
        let found = self
            .context
            .folders
            .iter()
            .flat_map(|folder| files::find(folder))
            .map(|path| project::key_of(&path));
        let known = self
            .db
            .modules()
            .into_iter()
            .filter(|(_, exists)| *exists)
            .map(|(key, _)| key);
        let mut all: Vec<Symbol> = found.chain(known).collect();
        all.sort();
        all.dedup();
        all
    }
}
