//! Finds where each item starts and ends.
//!
//! An item ends at its `;`, or without one before a keyword that can only start an item. What is
//! found from an item's start onwards does not depend on the text before it.

use text_size::{TextRange, TextSize};

use crate::SyntaxKind;
use crate::lexer::{is_line_end, tokenize_from};
use crate::tree::Token;

const LAW: &str = "!law";

/// Puts the tokens of the first item at or after `start` in `tokens`, and returns its range.
pub(crate) fn next_item(text: &str, start: TextSize, tokens: &mut Vec<Token>) -> Option<TextRange> {
    tokens.clear();
    let mut starts_line = false;
    for (kind, range) in tokenize_from(text, start.into()) {
        match kind {
            SyntaxKind::Whitespace => starts_line |= text[range].contains(is_line_end),
            SyntaxKind::Comment if tokens.is_empty() && is_law(&text[range]) => {
                let marker = TextRange::at(range.start(), TextSize::of(LAW));
                let rest = tokenize_from(&text[TextRange::up_to(range.end())], marker.end().into());
                tokens.push((SyntaxKind::LawMarker, marker));
                tokens.extend(rest.filter(|(kind, _)| !kind.is_trivia()));
                break;
            }
            SyntaxKind::Comment => {}
            // Within a line, `type` or `data` is more likely meant as a variable.
            _ if kind.starts_item()
                && !tokens.is_empty()
                && (starts_line || matches!(kind, SyntaxKind::Dashes | SyntaxKind::DecKeyword)) =>
            {
                break;
            }
            _ => {
                tokens.push((kind, range));
                starts_line = false;
                if kind == SyntaxKind::Semicolon {
                    break;
                }
            }
        }
    }
    Some(tokens.first()?.1.cover(tokens.last()?.1))
}

fn is_law(comment: &str) -> bool {
    let rest = comment.strip_prefix(LAW);
    rest.is_some_and(|rest| rest.starts_with(char::is_whitespace))
}
