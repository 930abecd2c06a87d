//! The requests that help to read a file: hover, ⊕ and ⊖, colours, folds and selections.

use lsp_types::*;
use tower_lsp::jsonrpc::Result;
use treeless_ide::{Colour, Fold, NameKind, Symbol};
use treeless_semantics::Db;
use treeless_syntax::{TextRange, TextSize};

use super::convert;
use super::snapshot::Snapshot;

pub const HOVER_FORMATS: &str = "/textDocument/hover/contentFormat";

const TOKEN_TYPES: [&str; 11] = [
    "function",
    "enumMember",
    "type",
    "typeParameter",
    "variable",
    "namespace",
    "operator",
    "keyword",
    "number",
    "string",
    "comment",
];

pub fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: TOKEN_TYPES.map(SemanticTokenType::new).into(),
        token_modifiers: vec![
            SemanticTokenModifier::DECLARATION,
            SemanticTokenModifier::DEFAULT_LIBRARY,
        ],
    }
}

pub fn hover(snapshot: &Snapshot, params: &HoverParams) -> Result<Option<Hover>> {
    let (file, offset, lines) = snapshot.place(&params.text_document_position_params);
    let found = treeless_ide::hover(&snapshot.db, file, offset);
    Ok(found.map(|(range, text)| Hover {
        contents: HoverContents::Markup(convert::markup(snapshot, HOVER_FORMATS, &text)),
        range: Some(lines.range(range)),
    }))
}

/// The `data` of each has the range of the term that it marks.
pub fn inlay_hints(
    snapshot: &Snapshot,
    params: &InlayHintParams,
) -> Result<Option<Vec<InlayHint>>> {
    let (file, lines) = snapshot.document(&params.text_document);
    let marks = (snapshot.context.settings.shows_hints)
        .then(|| treeless_ide::marks(&snapshot.db, file, lines.text_range(params.range)));
    let convert = |mark: treeless_ide::Mark| InlayHint {
        position: lines.position(mark.term.end()),
        kind: None,
        text_edits: None,
        tooltip: Some(convert::markup(snapshot, HOVER_FORMATS, &mark.tooltip).into()),
        padding_left: Some(true),
        padding_right: None,
        data: Some(serde_json::json!({ "range": lines.range(mark.term) })),
        label: mark.label.into(),
    };
    Ok(Some(marks.into_iter().flatten().map(convert).collect()))
}

pub fn all_tokens(
    snapshot: &Snapshot,
    params: &SemanticTokensParams,
) -> Result<Option<SemanticTokensResult>> {
    let (file, _) = snapshot.document(&params.text_document);
    Ok(Some(
        tokens(
            snapshot,
            file,
            TextRange::up_to(TextSize::of(snapshot.db.parse(file).text())),
        )
        .into(),
    ))
}

pub fn tokens_in_range(
    snapshot: &Snapshot,
    params: &SemanticTokensRangeParams,
) -> Result<Option<SemanticTokensRangeResult>> {
    let (file, lines) = snapshot.document(&params.text_document);
    Ok(Some(
        tokens(snapshot, file, lines.text_range(params.range)).into(),
    ))
}

pub fn folds(
    snapshot: &Snapshot,
    params: &FoldingRangeParams,
) -> Result<Option<Vec<FoldingRange>>> {
    let (file, lines) = snapshot.document(&params.text_document);
    let convert = |(range, fold): (TextRange, Fold)| FoldingRange {
        start_line: lines.line_of(range.start()),
        end_line: lines.line_of(range.end()),
        kind: (fold == Fold::Comment).then_some(FoldingRangeKind::Comment),
        ..FoldingRange::default()
    };
    let mut folds: Vec<FoldingRange> = treeless_ide::folds(&snapshot.db, file)
        .into_iter()
        .map(convert)
        .filter(|fold| fold.start_line < fold.end_line)
        .collect();
    folds.dedup_by_key(|fold| fold.start_line);
    Ok(Some(folds))
}

pub fn selections(
    snapshot: &Snapshot,
    params: &SelectionRangeParams,
) -> Result<Option<Vec<SelectionRange>>> {
    // JSON parsers refuse deep nesting.
    const MOST_DEPTH: usize = 60;
    let (file, lines) = snapshot.document(&params.text_document);
    let at = |position: &Position| {
        let ranges = treeless_ide::selections(&snapshot.db, file, lines.offset(*position))
            .into_iter()
            .take(MOST_DEPTH);
        ranges
            .rfold(None, |parent, range| {
                Some(SelectionRange {
                    range: lines.range(range),
                    parent: parent.map(Box::new),
                })
            })
            .unwrap_or_default()
    };
    Ok(Some(params.positions.iter().map(at).collect()))
}

fn tokens(snapshot: &Snapshot, file: Symbol, range: TextRange) -> SemanticTokens {
    let (lines, mut previous, mut data) = (snapshot.lines(file), Position::default(), Vec::new());
    for (own, colour) in treeless_ide::colours(&snapshot.db, file, range) {
        let Range { start, end } = lines.range(own);
        if start.line != end.line || own.intersect(range).is_none() {
            continue;
        }
        let modifiers = match colour {
            Colour::Name {
                is_definition,
                is_library,
                ..
            } => u32::from(is_definition) | u32::from(is_library) << 1,
            _ => 0,
        };
        data.push(SemanticToken {
            delta_line: start.line - previous.line,
            delta_start: start.character
                - if start.line == previous.line {
                    previous.character
                } else {
                    0
                },
            length: end.character - start.character,
            token_type: TOKEN_TYPES
                .iter()
                .position(|name| *name == token_type(colour))
                .unwrap_or_default() as u32,
            token_modifiers_bitset: modifiers,
        });
        previous = start;
    }
    SemanticTokens {
        result_id: None,
        data,
    }
}

fn token_type(colour: Colour) -> &'static str {
    match colour {
        Colour::Name { kind, .. } => match kind {
            NameKind::Function => "function",
            NameKind::Constructor => "enumMember",
            NameKind::Type => "type",
            NameKind::TypeVariable => "typeParameter",
            NameKind::Variable => "variable",
            NameKind::Module => "namespace",
        },
        Colour::Operator => "operator",
        Colour::Keyword => "keyword",
        Colour::Number => "number",
        Colour::String => "string",
        Colour::Comment => "comment",
    }
}
