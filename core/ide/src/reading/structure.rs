//! Ranges that follow the structure of the text: for folding, and for widening a selection.

use treeless_ir::{Origin, Symbol};
use treeless_semantics::Db;
use treeless_syntax::{SyntaxKind, TextRange, TextSize, tokenize};

use crate::file::File;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fold {
    Code,
    Comment,
}

/// Functions, items and runs of comments, in order. The caller drops those that lie on one line.
pub fn folds(db: &dyn Db, file: Symbol) -> Vec<(TextRange, Fold)> {
    let file = File::new(db, file);
    let functions = file.outline.units.iter().filter(|unit| {
        unit.items
            .windows(2)
            .all(|pair| matches!(pair, [a, b] if a + 1 == *b))
    });
    let code = functions
        .filter(|unit| !unit.items.is_empty())
        .map(|unit| file.unit_range(unit))
        .chain(file.parse.items().iter().map(|item| item.range()));
    let mut found: Vec<(TextRange, Fold)> = code.map(|range| (range, Fold::Code)).collect();
    let (mut is_in_run, mut starts_line) = (false, true);
    for (kind, range) in tokenize(file.parse.text()) {
        let line_ends = || {
            file.text(range)
                .replace("\r\n", "\n")
                .matches(['\n', '\r'])
                .count()
        };
        match (kind, found.last_mut()) {
            (SyntaxKind::Comment, Some((run, _))) if is_in_run => *run = run.cover(range),
            (SyntaxKind::Comment, _) if starts_line => {
                found.push((range, Fold::Comment));
                is_in_run = true;
            }
            (SyntaxKind::Whitespace, _) => {
                (is_in_run, starts_line) =
                    (is_in_run && line_ends() < 2, starts_line || line_ends() > 0)
            }
            _ => (is_in_run, starts_line) = (false, false),
        }
    }
    found.sort_by_key(|(range, _)| (range.start(), std::cmp::Reverse(range.end())));
    found.dedup();
    found
}

/// The ranges around `offset`, innermost first, each inside the next.
pub fn selections(db: &dyn Db, file: Symbol, offset: TextSize) -> Vec<TextRange> {
    let file = File::new(db, file);
    let mut found = vec![TextRange::up_to(TextSize::of(file.parse.text()))];
    if let Some(item) = file.item_at(offset) {
        let around = |element: &treeless_syntax::Element| {
            file.range(item, element.span).contains_inclusive(offset)
        };
        let best = |element: &treeless_syntax::Element<'_>| {
            element.kind == SyntaxKind::Name || !element.is_token()
        };
        let path = std::iter::successors(file.tree(item).map(|tree| tree.root()), |outer| {
            outer.children().filter(around).max_by_key(best)
        });
        found.extend(path.map(|element| file.range(item, element.span)));
        // The tree keeps operators flat, and the checker has grouped them.
        if let Some(unit) = file.outline.unit_at(item) {
            found.extend(
                (0..)
                    .map_while(|index| file.place(unit, Origin(Some(index))))
                    .map(|(_, range)| range)
                    .chain([file.unit_range(unit)]),
            );
        }
    }
    found.retain(|range| range.contains_inclusive(offset));
    found.sort_by_key(|range| (range.len(), std::cmp::Reverse(range.start())));
    found.dedup_by(|outer, inner| outer == inner || !outer.contains_range(*inner));
    found
}
