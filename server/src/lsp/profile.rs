//! `treeless/profile`

use std::sync::Arc;

use lsp_types::*;
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::Result;
use treeless_ide::Limits;
use treeless_semantics::Db;

use super::snapshot::Snapshot;
use super::{Server, refresh};

/// Those of Run.
const LIMITS: Limits = Limits {
    fuel: 200_000_000,
    memory: 256 << 20,
};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Params {
    text_document: TextDocumentIdentifier,
    work_done_token: Option<ProgressToken>,
}

impl Server {
    pub(super) async fn profile(&self, params: Params) -> Result<Value> {
        let document = params.text_document;
        let uri = document.uri.clone();
        let work = move |snapshot: &Snapshot, _: &(dyn Fn(usize, usize) + Sync)| {
            let (file, lines) = snapshot.document(&document);
            let profile = treeless_ide::profile(&snapshot.db, file, LIMITS);
            let text = snapshot.db.parse(file).text();
            let mut answer = treeless_json::profile(
                &profile,
                text,
                |range| json!(lines.range(range)),
                |offset| lines.line_of(offset),
            );
            answer
                .as_object_mut()
                .map(|fields| fields.insert("version".to_owned(), json!(snapshot.version(file))));
            Ok((
                answer,
                treeless_ide::shares_of_run(&profile).then(|| (file, snapshot.version(file))),
            ))
        };
        let (answer, profiled) = self
            .with_progress("Profiling", Some(uri), params.work_done_token, work)
            .await?;
        let mut state = self.state();
        Arc::make_mut(&mut state.context.profiled).extend(profiled);
        refresh::request(&state.context.capabilities);
        Ok(answer)
    }
}
