//! Writes tokens with new gaps between them, and keeps what the old gaps held: comments, single
//! blank lines between items, and the end that each line had.

use std::iter::repeat_n;

use crate::lexer::{is_line_end, tokenize_from};
use crate::{SyntaxKind, TextRange, TextSize};

const BYTE_ORDER_MARK: char = '\u{feff}';
const TAB_WIDTH: usize = 8;

/// What stands before a token.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Gap {
    Spaces(usize),
    /// A new line, indented by this much.
    Line(usize),
    /// The token starts an item.
    Item,
}

pub(super) struct Writer<'a> {
    source: &'a str,
    /// How much of the source has been written.
    done: TextSize,
    output: String,
    is_empty: bool,
    /// The first line end at or after some earlier `done`, and its offset.
    line_end: (&'a str, usize),
}

impl<'a> Writer<'a> {
    pub fn new(source: &'a str) -> Writer<'a> {
        let mut output = String::with_capacity(source.len());
        output.extend(source.chars().next().filter(|&c| c == BYTE_ORDER_MARK));
        Writer {
            source,
            done: TextSize::of(&output),
            output,
            is_empty: true,
            line_end: ("\n", 0),
        }
    }

    pub fn token(&mut self, gap: Gap, token: TextRange) {
        self.comments(gap, token.start());
        self.gap(gap, token.start());
        self.copy(token);
    }

    pub fn finish(mut self) -> String {
        self.comments(Gap::Item, TextSize::of(self.source));
        if !self.is_empty {
            self.end_line();
        }
        self.output
    }

    /// A comment on a line of its own is indented like the token at `end`.
    fn comments(&mut self, gap: Gap, end: TextSize) {
        let tokens = tokenize_from(&self.source[TextRange::up_to(end)], self.done.into());
        for (_, comment) in tokens.filter(|(kind, _)| *kind == SyntaxKind::Comment) {
            let space = self.space_before(comment.start());
            if self.is_empty || space.contains(is_line_end) {
                self.gap(gap, comment.start());
            } else {
                self.gap(
                    self.before_trailing_comment(comment.start()),
                    comment.start(),
                );
            }
            let length = TextSize::of(self.source[comment].trim_end());
            self.copy(TextRange::at(comment.start(), length));
        }
    }

    /// A comment that was set off from the code keeps its column, so a column of them survives.
    fn before_trailing_comment(&self, start: TextSize) -> Gap {
        if matches!(self.space_before(start), "" | " ") {
            return Gap::Spaces(1);
        }
        let column = last_column(&self.source[TextRange::up_to(start)]);
        Gap::Spaces(column.saturating_sub(last_column(&self.output)).max(1))
    }

    fn gap(&mut self, gap: Gap, next: TextSize) {
        match gap {
            _ if self.is_empty => {}
            Gap::Spaces(count) => self.output.extend(repeat_n(' ', count)),
            Gap::Line(indent) => {
                self.end_line();
                self.output.extend(repeat_n(' ', indent));
            }
            Gap::Item => {
                self.end_line();
                match line_ends(self.space_before(next)).nth(1) {
                    // Together they would be one line end.
                    Some(("\n", _)) if self.output.ends_with('\r') => self.output.push('\r'),
                    Some((blank_line, _)) => self.output.push_str(blank_line),
                    None => {}
                }
            }
        }
    }

    /// Ends the line as the source ends the line of what was last written.
    fn end_line(&mut self) {
        let done = usize::from(self.done);
        if self.line_end.1 < done {
            let rest = self.source.split_at(done).1;
            self.line_end = match line_ends(rest).next() {
                Some((end, offset)) => (end, done + offset),
                None => {
                    let last = line_ends(self.source).last();
                    (last.map_or("\n", |(end, _)| end), usize::MAX)
                }
            };
        }
        self.output.push_str(self.line_end.0);
    }

    fn copy(&mut self, range: TextRange) {
        self.output.push_str(&self.source[range]);
        self.done = range.end();
        self.is_empty = false;
    }

    fn space_before(&self, next: TextSize) -> &'a str {
        &self.source[TextRange::new(self.done, next)]
    }
}

/// Each line end of `text`, and its offset.
fn line_ends(text: &str) -> impl Iterator<Item = (&str, usize)> {
    text.match_indices(is_line_end).filter_map(|(offset, end)| {
        let (before, rest) = text.split_at(offset);
        if rest.starts_with("\r\n") {
            return Some(("\r\n", offset));
        }
        (end == "\r" || !before.ends_with('\r')).then_some((end, offset))
    })
}

fn last_column(text: &str) -> usize {
    let line = text.rsplit(is_line_end).next().unwrap_or_default();
    line.chars().fold(0, |column, c| match c {
        BYTE_ORDER_MARK => column,
        '\t' => (column + 1).next_multiple_of(TAB_WIDTH),
        _ => column + 1,
    })
}
