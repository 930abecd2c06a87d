//! The formatter.
//!
//! It changes only the space between tokens, so it cannot change what a program means. [`layout`]
//! decides where the lines of an item break, and [`writer`] puts the comments, the blank lines and
//! the line ends of the source back between the tokens. A law is kept as the comment that it is.

mod expressions;
mod items;
mod layout;
mod precedences;
mod writer;

use crate::{Parse, SyntaxKind};
use precedences::Precedences;
use writer::Writer;

/// The text of `parse` in the standard layout, unless it has a syntax error.
///
/// Like parsing, it recurses as deep as [`MAX_NESTING`](crate::limits::MAX_NESTING).
pub fn format(parse: &Parse) -> Option<String> {
    if parse.errors().next().is_some() {
        return None;
    }
    let mut writer = Writer::new(parse.text());
    let mut precedences = Precedences::default();
    for item in parse.items() {
        if item.kind() == SyntaxKind::LawItem {
            continue;
        }
        let gaps = layout::gaps(item.tree(), &precedences)?;
        for (gap, (_, token)) in gaps.into_iter().zip(&item.tree().tokens) {
            writer.token(gap, *token + item.range().start());
        }
        precedences.declare(item.tree().root());
    }
    Some(writer.finish())
}
