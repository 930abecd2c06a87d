//! The tree of one item.
//!
//! It is two flat arrays, which are quick to build, to compare and to drop at any depth. Comments
//! and whitespace are the text between its tokens, which it keeps.

use text_size::{TextRange, TextSize};

use crate::{SyntaxError, SyntaxKind};

#[derive(Debug, PartialEq, Eq)]
pub struct ItemTree {
    pub(crate) text: Box<str>,
    /// Without comments and whitespace.
    pub(crate) tokens: Box<[Token]>,
    /// In preorder, so the first is the item itself.
    pub(crate) nodes: Box<[Node]>,
    pub(crate) errors: Vec<SyntaxError>,
}

/// Some tokens of an item, counted without comments and whitespace.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

/// A node or a token of an [`ItemTree`].
#[derive(Clone, Copy)]
pub struct Element<'a> {
    pub kind: SyntaxKind,
    pub span: Span,
    tree: &'a ItemTree,
    /// `None` for a token.
    descendants: Option<&'a [Node]>,
}

pub(crate) type Token = (SyntaxKind, TextRange);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Node {
    pub kind: SyntaxKind,
    pub span: Span,
    pub descendants: u32,
}

impl Span {
    pub fn token(index: u32) -> Span {
        Span {
            start: index,
            end: index + 1,
        }
    }

    pub fn contains(self, token: u32) -> bool {
        (self.start..self.end).contains(&token)
    }

    pub fn cover(self, other: Span) -> Span {
        Span {
            start: self.start.min(other.start),
            end: self.end.max(other.end),
        }
    }
}

impl ItemTree {
    pub fn kind(&self) -> SyntaxKind {
        self.root().kind
    }

    pub fn root(&self) -> Element<'_> {
        let first = self.nodes.first();
        Element {
            kind: first.map_or(SyntaxKind::Error, |node| node.kind),
            span: first.map(|node| node.span).unwrap_or_default(),
            tree: self,
            descendants: self.nodes.get(1..),
        }
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// Their ranges are relative to the item.
    pub fn errors(&self) -> &[SyntaxError] {
        &self.errors
    }

    /// Where `span` lies, relative to the item. An empty one lies just after the token before it.
    pub fn range(&self, span: Span) -> TextRange {
        let token = |index: u32| self.tokens.get(index as usize).map(|(_, range)| *range);
        let last = span.end.checked_sub(1).and_then(token);
        let end = last.map(TextRange::end).unwrap_or_default();
        TextRange::new(
            token(span.start).map_or(end, |first| first.start().min(end)),
            end,
        )
    }

    pub fn text(&self, span: Span) -> &str {
        &self.text[self.range(span)]
    }

    /// The tokens, without comments and whitespace.
    pub fn tokens(&self) -> impl DoubleEndedIterator<Item = Element<'_>> {
        (0..self.tokens.len() as u32).filter_map(|index| self.token(index))
    }

    pub fn token(&self, index: u32) -> Option<Element<'_>> {
        Some(Element {
            kind: self.tokens.get(index as usize)?.0,
            span: Span::token(index),
            tree: self,
            descendants: None,
        })
    }

    /// How many tokens start at or before `offset`, which is relative to the item.
    pub fn tokens_up_to(&self, offset: TextSize) -> u32 {
        self.tokens
            .partition_point(|(_, range)| range.start() <= offset) as u32
    }

    /// Whether the two differ at most in layout and comments.
    pub fn has_same_code(&self, other: &ItemTree) -> bool {
        self.has_errors() == other.has_errors()
            && self.nodes == other.nodes
            && self.words().eq(other.words())
    }

    /// Whether the two are equations with the same code before their `<=`.
    pub fn has_same_left_side(&self, other: &ItemTree) -> bool {
        fn left_side(tree: &ItemTree) -> Option<impl Iterator<Item = &str>> {
            let root = Some(tree.root()).filter(|root| root.kind == SyntaxKind::EquationItem)?;
            Some(tree.words().take(root.nodes().next()?.span.end as usize))
        }
        left_side(self)
            .zip(left_side(other))
            .is_some_and(|(a, b)| a.eq(b))
    }

    fn words(&self) -> impl Iterator<Item = &str> {
        self.tokens.iter().map(|&(_, range)| &self.text[range])
    }
}

impl<'a> Element<'a> {
    pub fn is_token(self) -> bool {
        self.descendants.is_none()
    }

    pub fn text(self) -> &'a str {
        self.tree.text(self.span)
    }

    /// The nodes and tokens directly inside this one.
    pub fn children(self) -> impl Iterator<Item = Element<'a>> {
        let Element { tree, span, .. } = self;
        let mut next = if self.is_token() {
            span.end
        } else {
            span.start
        };
        let mut nodes = self.descendants.unwrap_or_default();
        std::iter::from_fn(move || {
            let (kind, span, descendants) = match nodes.split_first() {
                Some((node, rest)) if node.span.start == next => {
                    let (inside, after) = rest.split_at_checked(node.descendants as usize)?;
                    nodes = after;
                    (node.kind, node.span, Some(inside))
                }
                _ if next < span.end => {
                    let (start, end) = (next, next + 1);
                    (
                        tree.tokens.get(start as usize)?.0,
                        Span { start, end },
                        None,
                    )
                }
                _ => return None,
            };
            next = span.end;
            Some(Element {
                kind,
                span,
                tree,
                descendants,
            })
        })
    }

    /// The children that are not tokens.
    pub fn nodes(self) -> impl Iterator<Item = Element<'a>> {
        self.children().filter(|child| !child.is_token())
    }

    pub fn child(self, kind: SyntaxKind) -> Option<Element<'a>> {
        self.children().find(|child| child.kind == kind)
    }
}
