//! The requests that lead from one place to others.

use lsp_types::*;
use tower_lsp::jsonrpc::Result;
use treeless_ide::{Declaration, NameKind, Symbol};
use treeless_syntax::TextSize;

use super::convert::Locator;
use super::snapshot::Snapshot;

pub fn definition(
    snapshot: &Snapshot,
    params: &GotoDefinitionParams,
) -> Result<Option<GotoDefinitionResponse>> {
    let (file, offset, _) = snapshot.place(&params.text_document_position_params);
    Ok(treeless_ide::definition(&snapshot.db, file, offset)
        .and_then(|found| Locator::new(snapshot).location(found))
        .map(Into::into))
}

pub fn references(snapshot: &Snapshot, params: &ReferenceParams) -> Result<Option<Vec<Location>>> {
    let ((file, offset, _), mut locator) = (
        snapshot.place(&params.text_document_position),
        Locator::new(snapshot),
    );
    let found = treeless_ide::references(&snapshot.db, file, offset, &snapshot.workspace_files())
        .into_iter();
    let wanted =
        found.filter(|reference| params.context.include_declaration || !reference.is_definition);
    Ok(Some(
        wanted
            .filter_map(|reference| locator.location(reference.location))
            .collect(),
    ))
}

pub fn highlights(
    snapshot: &Snapshot,
    params: &DocumentHighlightParams,
) -> Result<Option<Vec<DocumentHighlight>>> {
    let (file, offset, lines) = snapshot.place(&params.text_document_position_params);
    let convert = |reference: treeless_ide::Reference| DocumentHighlight {
        range: lines.range(reference.location.range),
        kind: Some(if reference.is_definition {
            DocumentHighlightKind::WRITE
        } else {
            DocumentHighlightKind::READ
        }),
    };
    Ok(Some(
        treeless_ide::highlights(&snapshot.db, file, offset)
            .into_iter()
            .map(convert)
            .collect(),
    ))
}

pub fn document_symbols(
    snapshot: &Snapshot,
    params: &DocumentSymbolParams,
) -> Result<Option<DocumentSymbolResponse>> {
    let ((file, _), mut locator) = (
        snapshot.document(&params.text_document),
        Locator::new(snapshot),
    );
    let found = treeless_ide::declarations(&snapshot.db, file);
    if snapshot.has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport") {
        return Ok(Some(
            found
                .iter()
                .map(|declaration| nested(&mut locator, declaration))
                .collect::<Vec<_>>()
                .into(),
        ));
    }
    let all = found
        .iter()
        .flat_map(|declaration| std::iter::once(declaration).chain(&declaration.children));
    Ok(Some(
        all.filter_map(|declaration| flat(&mut locator, declaration))
            .collect::<Vec<_>>()
            .into(),
    ))
}

pub fn workspace_symbols(
    snapshot: &Snapshot,
    params: &WorkspaceSymbolParams,
) -> Result<Option<Vec<SymbolInformation>>> {
    let mut locator = Locator::new(snapshot);
    let found =
        treeless_ide::search_declarations(&snapshot.db, &snapshot.workspace_files(), &params.query);
    Ok(Some(
        found
            .iter()
            .filter_map(|declaration| flat(&mut locator, declaration))
            .collect(),
    ))
}

pub fn prepare_calls(
    snapshot: &Snapshot,
    params: &CallHierarchyPrepareParams,
) -> Result<Option<Vec<CallHierarchyItem>>> {
    let (file, offset, _) = snapshot.place(&params.text_document_position_params);
    Ok(treeless_ide::callable(&snapshot.db, file, offset)
        .and_then(|found| call_item(&mut Locator::new(snapshot), found))
        .map(|item| vec![item]))
}

pub fn incoming_calls(
    snapshot: &Snapshot,
    params: &CallHierarchyIncomingCallsParams,
) -> Result<Option<Vec<CallHierarchyIncomingCall>>> {
    let ((file, offset), mut locator) = (place_of(snapshot, &params.item), Locator::new(snapshot));
    let found = (params.item.kind == SymbolKind::FUNCTION).then(|| {
        treeless_ide::incoming_calls(&snapshot.db, file, offset, &snapshot.workspace_files())
    });
    let convert = |calls: treeless_ide::Calls| {
        let from_ranges = calls
            .ranges
            .iter()
            .map(|range| locator.lines(calls.other.location.file).range(*range))
            .collect();
        Some(CallHierarchyIncomingCall {
            from: call_item(&mut locator, calls.other)?,
            from_ranges,
        })
    };
    Ok(Some(
        found.into_iter().flatten().filter_map(convert).collect(),
    ))
}

pub fn outgoing_calls(
    snapshot: &Snapshot,
    params: &CallHierarchyOutgoingCallsParams,
) -> Result<Option<Vec<CallHierarchyOutgoingCall>>> {
    let ((file, offset), mut locator) = (place_of(snapshot, &params.item), Locator::new(snapshot));
    let convert = |calls: treeless_ide::Calls| {
        let from_ranges = calls
            .ranges
            .iter()
            .map(|range| locator.lines(file).range(*range))
            .collect();
        Some(CallHierarchyOutgoingCall {
            to: call_item(&mut locator, calls.other)?,
            from_ranges,
        })
    };
    Ok(Some(
        treeless_ide::outgoing_calls(&snapshot.db, file, offset)
            .into_iter()
            .filter_map(convert)
            .collect(),
    ))
}

fn place_of(snapshot: &Snapshot, item: &CallHierarchyItem) -> (Symbol, TextSize) {
    let (file, lines) = snapshot.document(&TextDocumentIdentifier::new(item.uri.clone()));
    (file, lines.offset(item.selection_range.start))
}

fn symbol_kind(kind: NameKind) -> SymbolKind {
    match kind {
        NameKind::Function => SymbolKind::FUNCTION,
        NameKind::Constructor => SymbolKind::CONSTRUCTOR,
        NameKind::Type => SymbolKind::ENUM,
        NameKind::Module => SymbolKind::MODULE,
        NameKind::TypeVariable | NameKind::Variable => SymbolKind::VARIABLE,
    }
}

#[expect(deprecated, reason = "the protocol's type has the field")]
fn nested(locator: &mut Locator, declaration: &Declaration) -> DocumentSymbol {
    let lines = locator.lines(declaration.location.file);
    DocumentSymbol {
        name: declaration.name.clone(),
        detail: declaration.detail.clone(),
        kind: symbol_kind(declaration.kind),
        tags: None,
        deprecated: None,
        range: lines.range(declaration.whole),
        selection_range: lines.range(declaration.location.range),
        children: Some(
            declaration
                .children
                .iter()
                .map(|child| nested(locator, child))
                .collect(),
        ),
    }
}

#[expect(deprecated, reason = "the protocol's type has the field")]
fn flat(locator: &mut Locator, declaration: &Declaration) -> Option<SymbolInformation> {
    let location = locator.location(declaration.location)?;
    Some(SymbolInformation {
        name: declaration.name.clone(),
        kind: symbol_kind(declaration.kind),
        tags: None,
        deprecated: None,
        location,
        container_name: None,
    })
}

fn call_item(locator: &mut Locator, declaration: Declaration) -> Option<CallHierarchyItem> {
    let Location {
        uri,
        range: selection_range,
    } = locator.location(declaration.location)?;
    let range = locator
        .lines(declaration.location.file)
        .range(declaration.whole);
    Some(CallHierarchyItem {
        name: declaration.name,
        kind: symbol_kind(declaration.kind),
        tags: None,
        detail: declaration.detail,
        uri,
        range,
        selection_range,
        data: None,
    })
}
