//! Hope text to a lossless tree and its errors, and the formatter. It knows no database.
//!
//! Parsing never fails and needs no context. Any name can be declared infix, so a run of operands
//! and operators stays flat until [`group`] is given the fixities in scope.
//!
//! Each item is parsed alone, to an [`ItemTree`] whose [`Span`]s count tokens rather than bytes.
//! So an edit parses only the items that it touches, and nothing that is computed from an item
//! changes with its layout or its comments.
//!
//! Parsing recurses as deep as [`limits::MAX_NESTING`]. Callers give it a large stack.

mod format;
mod items;
mod kind;
mod lexer;
pub mod limits;
mod literal;
mod operators;
mod parse;
mod parser;
mod stack;
mod tree;

pub use format::format;
pub use kind::{KEYWORDS, SyntaxKind};
pub use lexer::{ascii_spelling, is_name, tokenize};
pub use literal::unescape;
pub use operators::{Associativity, Fixity, Piece, group};
pub use parse::{Parse, ParsedItem, Splice, SyntaxError, difference};
pub use stack::limit_stack;
pub use text_size::{TextRange, TextSize};
pub use tree::{Element, ItemTree, Span};
