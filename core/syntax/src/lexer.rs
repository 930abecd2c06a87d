//! Text to tokens.
//!
//! No token but whitespace spans a line end, so lexing can start again at any token of an earlier
//! line than an edit.

use logos::{Lexer, Logos};
use text_size::{TextRange, TextSize};

use crate::SyntaxKind;

/// The tokens of `text`, which cover all of it.
pub fn tokenize(text: &str) -> impl Iterator<Item = (SyntaxKind, TextRange)> {
    tokenize_from(text, 0)
}

/// Whether `text` is one name, and not a reserved one.
pub fn is_name(text: &str) -> bool {
    let mut tokens = tokenize(text);
    matches!(
        (tokens.next(), tokens.next()),
        (Some((SyntaxKind::Name, _)), None)
    )
}

/// How Hope spells a symbol that was pasted from a paper. A file that declares the symbol itself
/// gives it its own meaning.
pub fn ascii_spelling(name: &str) -> Option<&'static str> {
    Some(match name {
        "→" | "⟶" | "−>" | "–>" => "->",
        "×" => "#",
        "≤" | "⩽" => "=<",
        "≥" | "⩾" => ">=",
        "≠" => "/=",
        "−" | "–" => "-",
        "∗" | "·" => "*",
        "÷" => "/",
        "∷" => "::",
        "∘" | "◦" => "o",
        "∧" => "and",
        "∨" => "or",
        "¬" => "not",
        _ => return None,
    })
}

pub(crate) fn tokenize_from(
    text: &str,
    start: usize,
) -> impl Iterator<Item = (SyntaxKind, TextRange)> {
    let mut lexer = Start::lexer(text);
    lexer.bump(start);
    std::iter::from_fn(move || {
        let kind = match lexer.next()? {
            Ok(Start::Of(kind)) => kind,
            Err(()) => SyntaxKind::Unknown,
        };
        let [start, end] =
            [lexer.span().start, lexer.span().end].map(|at| TextSize::new(at as u32));
        Some((kind, TextRange::new(start, end)))
    })
}

pub(crate) fn is_line_end(c: char) -> bool {
    matches!(c, '\n' | '\r')
}

/// A token is told by how it starts, and its callback reads the rest.
#[derive(Logos)]
enum Start {
    #[regex(r"[ \t\n\r\x0b\x0c]+", |_| SyntaxKind::Whitespace)]
    #[regex(r"[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?", |_| SyntaxKind::Number)]
    #[regex(r"[A-Za-z_][A-Za-z0-9_]*", word)]
    #[regex(r"[#$%&*+\-./:<=>?@\\^`{|}~]+", symbols)]
    #[regex(r"[^\x00-\x7f]", beyond_ascii)]
    #[token("!", comment)]
    #[token("'", |lexer| character(lexer, &['\'']))]
    #[token("\"", |lexer| string(lexer, &['"']))]
    #[token("(", |_| SyntaxKind::LeftParen)]
    #[token(")", |_| SyntaxKind::RightParen)]
    #[token("[", |_| SyntaxKind::LeftBracket)]
    #[token("]", |_| SyntaxKind::RightBracket)]
    #[token(",", |_| SyntaxKind::Comma)]
    #[token(";", |_| SyntaxKind::Semicolon)]
    Of(SyntaxKind),
}

fn take_while(lexer: &mut Lexer<Start>, wanted: impl Fn(char) -> bool) {
    let rest = lexer.remainder();
    lexer.bump(rest.find(|c| !wanted(c)).unwrap_or(rest.len()));
}

fn comment(lexer: &mut Lexer<Start>) -> SyntaxKind {
    take_while(lexer, |c| !is_line_end(c));
    SyntaxKind::Comment
}

fn word(lexer: &mut Lexer<Start>) -> SyntaxKind {
    take_while(lexer, is_in_word);
    take_while(lexer, |c| matches!(c, '\'' | '’' | '′'));
    SyntaxKind::of_word(lexer.slice())
}

