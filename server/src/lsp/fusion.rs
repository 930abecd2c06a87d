//! Fusion made visible: lenses, the preview and the derivation.

use lsp_types::*;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::Result;
use treeless_ide::{Edit, Extent, Lens, Options, Symbol};
use treeless_semantics::Db;
use treeless_syntax::{TextRange, TextSize};

use super::actions::Target;
use super::snapshot::Snapshot;
use super::{Server, commands};

/// The lenses of a file with more than this many get their savings when the client resolves them.
const MOST_MEASURED_AT_ONCE: usize = 12;

pub fn lenses(snapshot: &Snapshot, params: &CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
    let ((file, lines), settings) = (
        snapshot.document(&params.text_document),
        &snapshot.context.settings,
    );
    let mut found = snapshot
        .version(file)
        .map(|_| treeless_ide::lenses(&snapshot.db, file))
        .unwrap_or_default();
    found.retain(|(_, lens)| {
        if *lens == Lens::Run {
            settings.shows_run_lens
        } else {
            settings.shows_fuse_lens
        }
    });
    let is_few =
        found.iter().filter(|(_, lens)| *lens == Lens::Fuse).count() <= MOST_MEASURED_AT_ONCE;
    let convert = |(range, lens): (TextRange, Lens)| {
        let target = Target::new(
            snapshot,
            &params.text_document.uri,
            Some(lines.position(range.start())),
        );
        let command = match lens {
            Lens::Run => Some(commands::on_target("Run", commands::RUN, &target)),
            Lens::Fuse if is_few => Some(commands::on_target(
                &lens_title(snapshot, file, range.start())?,
                commands::FUSE,
                &target,
            )),
            Lens::Fuse => None,
        };
        Some(CodeLens {
            range: lines.range(range),
            data: command.is_none().then(|| json!(target)),
            command,
        })
    };
    Ok(Some(found.into_iter().filter_map(convert).collect()))
}

pub fn resolve_lens(snapshot: &Snapshot, lens: &CodeLens) -> Result<CodeLens> {
    let Some(target) = lens
        .data
        .clone()
        .and_then(|data| serde_json::from_value::<Target>(data).ok())
    else {
        return Ok(lens.clone());
    };
    let (file, Extent::Around(offset)) = target.find(snapshot)? else {
        return Ok(lens.clone());
    };
    let title = lens_title(snapshot, file, offset);
    let command = title.map_or_else(
        || Command::new("Fusing would not pay".to_owned(), String::new(), None),
        |title| commands::on_target(&title, commands::FUSE, &target),
    );
    Ok(CodeLens {
        command: Some(command),
        ..lens.clone()
    })
}

fn lens_title(snapshot: &Snapshot, file: Symbol, offset: TextSize) -> Option<String> {
    let is_profiled = snapshot.context.profiled.get(&file) == Some(&snapshot.version(file));
    treeless_ide::fuse_lens_title_in(&snapshot.db, file, offset, is_profiled)
}

/// The title and the text of the best action at `offset`, or else of the lens above it.
fn preview(snapshot: &Snapshot, file: Symbol, offset: TextSize) -> Option<(String, String)> {
    let (db, text) = (&snapshot.db, snapshot.db.parse(file).text());
    let mut actions = treeless_ide::fuse_actions(db, file, TextRange::empty(offset))
        .actions
        .into_iter();
    actions
        .find_map(|action| Some((action.title, Edit::apply(text, &action.edits.ok()?))))
        .or_else(|| {
            let title = lens_title(snapshot, file, offset)?;
            Some((
                title,
                treeless_ide::fuse_all(
                    db,
                    file,
                    Extent::Around(offset),
                    Options::default(),
                    &|_, _| {},
                )
                .text,
            ))
        })
}

impl Server {
    pub(super) async fn preview(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<Value>> {
        self.answer(params, |snapshot, params| {
            let (file, offset, _) = snapshot.place(params);
            let found = preview(snapshot, file, offset);
            Ok(found.map(|(title, text)| json!({ "title": title, "text": text, "version": snapshot.version(file) })))
        })
        .await
    }

    pub(super) async fn derivation(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<Value>> {
        self.answer(params, |snapshot, params| {
            let (file, offset, _) = snapshot.place(params);
            Ok(treeless_ide::derivation(&snapshot.db, file, offset).map(treeless_json::derivation))
        })
        .await
    }
}
