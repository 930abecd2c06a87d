//! The tokens of one item to its tree.
//!
//! The parser leaves an empty run where something is missing, and puts what it cannot place in an
//! error node. It reports each slip that it can mend, and the first one that it cannot: what
//! follows that is usually its echo.

mod brackets;
mod expressions;
mod items;

use std::cell::OnceCell;

use text_size::TextRange;

use crate::limits::{MAX_ITEM_TOKENS, MAX_NESTING};
use crate::tree::{Node, Token};
use crate::{ItemTree, Span, SyntaxError, SyntaxKind, literal, stack};

pub(crate) fn parse_item(file: &str, range: TextRange, tokens: &[Token]) -> ItemTree {
    let tree = parse(file, range, tokens, None);
    match stack::allows(tree.root()) {
        true => tree,
        false => parse(file, range, tokens, Some(stack::complaint())),
    }
}

fn parse(file: &str, range: TextRange, tokens: &[Token], refusal: Option<String>) -> ItemTree {
    let relative = |&(kind, token): &Token| (kind, token - range.start());
    let mut parser = Parser {
        text: &file[range],
        tokens: tokens.iter().map(relative).collect(),
        next: 0,
        nodes: Vec::with_capacity(tokens.len() / 2 + 2),
        errors: Vec::new(),
        is_lost: false,
        is_refused: false,
        depth: 0,
        ends_at_is: false,
        ends_at_equals: false,
        open_brackets: OnceCell::new(),
    };
    match refusal {
        Some(message) => parser.refuse(message),
        None => parser.check_tokens(),
    }
    parser.item();
    ItemTree {
        text: parser.text.into(),
        tokens: parser.tokens,
        nodes: parser.nodes.into(),
        errors: parser.errors,
    }
}

/// An item reports no more than this, however much of it is garbage.
const MAX_ERRORS: usize = 10;

struct Parser<'a> {
    text: &'a str,
    tokens: Box<[Token]>,
    next: usize,
    nodes: Vec<Node>,
    errors: Vec<SyntaxError>,
    /// Whether an error has been met that could not be mended.
    is_lost: bool,
    /// Whether a limit has been passed, after which no token is seen.
    is_refused: bool,
    depth: usize,
    /// Whether a `<=` here ends a left side, or else is a slip for `=<`.
    ends_at_is: bool,
    /// Whether a `==` here ends a pattern, or else is a slip for `=`.
    ends_at_equals: bool,
    /// How many more brackets the item opens than it closes.
    open_brackets: OnceCell<isize>,
}

/// Where a node starts.
#[derive(Clone, Copy)]
struct Mark {
    token: usize,
    node: usize,
}

impl<'a> Parser<'a> {
    fn check_tokens(&mut self) {
        let mut size = 0;
        for &(kind, range) in &self.tokens {
            let text = &self.text[range];
            size += if kind == SyntaxKind::String {
                text.chars().count()
            } else {
                1
            };
            if let Some((message, replacement)) = literal::fault(kind, text)
                && self.errors.len() < MAX_ERRORS
            {
                self.is_lost |= replacement.is_none() || kind == SyntaxKind::Unknown;
                self.errors.push(SyntaxError {
                    range,
                    message,
                    replacement,
                });
            }
        }
        if size > MAX_ITEM_TOKENS {
            self.refuse(format!(
                "this item is over the limit of {MAX_ITEM_TOKENS} tokens"
            ));
        }
    }

    /// The end of the item looks like a `;`.
    fn peek(&self, ahead: usize) -> SyntaxKind {
        match self.tokens.get(self.next + ahead) {
            Some(&(kind, _)) if !self.is_refused => kind,
            _ => SyntaxKind::Semicolon,
        }
    }

    fn at(&self, kind: SyntaxKind) -> bool {
        self.peek(0) == kind
    }

    /// The next token, or at the end of the item the last.
    fn current(&self) -> (&'a str, TextRange) {
        let token = self.tokens.get(self.next).or(self.tokens.last());
        let range = token.map(|(_, range)| *range).unwrap_or_default();
        (&self.text[range], range)
    }

    fn previous(&self) -> TextRange {
        let token = self.tokens.get(self.next.saturating_sub(1));
        token.map(|(_, range)| *range).unwrap_or_default()
    }

    fn bump(&mut self) {
        self.next += 1;
    }

    fn eat(&mut self, kind: SyntaxKind) -> bool {
        let is_there = self.at(kind);
        self.next += usize::from(is_there);
        is_there
    }

    fn expect(&mut self, kind: SyntaxKind, wanted: &str) {
        if !self.eat(kind) {
            self.expected(wanted);
        }
    }

    /// Expects `spelling`, and takes any of `slips` for it.
    fn expect_or_mend(&mut self, kind: SyntaxKind, spelling: &str, slips: &[&str], place: &str) {
        let (found, _) = self.current();
        if !self.at(SyntaxKind::Semicolon) && slips.contains(&found) {
            self.mend(
                &format!("expected `{spelling}` {place}, but found `{found}`"),
                spelling,
            );
        } else if !self.eat(kind) {
            self.expected(&format!("`{spelling}` {place}"));
        }
    }

    fn mark(&self) -> Mark {
        Mark {
            token: self.next,
            node: self.nodes.len(),
        }
    }

    fn finish(&mut self, mark: Mark, kind: SyntaxKind) {
        let node = Node {
            kind,
            span: Span {
                start: mark.token as u32,
                end: self.next as u32,
            },
            descendants: (self.nodes.len() - mark.node) as u32,
        };
        self.nodes.insert(mark.node, node);
    }

    /// Parses one level deeper.
    fn nested(&mut self, kind: SyntaxKind, parse: impl FnOnce(&mut Self)) {
        let mark = self.mark();
        self.bump();
        self.deepen();
        parse(self);
        self.depth -= 1;
        self.finish(mark, kind);
    }

    fn deepen(&mut self) {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            self.refuse(format!(
                "this is nested deeper than the limit of {MAX_NESTING} levels"
            ));
        } else if !stack::allows_nesting(self.depth) {
            self.refuse(stack::complaint());
        }
    }

    /// Parses no more of this item.
    fn refuse(&mut self, message: String) {
        self.fail(message, self.current().1);
        self.is_refused = true;
    }

    fn expected(&mut self, wanted: &str) {
        let (found, range) = self.current();
        let found: String = found.chars().take(30).collect();
        let message = if self.next >= self.tokens.len() {
            format!("expected {wanted} after `{found}`")
        } else if self.peek(0).is_keyword() {
            format!("expected {wanted}, but found the reserved word `{found}`")
        } else {
            format!("expected {wanted}, but found `{found}`")
        };
        self.fail(message, range);
    }

    fn fail(&mut self, message: String, range: TextRange) {
        self.report(message, range, None);
        self.is_lost = true;
    }

    /// Takes the next token for `replacement`.
    fn mend(&mut self, message: &str, replacement: &str) {
        self.report(message.into(), self.current().1, Some(replacement.into()));
        self.bump();
    }

    fn report(&mut self, message: String, range: TextRange, replacement: Option<String>) {
        if !self.is_lost && self.errors.len() < MAX_ERRORS {
            self.errors.push(SyntaxError {
                range,
                message,
                replacement,
            });
        }
    }
}
