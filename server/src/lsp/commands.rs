//! The commands of lenses and actions.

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
                let document = Some(target.uri.clone());
                self.with_progress("Fusing", document, token, move |snapshot, progress| {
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

    async fn run(&self, target: Target, token: Option<ProgressToken>) -> Result<Value> {
        let document = Some(target.uri.clone());
        let evaluate = move |snapshot: &Snapshot, _: &(dyn Fn(usize, usize) + Sync)| match target
            .find(snapshot)?
        {
            (file, Extent::Around(offset)) => Ok(treeless_ide::run_one(&snapshot.db, file, offset)),
            (_, Extent::File) => Ok(None),
        };
        let (result, cost) = self
            .with_progress("Running", document, token, evaluate)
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
            json!({ "value": result.as_ref().ok(), "error": result.as_ref().err(), "cost": treeless_json::cost(cost) }),
        )
    }
}
