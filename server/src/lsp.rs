//! The language server. A notification changes the [`state::State`] at once, and a request is
//! answered from a [`snapshot::Snapshot`] on another thread, which the next change cancels.

mod actions;
mod asking;
mod capabilities;
mod commands;
mod convert;
mod diagnostics;
mod document;
mod documents;
mod frames;
mod fusion;
mod handlers;
mod navigation;
mod profile;
mod progress;
mod reading;
mod refresh;
mod renaming;
mod running;
mod settings;
mod snapshot;
mod state;
mod transport;
mod uris;
mod writing;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lsp_types::Url;
use tower_lsp::jsonrpc::Result;
use tower_lsp::{Client, LspService};

use self::snapshot::Snapshot;
use self::state::State;

#[derive(Clone)]
struct Server {
    client: Client,
    state: Arc<Mutex<State>>,
}

/// Returns whether `shutdown` came before the end.
pub async fn serve() -> bool {
    let (service, socket) = LspService::build(|client| Server {
        client,
        state: Arc::default(),
    })
    .custom_method("treeless/preview", Server::preview)
    .custom_method("treeless/profile", Server::profile)
    .custom_method("treeless/run", Server::run_expressions)
    .custom_method("treeless/derivation", Server::derivation)
    .custom_method("window/workDoneProgress/cancel", Server::cancel_progress)
    .finish();
    transport::serve(service, socket).await
}

impl Server {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The snapshot is taken at once. Dropping the future stops the work.
    fn answer<P: Send + 'static, R: Send + 'static>(
        &self,
        params: P,
        handler: fn(&Snapshot, &P) -> Result<R>,
    ) -> impl Future<Output = Result<R>> + use<P, R> {
        let mut state = self.state();
        state.glance_at_disk();
        state
            .snapshot_for_request()
            .work(move |snapshot| handler(snapshot, &params))
    }

    /// For an answer that may point into closed files.
    fn with_disk(&self) -> &Server {
        self.state().check_disk();
        self
    }

    /// For an answer that searches the workspace, on behalf of `document` if there is one.
    fn with_workspace(&self, document: Option<&Url>) -> &Server {
        let mut state = self.state();
        state.check_workspace();
        document.inspect(|uri| state.focus(uri));
        self
    }
}
