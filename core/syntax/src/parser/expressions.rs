//! The grammar of expressions, which is also that of patterns.

use super::Parser;
use crate::SyntaxKind::{self, *};

impl Parser<'_> {
    /// `a, b, c`
    pub(super) fn tuple(&mut self) {
        self.commas(Self::expression);
    }

    /// What starts an item with no keyword, up to a `<=` or `==` that is inside nothing.
    pub(super) fn tuple_before_sign(&mut self) {
        let mut open = 0;
        let is_equation = self.tokens.iter().find_map(|&(kind, _)| {
            match kind {
                LeftParen | LeftBracket => open += 1,
                RightParen | RightBracket => open -= 1,
                Is | DoubleEquals if open == 0 => return Some(true),
                IfKeyword | LetKeyword | LetrecKeyword | WhereKeyword | WhererecKeyword
                | LambdaKeyword
                    if open == 0 =>
                {
                    return Some(false);
                }
                _ => {}
            }
            None
        });
        self.ends_at_is = is_equation == Some(true);
        self.ends_at_equals = self.ends_at_is;
        self.tuple();
        (self.ends_at_is, self.ends_at_equals) = (false, false);
    }

    pub(super) fn commas(&mut self, mut parse: impl FnMut(&mut Self)) {
        let mark = self.mark();
        parse(self);
        if self.at(Comma) {
            while self.eat(Comma) {
                parse(self);
            }
            self.finish(mark, Tuple);
        }
    }

    pub(super) fn expression(&mut self) {
        let (mark, depth) = (self.mark(), self.depth);
        self.run();
        while self.eat(WhereKeyword) || self.eat(WhererecKeyword) {
            self.deepen();
            self.binding();
            self.run();
            self.finish(mark, Where);
        }
        self.depth = depth;
    }

    pub(super) fn nonop(&mut self) {
        self.nested(Nonop, |parser| parser.expect(Name, "an operator"));
    }

    fn run(&mut self) {
        self.run_until("an expression", "");
    }

    /// Operands and operators, up to the name `stop`.
    pub(super) fn run_until(&mut self, wanted: &str, stop: &str) {
        let mark = self.mark();
        loop {
            let has_operand = self.next > mark.token;
            match self.peek(0) {
                Name if !stop.is_empty() && self.current().0 == stop => break,
                Name | Number | Char | String | Unknown => self.bump(),
                Is if !self.ends_at_is => self.mend(
                    "less-or-equal is written `=<` in Hope; `<=` only starts the right side of an equation",
                    "=<",
                ),
                DoubleEquals if !self.ends_at_equals && has_operand => {
                    self.mend("equality is written `=` in Hope; `==` only defines", "=");
                }
                PlusPlus if has_operand => {
                    self.mend("lists are joined by `<>` in Hope; `++` only separates constructors", "<>");
                }
                Colon if has_operand && self.depth > 0 => {
                    self.mend("an element is put before a list by `::` in Hope", "::");
                }
                NonopKeyword => self.nonop(),
                LeftParen => self.bracketed(Paren, Self::tuple),
                LeftBracket => self.bracketed(List, Self::list),
                LambdaKeyword => self.nested(Lambda, Self::rules),
                IfKeyword => self.nested(If, Self::conditional),
                LetKeyword | LetrecKeyword => self.nested(Let, |parser| {
                    parser.binding();
                    parser.tuple();
                    parser.expect(InKeyword, "`in`");
                    parser.expression();
                }),
                MuKeyword => self.nested(Mu, Self::rule_sides),
                _ => break,
            }
        }
        if self.next == mark.token {
            self.expected(wanted);
        }
        self.finish(mark, Run);
    }

    fn list(&mut self) {
        if !self.at(RightBracket) {
            self.expression();
            while self.eat(Comma) {
                self.expression();
            }
        }
    }

    fn conditional(&mut self) {
        let keyword = self.previous();
        self.expression();
        self.expect(ThenKeyword, "`then`");
        self.tuple();
        if matches!(
            self.peek(0),
            Semicolon | RightParen | RightBracket | EndKeyword
        ) {
            let message =
                "this `if` has no `else`; it needs one, since it has to give a value either way";
            self.fail(message.into(), keyword);
        }
        self.expect(ElseKeyword, "`else`");
        self.run();
    }

    fn rules(&mut self) {
        loop {
            let mark = self.mark();
            self.rule_sides();
            self.finish(mark, Rule);
            if !self.eat(Bar) {
                break;
            }
        }
        self.eat(EndKeyword);
    }

    fn rule_sides(&mut self) {
        self.pattern_before(Gives, "->");
        self.expect_or_mend(Gives, "=>", &["->"], "after the pattern");
        self.expression();
    }

    /// `pattern ==`
    fn binding(&mut self) {
        let outside = std::mem::replace(&mut self.ends_at_equals, true);
        self.pattern_before(DoubleEquals, "=");
        self.ends_at_equals = outside;
        self.expect_or_mend(DoubleEquals, "==", &["="], "after the pattern");
    }

    /// A pattern that `sign` should end. `slip` ends it instead where no `sign` follows in time.
    fn pattern_before(&mut self, sign: SyntaxKind, slip: &str) {
        let ends_pattern = |&kind: &SyntaxKind| kind == sign || kind == Bar || kind.is_keyword();
        let mut ahead = self.tokens.iter().skip(self.next).map(|&(kind, _)| kind);
        let stop = if ahead.find(ends_pattern) == Some(sign) {
            ""
        } else {
            slip
        };
        self.commas(|parser| parser.run_until("a pattern", stop));
    }
}
