//! An item with an error, as a row of tokens. Its tree is of little use: it was not meant as Hope.

use treeless_ir::Symbol;
use treeless_semantics::Scope;
use treeless_syntax::SyntaxKind::{self, *};
use treeless_syntax::{TextRange, TextSize};

use crate::file::File;
use crate::{Diagnostic, Edit};

pub(super) struct Item<'a> {
    pub file: File<'a>,
    pub index: u32,
    pub kind: SyntaxKind,
    pub range: TextRange,
    pub scope: Scope<'a>,
    /// Without the `;` that ends it.
    pub tokens: Vec<Token<'a>>,
    pub errors: &'a [Diagnostic],
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub kind: SyntaxKind,
    pub text: &'a str,
    pub range: TextRange,
    /// The brackets around it. A bracket is not inside itself.
    pub depth: usize,
    pub starts_line: bool,
    /// It lies on the left side of an equation, a rule or a binding.
    pub is_in_pattern: bool,
    /// The index of the last token of the bracket that it opens, or else its own.
    pub last: usize,
}

impl<'a> Item<'a> {
    pub fn new(file: File<'a>, index: u32, errors: &'a [Diagnostic]) -> Item<'a> {
        let kind = file.tree(index).map_or(Error, |tree| tree.kind());
        Item {
            file,
            index,
            kind,
            range: file.item_range(index),
            scope: file.outline.scope(index),
            tokens: tokens(file, index, kind),
            errors,
        }
    }

    /// Past either end stands a `;`.
    pub fn at(&self, index: usize) -> Token<'a> {
        self.tokens.get(index).copied().unwrap_or(Token {
            kind: Semicolon,
            text: ";",
            range: TextRange::empty(self.end()),
            depth: 0,
            starts_line: false,
            is_in_pattern: false,
            last: index,
        })
    }

    pub fn before(&self, index: usize) -> Token<'a> {
        match index.checked_sub(1) {
            Some(index) => self.at(index),
            None => Token {
                range: TextRange::empty(self.range.start()),
                ..self.at(self.len())
            },
        }
    }

    pub fn len(&self) -> usize {
        self.tokens.len()
    }

    /// Where the last token before the `;` ends.
    pub fn end(&self) -> TextSize {
        self.tokens
            .last()
            .map_or(self.range.start(), |last| last.range.end())
    }

    /// The first token from `start` on that passes `test`.
    pub fn find(&self, start: usize, test: impl Fn(usize, Token<'a>) -> bool) -> Option<usize> {
        (start..self.len()).find(|index| test(*index, self.at(*index)))
    }

    /// The same, but it skips brackets, and stops at the end of the one that it starts in.
    pub fn find_beside(&self, start: usize, test: impl Fn(Token<'a>) -> bool) -> Option<usize> {
        self.beside(start).find(|index| test(self.at(*index)))
    }

    /// The tokens from `start` to the end of the bracket that holds it, without those further inside.
    pub fn beside(&self, start: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(start), |index| Some(self.at(*index).last + 1)).take_while(
            |index| !matches!(self.at(*index).kind, Semicolon | RightParen | RightBracket),
        )
    }

    /// Where the tokens beside `start` end: at the first that passes `test`, or else with their bracket.
    pub fn end_beside(&self, start: usize, test: impl Fn(Token<'a>) -> bool) -> usize {
        let last = || {
            self.beside(start)
                .last()
                .map_or(start, |last| self.at(last).last + 1)
        };
        self.find_beside(start, test).unwrap_or_else(last)
    }

    /// The operands that stand side by side from `start` on, each by its first token.
    pub fn operands(&self, start: usize) -> Vec<usize> {
        self.beside(start)
            .take_while(|index| self.starts_operand(*index))
            .collect()
    }

    /// The range of the tokens `start..end`.
    pub fn span(&self, start: usize, end: usize) -> TextRange {
        let last = self.at(end.max(start + 1) - 1);
        self.at(start).range.cover(last.range)
    }

    pub fn text(&self, start: usize, end: usize) -> &'a str {
        if start < end {
            self.file.text(self.span(start, end))
        } else {
            ""
        }
    }

    /// The text of the token at `start`, or of the bracket that it opens.
    pub fn operand_text(&self, start: usize) -> &'a str {
        self.text(start, self.at(start).last + 1)
    }

    /// The token at `index`, with the space that follows it.
    pub fn with_space(&self, index: usize) -> TextRange {
        TextRange::new(
            self.at(index).range.start(),
            self.at(index + 1).range.start(),
        )
    }

    /// The index just after the last token on the line of `start`.
    pub fn end_of_line(&self, start: usize) -> usize {
        self.find(start + 1, |_, token| token.starts_line)
            .unwrap_or(self.len())
    }

    /// Whether no space parts the token at `index` from the next.
    pub fn is_glued(&self, index: usize) -> bool {
        index + 1 < self.len() && self.at(index).range.end() == self.at(index + 1).range.start()
    }

    pub fn is_infix(&self, index: usize) -> bool {
        let token = self.at(index);
        token.kind == Name && self.scope.fixity(token.text.into()).is_some()
    }

    /// A word that is no operator, a literal, or an opening bracket.
    pub fn starts_operand(&self, index: usize) -> bool {
        let token = self.at(index);
        matches!(token.kind, Number | Char | String | LeftParen | LeftBracket)
            || (token.is_word() && !self.is_infix(index))
    }

    /// Whether an operand ends just before `index`.
    pub fn follows_operand(&self, index: usize) -> bool {
        match self.before(index).kind {
            RightParen | RightBracket => true,
            LeftParen | LeftBracket => false,
            _ => self.starts_operand(index.wrapping_sub(1)),
        }
    }

    pub fn is_declared(&self, name: &str) -> bool {
        self.scope.value(name.into()).is_some()
    }

    pub fn is_constructor(&self, index: usize) -> bool {
        self.scope.is_constructor(self.at(index).text.into())
    }

    /// Whether `name` is a function that this file has declared above.
    pub fn is_own_function(&self, name: &str) -> bool {
        let unit = self.file.outline.unit(name.into());
        unit.and_then(|unit| unit.declaration)
            .is_some_and(|(item, _)| item < self.index)
    }

    /// Whether `name` means nothing here, not even as a variable.
    pub fn is_foreign(&self, name: &str) -> bool {
        let binds = |token: &Token| token.is_in_pattern && token.text == name;
        !self.is_declared(name) && !self.tokens.iter().any(binds)
    }

    /// The first use of one of `words`, each of which means nothing here.
    pub fn find_foreign(&self, words: &[&str]) -> Option<usize> {
        let first = |word: &&str| {
            let index = self.find(0, |_, token| token.text == *word)?;
            self.is_foreign(word).then_some(index)
        };
        words.iter().filter_map(first).min()
    }

    pub fn has_error(&self, code: &str) -> bool {
        self.errors.iter().any(|error| error.code == code)
    }

    /// Whether an error starts in `range`.
    pub fn has_error_in(&self, range: TextRange) -> bool {
        self.errors
            .iter()
            .any(|error| range.contains(error.range.start()))
    }

    /// The index of the token at which the first error with `code` starts.
    pub fn error_at(&self, code: &str) -> Option<usize> {
        let error = self.errors.iter().find(|error| error.code == code)?;
        Some(self.index_of(error.range))
    }

    /// Whether the item holds an expression, and so is no mere declaration.
    pub fn is_code(&self) -> bool {
        matches!(self.kind, EquationItem | ExpressionItem | WriteItem)
    }

    /// The names among the tokens `start..`.
    pub fn names_from(&self, start: usize) -> Vec<Symbol> {
        let names = self
            .tokens
            .iter()
            .skip(start)
            .filter(|token| token.kind == Name);
        names.map(|token| token.text.into()).collect()
    }

    /// Its range, up to the `}` of a `{` that it leaves open.
    pub fn with_its_braces(&self) -> TextRange {
        let braces = self.tokens.iter().filter(|token| token.kind == Name);
        let count = |brace| {
            braces
                .clone()
                .filter(|token| token.text.contains(brace))
                .count()
        };
        let mut later = self.file.parse.items().iter().skip(self.index as usize + 1);
        let closer = (count('{') > count('}'))
            .then(|| later.find(|item| self.file.text(item.range()).contains(['{', '}'])));
        let closer = closer
            .flatten()
            .filter(|item| self.file.text(item.range()).contains('}'));
        closer.map_or(self.range, |item| self.range.cover(item.range()))
    }

    /// The index of the token that starts at `range`.
    pub fn index_of(&self, range: TextRange) -> usize {
        self.tokens
            .partition_point(|token| token.range.start() < range.start())
    }

    /// Puts `text` for the token at `index`, and keeps it apart from its neighbours.
    pub fn respell(&self, index: usize, text: &str) -> Edit {
        let is_operator = !is_word(self.at(index).text);
        let space = |is_glued: bool| if is_glued && is_operator { " " } else { "" };
        let before =
            space(index > 0 && self.is_glued(index - 1) && self.before(index).kind != LeftParen);
        let after = space(self.is_glued(index) && self.at(index + 1).kind != RightParen);
        Edit::replace(self.at(index).range, format!("{before}{text}{after}"))
    }

    /// The item after `edits`, for a message.
    pub fn edited(&self, edits: &[Edit]) -> std::string::String {
        self.edited_in(self.range, edits)
    }

    /// The same for a part of it, which holds all of `edits`.
    pub fn edited_in(&self, range: TextRange, edits: &[Edit]) -> std::string::String {
        let moved = |edit: &Edit| Edit::replace(edit.range - range.start(), &edit.text);
        let fit = are_apart(edits) && edits.iter().all(|edit| range.contains_range(edit.range));
        let edits: Vec<Edit> = edits.iter().filter(|_| fit).map(moved).collect();
        abridged(&Edit::apply(self.file.text(range), &edits))
    }

    /// A `;` for the line that ends before `end`, unless the item's own stands there.
    pub fn semicolon_at(&self, end: usize) -> &'static str {
        if end >= self.len() && self.range.end() > self.end() {
            ""
        } else {
            ";"
        }
    }
}

