//! Renaming a name, or the file of a module, throughout the workspace.

use std::path::Path;

use lsp_types::*;
use rustc_hash::FxHashSet;
use tower_lsp::jsonrpc::Result;
use treeless_ide::{Edit, Symbol};

use super::convert::{refusal, workspace_edit};
use super::frames::Frame;
use super::snapshot::Snapshot;
use super::uris;
use crate::paths;

pub fn prepare_rename(
    snapshot: &Snapshot,
    params: &TextDocumentPositionParams,
) -> Result<Option<PrepareRenameResponse>> {
    let (file, offset, lines) = snapshot.place(params);
    let range = treeless_ide::prepare_rename(&snapshot.db, file, offset).map_err(refusal)?;
    Ok(Some(PrepareRenameResponse::Range(lines.range(range))))
}

pub fn rename(snapshot: &Snapshot, params: &RenameParams) -> Result<Option<WorkspaceEdit>> {
    let (file, offset, _) = snapshot.place(&params.text_document_position);
    let others = snapshot.workspace_files();
    let edits = treeless_ide::rename(&snapshot.db, file, offset, &params.new_name, &others);
    Ok(Some(each_file_once(snapshot, edits.map_err(refusal)?)))
}

/// The files move whatever the answer is, so the user is told of a `uses` that cannot follow.
pub fn rename_files(
    snapshot: &Snapshot,
    params: &RenameFilesParams,
) -> Result<Option<WorkspaceEdit>> {
    let path = |uri: &str| Some(entry(&uris::path_of(&uri.parse().ok()?)?));
    let moves = params.files.iter();
    let moves: Vec<(Symbol, Symbol)> = moves
        .filter_map(|file| path(&file.old_uri).zip(path(&file.new_uri)))
        .collect();
    let mut nearby: Vec<Symbol> = snapshot.context.open.keys().copied().collect();
    nearby.extend(moves.iter().map(|(old, _)| *old));
    let (edits, warnings) = treeless_ide::rename_modules(
        &snapshot.db,
        &|sought| {
            let sought = entry(Path::new(sought.as_str()));
            let found = moves.iter().find(|(old, _)| *old == sought);
            found.map(|(_, new)| *new)
        },
        &snapshot.files_near(&nearby),
    );
    for message in warnings {
        let typ = MessageType::WARNING;
        Frame::notification::<notification::ShowMessage>(&ShowMessageParams { typ, message })
            .send();
    }
    Ok((!edits.is_empty()).then(|| each_file_once(snapshot, edits)))
}

/// One spelling for an entry of a folder. If that is a link, it is the link that moves.
fn entry(path: &Path) -> Symbol {
    let real = path.parent().zip(path.file_name());
    let real = real.map(|(folder, name)| paths::real(folder).join(name));
    paths::name_of(real.as_deref().unwrap_or(path))
}

/// Hard links in two folders are two modules, but one text on the disk.
fn each_file_once(snapshot: &Snapshot, mut edits: Vec<(Symbol, Vec<Edit>)>) -> WorkspaceEdit {
    let inode = |file: Symbol| paths::shared_inode(Path::new(file.as_str()));
    let is_open = |file: Symbol| snapshot.version(file).is_some();
    let open = edits.iter().filter(|(file, _)| is_open(*file));
    let mut seen: FxHashSet<_> = open.filter_map(|(file, _)| inode(*file)).collect();
    edits.retain(|(file, _)| is_open(*file) || inode(*file).is_none_or(|one| seen.insert(one)));
    workspace_edit(snapshot, &edits)
}
