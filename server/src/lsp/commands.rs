//! The commands of lenses and actions, and the progress that long work shows.

use std::sync::atomic::{AtomicU32, Ordering};

use lsp_types::notification::Progress as ProgressNotification;
use lsp_types::*;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use treeless_ide::Extent;

use super::Server;
use super::actions::Target;
use super::convert::refusal;
use super::frames::Frame;
use super::snapshot::Snapshot;

pub const FUSE: &str = "treeless.server.fuse";
pub const RUN: &str = "treeless.server.run";
/// An edit as a command, for a client that knows no other kind of action.
pub const APPLY: &str = "treeless.server.apply";

pub fn on_target(title: &str, command: &str, target: &Target) -> Command {
    Command::new(
        title.to_owned(),
        command.to_owned(),
        Some(vec![json!(target)]),
    )
}

pub fn apply(title: String, target: &Target, edit: &WorkspaceEdit) -> Command {
    Command::new(
        title,
        APPLY.to_owned(),
        Some(vec![json!(target), json!(edit)]),
    )
}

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
    pub(super) async fn execute(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        let mut arguments = params.arguments.into_iter();
        let target = arguments
            .next()
            .and_then(|target| serde_json::from_value::<Target>(target).ok());
        let target =
            target.ok_or_else(|| Error::invalid_params("the first argument names a document"))?;
        let token = params.work_done_progress_params.work_done_token;
        let edit = match params.command.as_str() {
            RUN => return self.run(target, token).await.map(Some),
            FUSE => {
                self.with_progress("Fusing", token, move |snapshot, progress| {
                    target.fuse(snapshot, progress)
                })
                .await?
            }
            APPLY => {
                self.answer(target, |snapshot, target| target.find(snapshot))
                    .await?;
                arguments
                    .next()
                    .and_then(|edit| serde_json::from_value(edit).ok())
            }
            other => {
                return Err(Error::invalid_params(format!(
                    "there is no command `{other}`"
                )));
            }
        };
        let client = self.client.clone();
        tokio::spawn(async move {
            match edit {
                Some(edit) => drop(client.apply_edit(edit).await),
                None => {
                    client
                        .show_message(MessageType::INFO, "Nothing here is worth fusing.")
                        .await
                }
            }
        });
        Ok(None)
    }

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

    async fn run(&self, target: Target, token: Option<ProgressToken>) -> Result<Value> {
        let evaluate = move |snapshot: &Snapshot, _: &(dyn Fn(usize, usize) + Sync)| match target
            .find(snapshot)?
        {
            (file, Extent::Around(offset)) => Ok(treeless_ide::run_one(&snapshot.db, file, offset)),
            (_, Extent::File) => Ok(None),
        };
        let (result, cost) = self
            .with_progress("Running", token, evaluate)
            .await?
            .ok_or_else(|| refusal("there is no expression to run here"))?;
        let (typ, text) = match &result {
            Ok(value) => (MessageType::INFO, value),
            Err(reason) => (MessageType::ERROR, reason),
        };
        // VS Code would make a link of `[text](target)` in a message, and this text is the program's.
        let message = format!(
            "{} ({} steps, {} cells, {} closures)",
            text.replace("](", "] ("),
            cost.steps,
            cost.cells,
            cost.closures
        );
        Frame::notification::<notification::ShowMessage>(&ShowMessageParams { typ, message })
            .send();
        Ok(
            json!({ "value": result.as_ref().ok(), "error": result.as_ref().err(), "cost": super::fusion::cost(cost) }),
        )
    }
}
