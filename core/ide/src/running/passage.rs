//! One item with its comments, cut from a file or from what was typed.

use std::sync::Arc;

use treeless_ir::Symbol;
use treeless_syntax::{ItemTree, Parse, SyntaxKind, TextRange, TextSize, tokenize};

use crate::Location;

/// Each ends its last line, so that passages in any order make a file with one item for each.
#[derive(Clone, Debug)]
pub struct Passage {
    pub(super) text: Arc<str>,
    pub(super) tree: Arc<ItemTree>,
    /// Where it was cut from, which is where a message about it points.
    pub(super) origin: Location,
    /// Whether it came with the loaded file, and so goes when that is read again.
    pub(super) is_loaded: bool,
}

impl Passage {
    /// The items of `text`, which stands at `start` in `source`. Comments after the last are left.
    pub fn split(text: &str, source: Symbol, start: TextSize) -> Vec<Passage> {
        let parse = Parse::new(text);
        let is_script = text.trim_start_matches('\u{feff}').starts_with("#!");
        let mut from = text.find('\n').filter(|_| is_script).unwrap_or(0);
        let mut passages = Vec::new();
        for item in parse.items() {
            let end = usize::from(item.range().end());
            let rest = text.get(end..).unwrap_or_default();
            let line = tokenize(rest).find_map(|(kind, range)| match kind {
                SyntaxKind::Whitespace => rest[range]
                    .find('\n')
                    .map(|at| usize::from(range.start()) + at + 1),
                SyntaxKind::Comment => {
                    (usize::from(range.end()) == rest.len()).then_some(rest.len())
                }
                _ => Some(usize::from(range.start())),
            });
            let to = end + line.unwrap_or(0);
            let cut = text.get(from..to).unwrap_or_default();
            let range = TextRange::at(start + TextSize::new(from as u32), TextSize::of(cut));
            passages.push(Passage {
                text: format!("{}\n", cut.trim_end()).into(),
                tree: Arc::clone(item.tree()),
                origin: Location {
                    file: source,
                    range,
                },
                is_loaded: false,
            });
            from = to;
        }
        passages
    }

    pub fn kind(&self) -> SyntaxKind {
        self.tree.kind()
    }

    /// Where it ends in its source.
    pub fn end(&self) -> TextSize {
        self.origin.range.end()
    }

    /// Its tokens, without comments.
    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.tree.tokens().map(|token| token.text())
    }

    pub fn has_errors(&self) -> bool {
        self.tree.has_errors()
    }

    /// Whether it has its `;`, or needs none.
    pub fn is_finished(&self) -> bool {
        let last = self.tree.tokens().next_back();
        self.kind() == SyntaxKind::LawItem
            || last.is_some_and(|last| last.kind == SyntaxKind::Semicolon)
    }

    /// The same, with the `;` that it lacks.
    pub fn finished(self) -> Passage {
        if self.is_finished() {
            return self;
        }
        let last = tokenize(&self.text)
            .filter(|(kind, _)| !kind.is_trivia())
            .last();
        let (code, comment) = self
            .text
            .split_at(last.map_or(0, |(_, range)| range.end().into()));
        // An open quote would swallow a `;` on its own line.
        let mended = [";", "\n;"].into_iter().find_map(|end| {
            let text = format!("{code}{end}{comment}");
            let mended = Passage::split(&text, self.origin.file, TextSize::new(0)).pop();
            mended.filter(Passage::is_finished)
        });
        match mended {
            Some(Passage { text, tree, .. }) => Passage { text, tree, ..self },
            None => self,
        }
    }

    pub fn is_expression(&self) -> bool {
        matches!(
            self.kind(),
            SyntaxKind::ExpressionItem | SyntaxKind::WriteItem
        )
    }

    /// Whether `display` and `save` give it.
    pub(super) fn is_definition(&self) -> bool {
        use SyntaxKind::*;
        !self.is_expression() && !matches!(self.kind(), CommandItem | IgnoredItem | PrivateItem)
    }

    /// Whether it has a name for which `is_wanted` holds.
    pub(super) fn names(&self, is_wanted: impl Fn(&str) -> bool) -> bool {
        let mut tokens = self.tree.tokens();
        tokens.any(|token| token.kind == SyntaxKind::Name && is_wanted(token.text()))
    }

    /// Where a range of its text was written. A `;` that was added stands at its end.
    pub(super) fn locate(&self, range: TextRange) -> Location {
        let whole = self.origin.range;
        let [start, end] =
            [range.start(), range.end()].map(|at| (whole.start() + at).min(whole.end()));
        Location {
            range: TextRange::new(start, end),
            ..self.origin
        }
    }
}
