//! The values and the faults of character and string literals.

use std::iter::Peekable;
use std::str::Chars;

use crate::SyntaxKind;

/// The characters that a character or string literal stands for.
pub fn unescape(literal: &str) -> String {
    let mut chars = inside(literal).0.chars().peekable();
    let mut value = String::new();
    while let Some(c) = chars.next() {
        value.push(if c == '\\' { escape(&mut chars) } else { c });
    }
    value
}

/// What is wrong with a token, and the text that would mend it.
pub(crate) fn fault(kind: SyntaxKind, text: &str) -> Option<(String, Option<String>)> {
    let (message, replacement) = match kind {
        SyntaxKind::Unknown => {
            let code = u32::from(text.chars().next()?);
            let message =
                format!("the character U+{code:04X} cannot stand outside a comment or a string");
            return Some((message, Some(String::new())));
        }
        SyntaxKind::Dashes if text != "---" => (
            "this is a typographic dash; an equation starts with three hyphens, `---`",
            Some("---".to_owned()),
        ),
        SyntaxKind::Name if !text.is_ascii() && text.contains(['’', '′']) => (
            "this name ends in a curly quote; a prime is the straight quote `'`",
            Some(text.replace(['’', '′'], "'")),
        ),
        SyntaxKind::String => match inside(text) {
            (_, Some('"')) if text.starts_with('"') => return None,
            (body, None) if text.starts_with('"') && body.contains('”') => {
                (CURLY_STRING, Some(text.replacen('”', "\"", 1)))
            }
            (_, None) => ("this string has no closing `\"` on its line", None),
            (body, Some(_)) => (CURLY_STRING, Some(format!("\"{body}\""))),
        },
        SyntaxKind::Char => match (inside(text), unescape(text).chars().count()) {
            ((_, None), _) => ("this character has no closing `'`", None),
            ((_, Some('\'')), 1) if text.starts_with('\'') => return None,
            ((body, _), 1) => (
                "these are curly quotes; a character is written in straight ones, as `'a'`",
                Some(format!("'{body}'")),
            ),
            ((body, _), _) => (
                "single quotes hold exactly one character; a string is written in double quotes",
                Some(format!("\"{body}\"")),
            ),
        },
        _ => return None,
    };
    Some((message.to_owned(), replacement))
}

const CURLY_STRING: &str =
    "these are curly quotes; a string is written in straight ones, as `\"text\"`";

/// The text between the quotes, and the closing quote.
fn inside(literal: &str) -> (&str, Option<char>) {
    let mut chars = literal.chars();
    let closers: &[char] = match chars.next() {
        Some('"') => &['"'],
        Some('“' | '”' | '„') => &['”', '“', '"'],
        _ => &['\'', '’', '‘'],
    };
    let rest = chars.as_str();
    match rest.strip_suffix(closers) {
        Some(body) if (body.len() - body.trim_end_matches('\\').len()).is_multiple_of(2) => {
            (body, rest.chars().next_back())
        }
        _ => (rest, None),
    }
}

fn escape(chars: &mut Peekable<Chars>) -> char {
    if chars.peek().is_some_and(|c| c.is_digit(8)) {
        return code_point(chars, 8, 3);
    }
    match chars.next().unwrap_or('\\') {
        'a' => '\x07',
        'b' => '\x08',
        'f' => '\x0c',
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        'v' => '\x0b',
        'x' => code_point(chars, 16, 2),
        'X' => code_point(chars, 16, 4),
        other => other,
    }
}

fn code_point(chars: &mut Peekable<Chars>, radix: u32, most_digits: usize) -> char {
    let digits = std::iter::from_fn(|| chars.next_if(|c| c.is_digit(radix))?.to_digit(radix));
    let code = digits
        .take(most_digits)
        .fold(0, |code, digit| code * radix + digit);
    char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER)
}
