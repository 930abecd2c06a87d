//! The requests that help to write: completion, signatures and formatting.

use std::path::Path;

use lsp_types::*;
use tower_lsp::jsonrpc::Result;
use treeless_ide::{Completion, Edit, NameKind, Symbol};
use treeless_semantics::Db;

use super::convert;
use super::snapshot::Snapshot;
use crate::files;

pub fn completions(
    snapshot: &Snapshot,
    params: &CompletionParams,
) -> Result<Option<CompletionResponse>> {
    let (file, offset, lines) = snapshot.place(&params.text_document_position);
    let (typed, found) =
        treeless_ide::completions(&snapshot.db, file, offset, &|| neighbours(snapshot, file));
    let convert = |(index, completion): (usize, Completion)| CompletionItem {
        text_edit: Some(TextEdit::new(lines.range(typed), completion.name.clone()).into()),
        label: completion.name,
        kind: Some(match completion.kind {
            Some(NameKind::Function) => CompletionItemKind::FUNCTION,
            Some(NameKind::Constructor) => CompletionItemKind::CONSTRUCTOR,
            Some(NameKind::Type | NameKind::TypeVariable) => CompletionItemKind::CLASS,
            Some(NameKind::Variable) => CompletionItemKind::VARIABLE,
            Some(NameKind::Module) => CompletionItemKind::MODULE,
            None => CompletionItemKind::KEYWORD,
        }),
        detail: completion.detail,
        documentation: completion.documentation.map(|text| {
            Documentation::MarkupContent(convert::markup(
                snapshot,
                "/textDocument/completion/completionItem/documentationFormat",
                &text,
            ))
        }),
        sort_text: Some(format!("{index:05}")),
        ..CompletionItem::default()
    };
    let mut items: Vec<CompletionItem> = found.into_iter().enumerate().map(convert).collect();
    for more in treeless_ide::importing_completions(&snapshot.db, file, offset) {
        let mut item = convert((items.len(), more.completion));
        let origin = format!("adds `uses {};`", more.module);
        item.detail = Some(
            item.detail
                .map_or(origin.clone(), |ty| format!("{ty} ({origin})")),
        );
        item.label_details = Some(CompletionItemLabelDetails {
            detail: None,
            description: Some(format!("uses {}", more.module)),
        });
        // Two edits may not start at one place.
        if more.import.range.start() == typed.start() {
            item.filter_text = Some(item.label.clone());
            let text = more.import.text + &item.label;
            item.text_edit = Some(TextEdit::new(lines.range(typed), text).into());
        } else {
            item.additional_text_edits = Some(lines.edits(&[more.import]));
        }
        items.push(item);
    }
    Ok(Some(items.into()))
}

pub fn signature(
    snapshot: &Snapshot,
    params: &SignatureHelpParams,
) -> Result<Option<SignatureHelp>> {
    let (file, offset, _) = snapshot.place(&params.text_document_position_params);
    let Some(found) = treeless_ide::signature(&snapshot.db, file, offset) else {
        return Ok(None);
    };
    let has_offsets = snapshot.has(
        "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
    );
    let units = |end: usize| {
        found
            .label
            .get(..end)
            .unwrap_or_default()
            .encode_utf16()
            .count() as u32
    };
    let parameter = |bytes: &std::ops::Range<usize>| ParameterInformation {
        label: if has_offsets {
            ParameterLabel::LabelOffsets([units(bytes.start), units(bytes.end)])
        } else {
            ParameterLabel::Simple(
                found
                    .label
                    .get(bytes.clone())
                    .unwrap_or_default()
                    .to_owned(),
            )
        },
        documentation: None,
    };
    let parameters = Some(found.parameters.iter().map(parameter).collect());
    let signature = SignatureInformation {
        label: found.label,
        documentation: found.comment.map(Documentation::String),
        parameters,
        active_parameter: None,
    };
    Ok(Some(SignatureHelp {
        signatures: vec![signature],
        active_signature: Some(0),
        active_parameter: Some(found.active as u32),
    }))
}

pub fn format(
    snapshot: &Snapshot,
    params: &DocumentFormattingParams,
) -> Result<Option<Vec<TextEdit>>> {
    let (file, lines) = snapshot.document(&params.text_document);
    let parse = snapshot.db.parse(file);
    Ok(treeless_syntax::format(parse).map(|text| lines.edits(&Edit::between(parse.text(), &text))))
}

/// The names of the modules beside `file` and on the search path.
fn neighbours(snapshot: &Snapshot, file: Symbol) -> Vec<String> {
    let own = Path::new(file.as_str());
    let folders = own
        .parent()
        .filter(|folder| folder.is_absolute())
        .into_iter()
        .chain(snapshot.db.search_path().iter().map(Path::new));
    let paths = folders
        .flat_map(std::fs::read_dir)
        .flatten()
        .flatten()
        .map(|entry| entry.path());
    let mut names: Vec<String> = paths
        .filter(|path| files::has_hope_extension(path) && path != own)
        .filter_map(|path| Some(path.file_stem()?.to_str()?.to_owned()))
        .collect();
    names.sort();
    names
}
