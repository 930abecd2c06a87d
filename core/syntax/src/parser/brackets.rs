//! Brackets. One that is never closed is reported where it opens, however far on that comes to light.

use super::Parser;
use crate::SyntaxKind::{self, *};
use crate::tree::Token;

impl Parser<'_> {
    /// `node` is a [`Paren`] or a [`List`].
    pub(super) fn bracketed(&mut self, node: SyntaxKind, inside: impl FnOnce(&mut Self)) {
        let ((opener, opener_range), start) = (self.current(), self.next);
        let (closer, spelling, wanted) = match node {
            List => (RightBracket, "]", "`,` or `]`"),
            _ => (RightParen, ")", "`)`"),
        };
        self.nested(node, |parser| {
            let (was_lost, errors) = (parser.is_lost, parser.errors.len());
            inside(parser);
            // In `f(x, ;` what is missing is not so much an expression as the whole rest.
            let is_cut_off = parser.is_lost && !was_lost && parser.is_cut_off(start);
            if is_cut_off {
                parser.errors.truncate(errors);
                parser.is_lost = false;
            }
            if parser.eat(closer) || parser.is_lost {
                return;
            }
            let is_at_closer = parser.at(RightParen) || parser.at(RightBracket);
            if *parser
                .open_brackets
                .get_or_init(|| count_open(&parser.tokens))
                > 0
            {
                let message = format!("this `{opener}` is never closed: a `{spelling}` is missing");
                parser.fail(message, opener_range);
            } else if is_at_closer {
                let found = parser.current().0;
                let message =
                    format!("a `{opener}` is closed by `{spelling}`, but this is `{found}`");
                parser.mend(&message, spelling);
            } else {
                parser.expected(wanted);
            }
        });
    }

    /// Whether the item ends just after the bracket at `start`, or after a comma in it.
    fn is_cut_off(&self, start: usize) -> bool {
        let last = self.tokens.get(self.next.saturating_sub(1));
        let is_here = |error: &crate::SyntaxError| error.range == self.current().1;
        !self.is_refused
            && self.at(Semicolon)
            && self.errors.last().is_some_and(is_here)
            && (self.next == start + 1 || matches!(last, Some((Comma, _))))
    }
}

fn count_open(tokens: &[Token]) -> isize {
    let change = |(kind, _): &Token| match kind {
        LeftParen | LeftBracket => 1,
        RightParen | RightBracket => -1,
        _ => 0,
    };
    tokens.iter().map(change).sum()
}
