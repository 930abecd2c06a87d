//! Long work, such as a run. It shows its progress, and the user can cancel it.
//!
//! It has a database of its own, so that only a change to its own document ends it.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use lsp_types::notification::{Progress as ProgressNotification, ShowMessage};
use lsp_types::request::{Request, WorkDoneProgressCreate};
use lsp_types::*;
use serde_json::json;
use tokio::sync::{Notify, Semaphore};
use tower_lsp::jsonrpc::{Error, Result};
use treeless_ide::Symbol;

use super::frames::Frame;
use super::snapshot::Snapshot;
use super::{Server, asking, uris};

/// Further tasks wait for their turn, so that threads are left for the quick requests.
const MOST_AT_ONCE: usize = 3;
static TURNS: Semaphore = Semaphore::const_new(MOST_AT_ONCE);

/// The long work that is under way.
#[derive(Default)]
pub struct Tasks(Vec<Arc<Task>>);

struct Task {
    title: String,
    /// The name of the document that it is about.
    document: Option<Symbol>,
    token: Option<ProgressToken>,
    shown: Mutex<Shown>,
    ending: OnceLock<Ending>,
    ended: Notify,
}

/// Nothing may be sent on a token until the client has accepted it.
#[derive(Default)]
struct Shown {
    has_begun: bool,
    is_over: bool,
    percentage: u32,
}

#[derive(Clone, Copy)]
enum Ending {
    Cancelled,
    Outdated,
}

/// Ends the progress however the work ends.
struct Registration {
    server: Server,
    task: Arc<Task>,
}

impl Tasks {
    /// Ends the work on the document with this name.
    pub fn outdate(&self, name: Symbol) {
        let tasks = self.0.iter().filter(|task| task.document == Some(name));
        tasks.for_each(|task| task.end(Ending::Outdated));
    }
}

impl Server {
    pub(super) async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        let state = self.state();
        let tasks = state.tasks.0.iter();
        tasks
            .filter(|task| task.token.as_ref() == Some(&params.token))
            .for_each(|task| task.end(Ending::Cancelled));
    }

    /// Does `work`, which is given a way to say how far it is.
    pub(super) async fn with_progress<R: Send + 'static>(
        &self,
        title: &str,
        document: Option<Url>,
        given: Option<ProgressToken>,
        work: impl Fn(&Snapshot, &(dyn Fn(usize, usize) + Sync)) -> Result<R> + Send + 'static,
    ) -> Result<R> {
        self.state().check_workspace();
        let snapshot = self.state().detached_snapshot();
        let own = (given.is_none() && snapshot.has("/window/workDoneProgress")).then(new_token);
        let task = Arc::new(Task {
            title: title.to_owned(),
            document: document.as_ref().map(uris::name_of),
            token: given.or(own.clone()),
            shown: Mutex::default(),
            ending: OnceLock::new(),
            ended: Notify::new(),
        });
        let _registration = self.register(&task, own);
        let reporter = Arc::clone(&task);
        let result = async {
            let _turn = TURNS.acquire().await;
            let advance = move |done, total| reporter.advance(done, total);
            snapshot
                .work(move |snapshot| work(snapshot, &advance))
                .await
        };
        tokio::select! {
            biased;
            () = task.ended.notified() => Err(task.refusal()),
            result = result => result,
        }
    }

    /// The work does not wait for the client to accept a token that is the server's `own`.
    fn register(&self, task: &Arc<Task>, own: Option<ProgressToken>) -> Registration {
        self.state().tasks.0.push(Arc::clone(task));
        match own {
            None => task.begin(),
            Some(token) => {
                let (params, task) = (json!({ "token": token }), Arc::clone(task));
                asking::ask_then(WorkDoneProgressCreate::METHOD, &params, move || {
                    task.begin()
                });
            }
        }
        Registration {
            server: self.clone(),
            task: Arc::clone(task),
        }
    }
}

impl Task {
    /// Work that is over by now begins and ends at once, which frees the token.
    fn begin(&self) {
        self.update(|shown| {
            shown.has_begun = true;
            self.report(WorkDoneProgress::Begin(WorkDoneProgressBegin {
                title: self.title.clone(),
                cancellable: Some(true),
                message: None,
                percentage: Some(shown.percentage),
            }));
            if shown.is_over {
                self.report(WorkDoneProgress::End(WorkDoneProgressEnd::default()));
            }
        });
    }

    fn advance(&self, done: usize, total: usize) {
        let percentage = (100 * done / total.max(1)) as u32;
        self.update(|shown| {
            if percentage > shown.percentage && shown.has_begun && !shown.is_over {
                self.report(WorkDoneProgress::Report(WorkDoneProgressReport {
                    percentage: Some(percentage),
                    ..Default::default()
                }));
            }
            shown.percentage = shown.percentage.max(percentage);
        });
    }

    fn end(&self, ending: Ending) {
        self.ending.get_or_init(|| ending);
        self.ended.notify_one();
    }

    /// Clients keep quiet about `ContentModified`, so the user is told.
    fn refusal(&self) -> Error {
        let Some(Ending::Outdated) = self.ending.get() else {
            return Error::request_cancelled();
        };
        Frame::notification::<ShowMessage>(&ShowMessageParams {
            typ: MessageType::INFO,
            message: format!("{} has stopped, since the file has changed.", self.title),
        })
        .send();
        Error::content_modified()
    }

    fn update(&self, change: impl FnOnce(&mut Shown)) {
        change(&mut self.shown.lock().unwrap_or_else(PoisonError::into_inner));
    }

    fn report(&self, progress: WorkDoneProgress) {
        if let Some(token) = self.token.clone() {
            let value = ProgressParamsValue::WorkDone(progress);
            Frame::notification::<ProgressNotification>(&ProgressParams { token, value }).send();
        }
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        let task = &self.task;
        task.update(|shown| {
            shown.is_over = true;
            if shown.has_begun {
                task.report(WorkDoneProgress::End(WorkDoneProgressEnd::default()));
            }
        });
        let mut state = self.server.state();
        state.tasks.0.retain(|other| !Arc::ptr_eq(other, task));
    }
}

fn new_token() -> ProgressToken {
    static COUNT: AtomicU32 = AtomicU32::new(0);
    let count = COUNT.fetch_add(1, Ordering::Relaxed);
    ProgressToken::String(format!("treeless/{count}"))
}
