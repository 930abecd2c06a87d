//! Which names are operators, as far as one file can tell.
//!
//! The formatter reads no other module, so a file is laid out alike wherever it is. A wrong guess
//! here can only break a long line at a less fitting place.

use std::collections::HashMap;

use crate::lexer::is_symbol;
use crate::{Element, SyntaxKind};

/// The precedences that a file has declared so far.
#[derive(Default)]
pub(super) struct Precedences<'a>(HashMap<&'a str, u8>);

impl<'a> Precedences<'a> {
    pub fn declare(&mut self, item: Element<'a>) {
        if item.kind == SyntaxKind::InfixItem
            && let Some(number) = item.child(SyntaxKind::Number)
            && let Ok(precedence @ 1..=9) = number.text().parse()
        {
            let names = item.children().filter(|it| it.kind == SyntaxKind::Name);
            self.0.extend(names.map(|name| (name.text(), precedence)));
        }
    }

    /// `None` for an operand.
    pub fn of(&self, element: Element) -> Option<u8> {
        let name = (element.kind == SyntaxKind::Name).then(|| element.text())?;
        self.0.get(name).copied().or_else(|| customary(name))
    }
}

fn customary(name: &str) -> Option<u8> {
    Some(match crate::ascii_spelling(name).unwrap_or(name) {
        "or" | "\\/" => 1,
        "and" | "o" | "->" | "||" | "/\\" | "-->" => 2,
        "=" | "/=" | "//" => 3,
        "<" | "=<" | ">" | ">=" | "#" | "X" | ".." | "--" => 4,
        "+" | "-" | "::" | "<>" | "&" => 5,
        "*" | "/" | "div" | "mod" => 6,
        _ if name.starts_with(is_symbol) => 7,
        _ => return None,
    })
}
