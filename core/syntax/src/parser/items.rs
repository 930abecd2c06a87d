//! The grammar of items and types.

use super::Parser;
use crate::SyntaxKind::{self, *};

impl Parser<'_> {
    pub(super) fn item(&mut self) {
        let mark = self.mark();
        let kind = self.contents();
        if self.at(RightParen) || self.at(RightBracket) {
            let (closer, range) = self.current();
            self.fail(format!("this `{closer}` closes no bracket"), range);
        } else if !self.at(Semicolon) {
            self.expected("`;`");
        }
        let is_ended = matches!(self.tokens.last(), Some((Semicolon, _)));
        let end = self.tokens.len() - usize::from(is_ended);
        if self.next < end {
            self.expected("the end of the line");
            let rest = self.mark();
            self.next = end;
            self.finish(rest, Error);
        }
        if !is_ended && kind != LawItem {
            let (last, range) = self.current();
            self.report(
                "a `;` is missing after this".into(),
                range,
                Some(format!("{last};")),
            );
        }
        self.next = self.tokens.len();
        self.finish(mark, kind);
    }

    fn contents(&mut self) -> SyntaxKind {
        let first = self.peek(0);
        if first.starts_item() || matches!(first, LawMarker | EndKeyword) {
            self.bump();
        }
        match first {
            UsesKeyword => self.names("the name of a module", UsesItem),
            TypevarKeyword => self.names("the name of a type variable", TypevarItem),
            ModuleKeyword | PubKeyword => self.names("a name", IgnoredItem),
            SaveKeyword => self.names("the name of a module", CommandItem),
            EditKeyword if self.at(Name) => self.names("the name of a module", CommandItem),
            EditKeyword | DisplayKeyword => CommandItem,
            PrivateKeyword => PrivateItem,
            ExitKeyword => ExitItem,
            EndKeyword | Semicolon => IgnoredItem,
            InfixKeyword | InfixrKeyword => {
                self.names("the name of an operator", InfixItem);
                self.expect(Colon, "`:` and a precedence");
                self.expect(Number, "a precedence from 1 to 9");
                InfixItem
            }
            AbstypeKeyword => {
                self.separated(Comma, Self::type_head);
                AbstypeItem
            }
            TypeKeyword => {
                self.type_head();
                self.expect_or_mend(DoubleEquals, "==", &["=", "<="], "after the type's name");
                self.type_run("a type");
                TypeItem
            }
            DataKeyword => self.data(),
            DecKeyword => self.declaration(),
            Dashes => self.equation(EquationItem),
            LawMarker => self.equation(LawItem),
            WriteKeyword => {
                self.expression();
                if !self.eat(ToKeyword) {
                    return WriteItem;
                }
                self.expect(String, "the name of a file, in quotes");
                CommandItem
            }
            _ if self.peek(self.name_length()) == Colon => self.declaration(),
            _ => self.expression_or_equation(),
        }
    }

    fn separated(&mut self, separator: SyntaxKind, mut parse: impl FnMut(&mut Self)) {
        parse(self);
        while self.eat(separator) {
            parse(self);
        }
    }

    /// How many tokens the name here takes, as `+`, `nonop +` or `(+)`.
    fn name_length(&self) -> usize {
        match (self.peek(0), self.peek(1), self.peek(2)) {
            (Name, ..) => 1,
            (NonopKeyword, Name, _) => 2,
            (LeftParen, Name, RightParen) => 3,
            _ => 0,
        }
    }

    fn names(&mut self, wanted: &str, item: SyntaxKind) -> SyntaxKind {
        self.separated(Comma, |parser| match parser.name_length() {
            0 => parser.expected(wanted),
            length => parser.next += length,
        });
        item
    }

    fn declaration(&mut self) -> SyntaxKind {
        self.names("the name of a function", DecItem);
        self.expect_or_mend(Colon, ":", &["::"], "before the type");
        self.type_run("a type");
        DecItem
    }

    fn data(&mut self) -> SyntaxKind {
        self.type_head();
        self.expect_or_mend(DoubleEquals, "==", &["=", "<="], "after the type's name");
        loop {
            self.type_run("a constructor");
            if self.at(Bar) {
                self.mend("constructors are separated by `++`", "++");
            } else if !self.eat(PlusPlus) {
                return DataItem;
            }
        }
    }

    fn equation(&mut self, item: SyntaxKind) -> SyntaxKind {
        (self.ends_at_is, self.ends_at_equals) = (true, true);
        let has_arrow = self.tokens.iter().any(|&(kind, _)| kind == Is);
        self.run_until(
            "the left side of an equation",
            if has_arrow { "" } else { "=" },
        );
        (self.ends_at_is, self.ends_at_equals) = (false, false);
        self.expect_or_mend(Is, "<=", &["=", "==", "=>"], "after the left side");
        self.tuple();
        item
    }

    fn expression_or_equation(&mut self) -> SyntaxKind {
        self.tuple_before_sign();
        if !self.eat(Is) && !self.eat(DoubleEquals) {
            return ExpressionItem;
        }
        self.tuple();
        EquationItem
    }

    fn type_head(&mut self) {
        let is_defined = self.tokens.iter().any(|&(kind, _)| kind == DoubleEquals);
        self.type_run_until("the name of a type", if is_defined { "" } else { "=" });
    }

    fn type_run(&mut self, wanted: &str) {
        self.type_run_until(wanted, "");
    }

    fn type_run_until(&mut self, wanted: &str, stop: &str) {
        let mark = self.mark();
        loop {
            match self.peek(0) {
                Name if self.current().0 != stop => self.bump(),
                NonopKeyword => self.nonop(),
                LeftParen => self.bracketed(Paren, |parser| {
                    parser.commas(|parser| parser.type_run("a type"));
                }),
                MuKeyword => self.nested(Mu, |parser| {
                    parser.expect(Name, "the name of a type variable");
                    parser.expect(Gives, "`=>`");
                    parser.type_run("a type");
                }),
                _ => break,
            }
        }
        if self.next == mark.token {
            self.expected(wanted);
        }
        self.finish(mark, Run);
    }
}
