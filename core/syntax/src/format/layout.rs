//! The pieces from which an item's layout is built, and the gaps between tokens that it yields.
//!
//! What continues a construct stands under its start. Far to the right that would leave no room, so
//! indentation stops at [`MAX_INDENT`], which also keeps the output of deep nesting linear in size.

use pretty::{Arena, DocAllocator, DocBuilder};

use super::precedences::Precedences;
use super::writer::Gap;
use crate::lexer::is_line_end;
use crate::{Element, ItemTree, Span, TextRange};

const WIDTH: usize = 100;
const MAX_INDENT: usize = 56;
/// A bracket that opens past this column may end its line.
const LAST_BRACKET_COLUMN: usize = 88;
/// A right side of several lines that would start past this column goes below its left side.
const LAST_RIGHT_SIDE_COLUMN: usize = 24;

pub(super) type Doc<'a> = DocBuilder<'a, Arena<'a>>;

/// What stands before each token of an item.
pub(super) fn gaps(tree: &ItemTree, precedences: &Precedences) -> Option<Vec<Gap>> {
    let arena = Arena::new();
    let layout = Layout {
        arena: &arena,
        tree,
        precedences,
    };
    let mut rendered = String::new();
    let doc = layout.item(tree.root());
    doc.render_fmt(WIDTH, &mut rendered).ok()?;

    let mut rest = rendered.as_str();
    let mut gaps = Vec::with_capacity(tree.tokens.len());
    for &(_, token) in &tree.tokens {
        let (space, after) = rest.split_at(rest.find(|c| c != ' ' && c != '\n')?);
        rest = after.strip_prefix(&tree.text[token])?;
        gaps.push(match space.rsplit_once('\n') {
            _ if gaps.is_empty() => Gap::Item,
            Some((_, indent)) => Gap::Line(indent.len()),
            None => Gap::Spaces(space.len()),
        });
    }
    Some(gaps)
}

#[derive(Clone, Copy)]
pub(super) struct Layout<'a> {
    pub arena: &'a Arena<'a>,
    pub tree: &'a ItemTree,
    pub precedences: &'a Precedences<'a>,
}

/// What may stand between two tokens. A comment there always ends the line.
#[derive(Clone, Copy)]
pub(super) enum Glue {
    Tight,
    Space,
    /// A space, or a new line if what follows would not fit.
    Fill,
    /// A space, or a new line if the enclosing group does not fit.
    Line,
    Break,
}

impl<'a> Layout<'a> {
    /// The gap before `next`.
    pub fn gap(self, glue: Glue, next: Element) -> Doc<'a> {
        match glue {
            _ if self.follows_comment(next) => self.arena.hardline(),
            Glue::Tight => self.arena.nil(),
            Glue::Space => self.arena.space(),
            Glue::Fill => self.arena.softline(),
            Glue::Line => self.arena.line(),
            Glue::Break => self.arena.hardline(),
        }
    }

    /// `element` with the gap before it.
    pub fn after(self, glue: Glue, element: Element<'a>) -> Doc<'a> {
        self.gap(glue, element) + self.element(element)
    }

    /// The glue between the alternatives that `separators` part. They stay on lines of their own
    /// if the author has ended a line at one of them.
    pub fn between_alternatives(self, separators: impl IntoIterator<Item = Element<'a>>) -> Glue {
        let is_broken = separators.into_iter().any(|Element { span, .. }| {
            let sides = [span.start, span.end];
            let mut sides = sides.iter().map(|&token| self.source_before(token));
            sides.any(|space| space.contains(is_line_end))
        });
        if is_broken { Glue::Break } else { Glue::Line }
    }

    /// `doc`, continued `offset` columns to the right of where it starts.
    pub fn hang(self, offset: usize, doc: Doc<'a>) -> Doc<'a> {
        let doc = doc.into_doc();
        self.at_column(move |column| {
            let doc = DocBuilder(self.arena, doc.into());
            self.with_indent(move |_| column + offset, doc)
        })
    }

    /// `doc`, continued `offset` columns to the right of what encloses it.
    pub fn indent(self, offset: usize, doc: Doc<'a>) -> Doc<'a> {
        self.with_indent(move |indent| indent + offset, doc)
    }

    /// `element` on this line if all of it fits, or else indented on the next.
    pub fn here_or_below(self, offset: usize, element: Element<'a>) -> Doc<'a> {
        self.indent(offset, self.after(Glue::Line, element)).group()
    }

    /// What follows the `<=`, `==` or `:` of an item.
    pub fn right_side(self, offset: usize, element: Element<'a>) -> Doc<'a> {
        let doc = self.element(element);
        let is_one_line_below = self.is_one_line(offset, element, &doc);
        let may_align = !is_one_line_below && !self.follows_comment(element);
        let doc = doc.into_doc();
        self.at_column(move |column| {
            let doc = DocBuilder(self.arena, doc.into());
            if may_align && column < LAST_RIGHT_SIDE_COLUMN {
                return self.arena.space() + self.hang(0, doc);
            }
            let below = self.gap(Glue::Line, element) + doc;
            self.indent(offset, below).group()
        })
    }

    /// The gap between an opening bracket and `next`.
    pub fn inside_bracket(self, next: Element<'a>) -> Doc<'a> {
        self.at_column(move |column| {
            if column <= LAST_BRACKET_COLUMN || self.follows_comment(next) {
                self.gap(Glue::Tight, next)
            } else {
                self.arena.line_()
            }
        })
    }

    /// Whether `doc`, the layout of `element`, fits on a line of its own with a `;` after it.
    fn is_one_line(self, indent: usize, element: Element, doc: &Doc) -> bool {
        let has_few_tokens = (element.span.end - element.span.start) as usize <= WIDTH;
        has_few_tokens && {
            let text = doc.pretty(WIDTH - indent - 1).to_string();
            !text.contains('\n') && text.chars().count() + indent < WIDTH
        }
    }

    fn at_column(self, doc: impl Fn(usize) -> Doc<'a> + 'a) -> Doc<'a> {
        self.arena.column(move |column| doc(column).into_doc())
    }

    fn with_indent(self, wanted: impl Fn(usize) -> usize + 'a, doc: Doc<'a>) -> Doc<'a> {
        let doc = doc.into_doc();
        self.arena.nesting(move |indent| {
            let change = wanted(indent).min(MAX_INDENT) as isize - indent as isize;
            DocBuilder(self.arena, doc.into()).nest(change).into_doc()
        })
    }

    fn follows_comment(self, element: Element) -> bool {
        self.source_before(element.span.start).contains('!')
    }

    /// The whitespace and comments before the token of this index.
    fn source_before(self, token: u32) -> &'a str {
        let token = token as usize;
        match self.tree.tokens.get(token.saturating_sub(1)..=token) {
            Some([(_, left), (_, right)]) => {
                &self.tree.text[TextRange::new(left.end(), right.start())]
            }
            _ => "",
        }
    }
}

/// The glue between two operands or elements: single tokens fill their lines.
pub(super) fn between(left: Span, right: Span) -> Glue {
    match [left, right].map(|span| span.end - span.start) {
        [1, 1] => Glue::Fill,
        _ => Glue::Line,
    }
}