impl Token<'_> {
    pub fn is_word(self) -> bool {
        self.kind == Name && is_word(self.text)
    }
}

pub(super) fn is_word(name: &str) -> bool {
    name.starts_with(|c: char| c.is_alphabetic() || c == '_')
}

pub(super) fn are_apart(edits: &[Edit]) -> bool {
    let mut ranges: Vec<TextRange> = edits.iter().map(|edit| edit.range).collect();
    ranges.sort_by_key(|range| (range.start(), range.end()));
    ranges.is_sorted_by(|a, b| a.end() <= b.start())
}

/// On one line, and short enough for a message.
pub(super) fn abridged(text: &str) -> std::string::String {
    const MOST_WORDS: usize = 24;
    let mut words: Vec<&str> = text.split_whitespace().take(MOST_WORDS + 1).collect();
    words
        .get_mut(MOST_WORDS)
        .into_iter()
        .for_each(|last| *last = "...");
    words.join(" ")
}

fn tokens<'a>(file: File<'a>, index: u32, kind: SyntaxKind) -> Vec<Token<'a>> {
    let mut tokens: Vec<Token> = Vec::new();
    let mut open: Vec<usize> = Vec::new();
    let mut is_in_pattern = kind == EquationItem;
    let elements = file.tree(index).into_iter().flat_map(|tree| tree.tokens());
    for (at, element) in elements.filter(|token| token.kind != Semicolon).enumerate() {
        let range = file.range(index, element.span);
        if matches!(element.kind, RightParen | RightBracket)
            && let Some(opener) = open.pop().and_then(|opener| tokens.get_mut(opener))
        {
            opener.last = at;
        }
        let ends_pattern = matches!(element.kind, Is | Gives | DoubleEquals | Colon)
            || ["=", "->"].contains(&element.text());
        is_in_pattern &= !ends_pattern || (element.kind == Colon && !open.is_empty());
        let gap = tokens
            .last()
            .map(|last| TextRange::new(last.range.end(), range.start()));
        tokens.push(Token {
            kind: element.kind,
            text: element.text(),
            range,
            depth: open.len(),
            starts_line: gap.is_none_or(|gap| file.text(gap).contains(['\n', '\r'])),
            is_in_pattern,
            last: at,
        });
        match element.kind {
            LeftParen | LeftBracket => open.push(at),
            LambdaKeyword | LetKeyword | LetrecKeyword | WhereKeyword | WhererecKeyword
            | MuKeyword => is_in_pattern = true,
            Bar => is_in_pattern = !is_in_pattern,
            _ => {}
        }
    }
    let last = tokens.len().saturating_sub(1);
    for opener in open {
        tokens
            .get_mut(opener)
            .into_iter()
            .for_each(|token| token.last = last);
    }
    tokens
}
