//! The values of `ide` in the protocol's types.

use lsp_types::*;
use rustc_hash::FxHashMap;
use tower_lsp::jsonrpc::{Error, ErrorCode};
use treeless_ide::{Edit, RichText, Symbol};

use super::snapshot::Snapshot;
use crate::explanations;
use crate::lines::Lines;

/// Converts locations in many files, and indexes each file once.
pub struct Locator<'a> {
    snapshot: &'a Snapshot,
    files: FxHashMap<Symbol, (Option<Url>, Lines<'a>)>,
}

impl<'a> Locator<'a> {
    pub fn new(snapshot: &'a Snapshot) -> Locator<'a> {
        Locator {
            snapshot,
            files: FxHashMap::default(),
        }
    }

    pub fn location(&mut self, location: treeless_ide::Location) -> Option<Location> {
        let (uri, lines) = self.file(location.file);
        Some(Location::new(uri.clone()?, lines.range(location.range)))
    }

    pub fn lines(&mut self, file: Symbol) -> &Lines<'a> {
        &self.file(file).1
    }

    fn file(&mut self, file: Symbol) -> &(Option<Url>, Lines<'a>) {
        self.files
            .entry(file)
            .or_insert_with(|| (self.snapshot.uri(file), self.snapshot.lines(file)))
    }
}

/// A request that was understood, and cannot be met.
pub fn refusal(message: impl Into<String>) -> Error {
    const REQUEST_FAILED: i64 = -32803;
    Error {
        code: ErrorCode::ServerError(REQUEST_FAILED),
        message: message.into().into(),
        data: None,
    }
}

/// `formats` is the capability that lists the formats which the client takes here.
pub fn markup(snapshot: &Snapshot, formats: &str, text: &RichText) -> MarkupContent {
    match snapshot.context.capabilities.lists(formats, "markdown") {
        true => MarkupContent {
            kind: MarkupKind::Markdown,
            value: text.to_markdown(),
        },
        false => MarkupContent {
            kind: MarkupKind::PlainText,
            value: text.to_plain_text(),
        },
    }
}

/// The link from a code to its explanation, for a client that shows one.
pub fn code_description(code: &str) -> Option<CodeDescription> {
    let href = explanations::of(code)?.link()?.clone();
    Some(CodeDescription { href })
}

pub fn shows_links(snapshot: &Snapshot) -> bool {
    snapshot.has("/textDocument/publishDiagnostics/codeDescriptionSupport")
}

/// What is unused is shown faded.
pub fn tags(diagnostic: &treeless_ide::Diagnostic) -> Option<Vec<DiagnosticTag>> {
    diagnostic
        .marks_unused_code()
        .then(|| vec![DiagnosticTag::UNNECESSARY])
}

/// It is tied to the documents' versions, if the client can check them.
pub fn workspace_edit(snapshot: &Snapshot, files: &[(Symbol, Vec<Edit>)]) -> WorkspaceEdit {
    let files = files.iter().filter_map(|(file, edits)| {
        Some((
            snapshot.uri(*file)?,
            snapshot.version(*file),
            snapshot.lines(*file).edits(edits),
        ))
    });
    if !snapshot.has("/workspace/workspaceEdit/documentChanges") {
        return WorkspaceEdit::new(files.map(|(uri, _, edits)| (uri, edits)).collect());
    }
    let change = |(uri, version, edits): (Url, Option<i32>, Vec<TextEdit>)| TextDocumentEdit {
        text_document: OptionalVersionedTextDocumentIdentifier { uri, version },
        edits: edits.into_iter().map(OneOf::Left).collect(),
    };
    WorkspaceEdit {
        document_changes: Some(DocumentChanges::Edits(files.map(change).collect())),
        ..WorkspaceEdit::default()
    }
}
