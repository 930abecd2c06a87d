//! The layout of items.

use pretty::DocAllocator;

use super::layout::{Doc, Glue, Layout};
use crate::Element;
use crate::SyntaxKind::*;

/// How far the right side of an equation stands in, when it is below the left.
const BODY_INDENT: usize = 8;
const TYPE_INDENT: usize = 4;

impl<'a> Layout<'a> {
    pub fn item(self, item: Element<'a>) -> Doc<'a> {
        let parts: Vec<_> = item.children().collect();
        match (item.kind, parts.as_slice()) {
            (EquationItem, [left @ .., body, end]) => {
                self.words(left) + self.body(*body) + self.end(*end)
            }
            (DecItem | TypeItem, [left @ .., right, end]) => {
                self.words(left) + self.right_side(TYPE_INDENT, *right) + self.end(*end)
            }
            (DataItem, [keyword, head, sign, constructors @ .., end]) => {
                let constructors = self.constructors(*sign, constructors);
                self.words(&[*keyword, *head])
                    + self.indent(TYPE_INDENT, self.gap(Glue::Space, *sign))
                    + constructors
                    + self.end(*end)
            }
            _ => self.words(&parts),
        }
    }

    /// Keywords, names and whole expressions side by side.
    pub fn words(self, parts: &[Element<'a>]) -> Doc<'a> {
        let first = parts.first().map(|first| self.element(*first));
        let rest = parts.array_windows().map(|[previous, part]| {
            let glue = match (previous.kind, part.kind) {
                (LeftParen, _) | (_, Comma | Semicolon | RightParen) => Glue::Tight,
                // Paterson's interpreter reads a `uses` one line at a time.
                (Comma, _) if self.tree.kind() != UsesItem => Glue::Fill,
                _ => Glue::Space,
            };
            self.indent(TYPE_INDENT, self.gap(glue, *part)) + self.element(*part)
        });
        self.arena.concat(first.into_iter().chain(rest))
    }

    /// The `where` clauses of an equation stand below it, not below its right side.
    fn body(self, body: Element<'a>) -> Doc<'a> {
        let (value, clauses) = self.where_clauses(body);
        (self.right_side(BODY_INDENT, value) + self.indent(BODY_INDENT, clauses)).group()
    }

    /// Each `++` stands under the `==`.
    fn constructors(self, sign: Element<'a>, parts: &[Element<'a>]) -> Doc<'a> {
        let separators = parts.iter().copied().filter(|part| part.kind == PlusPlus);
        let glue = self.between_alternatives(separators);
        let parts = parts.iter().map(|&part| match part.kind {
            PlusPlus => self.after(glue, part),
            _ => self.after(Glue::Space, part),
        });
        self.hang(0, self.element(sign) + self.arena.concat(parts))
            .group()
    }

    fn end(self, semicolon: Element<'a>) -> Doc<'a> {
        self.indent(TYPE_INDENT, self.after(Glue::Tight, semicolon))
    }
}
