//! The progress that long work shows, and by which the user can cancel it.

use std::sync::atomic::{AtomicU32, Ordering};

use lsp_types::notification::Progress as ProgressNotification;
use lsp_types::*;
use serde_json::json;
use tower_lsp::jsonrpc::Result;

use super::Server;
use super::frames::Frame;
use super::snapshot::Snapshot;

/// Ends the progress however the work ends.
struct Progress {
    server: Server,
    token: Option<ProgressToken>,
}

impl Drop for Progress {
    fn drop(&mut self) {
        report(
            self.token.as_ref(),
            WorkDoneProgress::End(WorkDoneProgressEnd::default()),
        );
        self.server
            .state()
            .cancellable
            .remove(&json!(self.token).to_string());
    }
}

fn report(token: Option<&ProgressToken>, progress: WorkDoneProgress) {
    let params = token.map(|token| ProgressParams {
        token: token.clone(),
        value: ProgressParamsValue::WorkDone(progress),
    });
    params.inspect(|params| Frame::notification::<ProgressNotification>(params).send());
}

impl Server {
    pub(super) async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        self.state()
            .cancellable
            .get(&json!(params.token).to_string())
            .inspect(|stop| stop.raise());
    }

    /// Does `work`, which is given a way to say how far it is. The user can cancel it.
    pub(super) async fn with_progress<R: Send + 'static>(
        &self,
        title: &str,
        _document: Option<Url>,
        given: Option<ProgressToken>,
        work: impl Fn(&Snapshot, &(dyn Fn(usize, usize) + Sync)) -> Result<R> + Send + 'static,
    ) -> Result<R> {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        let snapshot = self.state().snapshot();
        let is_own = given.is_none() && snapshot.has("/window/workDoneProgress");
        let token = given.or_else(|| {
            is_own.then(|| {
                ProgressToken::String(format!(
                    "treeless/{}",
                    COUNT.fetch_add(1, Ordering::Relaxed)
                ))
            })
        });
        if let Some(token) = token.clone().filter(|_| is_own) {
            // The client's reply is not awaited: the work must not depend on it.
            Frame::new(&json!({ "jsonrpc": "2.0", "id": token, "method": "window/workDoneProgress/create", "params": { "token": token } })).send();
        }
        self.state()
            .cancellable
            .insert(json!(token).to_string(), (*snapshot.stop).clone());
        let begin = WorkDoneProgressBegin {
            title: title.to_owned(),
            cancellable: Some(true),
            message: None,
            percentage: Some(0),
        };
        report(token.as_ref(), WorkDoneProgress::Begin(begin));
        let _progress = Progress {
            server: self.clone(),
            token: token.clone(),
        };
        let shown = AtomicU32::new(0);
        let advance = move |done: usize, total: usize| {
            let percentage = (100 * done / total.max(1)) as u32;
            if shown.fetch_max(percentage, Ordering::Relaxed) < percentage {
                report(
                    token.as_ref(),
                    WorkDoneProgress::Report(WorkDoneProgressReport {
                        percentage: Some(percentage),
                        ..Default::default()
                    }),
                );
            }
        };
        snapshot
            .work(move |snapshot| work(snapshot, &advance))
            .await
    }
}