fn symbols(lexer: &mut Lexer<Start>) -> SyntaxKind {
    let before = lexer.source().get(..lexer.span().start);
    if lexer.slice() == "#"
        && lexer.remainder().starts_with('!')
        && matches!(before, Some("" | "\u{feff}"))
    {
        return comment(lexer);
    }
    take_while(lexer, is_symbol);
    match lexer.slice() {
        "++" => SyntaxKind::PlusPlus,
        "---" | "—" | "—-" | "-—" | "–-" | "-–" | "–––" | "−−−" => {
            SyntaxKind::Dashes
        }
        ":" => SyntaxKind::Colon,
        "<=" | "⇐" | "⟸" => SyntaxKind::Is,
        "==" | "≜" => SyntaxKind::DoubleEquals,
        "=>" | "⇒" | "⟹" => SyntaxKind::Gives,
        "|" => SyntaxKind::Bar,
        "\\" => SyntaxKind::LambdaKeyword,
        _ => SyntaxKind::Name,
    }
}

fn beyond_ascii(lexer: &mut Lexer<Start>) -> SyntaxKind {
    match lexer.slice().chars().next().unwrap_or_default() {
        '‘' | '’' => character(lexer, &['’', '‘', '\'']),
        '“' | '”' | '„' => string(lexer, &['”', '“', '"']),
        c if is_space(c) => SyntaxKind::Whitespace,
        c if is_symbol(c) => symbols(lexer),
        c if is_in_word(c) => word(lexer),
        _ => SyntaxKind::Unknown,
    }
}

/// One that is not closed takes the rest of its line, but for a `;` that ends it.
fn string(lexer: &mut Lexer<Start>, closers: &[char]) -> SyntaxKind {
    let rest = lexer.remainder();
    let mut line = rest;
    let mut is_escaped = false;
    for (at, c) in rest.char_indices() {
        if is_line_end(c) {
            line = rest.get(..at).unwrap_or(rest);
            break;
        }
        if !is_escaped && closers.contains(&c) {
            lexer.bump(at + c.len_utf8());
            return SyntaxKind::String;
        }
        is_escaped = !is_escaped && c == '\\';
    }
    lexer.bump(line.trim_end().trim_end_matches(';').len());
    SyntaxKind::String
}

/// Takes a whole `'word'` too, so that it makes one error.
fn character(lexer: &mut Lexer<Start>, closers: &[char]) -> SyntaxKind {
    let take_one = |lexer: &mut Lexer<Start>, wanted: &dyn Fn(char) -> bool| {
        let next = lexer.remainder().chars().next().filter(|&c| wanted(c));
        next.inspect(|c| lexer.bump(c.len_utf8()))
    };
    let first = take_one(lexer, &|c| !is_line_end(c));
    if first == Some('\\') {
        take_one(lexer, &|c| !is_line_end(c));
    }
    if first != Some('\'') {
        take_while(lexer, is_in_word);
    }
    take_one(lexer, &|c| closers.contains(&c) || c == '’');
    SyntaxKind::Char
}

fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{2060}')
}

/// Letters, digits and marks of any script, and emoji.
fn is_in_word(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_alphanumeric() || c == '_';
    }
    let is_quote = matches!(c, '‘'..='„' | '′');
    !(is_space(c) || is_symbol(c) || is_quote || c.is_control() || c == '\u{fffd}')
}

pub(crate) fn is_symbol(c: char) -> bool {
    match c {
        '_' | '!' | '\'' | '"' | '(' | ')' | '[' | ']' | ',' | ';' => false,
        '\u{a1}'..='\u{bf}' => !c.is_alphanumeric(),
        '×' | '÷' | '‐'..='‗' | '†'..='‧' | '‼'..='⁞' | '←'..='⌙' | '■'..='◿' => {
            true
        }
        '⟀'..='⟿' | '⤀'..='⫿' => true,
        _ => c.is_ascii_punctuation(),
    }
}
