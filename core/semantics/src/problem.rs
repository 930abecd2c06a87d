//! What is wrong with an item.

use treeless_ir::Symbol;
use treeless_syntax::Span;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    /// In an outline, an item of the file. In a unit, one of that unit's own items.
    pub item: u32,
    pub span: Span,
    pub fault: Fault,
    /// What stands between backticks is code.
    pub message: String,
    pub help: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The operators in scope give the item no reading.
    Syntax,
    UnknownValue(Symbol),
    UnknownType(Symbol),
    UnknownModule(Symbol),
    ImportCycle,
    Duplicate,
    MissingDec,
    Type,
    Limit,
    /// `display` and its like. It is no error.
    Skipped,
}

impl Problem {
    pub(crate) fn new(item: u32, span: Span, fault: Fault, message: impl Into<String>) -> Problem {
        Problem {
            item,
            span,
            fault,
            message: message.into(),
            help: None,
        }
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Problem {
        self.help = Some(help.into());
        self
    }
}

/// `1 argument`, `2 arguments`, `no arguments`.
pub(crate) fn arguments(count: usize) -> String {
    match count {
        0 => "no arguments".to_owned(),
        1 => "1 argument".to_owned(),
        _ => format!("{count} arguments"),
    }
}
