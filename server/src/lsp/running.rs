//! The request `treeless/run`: the whole of what expressions print, with their costs and errors.

use lsp_types::*;
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::Result;
use treeless_ide::Extent;

use super::Server;
use super::actions::Target;
use super::convert::{Locator, code_description, refusal, shows_links};
use super::frames::Frame;
use super::snapshot::Snapshot;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct RunParams {
    #[serde(flatten)]
    target: Target,
    work_done_token: Option<ProgressToken>,
    /// With it, each result is sent as it comes, and so outlives a cancellation.
    partial_result_token: Option<ProgressToken>,
}

impl Server {
    pub(super) async fn run_expressions(&self, params: RunParams) -> Result<Vec<Value>> {
        let token = params.work_done_token.clone();
        let document = Some(params.target.uri.clone());
        self.with_progress("Running", document, token, move |snapshot, progress| {
            run(snapshot, &params, progress)
        })
        .await
    }
}

fn run(
    snapshot: &Snapshot,
    params: &RunParams,
    progress: &dyn Fn(usize, usize),
) -> Result<Vec<Value>> {
    let (file, extent) = params.target.find(snapshot)?;
    let offsets = match extent {
        Extent::File => treeless_ide::expressions(&snapshot.db, file),
        Extent::Around(offset) => vec![offset],
    };
    let (mut results, mut locator) = (Vec::new(), Locator::new(snapshot));
    let lines = snapshot.lines(file);
    for (done, offset) in offsets.iter().enumerate() {
        progress(done, offsets.len());
        let evaluation = treeless_ide::run_sealed(&snapshot.db, file, *offset)
            .ok_or_else(|| refusal("there is no expression to run here"))?;
        let locate = |location| locator.location(location);
        let link = |code: &str| {
            shows_links(snapshot)
                .then(|| code_description(code))
                .flatten()
        };
        let result = treeless_json::evaluation(evaluation, &lines, locate, link);
        match &params.partial_result_token {
            Some(token) => {
                let params = json!({ "token": token, "value": [result] });
                Frame::new(&json!({ "jsonrpc": "2.0", "method": "$/progress", "params": params }))
                    .send();
            }
            None => results.push(result),
        }
    }
    Ok(results)
}
