//! The request `treeless/run`: the whole of what expressions print, with their costs and errors.

use lsp_types::*;
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::Result;
use treeless_ide::{Evaluation, Extent, Symbol};

use super::Server;
use super::actions::Target;
use super::convert::{Locator, code_description, refusal};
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
    for (done, offset) in offsets.iter().enumerate() {
        progress(done, offsets.len());
        let evaluation = treeless_ide::run_sealed(&snapshot.db, file, *offset)
            .ok_or_else(|| refusal("there is no expression to run here"))?;
        let result = convert(snapshot, evaluation, file, &mut locator);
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

fn convert(
    snapshot: &Snapshot,
    evaluation: Evaluation,
    file: Symbol,
    locator: &mut Locator,
) -> Value {
    let error = evaluation.error.map(|error| {
        let related = error.related.into_iter().filter_map(|related| {
            Some(DiagnosticRelatedInformation {
                location: locator.location(related.location)?,
                message: related.label,
            })
        });
        let related: Vec<_> = related.collect();
        let range = locator.lines(file).range(error.range);
        let link = code_description(snapshot, error.code);
        json!({ "code": error.code, "codeDescription": link, "message": error.message, "range": range, "related": related })
    });
    json!({
        "range": locator.lines(file).range(evaluation.range),
        "output": evaluation.output,
        "cut": evaluation.is_cut,
        "error": error,
        "cost": super::fusion::cost(evaluation.cost),
    })
}
